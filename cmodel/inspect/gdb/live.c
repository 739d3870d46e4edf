// gdb on a run that only goes forwards. The stub observes the committed steps, and the state that
// it shows is the replay checker's.
#include "session.h"

static void stop_for(struct bulk_gdb *gdb, struct stop stop)
{
    if (stop.signal && is_attached(gdb) && is_resumed(gdb, gdb->last_hart, gdb->tp))
        bulk_gdb_stop(gdb, bulk_target_thread_on(&gdb->target, gdb->last_hart).id, stop);
}

// On RISC-V, gdb expects a watchpoint to stop before its access, and steps over that itself.
static void before(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct bulk_gdb *gdb = (struct bulk_gdb *)self;
    gdb->last_hart = hart;
    gdb->tp = gdb->target.harts[hart]->x[BULK_REG_TP];
    if (is_attached(gdb) && ++gdb->steps % STEPS_PER_POLL == 0 &&
        bulk_remote_interrupted(&gdb->remote))
        bulk_gdb_stop(gdb, bulk_gdb_any_thread(gdb, hart),
                      (struct stop){.signal = SIGNAL_INTERRUPT});

    // gdb may change the points at each stop, so each reason is looked at only in its turn.
    stop_for(gdb, bulk_gdb_breakpoint(gdb, record));
    stop_for(gdb, bulk_gdb_crash(gdb, record));
    stop_for(gdb, bulk_gdb_watchpoint(gdb, &(struct replay_step){.record = *record}));
}

static void after(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct bulk_gdb *gdb = (struct bulk_gdb *)self;
    const struct motion *motion = &gdb->motion;
    (void)record;
    if (is_attached(gdb) && bulk_gdb_has_stepped(gdb, hart, gdb->tp))
        bulk_gdb_stop(gdb, motion->stepping.id ? motion->stepping.id : motion->only.id,
                      (struct stop){.signal = SIGNAL_TRAP});
}

void bulk_gdb_start(struct bulk_gdb *gdb, struct bulk_engine *engine)
{
    const struct bulk_checker *checker = engine->monitor.checker;
    gdb->engine = engine;
    gdb->target.memory = &checker->memory;
    for (unsigned hart = 0; hart < engine->machine.harts; hart++)
        gdb->target.harts[hart] = &checker->harts[hart].state;
    gdb->observer = (struct bulk_observer){.before = before, .after = after};
    bulk_monitor_observe(&engine->monitor, &gdb->observer);
    bulk_gdb_attach(gdb);
}
