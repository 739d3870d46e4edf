// The machine as the devicetree describes it, and access to its CSRs and devices.
#ifndef BULK_FW_MACHINE_H
#define BULK_FW_MACHINE_H

#include <bulk/spec/isa.h>
#include <bulk/spec/map.h>

#define BULK_MAX_HARTS 64

#define MSTATUS_MIE 0x08
#define MIP_MSIP    0x08
#define MIP_MTIP    0x80

#define CAUSE_MISALIGNED_LOAD  4
#define CAUSE_MISALIGNED_STORE 6

#ifndef __ASSEMBLER__

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINE_ALIGNED _Alignas(BULK_LINE_BYTES)
#define PAGE_BYTES   4096

// Tells a debugger that this function has no caller.
#define OUTERMOST_FRAME() __asm__(".cfi_undefined ra")

// Written at boot, then only read.
struct bulk_machine {
    LINE_ALIGNED bool is_openbulk; // the custom CSRs exist
    bool has_semihosting;          // promised by the devicetree; elsewhere it has to be tried
    unsigned harts;
    uint32_t ticks_per_second;
    size_t ram_bytes;
    char *arguments; // a list of strings on OpenBulk, a command line elsewhere
    size_t arguments_bytes;
    char *environment; // a list of strings
    size_t environment_bytes;
    uintptr_t private_base, private_limit; // the private stacks; both zero if none is promised
};

_Static_assert(offsetof(struct bulk_machine, is_openbulk) == 0, "see switch.S");

extern struct bulk_machine bulk_machine;

#define CSR_NAME(csr) #csr
#define csr_read(csr)                                                                              \
    ({                                                                                             \
        uint32_t value_;                                                                           \
        __asm__ volatile("csrr %0, " CSR_NAME(csr) : "=r"(value_) : : "memory");                   \
        value_;                                                                                    \
    })
#define csr_write(csr, value)                                                                      \
    __asm__ volatile("csrw " CSR_NAME(csr) ", %0" : : "r"(value) : "memory")

// Returns what interrupts_restore() needs.
static inline uint32_t interrupts_disable(void)
{
    uint32_t status;
    __asm__ volatile("csrrci %0, mstatus, %1" : "=r"(status) : "i"(MSTATUS_MIE) : "memory");
    return status & MSTATUS_MIE;
}

static inline void interrupts_restore(uint32_t enabled)
{
    __asm__ volatile("csrs mstatus, %0" : : "r"(enabled) : "memory");
}

// Orders device accesses too, which no C11 fence does.
static inline void fence_all(void)
{
    __asm__ volatile("fence iorw, iorw" : : : "memory");
}

static inline volatile uint32_t *clint(uint32_t offset)
{
    return (volatile uint32_t *)(BULK_CLINT_BASE + offset);
}

// Ticks since reset.
static inline uint64_t bulk_now(void)
{
    volatile uint32_t *mtime = clint(BULK_CLINT_MTIME);
    for (;;) {
        uint32_t high = mtime[1], low = mtime[0];
        // The high half can be stale only if the low half has just wrapped.
        if (low >> 31 || mtime[1] == high)
            return (uint64_t)high << 32 | low;
    }
}

static inline uint64_t all_harts(void)
{
    return UINT64_MAX >> (BULK_MAX_HARTS - bulk_machine.harts);
}

static inline uintptr_t align_up(uintptr_t value, uintptr_t alignment)
{
    return (value + alignment - 1) & -alignment;
}

#endif
#endif
