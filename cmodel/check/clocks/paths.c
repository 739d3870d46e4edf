// Each path holds a reference to the path that it extends.
#include "paths.h"

#include <bulk/system.h>

#include <assert.h>
#include <stdlib.h>

static uint32_t take_entry(struct bulk_paths *paths)
{
    uint32_t path = paths->first_free;
    if (path) {
        paths->first_free = paths->entries[path].call.path;
        return path;
    }
    if (paths->count + 1 >= paths->capacity) {
        paths->capacity = 2 * paths->capacity + 64;
        paths->entries = bulk_reallocate(paths->entries, paths->capacity, sizeof *paths->entries);
    }
    return ++paths->count;
}

uint32_t bulk_path_new(struct bulk_paths *paths, struct bulk_stack call)
{
    uint32_t path = take_entry(paths);
    paths->entries[path] = (struct bulk_path){call, 1};
    bulk_path_hold(paths, call.path);
    return path;
}

void bulk_path_drop(struct bulk_paths *paths, uint32_t path)
{
    while (path) {
        struct bulk_path *entry = &paths->entries[path];
        assert(entry->references > 0);
        if (--entry->references)
            return;
        uint32_t outer = entry->call.path;
        entry->call.path = paths->first_free;
        paths->first_free = path;
        path = outer;
    }
}

void bulk_paths_free(struct bulk_paths *paths)
{
    free(paths->entries);
    *paths = (struct bulk_paths){0};
}
