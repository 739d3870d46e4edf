// Writes to the UART inside a section, through a pointer that does not look like a device's.
#include "team.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static volatile char *port;
static unsigned sent;

static void *worker(void *argument)
{
    for (int i = 0; i < 5; i++) {
        pthread_mutex_lock(&lock);
        *port = (char)('a' + sent++);
        pthread_mutex_unlock(&lock);
    }
    return argument;
}

int main(void)
{
    port = (volatile char *)0x10000000;
    run_team(THREADS, worker);
    return 0;
}
