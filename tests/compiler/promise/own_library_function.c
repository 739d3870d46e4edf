// The program's own version of a library function is not the one that LLVM knows.
#include "promise.h"

static char text[4];

__attribute__((noinline)) size_t strlen(const char *start)
{
    const char *end = start;
    while (*end)
        end++;
    return end - start;
}

static void *writer(void *unused)
{
    idle();
    text[0] = 'x';
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, writer, NULL);
    AWAIT(strlen(text));
}
