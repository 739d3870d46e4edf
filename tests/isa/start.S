// Start-up and the trap handler of the bare-metal tests. See bare.h.
#define STACK_SHIFT 11
#define MAX_HARTS   8

    .section .text.start, "ax"
    .globl _start
_start:
    csrr a0, mhartid
    addi t0, a0, 1
    slli t0, t0, STACK_SHIFT
    la sp, stacks
    add sp, sp, t0
    la t0, trap_entry
    csrw mtvec, t0
    bnez a0, 1f
    call main
    tail finish
1:  call other_hart
    .weak other_hart
other_hart:
    wfi
    j other_hart

// Fills in last_trap. An interrupt returns with mie cleared, a fetch fault returns to ra, and any
// other exception skips its instruction.
    .globl trap_entry
trap_entry:
    csrrw t0, mscratch, t0
    la t0, last_trap
    sw t1, 20(t0)
    lw t1, 0(t0)
    addi t1, t1, 1
    sw t1, 0(t0)
    csrr t1, mepc
    sw t1, 8(t0)
    csrr t1, mtval
    sw t1, 12(t0)
    csrr t1, mstatus
    sw t1, 16(t0)
    csrr t1, mcause
    sw t1, 4(t0)
    bgez t1, 1f
    csrw mie, zero
    j 2f
1:  addi t1, t1, -1
    csrrw ra, mepc, ra
    beqz t1, 3f
    addi ra, ra, 4
    csrrw ra, mepc, ra
    j 2f
3:  csrr ra, mepc
2:  lw t1, 20(t0)
    csrrw t0, mscratch, t0
    mret

    .bss
    .balign 32
    .globl last_trap
last_trap:
    .space 32
stacks:
    .space MAX_HARTS << STACK_SHIFT
