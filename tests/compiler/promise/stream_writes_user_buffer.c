// A stream may write to the program's own memory.
#define _GNU_SOURCE
#include "promise.h"

static char text[16];

static void *printer(void *stream)
{
    idle();
    fputc('x', stream);
    fflush(stream);
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, printer, fmemopen(text, sizeof text, "w"));
    while (!text[0])
        ;
}
