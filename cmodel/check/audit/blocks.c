// A search tree of ranges, in which two that overlap compare as equal.
#include "blocks.h"

#include <bulk/system.h>

#include <search.h>
#include <stdlib.h>

static uint64_t end_of(const struct bulk_block *block)
{
    return (uint64_t)block->base + (block->size ? block->size : 1);
}

static int compare(const void *left, const void *right)
{
    const struct bulk_block *a = left, *b = right;
    return end_of(a) <= b->base ? -1 : end_of(b) <= a->base;
}

static struct bulk_block *find_range(const struct bulk_blocks *blocks, uint32_t base, uint32_t size)
{
    struct bulk_block range;
    range.base = base;
    range.size = size;
    struct bulk_block **found = (struct bulk_block **)tfind(&range, &blocks->tree, compare);
    return found ? *found : NULL;
}

struct bulk_block *bulk_blocks_find(const struct bulk_blocks *blocks, uint32_t address)
{
    return address < blocks->lowest ? NULL : find_range(blocks, address, 1);
}

struct bulk_block *bulk_blocks_add(struct bulk_blocks *blocks, struct bulk_block block)
{
    bulk_path_hold(blocks->paths, block.origin.path);
    bulk_blocks_remove_range(blocks, block.base, block.size);
    if (!blocks->tree || block.base < blocks->lowest)
        blocks->lowest = block.base;
    struct bulk_block *copy = bulk_allocate(1, sizeof block);
    *copy = block;
    if (!tsearch(copy, &blocks->tree, compare))
        abort(); // out of memory
    return copy;
}

void bulk_blocks_remove(struct bulk_blocks *blocks, struct bulk_block *block)
{
    tdelete(block, &blocks->tree, compare);
    if (block->is_listed)
        LIST_REMOVE(block, in_list);
    bulk_path_drop(blocks->paths, block->origin.path);
    free(block);
}

void bulk_blocks_remove_range(struct bulk_blocks *blocks, uint32_t base, uint32_t size)
{
    for (struct bulk_block *block; (block = find_range(blocks, base, size));)
        bulk_blocks_remove(blocks, block);
}

void bulk_blocks_reset(struct bulk_blocks *blocks)
{
    tdestroy(blocks->tree, free);
    blocks->tree = NULL;
}
