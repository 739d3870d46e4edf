// Waits for a write by a signal handler or, with an argument, by native code; see native_writer.S.
#include "team.h"

#include <signal.h>

static int handled;
int written_natively;
void *write_natively(void *argument);

static void handle(int number)
{
    handled = number;
}

static void *interrupt(void *thread)
{
    pthread_kill(*(pthread_t *)thread, SIGUSR1);
    return NULL;
}

int main(int argc, char **argv)
{
    (void)argv;
    pthread_t self = pthread_self(), other;
    signal(SIGUSR1, handle);
    pthread_create(&other, NULL, argc > 1 ? write_natively : interrupt, &self);
    while (argc > 1 && !written_natively) {
    }
    while (argc == 1 && !handled) {
    }
    return pthread_join(other, NULL);
}
