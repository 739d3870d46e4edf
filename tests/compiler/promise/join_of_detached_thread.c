// A join of a detached thread returns at once, and orders nothing.
#include "promise.h"

static int flag;

static void *setter(void *unused)
{
    idle();
    flag = 1;
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, setter, NULL);
    pthread_detach(thread);
    pthread_join(thread, NULL);
    AWAIT(flag);
}
