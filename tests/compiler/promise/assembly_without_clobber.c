// Inline assembly may use memory that its constraints do not mention.
#include "promise.h"

int flag;

static void *setter(void *unused)
{
    idle();
    __asm__ volatile("la t0, flag\n li t1, 1\n sw t1, 0(t0)" : : : "t0", "t1");
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, setter, NULL);
    AWAIT(flag);
}
