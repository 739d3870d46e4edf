// A lock of one word, which is zero when free. The firmware's own locks and a plain mutex are this.
#ifndef BULK_FW_LOCK_H
#define BULK_FW_LOCK_H

#include "kernel/kernel.h"

enum {
    LOCK_HELD = 1,
    LOCK_AWAITED = 2 // somebody may be asleep on the word
};

// Returns 0 with the lock held, or ETIMEDOUT.
int bulk_lock_contended(atomic_uint *word, uint64_t deadline);

static inline bool bulk_try_lock(atomic_uint *word)
{
    return !atomic_fetch_or_explicit(word, LOCK_HELD, memory_order_acquire);
}

static inline void bulk_lock(atomic_uint *word)
{
    if (!bulk_try_lock(word))
        bulk_lock_contended(word, FOREVER);
}

// The exchange is the last access to the word, so the next holder may free it at once.
static inline void bulk_unlock(atomic_uint *word)
{
    if (atomic_exchange_explicit(word, 0, memory_order_release) & LOCK_AWAITED)
        bulk_wake(word, 1);
}

#endif
