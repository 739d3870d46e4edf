// The contended path of the lock in lock.h: spin a little, then mark the word and sleep.
#include "kernel/lock.h"

#include <errno.h>

#define SPIN_ROUNDS 4
#define PATIENCE    4 // how often a thread is woken in vain before it spins again

int bulk_lock_contended(atomic_uint *word, uint64_t deadline)
{
    for (unsigned round = 0; round < SPIN_ROUNDS && bulk_spin_while(word, LOCK_HELD, LOCK_HELD);
         round++)
        if (bulk_try_lock(word))
            return 0;
    for (unsigned sleeps = 0;
         atomic_exchange_explicit(word, LOCK_HELD | LOCK_AWAITED, memory_order_acquire); sleeps++) {
        if (bulk_wait(word, LOCK_HELD | LOCK_AWAITED, deadline, WAIT_PLAIN) == ETIMEDOUT)
            return ETIMEDOUT;
        // A thread that polls under the lock has it back before a sleeper can wake. Timing repeats
        // exactly here, so that could go on for ever.
        if (sleeps >= PATIENCE)
            bulk_spin_while(word, LOCK_HELD, LOCK_HELD);
    }
    return 0;
}
