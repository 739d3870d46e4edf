// gdb on a replay, which goes both ways. A position is the number of steps that have been taken.
//
// A breakpoint stops just before its instruction, in either direction. A watchpoint stops just
// short of its access, which is after it when going backwards; gdb then steps over the access
// itself, and compares the values.
#include "session.h"

// For the snapshots.
#define HISTORY_BYTES ((size_t)512 << 20)

struct event {
    struct stop stop;
    uint64_t position;
    unsigned hart;
    uint32_t thread; // 0 for the one on that hart
};

static struct replay *replay_of(const struct bulk_gdb *gdb)
{
    return (struct replay *)gdb->engine;
}

static bool is_interrupted(struct bulk_gdb *gdb)
{
    const struct bulk_engine *engine = gdb->engine;
    if (++gdb->steps % STEPS_PER_POLL)
        return false;
    if (engine->should_pause && engine->should_pause(engine->pause_context))
        bulk_remote_close(&gdb->remote);
    return !is_attached(gdb) || bulk_remote_interrupted(&gdb->remote);
}

static struct event at_any_thread(const struct bulk_gdb *gdb, struct stop stop)
{
    const struct replay *replay = replay_of(gdb);
    return (struct event){stop, replay->steps, replay->current,
                          bulk_gdb_any_thread(gdb, replay->current)};
}

static const struct stop TRAP = {.signal = SIGNAL_TRAP};

static struct event on_hart(struct stop stop, uint64_t position, unsigned hart)
{
    return (struct event){.stop = stop, .position = position, .hart = hart};
}

// What the step that was just taken gives as a reason to stop before it.
static struct stop reason_before(struct bulk_gdb *gdb, const struct replay *replay)
{
    struct stop stop = bulk_gdb_breakpoint(gdb, &replay->last.record);
    if (!stop.signal)
        stop = bulk_gdb_watchpoint(gdb, &replay->last);
    if (!stop.signal && replay->steps != gdb->crash_step) {
        stop = bulk_gdb_crash(gdb, &replay->last.record);
        gdb->crash_step = stop.signal ? replay->steps : gdb->crash_step;
    }
    return stop;
}

// The event has no signal at the end of the run.
static struct event go_forwards(struct bulk_gdb *gdb)
{
    const struct replay *replay = replay_of(gdb);
    const struct replay_step *step = &replay->last;
    const struct motion *motion = &gdb->motion;
    gdb->skipped_until = 0;
    while (replay->steps < gdb->last_step && bulk_history_step(gdb->history)) {
        struct stop stop = {.signal = SIGNAL_NONE};
        gdb->last_hart = step->hart;
        if (is_resumed(gdb, step->hart, step->tp))
            stop = reason_before(gdb, replay);
        if (stop.signal)
            return on_hart(stop, replay->steps - 1, step->hart);
        if (bulk_gdb_has_stepped(gdb, step->hart, step->tp))
            return (struct event){TRAP, replay->steps, step->hart,
                                  motion->stepping.id ? motion->stepping.id : motion->only.id};
        if (is_interrupted(gdb))
            return at_any_thread(gdb, (struct stop){.signal = SIGNAL_INTERRUPT});
    }
    return (struct event){0};
}

// Replaces `latest` if the step that was just taken would stop a run that goes backwards.
static void note_backwards(const struct bulk_gdb *gdb, struct event *latest)
{
    const struct replay *replay = replay_of(gdb);
    const struct replay_step *step = &replay->last;
    if (!is_resumed(gdb, step->hart, step->tp))
        return;
    struct stop watch = bulk_gdb_watchpoint(gdb, step);
    if (watch.signal)
        *latest = on_hart(watch, replay->steps, step->hart);
    else if ((thread_takes(&gdb->motion.stepping, step->hart, step->tp) &&
              !bulk_record_is_second_half(&step->record)) ||
             bulk_gdb_breakpoint(gdb, &step->record).signal)
        *latest = on_hart(TRAP, replay->steps - 1, step->hart);
}

// Replays the stretches between snapshots, the latest first, until one has a reason to stop. The
// step that leads to the position `ignored` gives none.
static struct event search_backwards(struct bulk_gdb *gdb, uint64_t end, uint64_t ignored)
{
    struct replay *replay = replay_of(gdb);
    struct event latest = {0};
    for (uint64_t first; end && !latest.stop.signal; end = first) {
        bulk_history_rewind(gdb->history, end);
        first = replay->steps;
        while (replay->steps < end && bulk_history_step(gdb->history)) {
            if (replay->steps != ignored)
                note_backwards(gdb, &latest);
            if (is_interrupted(gdb)) {
                bulk_history_seek(gdb->history, end);
                return at_any_thread(gdb, (struct stop){.signal = SIGNAL_INTERRUPT});
            }
        }
    }
    if (latest.stop.signal)
        return latest;
    return (struct event){{SIGNAL_TRAP, "replaylog:begin;"}, .thread = MAIN_THREAD};
}

// To pass a breakpoint whose condition is false, gdb steps that thread alone and then continues.
// Other threads may have run since its previous instruction, and their stops could not be reported
// during the step. So the search that follows begins where the step did.
static struct event go_backwards(struct bulk_gdb *gdb)
{
    const struct motion *motion = &gdb->motion;
    uint64_t position = replay_of(gdb)->steps, skipped_until = gdb->skipped_until;
    bool steps_over = motion->only.id && motion->stepping.id;
    gdb->skipped_until = steps_over ? position : 0;
    gdb->crash_step = 0;
    if (skipped_until && !motion->stepping.id)
        return search_backwards(gdb, skipped_until, position + 1);
    return search_backwards(gdb, position, 0);
}

bool bulk_gdb_travel(struct bulk_gdb *gdb)
{
    bool has_stopped = false;
    while (is_attached(gdb)) {
        struct event event = gdb->motion.is_backwards ? go_backwards(gdb) : go_forwards(gdb);
        if (!event.stop.signal || !is_attached(gdb))
            break;
        bulk_history_seek(gdb->history, event.position);
        gdb->last_hart = event.hart;
        if (!event.thread)
            event.thread = bulk_target_thread_on(&gdb->target, event.hart).id;
        bulk_gdb_stop(gdb, event.thread, event.stop);
        has_stopped = true;
    }
    bulk_history_seek(gdb->history, gdb->engine->monitor.cycle);
    return has_stopped;
}

bool bulk_gdb_start_replay(struct bulk_gdb *gdb, struct bulk_engine *engine, uint64_t last_step,
                           struct bulk_error *error)
{
    gdb->engine = engine;
    gdb->last_step = last_step;
    gdb->target.memory = &engine->memory;
    for (unsigned hart = 0; hart < engine->machine.harts; hart++)
        gdb->target.harts[hart] = &replay_of(gdb)->harts[hart];
    if (!(gdb->history = bulk_history_new(replay_of(gdb), HISTORY_BYTES, error)))
        return false;
    bulk_gdb_attach(gdb);
    bulk_gdb_travel(gdb);
    // The rest of the run needs no snapshots, and does not keep them up to date.
    if (!is_attached(gdb)) {
        bulk_history_free(gdb->history);
        gdb->history = NULL;
    }
    return true;
}
