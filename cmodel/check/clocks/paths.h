// Call stacks that outlive their frames. A path is a chain of call sites, and paths share their
// outer parts. They are counted, not interned, so a recursion with ever new stacks leaves behind
// only those that something still refers to.
#ifndef BULK_CLOCKS_PATHS_H
#define BULK_CLOCKS_PATHS_H

#include <stdint.h>

// A site, and the path of the calls that led to its function. Path 0 is empty.
struct bulk_stack {
    uint32_t path, site;
};

struct bulk_path {
    struct bulk_stack call; // the innermost; a free entry's `path` is the next free one
    uint32_t references;
};

// All zeros is an empty pool.
struct bulk_paths {
    struct bulk_path *entries;
    uint32_t count, capacity, first_free;
};

// The path of a function that `call` entered, with one reference.
uint32_t bulk_path_new(struct bulk_paths *paths, struct bulk_stack call);
void bulk_path_drop(struct bulk_paths *paths, uint32_t path);
void bulk_paths_free(struct bulk_paths *paths);

static inline void bulk_path_hold(struct bulk_paths *paths, uint32_t path)
{
    if (path)
        paths->entries[path].references++;
}

#endif
