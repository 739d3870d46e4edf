// The masks hold only reads that fences apply to, so an exempt read is merely counted.
#include "pending_reads.h"

#include <string.h>

void bulk_pending_add(struct bulk_pending_reads *reads, bool exempt)
{
    if (reads->count < BULK_MAX_QUEUED_LOADS) // only faulty hardware queues more
        reads->shared |= (unsigned)!exempt << reads->count++;
}

void bulk_pending_remove(struct bulk_pending_reads *reads)
{
    reads->count -= reads->count != 0;
    reads->checkpointed -= reads->checkpointed != 0;
    reads->shared >>= 1;
    reads->fenced >>= 1;
    reads->in_epoch >>= 1;
    memmove(reads->epochs, reads->epochs + 1, sizeof reads->epochs - 1);
}

void bulk_pending_discard(struct bulk_pending_reads *reads)
{
    reads->count = reads->checkpointed;
    reads->shared &= (1U << reads->count) - 1;
    reads->fenced &= reads->shared;
    reads->in_epoch &= reads->shared;
}

void bulk_pending_join_epoch(struct bulk_pending_reads *reads, unsigned epoch)
{
    for (unsigned left = reads->shared & ~reads->in_epoch; left; left &= left - 1)
        reads->epochs[__builtin_ctz(left)] = epoch;
    reads->in_epoch = reads->shared;
}

bool bulk_pending_in_epoch(const struct bulk_pending_reads *reads, unsigned epoch)
{
    for (unsigned left = reads->in_epoch; left; left &= left - 1)
        if (reads->epochs[__builtin_ctz(left)] == epoch)
            return true;
    return false;
}
