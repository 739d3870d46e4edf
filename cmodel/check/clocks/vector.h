// Vector clocks. Each thread counts time in a slot of its own, and a vector holds, for every slot,
// the latest time that is known to lie in the past. All zeros is a vector that knows nothing.
#ifndef BULK_CLOCKS_VECTOR_H
#define BULK_CLOCKS_VECTOR_H

#include <stdint.h>

struct bulk_vector {
    uint32_t *times;
    unsigned count;
};

static inline uint32_t bulk_vector_time(const struct bulk_vector *vector, unsigned slot)
{
    return slot < vector->count ? vector->times[slot] : 0;
}

void bulk_vector_set(struct bulk_vector *vector, unsigned slot, uint32_t time);
// `to` learns all that `from` knows.
void bulk_vector_join(struct bulk_vector *to, const struct bulk_vector *from);
void bulk_vector_clear(struct bulk_vector *vector);
// Leaves it all zeros.
void bulk_vector_free(struct bulk_vector *vector);

#endif
