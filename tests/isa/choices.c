// What the ISA leaves to each machine, and where QEMU's choice is not OpenBulk's.
#include "bare.h"

#define KEEPS(name, csr)                                                                           \
    do {                                                                                           \
        uint32_t old = READ_CSR(csr);                                                              \
        WRITE_CSR(csr, UINT32_MAX);                                                                \
        uint32_t kept = READ_CSR(csr);                                                             \
        WRITE_CSR(csr, old);                                                                       \
        show(name, kept);                                                                          \
    } while (0)

static void fields(void)
{
    KEEPS("mstatus", mstatus);
    KEEPS("mstatush", 0x310);
    KEEPS("misa", misa);
    KEEPS("mie", mie);
    KEEPS("mip", mip);
    KEEPS("mtvec", mtvec);
    KEEPS("mepc", mepc);
    KEEPS("mcause", mcause);
    KEEPS("mcounteren", mcounteren);
    KEEPS("mcountinhibit", mcountinhibit);
    KEEPS("menvcfg", 0x30a);
    KEEPS("mhpmevent3", mhpmevent3);
    KEEPS("mhpmcounter31", mhpmcounter31);
    KEEPS("mprivbase", 0x7c0);
    show("identity", READ_CSR(marchid) | READ_CSR(mimpid) | READ_CSR(0xf15));
    TRAP("satp", "csrr t0, satp", 0);
    TRAP("sret", "sret", 0);
    WRITE_CSR(mstatus, 0x800);
    show("mpp-supervisor", READ_CSR(mstatus));
    // Through user mode and back.
    WRITE_CSR(mstatus, 1 << 17);
    __asm__ volatile("la t0, 2f; csrrw t1, mtvec, t0; la t0, 1f; csrw mepc, t0; mret;"
                     "1: ecall; 2: csrw mtvec, t1"
                     :
                     :
                     : "t0", "t1");
    show("mprv-after-mret", READ_CSR(mstatus));
}

static void counters(void)
{
    uint32_t count;
    __asm__ volatile("csrwi minstret, 9; nop; nop; csrr %0, minstret" : "=r"(count));
    show("minstret", count);
    WRITE_CSR(minstreth, 4);
    WRITE_CSR(minstret, -2);
    __asm__ volatile("nop; nop; nop");
    show("minstreth", READ_CSR(instreth));
    WRITE_CSR(mcycleh, 6);
    WRITE_CSR(mcycle, -2);
    __asm__ volatile("nop; nop; nop");
    show("mcycleh", READ_CSR(cycleh));
}

static void misaligned(void)
{
    TRAP("lh", "lh t0, 1(%2)", BULK_RAM_BASE);
    TRAP("lw", "lw t0, 2(%2)", BULK_RAM_BASE);
    TRAP("sh", "sh t0, 3(%2)", BULK_RAM_BASE);
    TRAP("sw", "sw t0, 1(%2)", BULK_RAM_BASE);
    TRAP("lr", "lr.w t0, (%2)", BULK_RAM_BASE + 2);
    TRAP("sc", "sc.w t0, t0, (%2)", BULK_RAM_BASE + 2);
    TRAP("amo", "amoadd.w t0, t0, (%2)", BULK_RAM_BASE + 2);
    TRAP("jalr", "jalr t0, 2(%2)", BULK_RAM_BASE);
    TRAP("untaken-branch", ".word 0x00001363", 0); // bne x0, x0, . + 6
    __asm__ volatile(".word 0x00000363" : : : "memory");
    show("taken-branch", last_trap.cause << 8 | (last_trap.value - last_trap.pc));
    __asm__ volatile(".word 0x00a0006f" : : : "memory"); // j . + 10
    show("jal", last_trap.cause << 8 | (last_trap.value - last_trap.pc));
    last_trap.count = 0;
}

int main(void)
{
    fields();
    counters();
    misaligned();
    TRAP("amo-unmapped", "amoswap.w t0, t0, (%2)", UNMAPPED);
    TRAP("amo-past-ram", "amoor.w t0, t0, (%2)", BULK_RAM_BASE + (64 << 20));
    WRITE_CSR(0x7c2, BULK_RAM_BASE); // mstacklimit
    TRAP("stack-limit", "mv sp, %2", BULK_RAM_BASE - 16);
    return 0;
}
