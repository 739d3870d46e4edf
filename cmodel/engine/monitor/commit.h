// What the monitor's files give each other.
#ifndef BULK_COMMIT_H
#define BULK_COMMIT_H

#include <bulk/monitor.h>
#include <bulk/system.h>

// Calls one function of every observer that has it.
#define NOTIFY(monitor, function, ...)                                                             \
    for (struct bulk_observer *each = (monitor)->observers; each; each = each->next)               \
        if (each->function)                                                                        \
    each->function(each, __VA_ARGS__)

// Gives the records their place in the global order. Returns how many were instructions.
uint32_t bulk_monitor_apply(struct bulk_monitor *monitor, unsigned id,
                            const struct bulk_chunk *chunk);

// Under `rc`: the oldest load of the backlog performs.
void bulk_monitor_complete_backlog(struct bulk_monitor *monitor, unsigned id, uint32_t value);

static inline struct bulk_record *append_record(struct bulk_chunk *chunk,
                                                const struct bulk_record *record)
{
    if (chunk->count == chunk->capacity) {
        chunk->capacity = 2 * chunk->capacity + 64;
        chunk->records = bulk_reallocate(chunk->records, chunk->capacity, sizeof *record);
    }
    chunk->records[chunk->count] = *record;
    return &chunk->records[chunk->count++];
}

// The records before the first queued load, as a chunk that shares them.
static inline struct bulk_chunk performed_part(const struct bulk_chunk *chunk)
{
    struct bulk_chunk part = {.records = chunk->records};
    while (part.count < chunk->count && !chunk->records[part.count].queued)
        part.count++;
    return part;
}

static inline void remove_records(struct bulk_chunk *chunk, uint32_t count)
{
    chunk->count -= count;
    memmove(chunk->records, chunk->records + count, chunk->count * sizeof *chunk->records);
}

#endif
