// A naked function returns although its IR shows no return.
#include "promise.h"

static int flag;

__attribute__((naked)) static int twice(int x)
{
    __asm__("add a0, a0, a0\n ret");
}

static void *setter(void *unused)
{
    idle();
    flag = 1;
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t thread;
    pthread_create(&thread, NULL, setter, NULL);
    twice(argc);
    while (!flag)
        ;
}
