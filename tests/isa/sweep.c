// A timer interrupt is moved, a cycle at a time, across the write that disables interrupts.
#include "bare.h"

enum {
    DELAYS = 300,
    STEPS = 12, // on each side of the write
};

// The handler notes how many steps had retired.
__asm__("sweep_entry: mv t2, t1; j trap_entry");
void sweep_entry(void);

int main(void)
{
    uint32_t wrong = 0, inside = 0, missed = 0;
    WRITE_CSR(mtvec, sweep_entry);
    for (uint32_t delay = 0; delay < DELAYS; delay++) {
        uint32_t first, steps, seen;
        last_trap.count = 0;
        MTIMECMP_HIGH = UINT32_MAX;
        WRITE_CSR(mie, TIMER_BIT);
        MTIMECMP = MTIME + delay;
        MTIMECMP_HIGH = 0;
        __asm__ volatile("la %0, 1f; li t1, 0; csrsi mstatus, 8;"
                         "1: .rept %3; addi t1, t1, 1; .endr; csrci mstatus, 8;"
                         ".rept %3; addi t1, t1, 1; .endr; mv %1, t1; mv %2, t2"
                         : "=&r"(first), "=r"(steps), "=r"(seen)
                         : "i"(STEPS)
                         : "t1", "t2", "memory");
        wrong += steps != 2 * STEPS || READ_CSR(mstatus) & MSTATUS_MIE;
        if (last_trap.count) {
            wrong += seen > STEPS || last_trap.pc != first + 4 * seen;
            inside += seen > 0;
        } else {
            missed++;
        }
    }
    show("wrong", wrong);
    show("inside", inside);
    show("missed", missed);
    return 0;
}
