// Prints and exits through Spike's `tohost` word, with no device.
#include "bare.h"

enum {
    PUT_CHARACTER = 0x01010000,
    WRITE = 64,
    STATUS = 42,
};

volatile uint32_t tohost[2] __attribute__((aligned(64))), fromhost[2] __attribute__((aligned(64)));

static void request(uint32_t high, uint32_t low)
{
    __sync_synchronize();
    tohost[0] = low;
    tohost[1] = high;
    while (tohost[0])
        continue;
}

int main(void)
{
    static volatile uint64_t call[4] = {WRITE, 1, 0, 5};
    request(PUT_CHARACTER, '>');
    call[2] = (uint32_t)"host\n";
    request(0, (uint32_t)call);
    while (!fromhost[0])
        continue;
    request(0, (call[0] == 5 ? STATUS : 1) << 1 | 1);
    return 2;
}
