// Serves gdb while the run stands still.
#include "session.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    LAST_SIGNAL = 64
};

static struct thread thread_named(const struct bulk_gdb *gdb, const char *text)
{
    uint32_t id = 0; // as is -1, for all threads
    bulk_remote_numbers(text, &id, 1);
    return bulk_target_thread(&gdb->target, id);
}

// Each action is `;c` or `;s`, perhaps with a signal, and `:THREAD` unless it is for all the rest.
static void resume(struct bulk_gdb *gdb, const char *actions)
{
    bool resumes_all = false;
    gdb->motion = (struct motion){0};
    for (unsigned count = 0; (actions = strchr(actions, ';')); actions++, count++) {
        const char *name = actions + 1 + strcspn(actions + 1, ":;");
        struct thread thread = *name == ':' ? thread_named(gdb, name) : (struct thread){0};
        resumes_all |= !thread.id || count;
        gdb->motion.only = resumes_all ? (struct thread){0} : thread;
        if (actions[1] == 's' || actions[1] == 'S')
            gdb->motion.stepping =
                thread.id ? thread : bulk_target_thread(&gdb->target, gdb->selected);
    }
}

// `bs` names no thread. gdb means its current one, whose stack it has just read.
static void reverse(struct bulk_gdb *gdb, bool steps)
{
    struct thread only = bulk_target_thread(&gdb->target, gdb->continued);
    gdb->motion = (struct motion){.only = only, .is_backwards = true};
    if (steps)
        gdb->motion.stepping = only.id ? only : bulk_target_thread(&gdb->target, gdb->selected);
}

static void print_stop(const struct bulk_gdb *gdb, FILE *reply)
{
    fprintf(reply, "T%02xthread:%x;%s", gdb->stop.signal, gdb->stopped, gdb->stop.cause);
}

static void obey(struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    uint32_t words[3], id;
    switch (*packet) {
    case '?':
        print_stop(gdb, reply);
        break;
    case 'Z':
    case 'z': {
        bool ok = bulk_remote_numbers(packet, words, 3) == 3 &&
                  bulk_gdb_change_point(gdb, *packet == 'Z',
                                        (struct point){words[0], words[1], words[2]});
        fputs(ok ? "OK" : "E01", reply);
        break;
    }
    case 'H':
        id = thread_named(gdb, packet + 1).id;
        if (packet[1] == 'c')
            gdb->continued = id;
        else if (id)
            gdb->selected = id;
        fputs("OK", reply);
        break;
    case 'D':
        fputs("OK", reply);
        break;
    default:
        bulk_gdb_answer(gdb, packet, reply);
    }
}

static void reply_to(struct bulk_gdb *gdb, const char *packet)
{
    char *text;
    size_t size;
    FILE *reply = open_memstream(&text, &size);
    obey(gdb, packet, reply);
    fclose(reply);
    bulk_remote_send(&gdb->remote, text);
    free(text);
}

// Without gdb the run goes on to its end.
static void serve(struct bulk_gdb *gdb)
{
    char packet[MAX_PACKET + 1] = "";
    if (gdb->engine->host.options.output)
        fflush(gdb->engine->host.options.output);
    while (*packet != 'D' && bulk_remote_receive(&gdb->remote, packet)) {
        if (starts(packet, "vCont;")) {
            resume(gdb, packet);
            return;
        }
        if (gdb->history && (starts(packet, "bs") || starts(packet, "bc"))) {
            reverse(gdb, packet[1] == 's');
            return;
        }
        if (*packet == 'k') {
            gdb->killed = true;
            bulk_host_exit(&gdb->engine->host, 0);
            break;
        }
        reply_to(gdb, packet);
    }
    bulk_remote_close(&gdb->remote);
}

void bulk_gdb_attach(struct bulk_gdb *gdb)
{
    struct target *target = &gdb->target;
    target->program = gdb->engine->start.program;
    target->hart_count = gdb->engine->machine.harts;
    target->has_pthreads =
        target->program && bulk_thread_layout_find(target->program, &target->layout);
    gdb->stopped = gdb->selected = MAIN_THREAD;
    gdb->stop = (struct stop){.signal = SIGNAL_TRAP};
    bulk_remote_accept(&gdb->remote);
    serve(gdb);
}

uint32_t bulk_gdb_any_thread(const struct bulk_gdb *gdb, unsigned hart)
{
    if (gdb->motion.only.id && bulk_target_thread(&gdb->target, gdb->motion.only.id).id)
        return gdb->motion.only.id;
    size_t count;
    struct thread thread = bulk_target_thread_on(&gdb->target, hart);
    struct thread *threads = bulk_target_threads(&gdb->target, 0, &count);
    bool is_idle = gdb->target.has_pthreads && !thread.record;
    uint32_t id = is_idle && count ? threads[0].id : thread.id;
    free(threads);
    return id;
}

void bulk_gdb_stop(struct bulk_gdb *gdb, uint32_t thread, struct stop stop)
{
    // A thread's last step takes it off its hart for good.
    if (!bulk_target_thread(&gdb->target, thread).id)
        thread = bulk_target_thread_on(&gdb->target, gdb->last_hart).id;
    gdb->stopped = gdb->selected = thread;
    gdb->stop = stop;
    reply_to(gdb, "?");
    serve(gdb);
}

struct bulk_gdb *bulk_gdb_listen(unsigned *port, struct bulk_error *error)
{
    struct bulk_gdb *gdb = bulk_allocate(1, sizeof *gdb);
    if (bulk_remote_listen(&gdb->remote, port, error))
        return gdb;
    free(gdb);
    return NULL;
}

bool bulk_gdb_killed(const struct bulk_gdb *gdb)
{
    return gdb && gdb->killed;
}

// The firmware ends a program with these statuses after a deadlock and after a signal.
static bool was_aborted(const struct bulk_gdb *gdb, int status)
{
    return gdb->target.has_pthreads &&
           (status == BULK_EXIT_LIMIT || (status > 128 && status <= 128 + LAST_SIGNAL));
}

void bulk_gdb_end(struct bulk_gdb *gdb, enum bulk_outcome outcome, int status)
{
    for (bool stops = outcome != BULK_EXITED || was_aborted(gdb, status); stops && is_attached(gdb);
         stops = gdb->history && bulk_gdb_travel(gdb))
        bulk_gdb_stop(gdb, bulk_gdb_any_thread(gdb, gdb->last_hart),
                      (struct stop){.signal = SIGNAL_ABORT});
    char packet[8];
    snprintf(packet, sizeof packet, "W%02x", status & 0xff);
    if (is_attached(gdb))
        bulk_remote_send(&gdb->remote, packet);
    bulk_remote_close(&gdb->remote);
    bulk_history_free(gdb->history);
    gdb->history = NULL;
}

void bulk_gdb_free(struct bulk_gdb *gdb)
{
    free(gdb);
}
