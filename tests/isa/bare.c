#include "bare.h"

const uint32_t operands[] = {0,      1,          2,          31,         32,         0x8000,
                             0xff80, 0x12345678, 0x7fffffff, 0x80000000, 0xdeadbeef, 0xffffffff};

static void put(char character)
{
    *(volatile char *)BULK_UART_BASE = character;
}

void print(const char *text)
{
    while (*text)
        put(*text++);
}

static void print_number(uint32_t value)
{
    put(' ');
    for (int shift = 28; shift >= 0; shift -= 4)
        if (value >> shift || shift == 0)
            put("0123456789abcdef"[value >> shift & 15]);
}

void show(const char *name, uint32_t value)
{
    print(name);
    print_number(value);
    put('\n');
}

void show_trap(const char *name, uint32_t pc)
{
    print(name);
    if (last_trap.count == 1) {
        print_number(last_trap.cause);
        print_number(last_trap.pc - pc);
        show("", last_trap.value);
    } else {
        show(" traps", last_trap.count);
    }
    last_trap.count = 0;
}

void finish(int status)
{
    WORD_AT(BULK_FINISHER_BASE) = status ? status << 16 | BULK_FINISHER_FAIL : BULK_FINISHER_PASS;
    for (;;)
        __asm__ volatile("wfi");
}
