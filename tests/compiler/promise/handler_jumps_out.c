// After a handler has jumped out of a loop, the stores that the loop made are there.
#include "promise.h"

#include <setjmp.h>
#include <signal.h>

static jmp_buf escape;
static unsigned rounds;

static void handler(int number)
{
    longjmp(escape, 1);
}

static void *sender(void *target)
{
    idle();
    pthread_kill((pthread_t)target, SIGUSR1);
    return NULL;
}

int main(void)
{
    pthread_t thread;
    signal(SIGUSR1, handler);
    if (setjmp(escape))
        return rounds == 0;
    pthread_create(&thread, NULL, sender, (void *)pthread_self());
    for (;;)
        rounds++;
}
