// A stub for gdb's remote protocol, which shows the committed state of a run. It only watches, so
// the run is the same with it as without it.
#ifndef BULK_GDB_H
#define BULK_GDB_H

#include <bulk/engine.h>

struct bulk_gdb;

// Listens on the loopback address. Port 0 becomes a free one.
struct bulk_gdb *bulk_gdb_listen(unsigned *port, struct bulk_error *error);
// Waits for gdb, and serves it until it resumes. The engine has started, and is checked.
void bulk_gdb_start(struct bulk_gdb *gdb, struct bulk_engine *engine);
// The same for an engine from bulk_replay_new(), which gdb may also run backwards. It need not be
// checked. This one returns only when gdb has gone, or has run it to its end or to `last_step`.
bool bulk_gdb_start_replay(struct bulk_gdb *gdb, struct bulk_engine *engine, uint64_t last_step,
                           struct bulk_error *error);
// Whether gdb ended the program. `gdb` may be NULL.
bool bulk_gdb_killed(const struct bulk_gdb *gdb);
// After a deadlock, an abort or a failed check, gdb may look around before it is told the status.
void bulk_gdb_end(struct bulk_gdb *gdb, enum bulk_outcome outcome, int status);
void bulk_gdb_free(struct bulk_gdb *gdb); // takes NULL

#endif
