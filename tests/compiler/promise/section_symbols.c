// The linker's symbols for a section lead to the variables in it.
#include "promise.h"

__attribute__((section("flags"), used)) static int flag;
extern int __start_flags[];

static void *setter(void *unused)
{
    idle();
    __start_flags[0] = 1;
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, setter, NULL);
    AWAIT(flag);
}
