// The program's memory as it is now: which variable or allocation lies at an address, and whose
// stack it is on.
#ifndef BULK_AUDIT_BLOCKS_H
#define BULK_AUDIT_BLOCKS_H

#include "../clocks/paths.h"
#include "tables.h"

#include <sys/queue.h>

enum bulk_block_kind {
    BULK_BLOCK_GLOBAL,
    BULK_BLOCK_THREAD_LOCAL,
    BULK_BLOCK_LOCAL,
    BULK_BLOCK_HEAP,
    BULK_BLOCK_FREED, // was HEAP; it stays until its memory is used again
    // Areas: a thread's memory, which holds blocks of the first kinds.
    BULK_AREA_STACK,
    BULK_AREA_SHARED_STACK,
    BULK_AREA_TLS,
};

struct bulk_block {
    uint32_t base, size;
    enum bulk_block_kind kind;
    uint32_t object;          // 0 if the analysis knows no such object
    bool is_librarys;         // the library allocated it for its own use
    bool is_lent;             // to the library, as a stream's buffer
    unsigned thread;          // the number of the thread that allocated or owns it
    struct bulk_stack origin; // the allocation or the birth
    uint32_t depth;           // of a local's frame
    bool is_listed;
    LIST_ENTRY(bulk_block) in_list; // of a thread's locals
};

LIST_HEAD(bulk_block_list, bulk_block);

// Blocks that do not overlap.
struct bulk_blocks {
    struct bulk_paths *paths;
    void *tree;
    uint32_t lowest; // no block lies below it
};

// NULL if there is none. An empty block lies at its base.
struct bulk_block *bulk_blocks_find(const struct bulk_blocks *blocks, uint32_t address);
// Adds a copy, in place of all that it overlaps.
struct bulk_block *bulk_blocks_add(struct bulk_blocks *blocks, struct bulk_block block);
void bulk_blocks_remove(struct bulk_blocks *blocks, struct bulk_block *block);
void bulk_blocks_remove_range(struct bulk_blocks *blocks, uint32_t base, uint32_t size);
// Removes them all, without dropping their paths or mending their lists.
void bulk_blocks_reset(struct bulk_blocks *blocks);

static inline bool bulk_block_holds(const struct bulk_block *block, uint32_t address)
{
    return address - block->base < block->size;
}

#endif
