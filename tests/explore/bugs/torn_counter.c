// Atomicity: a 64-bit value is read between the stores of its halves, once in 300 rounds.
// Status 134.
#include "bug.h"

static volatile uint64_t offset = UINT32_MAX - 200;
static pthread_spinlock_t lock;

static void *advance(void *unused)
{
    for (int i = 0; i < 300; i++) {
        pthread_spin_lock(&lock);
        offset++;
        pthread_spin_unlock(&lock);
    }
    return unused;
}

static void *report(void *unused)
{
    for (int i = 0; i < 20; i++) {
        if (IS_MENDED)
            pthread_spin_lock(&lock);
        uint64_t seen = offset; // <-
        if (IS_MENDED)
            pthread_spin_unlock(&lock);
        assert(seen >= UINT32_MAX - 200 && seen <= UINT32_MAX + UINT64_C(100));
    }
    return unused;
}

int main(void)
{
    pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
    run_pair(advance, report);
}
