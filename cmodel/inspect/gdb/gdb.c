// The state is the replay checker's. The order of the harts is the run's own, so when gdb resumes
// only some harts the others still run; they just cannot stop it.
#include "remote.h"

#include <bulk/gdb.h>
#include <bulk/system.h>

#include <stdlib.h>

enum {
    SIGNAL_INTERRUPT = 2,
    SIGNAL_TRAP = 5,
    SIGNAL_ABORT = 6,
    RECORDS_PER_POLL = 4096,
};

enum {
    MAX_POINTS = 256
};

struct bulk_gdb {
    struct bulk_observer observer;
    struct bulk_engine *engine;
    struct remote remote;
    struct point {
        uint32_t type, address, size;
    } points[MAX_POINTS];
    unsigned point_count;
    unsigned selected;          // the hart whose registers gdb reads
    uint64_t resumed, stepping; // a bit for each hart
    uint64_t records;
    char stop[64]; // why it last stopped
    bool killed;
};

enum point_type {
    POINT_BREAK,
    POINT_HARDWARE_BREAK,
    POINT_WRITE,
    POINT_READ,
    POINT_ACCESS
};

static const uint32_t csrs[] = {BULK_STD_MSTATUS,  BULK_STD_MIE,    BULK_STD_MTVEC,
                                BULK_STD_MSCRATCH, BULK_STD_MEPC,   BULK_STD_MCAUSE,
                                BULK_STD_MTVAL,    BULK_STD_MHARTID};

static void print_bytes(FILE *to, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fprintf(to, "%02x", ((const uint8_t *)bytes)[i]);
}

// Reads hexadecimal numbers, each after one separating character. Returns how many there were.
static unsigned read_numbers(const char *text, uint32_t *numbers, unsigned most)
{
    unsigned count = 0;
    for (char *end; *text && count < most; text = end, count++) {
        numbers[count] = strtoul(text + 1, &end, 16);
        if (end == text + 1)
            break;
    }
    return count;
}

static void describe_target(FILE *to)
{
    fputs("<target><architecture>riscv:rv32</architecture><osabi>none</osabi>"
          "<feature name='org.gnu.gdb.riscv.cpu'>",
          to);
    for (unsigned i = 0; i < 32; i++)
        fprintf(to, "<reg name='x%u' bitsize='32'/>", i);
    fputs("<reg name='pc' bitsize='32'/></feature><feature name='org.gnu.gdb.riscv.csr'>", to);
    for (size_t i = 0; i < BULK_COUNT(csrs); i++)
        fprintf(to, "<reg name='%s' bitsize='32'/>", bulk_csr_name(csrs[i]));
    fputs("</feature></target>", to);
}

static void read_registers(const struct bulk_gdb *gdb, FILE *reply)
{
    const struct bulk_hart *hart = &gdb->engine->monitor.checker->harts[gdb->selected].state;
    print_bytes(reply, hart->x, sizeof hart->x);
    print_bytes(reply, &hart->pc, sizeof hart->pc);
    for (size_t i = 0; i < BULK_COUNT(csrs); i++) {
        uint32_t value;
        bulk_hart_read_csr(hart, csrs[i], &value);
        print_bytes(reply, &value, sizeof value);
    }
}

static void read_memory(const struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    uint32_t range[2];
    uint8_t bytes[MAX_PACKET / 2];
    if (read_numbers(packet, range, 2) == 2 && range[1] <= sizeof bytes &&
        bulk_memory_read(&gdb->engine->monitor.checker->memory, range[0], bytes, range[1]))
        print_bytes(reply, bytes, range[1]);
    else
        fputs("E01", reply);
}

static bool change_point(struct bulk_gdb *gdb, const char *packet)
{
    uint32_t words[3];
    if (read_numbers(packet, words, 3) != 3 || words[0] > POINT_ACCESS)
        return false;
    struct point point = {words[0], words[1], words[2]};
    for (unsigned i = 0; i < gdb->point_count; i++)
        if (!memcmp(&gdb->points[i], &point, sizeof point))
            gdb->points[i] = gdb->points[--gdb->point_count];
    if (*packet == 'z')
        return true;
    if (gdb->point_count == MAX_POINTS)
        return false;
    gdb->points[gdb->point_count++] = point;
    return true;
}

// Threads count from 1. Anything else means all of them.
static uint64_t harts_named(const struct bulk_gdb *gdb, const char *text)
{
    uint32_t thread;
    bool is_one = read_numbers(text, &thread, 1) && thread - 1 < gdb->engine->machine.harts;
    return is_one ? UINT64_C(1) << (thread - 1) : UINT64_MAX;
}

static void resume(struct bulk_gdb *gdb, const char *actions)
{
    gdb->resumed = gdb->stepping = 0;
    for (; (actions = strchr(actions, ';')); actions++) {
        const char *thread = actions + 1 + strcspn(actions + 1, ":;");
        uint64_t harts = (*thread == ':' ? harts_named(gdb, thread) : UINT64_MAX) & ~gdb->resumed;
        gdb->resumed |= harts;
        gdb->stepping |= actions[1] == 's' || actions[1] == 'S' ? harts : 0;
    }
}

static bool starts(const char *packet, const char *prefix)
{
    return !strncmp(packet, prefix, strlen(prefix));
}

static void query(const struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    if (starts(packet, "qSupported")) {
        fprintf(reply, "PacketSize=%x;qXfer:features:read+;vContSupported+", MAX_PACKET);
    } else if (starts(packet, "qXfer:features:read:target.xml:0,")) {
        fputc('l', reply);
        describe_target(reply);
    } else if (starts(packet, "qfThreadInfo")) {
        for (unsigned hart = 0; hart < gdb->engine->machine.harts; hart++)
            fprintf(reply, "%c%x", hart ? ',' : 'm', hart + 1);
    } else if (starts(packet, "qsThreadInfo")) {
        fputc('l', reply);
    } else if (starts(packet, "qThreadExtraInfo,")) {
        char name[16];
        int hart = __builtin_ctzll(harts_named(gdb, strchr(packet, ',')));
        print_bytes(reply, name, snprintf(name, sizeof name, "hart %d", hart));
    } else if (starts(packet, "vCont?")) {
        fputs("vCont;c;C;s;S", reply);
    }
}

// An empty reply means that the packet is not supported.
static void answer(struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    switch (*packet) {
    case '?':
        fputs(gdb->stop, reply);
        break;
    case 'g':
        read_registers(gdb, reply);
        break;
    case 'm':
        read_memory(gdb, packet, reply);
        break;
    case 'G':
    case 'M':
    case 'P':
        fputs("E01", reply); // a write would change the run
        break;
    case 'Z':
    case 'z':
        fputs(change_point(gdb, packet) ? "OK" : "E01", reply);
        break;
    case 'H':
        if (packet[1] == 'g' && harts_named(gdb, packet + 1) != UINT64_MAX)
            gdb->selected = __builtin_ctzll(harts_named(gdb, packet + 1));
        fputs("OK", reply);
        break;
    case 'T':
    case 'D':
        fputs("OK", reply);
        break;
    default:
        query(gdb, packet, reply);
    }
}

// Returns when the run is to go on. Without gdb it runs to its end.
static void serve(struct bulk_gdb *gdb)
{
    char packet[MAX_PACKET + 1] = "", *text;
    if (gdb->engine->host.options.output)
        fflush(gdb->engine->host.options.output);
    while (*packet != 'D' && bulk_remote_receive(&gdb->remote, packet)) {
        if (starts(packet, "vCont;")) {
            resume(gdb, packet);
            return;
        }
        if (*packet == 'k') {
            gdb->killed = true;
            bulk_host_exit(&gdb->engine->host, 0);
            break;
        }
        size_t size;
        FILE *reply = open_memstream(&text, &size);
        answer(gdb, packet, reply);
        fclose(reply);
        bulk_remote_send(&gdb->remote, text);
        free(text);
    }
    bulk_remote_close(&gdb->remote);
    gdb->resumed = gdb->stepping = 0;
}

static void stop(struct bulk_gdb *gdb, unsigned hart, int signal, const char *cause)
{
    snprintf(gdb->stop, sizeof gdb->stop, "T%02xthread:%x;%s", signal, hart + 1, cause);
    gdb->selected = hart;
    bulk_remote_send(&gdb->remote, gdb->stop);
    serve(gdb);
}

static bool touches(const struct point *point, const struct bulk_record *record)
{
    bool reads = !record->writes || record->rd;
    return record->size && record->address < (uint64_t)point->address + point->size &&
           point->address < (uint64_t)record->address + record->size &&
           (point->type == POINT_WRITE ? record->writes : point->type == POINT_ACCESS || reads);
}

// On RISC-V, gdb expects a watchpoint to stop before its access, and steps over that itself.
static void before(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    static const char *const watches[] = {
        [POINT_WRITE] = "watch", [POINT_READ] = "rwatch", [POINT_ACCESS] = "awatch"};
    struct bulk_gdb *gdb = (struct bulk_gdb *)self;
    if (gdb->remote.socket >= 0 && ++gdb->records % RECORDS_PER_POLL == 0 &&
        bulk_remote_interrupted(&gdb->remote))
        stop(gdb, gdb->resumed >> hart & 1 ? hart : gdb->selected, SIGNAL_INTERRUPT, "");
    // An interrupt takes the place of the instruction, which the hart comes back to.
    if (record->kind == BULK_RECORD_TRAP && record->data & BULK_INTERRUPT)
        return;
    for (unsigned i = 0; gdb->resumed >> hart & 1 && i < gdb->point_count; i++) {
        if (gdb->points[i].type < POINT_WRITE && gdb->points[i].address == record->pc) {
            stop(gdb, hart, SIGNAL_TRAP, "");
            break;
        }
    }
    for (unsigned i = 0; gdb->resumed >> hart & 1 && i < gdb->point_count; i++) {
        const struct point *point = &gdb->points[i];
        if (point->type >= POINT_WRITE && touches(point, record)) {
            char cause[32];
            snprintf(cause, sizeof cause, "%s:%x;", watches[point->type],
                     point->address > record->address ? point->address : record->address);
            stop(gdb, hart, SIGNAL_TRAP, cause);
            break;
        }
    }
}

static void after(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct bulk_gdb *gdb = (struct bulk_gdb *)self;
    (void)record;
    if (gdb->stepping >> hart & 1)
        stop(gdb, hart, SIGNAL_TRAP, "");
}

struct bulk_gdb *bulk_gdb_listen(unsigned *port, struct bulk_error *error)
{
    struct bulk_gdb *gdb = bulk_allocate(1, sizeof *gdb);
    *gdb = (struct bulk_gdb){{.before = before, .after = after}, .stop = "T05thread:1;"};
    if (bulk_remote_listen(&gdb->remote, port, error))
        return gdb;
    free(gdb);
    return NULL;
}

bool bulk_gdb_killed(const struct bulk_gdb *gdb)
{
    return gdb && gdb->killed;
}

void bulk_gdb_free(struct bulk_gdb *gdb)
{
    free(gdb);
}

void bulk_gdb_start(struct bulk_gdb *gdb, struct bulk_engine *engine)
{
    gdb->engine = engine;
    bulk_monitor_observe(&engine->monitor, &gdb->observer);
    bulk_remote_accept(&gdb->remote);
    serve(gdb);
}

void bulk_gdb_end(struct bulk_gdb *gdb, enum bulk_outcome outcome, int status)
{
    char packet[8];
    if (outcome != BULK_EXITED && gdb->remote.socket >= 0)
        stop(gdb, gdb->selected, SIGNAL_ABORT, "");
    snprintf(packet, sizeof packet, "W%02x", status & 0xff);
    if (gdb->remote.socket >= 0)
        bulk_remote_send(&gdb->remote, packet);
    bulk_remote_close(&gdb->remote);
}
