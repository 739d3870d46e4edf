// A thread that is cancelled in the middle of a loop has made the stores before that point.
#include "promise.h"

static unsigned rounds;

static void *counter(void *unused)
{
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    for (;;)
        rounds++;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, counter, NULL);
    idle();
    pthread_cancel(thread);
    pthread_join(thread, NULL);
    return rounds == 0;
}
