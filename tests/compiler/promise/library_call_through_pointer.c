// A call through a pointer may turn out to be memcpy, and LLVM would then make it a plain load.
#include "promise.h"

#include <string.h>

static struct {
    void *(*copy)(void *, const void *, size_t);
} hooks = {memcpy};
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
    int seen;
    pthread_create(&thread, NULL, setter, NULL);
    do
        hooks.copy(&seen, &flag, sizeof seen);
    while (!seen);
}
