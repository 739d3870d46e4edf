// The numbers of the traps and interrupts, as mcause gives them.
#ifndef BULK_CAUSES_H
#define BULK_CAUSES_H

enum bulk_cause {
    BULK_TRAP_FETCH_MISALIGNED = 0,
    BULK_TRAP_FETCH_FAULT = 1,
    BULK_TRAP_ILLEGAL = 2,
    BULK_TRAP_BREAKPOINT = 3,
    BULK_TRAP_LOAD_MISALIGNED = 4,
    BULK_TRAP_LOAD_FAULT = 5,
    BULK_TRAP_STORE_MISALIGNED = 6,
    BULK_TRAP_STORE_FAULT = 7,
    BULK_TRAP_USER_ECALL = 8,
    BULK_TRAP_ECALL = 11,
};

// An interrupt's cause is BULK_INTERRUPT | its number, which is also its bit in mie and mip.
#define BULK_INTERRUPT 0x80000000u
enum {
    BULK_IRQ_SOFTWARE = 3,
    BULK_IRQ_TIMER = 7,
    BULK_IRQ_EXTERNAL = 11
};

#endif
