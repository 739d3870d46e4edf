// What the parts of the stub share: session.c serves gdb while the run stands still, queries.c
// answers its questions, stops.c knows where to stop, and live.c and travel.c move the run on.
#ifndef BULK_GDB_SESSION_H
#define BULK_GDB_SESSION_H

#include "../replay/history.h"
#include "remote.h"
#include "threads.h"

#include <bulk/gdb.h>

// gdb's own numbers.
enum signal {
    SIGNAL_NONE = 0,
    SIGNAL_INTERRUPT = 2,
    SIGNAL_ILLEGAL = 4,
    SIGNAL_TRAP = 5,
    SIGNAL_ABORT = 6,
    SIGNAL_BUS = 10,
    SIGNAL_SEGMENTATION = 11,
    SIGNAL_SYSTEM_CALL = 12,
};

enum point_type {
    POINT_BREAK,
    POINT_HARDWARE_BREAK,
    POINT_WRITE,
    POINT_READ,
    POINT_ACCESS
};

struct point {
    uint32_t type, address, size;
};

enum {
    MAX_POINTS = 256,
    STEPS_PER_POLL = 4096,
};

// How gdb resumed the run. The order of the steps is the run's own, so the threads that gdb did
// not resume still run; they just cannot stop it.
struct motion {
    struct thread stepping, only; // either may be no thread
    bool is_backwards;
};

struct stop {
    enum signal signal;
    char cause[32]; // more fields for the stop reply
};

struct bulk_gdb {
    struct bulk_observer observer;
    struct bulk_engine *engine;
    struct remote remote;
    struct target target;
    struct point points[MAX_POINTS];
    unsigned point_count;
    struct motion motion;
    struct stop stop;
    uint32_t stopped, selected, continued; // threads: of the stop, for `g`, and for `bs` and `bc`
    unsigned last_hart;
    uint64_t steps;
    bool killed;

    uint32_t tp; // before the present step of a live run

    // For a replay.
    struct history *history;
    uint64_t last_step;
    uint64_t crash_step;    // the trap that was last reported
    uint64_t skipped_until; // see travel.c
};

static inline bool is_attached(const struct bulk_gdb *gdb)
{
    return gdb->remote.socket >= 0;
}

// Whether the step's thread may stop the run.
static inline bool is_resumed(const struct bulk_gdb *gdb, unsigned hart, uint32_t tp)
{
    return !gdb->motion.only.id || thread_takes(&gdb->motion.only, hart, tp);
}

// Waits for gdb and serves it. These two return when it has resumed the run, or gone.
void bulk_gdb_attach(struct bulk_gdb *gdb);
void bulk_gdb_stop(struct bulk_gdb *gdb, uint32_t thread, struct stop stop);
// The thread to blame for a stop that has none of its own: a resumed one, on that hart if possible.
uint32_t bulk_gdb_any_thread(const struct bulk_gdb *gdb, unsigned hart);

// An empty reply means that the packet is not supported.
void bulk_gdb_answer(const struct bulk_gdb *gdb, const char *packet, FILE *reply);

bool bulk_gdb_change_point(struct bulk_gdb *gdb, bool inserts, struct point point);
bool bulk_gdb_breaks_at(const struct bulk_gdb *gdb, uint32_t pc);
// Each returns a stop with SIGNAL_NONE if the step gives no such reason for one.
struct stop bulk_gdb_breakpoint(const struct bulk_gdb *gdb, const struct bulk_record *record);
struct stop bulk_gdb_watchpoint(const struct bulk_gdb *gdb, const struct replay_step *step);
struct stop bulk_gdb_crash(const struct bulk_gdb *gdb, const struct bulk_record *record);
// Whether gdb's step is complete once the hart has taken one for that thread.
bool bulk_gdb_has_stepped(const struct bulk_gdb *gdb, unsigned hart, uint32_t tp);

// Moves a replay as gdb asks, until it runs off its end or gdb has gone. Returns whether it
// stopped on the way.
bool bulk_gdb_travel(struct bulk_gdb *gdb);

#endif
