// A thread may run a function of the library, which no analysis sees.
#include "promise.h"

#include <time.h>

static time_t when = -1;

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, (void *(*)(void *))time, &when);
    AWAIT(when != -1);
}
