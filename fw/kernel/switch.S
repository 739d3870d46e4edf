// The trap entry and the context switch.
#include "kernel/kernel.h"

#define FRAME_BYTES           80
#define FRAME_MEPC            64
#define FRAME_MSTATUS         68
#define FRAME_SCRATCH         72
#define EMERGENCY_STACK_BYTES 2048

.macro each_caller_saved operation
    .set offset, 0
    .irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
    \operation \register, offset(sp)
    .set offset, offset + 4
    .endr
.endm

.macro each_callee_saved operation, context
    \operation ra, CONTEXT_RA(\context)
    \operation sp, CONTEXT_SP(\context)
    .set offset, CONTEXT_SAVED
    .irp register, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11
    \operation \register, offset(\context)
    .set offset, offset + 4
    .endr
.endm

    .text
    .balign 4
    .globl bulk_trap_entry
    .type bulk_trap_entry, @function
bulk_trap_entry:
    csrw mscratch, t0
    csrr t0, mcause
    bgez t0, .Lexception
    csrr t0, mscratch

    // An interrupt is a call that the thread did not make: it runs on the thread's stack, and may
    // return on another hart.
    addi sp, sp, -FRAME_BYTES
    each_caller_saved sw
    csrr t0, mepc
    csrr t1, mstatus
    sw t0, FRAME_MEPC(sp)
    sw t1, FRAME_MSTATUS(sp)
    call bulk_interrupt
    lw t0, FRAME_MEPC(sp)
    lw t1, FRAME_MSTATUS(sp)
    csrw mstatus, t1
    csrw mepc, t0
    addi t0, sp, FRAME_SCRATCH
    sc.w zero, zero, (t0) // drops a reservation that another thread left
    each_caller_saved lw
    addi sp, sp, FRAME_BYTES
    mret

    // Every exception is fatal, and no register can be trusted. The first hart here reports.
.Lexception:
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop
    la t0, reporter
    csrr t1, mhartid
    addi t1, t1, 1
1:  lr.w t2, (t0)
    bnez t2, 2f
    sc.w t2, t1, (t0)
    bnez t2, 1b

    mv a0, ra
    mv a1, sp
    lbu t0, bulk_machine // is_openbulk
    beqz t0, 1f
    csrw BULK_CSR_MSTACKLIMIT, zero
1:  la sp, bulk_emergency_stack_top
    tail bulk_report_trap

2:  bne t2, t1, 3f
    // The report itself trapped, so the firmware's data is damaged. Stop all the same.
    li t0, BULK_FINISHER_BASE
    li t1, EXIT_DOUBLE_FAULT << 16 | BULK_FINISHER_FAIL
    sw t1, (t0)
3:  csrw mie, zero
    wfi
    j 3b
    .size bulk_trap_entry, . - bulk_trap_entry

// void bulk_switch(struct bulk_context *from, const struct bulk_context *to)
    .globl bulk_switch
    .type bulk_switch, @function
bulk_switch:
    each_callee_saved sw, a0
    // A private stack may be used next on another hart. This is the fence on each side of the move.
    fence rw, rw
    each_callee_saved lw, a1
    lw tp, CONTEXT_TP(a1)
    lw t0, CONTEXT_STACK_LIMIT(a1)
    beqz t0, 1f
    csrw BULK_CSR_MSTACKLIMIT, t0
1:  ret
    .size bulk_switch, . - bulk_switch

    .bss
    .balign BULK_LINE_BYTES
reporter: // 1 + the hart that is reporting a trap
    .space BULK_LINE_BYTES
    // Hart 0 boots on this stack too.
    .space EMERGENCY_STACK_BYTES
    .globl bulk_emergency_stack_top
bulk_emergency_stack_top:
