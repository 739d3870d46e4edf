// What the parts of the audit share. A record goes through them in this order:
//
//     follow.c    turns instructions into calls, returns, probes and accesses
//     frames.c    keeps each thread's calls;  threads.c  knows the threads, handlers and tasks
//     library.c   gives calls of the library their meaning: locks, joins, allocations
//     memory.c    finds what lies at an address, and takes each access to the shadow memory
//     claims.c    judges the compiler's claims;  races.c  reports data races
//     describe.c  writes stacks, variables and threads for both
#ifndef BULK_AUDIT_STATE_H
#define BULK_AUDIT_STATE_H

#include "../clocks/shadow.h"
#include "blocks.h"
#include "hooks.h"

#include <bulk/audit.h>

enum {
    BULK_KEPT_ARGUMENTS = 6
};

// A call that has not returned, or a trap. Frame 0 of a thread is the firmware's, and never ends.
struct bulk_followed_frame {
    uint32_t sp;              // at the call
    uint32_t caller;          // the nearest frame of the program below it, or 0
    struct bulk_clock *clock; // the thread's, or in a handler that interrupted it, the handlers'
    bool is_trap;
    bool is_interrupted; // an interrupt lies between it and `caller`
    bool is_quiet;       // the library's accesses in it are no part of the program's behaviour

    // A function of the program.
    bool in_program;
    uint32_t path;
    uint32_t site, address; // of its last probe
    bool is_checked;        // that address has been compared with the claims

    // A function of the library.
    uint32_t rule; // 0 if library.c has none for it
    uint32_t arguments[BULK_KEPT_ARGUMENTS];
    bool gives_memory; // what it allocates is for the program
    bool scans_text;   // it may read past a string's end, within a word
    uint32_t text_end; // just past the last zero that such a scan has read
    bool calls_handler, ends_thread;
    uint64_t arrival; // at a barrier, where `stored` changes too
    union {
        struct {
            uint32_t size, object;
        } old_block;     // that realloc was given
        uint32_t stored; // what it wrote through its first argument
    };
};

struct bulk_followed_thread {
    unsigned number;
    uint32_t handle, tp;
    uint32_t stack, stack_size;
    struct bulk_clock clock;
    struct bulk_clock handlers; // started at the first that interrupts the thread
    bool has_handlers;
    struct bulk_followed_frame *frames;
    uint32_t depth, frame_capacity; // `depth` is the index of the innermost
    struct bulk_block_list locals;  // the newest first
    unsigned region_depth;
    struct bulk_followed_thread *joining, *older;
};

struct bulk_followed_hart {
    uint32_t tp;
    struct bulk_followed_thread *thread; // NULL while it runs none
};

struct bulk_audit {
    struct bulk_audit_verdict verdict;
    const struct bulk_program *program;
    struct bulk_tables tables;
    struct bulk_hooks hooks;
    struct bulk_blocks globals;
    uint32_t tls_size;
    bool has_private_stacks;

    // The rest belongs to one run.
    struct bulk_followed_hart *harts;
    unsigned hart_count;
    struct bulk_followed_thread *newest_thread;
    unsigned thread_count;
    struct bulk_paths paths;
    struct bulk_clocks clocks;
    struct bulk_shadow shadow;
    struct bulk_blocks blocks, areas;
    bool has_lent_block;
    struct bulk_vector signals, files, exit_handlers; // what their senders and makers released
    struct bulk_vector *tasks; // by slot, what its predecessors released; at 0, all tasks
    uint32_t task_slots;

    FILE *reports;
    void *reported_races; // a search tree
    char *false_claim;
};

static inline struct bulk_followed_frame *bulk_top_frame(struct bulk_followed_thread *thread)
{
    return &thread->frames[thread->depth];
}

static inline struct bulk_clock *bulk_running_clock(struct bulk_followed_thread *thread)
{
    return bulk_top_frame(thread)->clock;
}

// Whether one of the program's functions made the innermost call.
static inline bool bulk_thread_is_in_direct_call(const struct bulk_followed_thread *thread)
{
    const struct bulk_followed_frame *frame = &thread->frames[thread->depth];
    return frame->caller && frame->caller + 1 == thread->depth;
}

// Where the thread is in the program: at its last probe. All zeros before its first function.
static inline struct bulk_stack bulk_thread_stack(const struct bulk_followed_thread *thread)
{
    const struct bulk_followed_frame *frame = &thread->frames[thread->depth];
    if (!frame->in_program)
        frame = &thread->frames[frame->caller];
    return (struct bulk_stack){frame->path, frame->site};
}

#endif
