// Memory that is shared by routes that an analysis could miss. If a wait below is taken to be
// private, it becomes an endless loop.
#include "team.h"

#include <stdarg.h>

struct pair {
    int flag, value;
};

static uintptr_t scrambled;
static int *from_varargs, *from_assembly;
static char bytes[sizeof(int *)], text[16];
static struct pair copied;
static int stage;

static OPAQUE void publish(int count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    from_varargs = va_arg(arguments, int *);
    va_end(arguments);
}

static void *setter(void *argument)
{
    int *flags[5];
    while (stage < 1) {
    }
    flags[0] = (int *)(scrambled ^ 0x5555);
    flags[1] = from_varargs;
    flags[2] = from_assembly;
    memcpy(&flags[3], bytes, sizeof bytes);
    flags[4] = (int *)strtoul(text, NULL, 16);
    for (int i = 0; i < 5; i++) {
        while (stage < i + 2) {
        }
        *flags[i] = 1;
    }
    while (stage < 7) {
    }
    copied = (struct pair){1, 1};
    return argument;
}

#define AWAIT(flag)                                                                                \
    for (stage++; !(flag);) {                                                                      \
    }

int main(void)
{
    pthread_t thread;
    int a = 0, b = 0, c = 0, d = 0, e = 0, *pointer = &d;
    pthread_create(&thread, NULL, setter, NULL);
    scrambled = (uintptr_t)&a ^ 0x5555;
    publish(1, &b);
    __asm__("mv %0, %1" : "=r"(from_assembly) : "r"(&c));
    memcpy(bytes, &pointer, sizeof bytes);
    snprintf(text, sizeof text, "%p", (void *)&e);
    stage = 1;
    AWAIT(a)
    AWAIT(b)
    AWAIT(c)
    AWAIT(d)
    AWAIT(e)
    struct pair seen = {0, 0};
    AWAIT((seen = copied).flag)
    return pthread_join(thread, NULL);
}
