// A function that the library's table does not list may get a thread's specific value.
#include "promise.h"

#include <threads.h>

static int flag, *handed;

static void *setter(void *unused)
{
    idle();
    *handed = 1;
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_key_t key;
    pthread_key_create(&key, NULL);
    pthread_setspecific(key, &flag);
    handed = tss_get(key);
    pthread_create(&thread, NULL, setter, NULL);
    AWAIT(flag);
}
