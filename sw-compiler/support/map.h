// Hash maps. All zeros is an empty map, and a missing key reads as NULL.
//
// There is no iteration: its order would follow addresses, and builds must repeat exactly.
#ifndef BULKCC_SUPPORT_MAP_H
#define BULKCC_SUPPORT_MAP_H

#include "support/base.h"

struct map {
    struct map_entry *entries;
    unsigned count, capacity;
};

// Keyed by address; the key is not NULL.
void *map_get(const struct map *map, const void *key);
void map_put(struct map *map, const void *key, void *value);
// For a map used as a set. True if `key` is new.
bool map_add(struct map *map, const void *key);
// Leaves the map empty.
void map_free(struct map *map);

// The one lasting copy of a text, so that a name can be a key.
const char *intern(const char *text);

#endif
