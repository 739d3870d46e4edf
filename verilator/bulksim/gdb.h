// --gdb: a debugger's view of the committed state, with the harts as threads. It only watches, so
// the run is the same with it as without it.
#ifndef BULKSIM_GDB_H
#define BULKSIM_GDB_H

#include "remote.h"

#include <bulk/engine.h>

enum {
    MAX_POINTS = 256
};

struct gdb {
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

bool gdb_listen(struct gdb *gdb, unsigned *port, struct bulk_error *error);
// Waits for gdb, and serves it until it resumes. The engine has started, and is checked.
void gdb_start(struct gdb *gdb, struct bulk_engine *engine);
// After a deadlock or a failed check, gdb may look around before it is told the status.
void gdb_end(struct gdb *gdb, enum bulk_outcome outcome, int status);

#endif
