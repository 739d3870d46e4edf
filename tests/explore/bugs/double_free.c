// Double free: the count is read again after the decrement. Status 134.
#include "bug.h"

static atomic_int owners = 2;

static void *drop(void *buffer)
{
    int left = --owners;
    if ((IS_MENDED ? left : owners) == 0)
        free(buffer); // <-
    return NULL;
}

int main(void)
{
    intptr_t buffer = (intptr_t)malloc(40);
    pthread_t first = start(drop, buffer), second = start(drop, buffer);
    join(first);
    join(second);
}
