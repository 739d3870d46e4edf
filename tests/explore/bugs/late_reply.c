// A timeout: the reply comes after the caller has given up, and is taken for the next one.
// Status 134.
#include "bug.h"

#include <time.h>

static int request, reply;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void *serve(void *unused)
{
    pthread_mutex_lock(&lock);
    while (request >= 0) {
        int taken = request;
        request = 0;
        if (!taken) {
            pthread_cond_wait(&changed, &lock);
            continue;
        }
        pthread_mutex_unlock(&lock);
        pthread_mutex_lock(&lock);
        reply = taken;
        pthread_cond_broadcast(&changed);
    }
    pthread_mutex_unlock(&lock);
    return unused;
}

// Returns 0 after a timeout.
static int call(int number)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_nsec += 50000000;
    deadline.tv_sec += deadline.tv_nsec / 1000000000;
    deadline.tv_nsec %= 1000000000;
    pthread_mutex_lock(&lock);
    request = number;
    reply = 0;
    pthread_cond_broadcast(&changed);
    while (number > 0 && (IS_MENDED ? reply != number : !reply))
        if (pthread_cond_timedwait(&changed, &lock, &deadline)) // <-
            break;
    int result = IS_MENDED && reply != number ? 0 : reply;
    pthread_mutex_unlock(&lock);
    return result;
}

int main(void)
{
    pthread_t server = start(serve, 0);
    for (int number = 1; number <= 3; number++) {
        int result = call(number);
        assert(result == 0 || result == number);
    }
    call(-1);
    join(server);
}
