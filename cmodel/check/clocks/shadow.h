// Shadow memory: for each word of RAM, the earlier accesses that a later one could still race
// with, and the synchronisation object that lives there.
//
// An access is dropped only when a later one supersedes it: one that it happens before, and that
// conflicts with all that it conflicts with. So no race is lost, even after the first, and a word
// keeps a few accesses for each thread at most, however long the run.
#ifndef BULK_CLOCKS_SHADOW_H
#define BULK_CLOCKS_SHADOW_H

#include "clocks.h"

enum bulk_access_flag {
    BULK_SHADOW_WRITES = 1,
    BULK_SHADOW_ATOMIC = 2,
    BULK_SHADOW_FREED = 4,  // the compiler claims that it races with nothing
    BULK_SHADOW_PAIRED = 8, // its site is claimed to be disjoint from others
};

// An access to one word.
struct bulk_cell {
    uint32_t next; // in the word's list
    uint32_t time;
    struct bulk_stack stack;
    uint16_t slot;
    uint8_t bytes; // a bit for each
    uint8_t flags;
};

// Two accesses that overlap, of which one writes. They are unordered, or both are PAIRED.
struct bulk_overlap {
    uint32_t address;
    struct bulk_cell now, before;
    bool is_ordered;
};

struct bulk_shadow {
    struct bulk_paths *paths;
    void (*on_overlap)(void *context, const struct bulk_overlap *overlap);
    void *context;

    uint32_t memory_size;
    struct bulk_shadow_page **pages, *newest_page;
    struct bulk_cell *cells; // cell 0 ends a list
    uint32_t cell_count, cell_capacity, first_free_cell;
};

// The caller has set the first three members.
void bulk_shadow_init(struct bulk_shadow *shadow, uint32_t memory_size);
// Forgets everything, without dropping the paths.
void bulk_shadow_reset(struct bulk_shadow *shadow);
void bulk_shadow_free(struct bulk_shadow *shadow);

// These ignore addresses outside RAM.

// Compares an access with the earlier ones, and keeps it.
void bulk_shadow_access(struct bulk_shadow *shadow, const struct bulk_clock *clock,
                        uint32_t address, uint32_t size, unsigned flags, struct bulk_stack stack);
// The same, but only for words that have been accessed.
void bulk_shadow_overwrite(struct bulk_shadow *shadow, const struct bulk_clock *clock,
                           uint32_t address, uint32_t size, unsigned flags,
                           struct bulk_stack stack);
// For memory that begins a new life.
void bulk_shadow_forget(struct bulk_shadow *shadow, uint32_t address, uint32_t size);
// Makes the object if there is none. NULL outside RAM.
struct bulk_sync *bulk_shadow_sync(struct bulk_shadow *shadow, uint32_t address);

#endif
