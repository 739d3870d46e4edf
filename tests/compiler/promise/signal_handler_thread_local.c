// A signal handler shares the thread-local variables of the thread that it interrupts.
#include "promise.h"

#include <signal.h>

static _Thread_local int flag;

static void handler(int number)
{
    flag = 1;
}

static void *sender(void *target)
{
    idle();
    pthread_kill(*(pthread_t *)target, SIGUSR1);
    return NULL;
}

int main(void)
{
    pthread_t thread, self = pthread_self();
    signal(SIGUSR1, handler);
    pthread_create(&thread, NULL, sender, &self);
    while (!flag)
        ;
}
