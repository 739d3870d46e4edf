// A function that is declared `const` may read shared memory all the same.
#include "promise.h"

static int flag;

__attribute__((const, noinline)) static int is_set(void)
{
    return flag;
}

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
    AWAIT(is_set());
}
