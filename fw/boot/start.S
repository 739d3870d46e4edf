// Where every hart starts, with its number in a0 and the devicetree in a1.
// Hart 0 boots. The others sleep, touching no memory, until the scheduler first wants them.
#include "kernel/kernel.h"

    .section .text.bulk_start, "ax"
    .globl _start
    .type _start, @function
_start:
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop
    la t0, bulk_trap_entry
    csrw mtvec, t0
#ifdef __riscv_flen
    li t0, MSTATUS_FS_ON
    csrs mstatus, t0
#endif
    li tp, 0
    bnez a0, .Lsecondary

    la sp, bulk_emergency_stack_top
    mv a0, a1
    tail bulk_boot

.Lsecondary:
    csrwi mie, MIP_MSIP
1:  wfi
    csrr t0, mip
    andi t0, t0, MIP_MSIP
    beqz t0, 1b
    fence iorw, iorw

    // The hart's record lies just above its own small stack.
    la t0, bulk_harts
    slli a0, a0, 2
    add t0, t0, a0
    lw a0, (t0)
    mv sp, a0
    tail bulk_hart_main
    .size _start, . - _start
