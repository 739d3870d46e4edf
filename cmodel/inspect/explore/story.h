// The story of a failing run: what each thread did in each of its turns. story.c collects it as the
// run goes, in bounded memory, and tell.c puts it into words.
#ifndef BULK_EXPLORE_STORY_H
#define BULK_EXPLORE_STORY_H

#include "run.h"

enum {
    STORY_TURNS = 20,
    TURN_EVENTS = 12,
};

// A block of the heap, as it was at some moment.
struct block {
    unsigned number; // in the order of allocation, from 1; 0 if there is no block
    uint32_t address, size;
    unsigned allocator, freer; // threads
    bool is_freed, is_stack;
    struct place allocated, freed;
};

// An address, and the block that it lay in.
struct object {
    uint32_t address;
    struct block block;
};

enum event_kind {
    EVENT_READ,
    EVENT_WRITE,
    EVENT_UPDATE, // by an atomic instruction
    EVENT_CALL,   // `number` is the function
    EVENT_CREATE, // `number` is the thread, and `value` its function
    EVENT_FREE,
    EVENT_EARLY_WAKE, // `number` is by how many cycles
};

struct event {
    enum event_kind kind;
    struct place place;
    struct object object, value; // a value may be a pointer
    uint32_t old, size;
    uint64_t number;
    bool is_key;      // it is about a word that a preemption or the failure involves
    uint64_t repeats; // how many more times it happened in a row
    uint64_t omitted; // events just before it
};

// Where a thread stands when it stops running, and why it does.
struct halt {
    enum {
        HALT_PREEMPTED,
        HALT_POLLS,   // `object` is a word that it watches, if there is just one
        HALT_JOINS,   // `other` is the thread
        HALT_LOCK,    // `object` is the lock, which `other` took at `taken`
        HALT_BLOCKED, // in `function`, on `object`
        HALT_ENDED,
        HALT_LAST, // the run is over
    } kind;
    struct place place, taken;
    struct object object;
    uint32_t function;
    unsigned other;
};

struct story_turn {
    unsigned thread;
    uint32_t function;
    struct event events[TURN_EVENTS];
    unsigned event_count;
    struct halt halt;
    uint64_t omitted; // turns just before it
};

struct story {
    struct bulk_memory relevance; // a word for each of RAM's, learned in the first run
    struct bulk_memory owners;    // for each word, one more than the index of its block
    struct block *blocks;
    unsigned block_count, block_capacity, allocations;

    struct story_turn turns[STORY_TURNS];
    unsigned turn_count;
    uint64_t switches, preemptions;
};

// story.c

struct story *bulk_story_new(const struct run *run);
void bulk_story_free(struct story *story);
// Forgets the run that has just ended, but for which words mattered in it.
void bulk_story_rewind(struct run *run);

// The run reports these as they happen.
void bulk_story_turn(struct run *run, const struct thread *thread);
void bulk_story_halt(struct run *run, const struct thread *thread);
void bulk_story_end_thread(struct run *run, const struct thread *thread);
void bulk_story_create(struct run *run, const struct thread *child);
void bulk_story_call(struct run *run, const struct thread *thread);
void bulk_story_access(struct run *run, const struct thread *thread, const struct bulk_step *step,
                       uint32_t old, bool is_shared);
void bulk_story_allocate(struct run *run, const struct thread *thread, uint32_t address,
                         uint32_t size);
void bulk_story_release(struct run *run, const struct thread *thread, uint32_t address,
                        bool is_shared);
void bulk_story_early_wake(struct run *run, const struct thread *thread, uint64_t cycles);

struct object bulk_story_object(const struct story *story, uint32_t address);
struct halt bulk_story_find_halt(struct run *run, const struct thread *thread);

// tell.c

void bulk_story_print(struct run *run, FILE *to);

#endif
