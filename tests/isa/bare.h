// What the bare-metal tests share. They use only what QEMU's `virt` board has too.
#ifndef BARE_H
#define BARE_H

#include <bulk/spec/map.h>

#include <stdbool.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define WORD_AT(address) (*(volatile uint32_t *)(address))
#define MSIP             WORD_AT(BULK_CLINT_BASE + BULK_CLINT_MSIP)
#define MTIME            WORD_AT(BULK_CLINT_BASE + BULK_CLINT_MTIME)
#define MTIMECMP         WORD_AT(BULK_CLINT_BASE + BULK_CLINT_MTIMECMP)
#define MTIMECMP_HIGH    WORD_AT(BULK_CLINT_BASE + BULK_CLINT_MTIMECMP + 4)

#define READ_CSR(csr)                                                                              \
    ({                                                                                             \
        uint32_t csr_value;                                                                        \
        __asm__ volatile("csrr %0, " #csr : "=r"(csr_value) : : "memory");                         \
        csr_value;                                                                                 \
    })
#define WRITE_CSR(csr, value) __asm__ volatile("csrw " #csr ", %0" : : "r"(value) : "memory")

enum {
    MSTATUS_MIE = 1 << 3,
    MSTATUS_BITS = 0x1888, // MPP, MPIE and MIE
    SOFTWARE_BIT = 1 << 3,
    TIMER_BIT = 1 << 7,
    UNMAPPED = 0x01000000,
};

extern volatile struct {
    uint32_t count, cause, pc, value, status;
} last_trap;

// Hart 0 runs main(), and the others this, if the test defines it.
void other_hart(uint32_t id);
void trap_entry(void);
void finish(int status);
int main(void);

void print(const char *text);
// Prints a line: the name, then the value in hexadecimal.
void show(const char *name, uint32_t value);
// Prints the cause, mepc relative to `pc` and mtval of the one trap since the last call.
void show_trap(const char *name, uint32_t pc);

// Runs one instruction that traps, and so must leave t0 alone. %2 is the address.
#define TRAP(name, code, address)                                                                  \
    do {                                                                                           \
        uint32_t pc, kept;                                                                         \
        __asm__ volatile("li t0, 77; la %0, 1f; 1:" code "; mv %1, t0"                             \
                         : "=&r"(pc), "=r"(kept)                                                   \
                         : "r"(address)                                                            \
                         : "t0", "memory");                                                        \
        show_trap(kept == 77 ? (name) : name " wrote its register", pc);                           \
    } while (0)

// Operands at the edges of each range.
extern const uint32_t operands[12];

static inline uint32_t mix(uint32_t digest, uint32_t value)
{
    return ((digest << 5 | digest >> 27) ^ value) * 0x01000193 + 1;
}

#endif
