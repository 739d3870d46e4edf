// A vector is only as long as the highest slot that it knows of.
#include "vector.h"

#include <bulk/system.h>

#include <stdlib.h>

static void lengthen(struct bulk_vector *vector, unsigned count)
{
    if (count <= vector->count)
        return;
    vector->times = bulk_reallocate(vector->times, count, sizeof *vector->times);
    while (vector->count < count)
        vector->times[vector->count++] = 0;
}

void bulk_vector_set(struct bulk_vector *vector, unsigned slot, uint32_t time)
{
    lengthen(vector, slot + 1);
    vector->times[slot] = time;
}

void bulk_vector_join(struct bulk_vector *to, const struct bulk_vector *from)
{
    lengthen(to, from->count);
    for (unsigned slot = 0; slot < from->count; slot++)
        if (to->times[slot] < from->times[slot])
            to->times[slot] = from->times[slot];
}

void bulk_vector_clear(struct bulk_vector *vector)
{
    for (unsigned slot = 0; slot < vector->count; slot++)
        vector->times[slot] = 0;
}

void bulk_vector_free(struct bulk_vector *vector)
{
    free(vector->times);
    *vector = (struct bulk_vector){0};
}
