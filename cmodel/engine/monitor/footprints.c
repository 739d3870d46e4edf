// Exact read and write sets, and with them the cause of a squash.
//
// The write sets of the latest commits are kept. A squash is true sharing if the squashed work
// touched a byte that a commit still under way wrote, false sharing if it touched only other
// bytes of such a line, and aliasing if it touched no such line.
#include "footprints.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    KEPT_COMMITS = 32,
    LINE_WORDS = BULK_LINE_BYTES / 4
};

struct written_line {
    uint32_t line, bytes;
    uint32_t pc[LINE_WORDS]; // of the last store to each word
};

struct write_set {
    struct written_line *lines;
    uint32_t count, capacity;
    unsigned hart;
    uint64_t cycle;
};

// A slot of a hash table that is emptied by changing the epoch.
struct slot {
    uint64_t epoch;
    uint32_t line;
    uint32_t written; // one more than its index in the write set, or 0
    bool read;
};

struct bulk_footprints {
    struct slot *slots;
    uint32_t slot_count; // a power of two
    uint64_t epoch;
    struct write_set measured;
    struct write_set commits[KEPT_COMMITS]; // by serial number, which starts at 1
    uint64_t serial;
};

struct bulk_footprints *bulk_footprints_new(void)
{
    return bulk_allocate(1, sizeof(struct bulk_footprints));
}

void bulk_footprints_free(struct bulk_footprints *footprints)
{
    for (size_t i = 0; i < KEPT_COMMITS; i++)
        free(footprints->commits[i].lines);
    free(footprints->measured.lines);
    free(footprints->slots);
    free(footprints);
}

void bulk_footprints_clear(struct bulk_footprints *footprints)
{
    footprints->serial = 0;
}

static uint32_t line_of(uint32_t address)
{
    return address / BULK_LINE_BYTES;
}

static uint32_t bytes_of(const struct bulk_record *record)
{
    return ((1u << record->size) - 1) << record->address % BULK_LINE_BYTES;
}

static struct slot *find_slot(struct bulk_footprints *footprints, uint32_t line)
{
    for (uint32_t i = line * 0x9e3779b1u >> 8;; i++) {
        struct slot *slot = &footprints->slots[i & (footprints->slot_count - 1)];
        if (slot->epoch != footprints->epoch)
            *slot = (struct slot){.epoch = footprints->epoch, .line = line};
        if (slot->line == line)
            return slot;
    }
}

static void add_write(struct write_set *set, struct slot *slot, const struct bulk_record *record)
{
    if (!slot->written) {
        if (set->count == set->capacity) {
            set->capacity = 2 * set->capacity + 16;
            set->lines = bulk_reallocate(set->lines, set->capacity, sizeof *set->lines);
        }
        set->lines[set->count] = (struct written_line){.line = slot->line};
        slot->written = ++set->count;
    }
    struct written_line *line = &set->lines[slot->written - 1];
    line->bytes |= bytes_of(record);
    line->pc[record->address / 4 % LINE_WORDS] = record->pc;
}

struct bulk_footprint bulk_footprints_measure(struct bulk_footprints *footprints,
                                              const struct bulk_record *records, uint32_t count)
{
    while (footprints->slot_count <= count + count / 4) {
        footprints->slot_count = footprints->slot_count ? 2 * footprints->slot_count : 256;
        free(footprints->slots);
        footprints->slots = bulk_allocate(footprints->slot_count, sizeof *footprints->slots);
    }
    footprints->epoch++;
    footprints->measured.count = 0;
    uint32_t read_lines = 0;
    for (const struct bulk_record *record = records; record < records + count; record++) {
        if (!record->size)
            continue;
        struct slot *slot = find_slot(footprints, line_of(record->address));
        if (record->writes)
            add_write(&footprints->measured, slot, record);
        if (!record->writes || record->rd) {
            read_lines += !slot->read;
            slot->read = true;
        }
    }
    return (struct bulk_footprint){read_lines, footprints->measured.count};
}

void bulk_footprints_commit(struct bulk_footprints *footprints, unsigned hart, uint64_t cycle)
{
    if (footprints->measured.count == 0)
        return;
    struct write_set *kept = &footprints->commits[++footprints->serial % KEPT_COMMITS];
    struct write_set spare = *kept;
    *kept = footprints->measured;
    kept->hart = hart;
    kept->cycle = cycle;
    footprints->measured = spare;
}

static const struct written_line *find_written(const struct write_set *set, uint32_t address)
{
    for (uint32_t i = 0; i < set->count; i++)
        if (set->lines[i].line == line_of(address))
            return &set->lines[i];
    return NULL;
}

// The serial of the oldest commit whose W may still be on its way.
static uint64_t oldest_under_way(const struct bulk_monitor *monitor)
{
    const struct bulk_footprints *footprints = monitor->footprints;
    uint64_t window = 400 + 8 * monitor->machine->jitter, oldest = footprints->serial;
    while (oldest > 1 && footprints->serial - oldest + 1 < KEPT_COMMITS &&
           footprints->commits[(oldest - 1) % KEPT_COMMITS].cycle + window >= monitor->cycle)
        oldest--;
    return oldest ? oldest : 1;
}

static enum bulk_squash_reason compare(const struct bulk_chunk *chunk, const struct write_set *set,
                                       enum bulk_squash_reason best, struct bulk_conflict *conflict)
{
    for (uint32_t i = 0; i < chunk->count && best != BULK_SQUASHED_BY_TRUE_SHARING; i++) {
        const struct bulk_record *record = &chunk->records[i];
        const struct written_line *line = record->size ? find_written(set, record->address) : NULL;
        uint32_t shared = line ? line->bytes & bytes_of(record) : 0;
        if (!line || (!shared && best == BULK_SQUASHED_BY_FALSE_SHARING))
            continue;
        best = shared ? BULK_SQUASHED_BY_TRUE_SHARING : BULK_SQUASHED_BY_FALSE_SHARING;
        unsigned byte = __builtin_ctz(shared ? shared : line->bytes);
        *conflict = (struct bulk_conflict){
            .address = record->address,
            .pc = record->pc,
            .writer = set->hart,
            .written_address = line->line * BULK_LINE_BYTES + byte,
            .writer_pc = line->pc[byte / 4],
        };
    }
    return best;
}

enum bulk_squash_reason bulk_footprints_blame(struct bulk_monitor *monitor, unsigned id,
                                              unsigned first, struct bulk_conflict *conflict)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    enum bulk_squash_reason best = BULK_SQUASHED_BY_ALIASING;
    uint64_t blamed = hart->blamed;
    for (uint64_t serial = oldest_under_way(monitor); serial <= monitor->footprints->serial;
         serial++) {
        const struct write_set *set = &monitor->footprints->commits[serial % KEPT_COMMITS];
        bool is_suspect = set->hart != id && serial > blamed;
        enum bulk_squash_reason before = best;
        for (unsigned i = first; is_suspect && i <= hart->closed; i++)
            best = compare(&hart->chunks[i], set, best, conflict);
        if (best != before)
            hart->blamed = serial;
    }
    return best;
}

bool bulk_monitor_was_written(const struct bulk_monitor *monitor, uint32_t address)
{
    for (uint64_t serial = oldest_under_way(monitor); serial <= monitor->footprints->serial;
         serial++)
        if (find_written(&monitor->footprints->commits[serial % KEPT_COMMITS], address))
            return true;
    return false;
}

bool bulk_monitor_has_read(const struct bulk_monitor *monitor, unsigned id, uint32_t address)
{
    const struct bulk_monitored_hart *hart = &monitor->harts[id];
    for (const struct bulk_chunk *chunk = hart->chunks; chunk <= hart->chunks + hart->closed;
         chunk++)
        for (uint32_t i = 0; i < chunk->count; i++)
            if (chunk->records[i].size && !chunk->records[i].writes &&
                line_of(chunk->records[i].address) == line_of(address))
                return true;
    return false;
}
