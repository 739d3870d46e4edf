// A replay from inside, for the history that takes it back and forth.
#ifndef BULK_REPLAY_INSIDE_H
#define BULK_REPLAY_INSIDE_H

#include "log.h"

struct header {
    uint64_t version, source, devicetree_size;
};

struct entry {
    uint64_t steps, operands[2];
    enum entry_kind kind;
    uint8_t bytes[BULK_LINE_BYTES];
};

struct replay_step {
    unsigned hart;
    uint32_t tp; // before the step; it tells which thread took it
    struct bulk_record record;
    uint32_t host_first, host_end; // bound what the host wrote since the step before
};

// The monitor and the host see each step once, when it is first taken, so monitor.cycle is the
// furthest that `steps` has been. A step that is taken again changes only the first group of
// members, the engine's memory and the place in the log.
struct replay {
    struct bulk_engine engine;
    FILE *log;
    long first_entry;
    struct header header;

    struct entry entry; // what is left of it
    uint64_t steps;
    unsigned current;
    struct bulk_hart harts[BULK_MAX_HARTS];
    struct replay_step last;

    const char *ending;
    unsigned region_depth;
    uint64_t hash;
    uint32_t digest, loads_digest; // of a board's chunk
    bool in_chunk, wrote_tohost, divisor_latched;
};

// Takes one step and describes it in `last`. Returns false at the end of the run.
bool bulk_replay_step(struct replay *replay);

#endif
