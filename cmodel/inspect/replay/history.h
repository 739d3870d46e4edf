// Moves a replay to any step that it has taken before, from snapshots that take bounded memory.
#ifndef BULK_HISTORY_H
#define BULK_HISTORY_H

#include "replay.h"

struct history;

// The replay has started, and taken no step. Its snapshots keep within `budget` bytes, or else are
// only two: the start and the latest.
struct history *bulk_history_new(struct replay *replay, size_t budget, struct bulk_error *error);
// Leaves the replay at its furthest step. Takes NULL.
void bulk_history_free(struct history *history);

// As bulk_replay_step(), and takes a snapshot when one is due.
bool bulk_history_step(struct history *history);
// Goes to the state after that many steps.
void bulk_history_seek(struct history *history, uint64_t steps);
// Goes to the last snapshot before that many steps, which is more than 0.
void bulk_history_rewind(struct history *history, uint64_t steps);

#endif
