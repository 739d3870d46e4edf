// Open addressing with linear probing, at most half full.
#include "support/map.h"

#include <search.h>

struct map_entry {
    const void *key;
    void *value;
};

static struct map_entry *slot_of(const struct map *map, const void *key)
{
    unsigned at = (uint64_t)(uintptr_t)key * 0x9e3779b97f4a7c15U >> 32;
    for (;; at++) {
        struct map_entry *entry = &map->entries[at & (map->capacity - 1)];
        if (entry->key == key || !entry->key)
            return entry;
    }
}

static void grow(struct map *map)
{
    struct map old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : 16;
    map->entries = NEW_ARRAY(struct map_entry, map->capacity);
    for (unsigned i = 0; i < old.capacity; i++)
        if (old.entries[i].key)
            *slot_of(map, old.entries[i].key) = old.entries[i];
    free(old.entries);
}

void *map_get(const struct map *map, const void *key)
{
    return map->count ? slot_of(map, key)->value : NULL;
}

void map_put(struct map *map, const void *key, void *value)
{
    if (2 * map->count >= map->capacity)
        grow(map);
    struct map_entry *entry = slot_of(map, key);
    map->count += !entry->key;
    *entry = (struct map_entry){key, value};
}

bool map_add(struct map *map, const void *key)
{
    if (map_get(map, key))
        return false;
    map_put(map, key, (void *)key);
    return true;
}

void map_free(struct map *map)
{
    free(map->entries);
    *map = (struct map){0};
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(a, b);
}

const char *intern(const char *text)
{
    static void *texts;
    const char **found = tfind(text, &texts, compare_texts);
    if (!found)
        found = tsearch(format("%s", text), &texts, compare_texts);
    if (!found)
        fatal("out of memory");
    return *found;
}
