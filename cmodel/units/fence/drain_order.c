// An eager buffer sends its first entry, soon. A lazy one follows the fence paper's Table 1: it
// sends its oldest, and only when it is getting full.
#include "drain_order.h"

enum {
    EAGER_AGE_LIMIT = 7,
    LAZY_AGE_LIMIT = 50000,
    LAZY_RETIRE_AT = 8,
};

// Only the store that goes into an empty buffer shares its birth with another: with the next, if
// that follows at once. It has the first place, so it wins the tie.
static unsigned oldest(const struct bulk_write_buffer *buffer, unsigned entries, uint32_t *age)
{
    unsigned found = 0;
    for (; entries; entries &= entries - 1) {
        uint32_t its_age = buffer->clock - buffer->entries[__builtin_ctz(entries)].birth;
        if (!found || its_age > *age) {
            found = bulk_lowest(entries);
            *age = its_age;
        }
    }
    return found;
}

unsigned bulk_drain_next(const struct bulk_write_buffer *buffer, unsigned ready, bool is_lazy,
                         bool is_urgent)
{
    if (!is_lazy) {
        bool is_due = buffer->last_count >= buffer->depth / 2 || buffer->age == EAGER_AGE_LIMIT;
        return is_urgent || is_due ? bulk_lowest(ready) : 0;
    }
    uint32_t age = 0;
    unsigned next = oldest(buffer, ready, &age);
    bool is_due = buffer->last_count >= LAZY_RETIRE_AT || (uint16_t)age >= LAZY_AGE_LIMIT;
    return is_urgent || is_due ? next : 0;
}

void bulk_drain_tick(struct bulk_write_buffer *buffer)
{
    buffer->last_count = __builtin_popcount(buffer->valid);
    buffer->age = buffer->valid ? buffer->age + (buffer->age < EAGER_AGE_LIMIT) : 0;
    buffer->clock += buffer->valid != 0;
}
