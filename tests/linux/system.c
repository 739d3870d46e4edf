#include "system.h"

// From the kernel's user-space headers.
enum {
    SYS_IOCTL = 29,
    SYS_READ = 63,
    SYS_WRITE = 64,
    SYS_EXIT = 93,
    SYS_WAITID = 95,
    SYS_SCHED_SETAFFINITY = 122,
    SYS_SCHED_GETAFFINITY = 123,
    SYS_REBOOT = 142,
    SYS_GETCPU = 168,
    SYS_CLONE = 220,

    CLONE_VM = 0x100,
    SIGCHLD = 17,
    WEXITED = 4,
    TCSBRK = 0x5409, // with an argument, waits until the output has gone
    REBOOT_MAGIC_1 = (int)0xfee1dead,
    REBOOT_MAGIC_2 = 0x28121969,
    REBOOT_RESTART = 0x01234567,
    REBOOT_POWER_OFF = 0x4321fedc,
};

static long call(long number, long first, long second, long third, long fourth)
{
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a3 __asm__("a3") = fourth, a4 __asm__("a4") = 0, a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a7) : "memory");
    return a0;
}

// A restart ends a simulated run with status 1, and so tells of a failure.
__attribute__((used)) static void run_main(long *stack)
{
    int status = main((int)stack[0], (char **)(stack + 1));
    call(SYS_IOCTL, 1, TCSBRK, 1, 0);
    call(SYS_REBOOT, REBOOT_MAGIC_1, REBOOT_MAGIC_2, status ? REBOOT_RESTART : REBOOT_POWER_OFF, 0);
}

__asm__(".globl enter; enter: mv a0, sp; j run_main");

void print(const char *text)
{
    size_t size = 0;
    while (text[size])
        size++;
    call(SYS_WRITE, 1, (long)text, (long)size, 0);
}

void print_number(unsigned number)
{
    char digits[11], *first = digits + sizeof digits - 1;
    *first = 0;
    do
        *--first = (char)('0' + number % 10);
    while (number /= 10);
    print(first);
}

bool read_line(char *line, size_t size)
{
    long got = call(SYS_READ, 0, (long)line, (long)size - 1, 0);
    if (got > 0)
        line[got - (line[got - 1] == '\n')] = 0;
    return got > 0;
}

unsigned count_harts(void)
{
    unsigned mask = 0, count = 0;
    call(SYS_SCHED_GETAFFINITY, 0, sizeof mask, (long)&mask, 0);
    for (; mask; mask &= mask - 1)
        count++;
    return count;
}

void move_to_hart(unsigned hart)
{
    unsigned mask = 1U << hart;
    call(SYS_SCHED_SETAFFINITY, 0, sizeof mask, (long)&mask, 0);
}

unsigned current_hart(void)
{
    unsigned hart = 0;
    call(SYS_GETCPU, (long)&hart, 0, 0, 0);
    return hart;
}

// The new task has another stack, so it must not come back into compiled code.
bool start_task(void (*work)(unsigned), unsigned argument, void *stack_top)
{
    register long a0 __asm__("a0") = CLONE_VM | SIGCHLD, a1 __asm__("a1") = (long)stack_top;
    register long a7 __asm__("a7") = SYS_CLONE;
    __asm__ volatile("ecall; bnez a0, 1f; mv a0, %1; jalr %2; li a7, %3; ecall; 1:"
                     : "+&r"(a0)
                     : "r"(argument), "r"(work), "i"(SYS_EXIT), "r"(a1), "r"(a7)
                     : "memory");
    return a0 > 0;
}

void await_task(void)
{
    call(SYS_WAITID, 0, 0, 0, WEXITED);
}
