// The little of the C library and of libgcc that tally.elf needs, so that the stored file holds
// only this project's code. The stream functions are never called: tally.c writes directly.
#include <stddef.h>
#include <stdint.h>

_Noreturn void _exit(int status);

_Thread_local int errno;
char **environ;

_Noreturn void exit(int status)
{
    _exit(status);
}

void *memcpy(void *to, const void *from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *memset(void *to, int byte, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((volatile char *)to)[i] = (char)byte;
    return to;
}

size_t strlen(const char *text)
{
    size_t length = 0;
    while (((const volatile char *)text)[length])
        length++;
    return length;
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor)
{
    uint64_t quotient = 0;
    for (int bit = 63; bit >= 0; bit--) {
        if (dividend >> bit >= divisor) {
            dividend -= divisor << bit;
            quotient |= UINT64_C(1) << bit;
        }
    }
    return quotient;
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor)
{
    return dividend - __udivdi3(dividend, divisor) * divisor;
}

#define DOES_NOTHING(name)                                                                         \
    int name(void)                                                                                 \
    {                                                                                              \
        return 0;                                                                                  \
    }

DOES_NOTHING(__libc_init_array)
DOES_NOTHING(strspn)
DOES_NOTHING(vsnprintf)
DOES_NOTHING(fflush)
DOES_NOTHING(__bufio_get)
DOES_NOTHING(__bufio_put)
DOES_NOTHING(__bufio_flush)
DOES_NOTHING(__bufio_seek)
DOES_NOTHING(__bufio_setvbuf)
DOES_NOTHING(__bufio_close)
