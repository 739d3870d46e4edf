// Record and replay. A sequentially consistent run is fixed by the order in which the harts' work
// committed and by what came from outside, so a log of only those repeats it on the interpreter.
#ifndef BULK_REPLAY_H
#define BULK_REPLAY_H

#include <bulk/engine.h>

struct bulk_recorder {
    struct bulk_observer observer;
    FILE *to;
    unsigned hart;
    uint64_t steps, unwritten; // all, and the ordinary ones since the last entry
    uint64_t hash;
    unsigned harts;
};

// Call between bulk_engine_load() and the run. Refuses `rc`, whose runs have no such order.
bool bulk_recorder_start(struct bulk_recorder *recorder, struct bulk_engine *engine,
                         const struct bulk_program *program, const struct bulk_boot *boot, FILE *to,
                         struct bulk_error *error);
// The same without an engine. The caller gives each record and host write to the observer itself.
bool bulk_recorder_open(struct bulk_recorder *recorder, const struct bulk_machine *machine,
                        const struct bulk_program *program, const struct bulk_boot *boot, FILE *to,
                        struct bulk_error *error);
// Unless the program `exited`, the log is marked as cut short.
void bulk_recorder_end(struct bulk_recorder *recorder, bool exited, int status);

// An engine that has the log's machine and the program loaded, and counts a cycle for each step.
// It fills in `start`. The run fails if its results differ from the recorded ones.
struct bulk_engine *bulk_replay_new(const char *path, const struct bulk_program *program,
                                    bool checked, struct bulk_start *start,
                                    struct bulk_error *error);

// Why the replay has stopped before the program's exit, or NULL if it can go on.
const char *bulk_replay_ending(const struct bulk_engine *engine);

#endif
