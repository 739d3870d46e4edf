// The CSR instructions, and the CSRs, traps and interrupts that leave a machine no choice.
#include "bare.h"

// The old value, then the new one.
#define CSR_INSTRUCTION(op, operand)                                                               \
    do {                                                                                           \
        uint32_t old;                                                                              \
        WRITE_CSR(mscratch, 0x0ff0000c);                                                           \
        __asm__ volatile(#op " %0, mscratch, " operand : "=r"(old) : "r"(0xff00ff0a));             \
        show(#op, old);                                                                            \
        show(#op "-new", READ_CSR(mscratch));                                                      \
    } while (0)

#define HOLDS(csr, value)                                                                          \
    do {                                                                                           \
        uint32_t old = READ_CSR(csr);                                                              \
        WRITE_CSR(csr, value);                                                                     \
        show(#csr, READ_CSR(csr));                                                                 \
        WRITE_CSR(csr, old);                                                                       \
    } while (0)

#define ADVANCES(csr)                                                                              \
    do {                                                                                           \
        uint32_t first = READ_CSR(csr);                                                            \
        while (READ_CSR(csr) == first)                                                             \
            continue;                                                                              \
        (void)READ_CSR(csr##h);                                                                    \
        show(#csr, last_trap.count);                                                               \
    } while (0)

static void registers(void)
{
    CSR_INSTRUCTION(csrrw, "%1");
    CSR_INSTRUCTION(csrrs, "%1");
    CSR_INSTRUCTION(csrrc, "%1");
    CSR_INSTRUCTION(csrrwi, "21");
    CSR_INSTRUCTION(csrrsi, "21");
    CSR_INSTRUCTION(csrrci, "21");
    HOLDS(mepc, 0xfffffffc);
    HOLDS(mcause, 0x8000000b);
    HOLDS(mtval, 0xffffffff);
    HOLDS(mtvec, 0x80001001);
    HOLDS(mie, 0x888);
    show("misa", READ_CSR(misa) & 0xc0001101);
    show("mhartid", READ_CSR(mhartid));
    show("mvendorid", READ_CSR(mvendorid));
    ADVANCES(mcycle);
    ADVANCES(minstret);
    ADVANCES(cycle);
    ADVANCES(instret);
    ADVANCES(time);
}

static void exceptions(void)
{
    TRAP("ecall", "ecall", 0);
    TRAP("ebreak", "ebreak", 0);
    TRAP("illegal-ones", ".word 0xffffffff", 0);
    TRAP("illegal-ld", ".word 0x00003283", 0);
    TRAP("illegal-sd", ".word 0x00003023", 0);
    TRAP("illegal-addw", ".word 0x000002bb", 0);
    TRAP("illegal-shift", ".word 0x02001293", 0);
    TRAP("illegal-branch", ".word 0x00002463", 0);
    TRAP("illegal-jalr", ".word 0x000012e7", 0);
    TRAP("illegal-amo", ".word 0x000032af", 0);
    TRAP("illegal-lr", ".word 0x101022af", 0);
    TRAP("illegal-csr", "csrr t0, 0x8ff", 0);
    TRAP("read-only-csr", "csrrw t0, mhartid, x0", 0);
    TRAP("read-only-counter", "csrrsi t0, cycle, 1", 0);
    TRAP("load-fault", "lw t0, 0(%2)", UNMAPPED);
    TRAP("store-fault", "sb t0, 1(%2)", UNMAPPED);
    TRAP("lr-fault", "lr.w t0, (%2)", UNMAPPED);
    TRAP("load-past-ram", "lw t0, 0(%2)", BULK_RAM_BASE + (64 << 20));
    ((void (*)(void))UNMAPPED)();
    show_trap("fetch-fault", UNMAPPED);
}

// The interrupt is pending first, so it comes right after the write that enables it.
static void take(const char *name, uint32_t bits)
{
    uint32_t pc;
    while ((READ_CSR(mip) & bits) != bits)
        continue;
    WRITE_CSR(mie, bits);
    __asm__ volatile("wfi; la %0, 1f; csrsi mstatus, 8; 1: nop" : "=r"(pc) : : "memory");
    show_trap(name, pc);
    show("mstatus-in-handler", last_trap.status & MSTATUS_BITS);
    show("mstatus-after-mret", READ_CSR(mstatus) & 0x88);
    WRITE_CSR(mstatus, 0x1800);
}

// Only the software interrupt's entry leads to the handler.
__asm__(".balign 64; vectors: .rept 3; j finish; .endr; j trap_entry; .rept 8; j finish; .endr");
void vectors(void);

static void interrupts(void)
{
    MSIP = 1;
    take("software", SOFTWARE_BIT);
    MTIMECMP = MTIME + 500;
    MTIMECMP_HIGH = 0;
    take("timer", TIMER_BIT);
    take("software-before-timer", SOFTWARE_BIT | TIMER_BIT);
    WRITE_CSR(mtvec, (uint32_t)vectors | 1);
    take("vectored", SOFTWARE_BIT);
    MSIP = 0;
    MTIMECMP_HIGH = UINT32_MAX;
    while (READ_CSR(mip) & (SOFTWARE_BIT | TIMER_BIT))
        continue;
}

int main(void)
{
    registers();
    exceptions();
    interrupts();
    print("end\n");
    return 0;
}
