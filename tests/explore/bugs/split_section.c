// Atomicity without a data race: the test and the withdrawal are in two critical sections.
// Status 134.
#include "bug.h"

static int balance = 100;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *withdraw(void *unused)
{
    for (int i = 0; i < 20; i++) {
        pthread_mutex_lock(&lock);
        bool is_covered = balance >= 3;
        if (!IS_MENDED) {
            pthread_mutex_unlock(&lock);
            pthread_mutex_lock(&lock); // <-
        }
        if (is_covered)
            balance -= 3;
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

int main(void)
{
    run_threads(withdraw, 2);
    assert(balance >= 0);
}
