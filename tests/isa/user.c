// What user mode may do, and how a trap leaves it.
#include "bare.h"

enum {
    MSTATUS_MPIE = 1 << 7,
    MSTATUS_MPP = 3 << 11,
    MSTATUS_MPRV = 1 << 17,
    MSTATUS_TW = 1 << 21,
};

static void report(const char *name, uint32_t start)
{
    WRITE_CSR(mtvec, (uint32_t)trap_entry);
    last_trap.count = 1;
    last_trap.cause = READ_CSR(mcause);
    last_trap.pc = READ_CSR(mepc);
    last_trap.value = READ_CSR(mtval);
    show_trap(name, start);
    show("mstatus", READ_CSR(mstatus) & (MSTATUS_BITS | MSTATUS_MPRV | MSTATUS_TW));
}

// Goes by mret to the code and an ecall, and reports the first trap.
#define ENTER(name, status, code)                                                                  \
    do {                                                                                           \
        uint32_t start;                                                                            \
        WRITE_CSR(mstatus, status);                                                                \
        __asm__ volatile("la %0, 2f; csrw mtvec, %0; la %0, 1f; csrw mepc, %0; mret;"              \
                         "1:" code "; ecall; 2:"                                                   \
                         : "=&r"(start)                                                            \
                         :                                                                         \
                         : "t0", "memory");                                                        \
        report(name, start);                                                                       \
    } while (0)
#define USER(code) ENTER(code, 0, code)

static void counters(uint32_t enabled)
{
    WRITE_CSR(mcounteren, enabled);
    USER("csrr t0, cycle");
    USER("csrr t0, timeh");
    USER("csrr t0, instret");
    USER("csrr t0, hpmcounter3");
    USER("csrr t0, hpmcounter8h");
    USER("csrr t0, hpmcounter16");
    USER("csrr t0, mcycle");
    USER("csrw cycle, t0");
}

int main(void)
{
    // QEMU must be told to open memory and the counters. Here these three trap, and are skipped.
    WRITE_CSR(pmpaddr0, UINT32_MAX);
    WRITE_CSR(pmpcfg0, 0x1f);
    WRITE_CSR(scounteren, UINT32_MAX);

    USER("nop");
    ENTER("machine", MSTATUS_MPP, "csrr t0, mstatus");
    ENTER("enabled", MSTATUS_MPIE, "nop");
    ENTER("wait", MSTATUS_TW, "wfi");
    ENTER("mprv", MSTATUS_MPP | MSTATUS_MPRV, "nop");
    WRITE_CSR(mstatus, 0);
    USER("mret");
    USER("fence.i");
    USER("csrr t0, mstatus");
    USER("csrr t0, mhartid");
    USER("csrr t0, mip");
    USER("csrw mscratch, t0");
    USER("csrw mcounteren, t0");
    USER("csrw 0x7c0, t0");
    USER("lw t0, 4(zero)");
    for (uint32_t enabled = 1; enabled <= 1 << 8; enabled *= 2)
        counters(enabled);

    // mstatus.MIE does not mask an interrupt in user mode.
    WRITE_CSR(mie, SOFTWARE_BIT);
    MSIP = 1;
    while (!(READ_CSR(mip) & SOFTWARE_BIT))
        continue;
    ENTER("interrupt", 0, "j 1b");
    print("end\n");
    return 0;
}
