// Code that is patched runs after fence.i: a function, the very next instruction, and a function
// that another hart patched.
#include "bare.h"

enum {
    ROUNDS = 20,
    RETURN = 0x00008067,
};

#define LOAD_A0(value) ((value) << 20 | 0x513)

static volatile uint32_t code[2] __attribute__((aligned(BULK_LINE_BYTES))) = {0, RETURN};
static volatile uint32_t turn __attribute__((aligned(BULK_LINE_BYTES)));

static uint32_t call(void)
{
    __asm__ volatile("fence.i" : : : "memory");
    return ((uint32_t (*)(void))code)();
}

static void pass(uint32_t next)
{
    __sync_synchronize();
    turn = next;
}

static void await(uint32_t value)
{
    while (turn != value)
        continue;
    __sync_synchronize();
}

void other_hart(uint32_t id)
{
    for (uint32_t round = 1; id == 1 && round <= ROUNDS; round++) {
        await(2 * round - 1);
        code[0] = LOAD_A0(round);
        pass(2 * round);
    }
    for (;;)
        __asm__ volatile("wfi");
}

int main(void)
{
    uint32_t own = 0, next = 0, other = 0;
    for (uint32_t round = 1; round <= ROUNDS; round++) {
        code[0] = LOAD_A0(100 + round);
        own += call() == 100 + round;

        register uint32_t a0 __asm__("a0");
        __asm__ volatile("la t0, 1f; sw %1, (t0); fence.i; 1: li a0, 0"
                         : "=r"(a0)
                         : "r"(LOAD_A0(round))
                         : "t0", "memory");
        next += a0 == round;

        pass(2 * round - 1);
        await(2 * round);
        other += call() == round;
    }
    show("own", own);
    show("next", next);
    show("other", other);
    return 0;
}
