// The trap entry and the context switch.
#include "kernel/kernel.h"

#ifdef __riscv_flen
#define FRAME_BYTES           (FRAME_FLOATING + 20 * 8)
#define WIDEST_ACCESS         8
#else
#define FRAME_BYTES           FRAME_FLOATING
#define WIDEST_ACCESS         4
#endif
#define FRAME_MEPC            64
#define FRAME_MSTATUS         68
#define FRAME_SCRATCH         72
#define FRAME_FLOATING        80
#define REGISTERS_BYTES       (32 * 4)
#define EMERGENCY_STACK_BYTES 2048

// DWARF's column for a return address that is in no register.
#define DWARF_RETURN_COLUMN 64

.macro each_caller_saved operation
    .set offset, 0
    .irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
    \operation \register, offset(sp)
    .set offset, offset + 4
    .endr
.endm

.macro describe_saved register, unused
    .cfi_offset \register, offset - FRAME_BYTES
.endm

.macro each_register_but_sp operation
    .irp number, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, \
                 24, 25, 26, 27, 28, 29, 30, 31
    \operation x\number, 4 * \number(sp)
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

// Moves the f registers that a call may change, if the mstatus in t1 says that the thread has any.
.macro each_floating_caller_saved operation
#ifdef __riscv_flen
    li t2, MSTATUS_FS_DIRTY
    and t2, t2, t1
    beqz t2, .Lunused\@
    .set offset, FRAME_FLOATING
    .irp register, ft0, ft1, ft2, ft3, ft4, ft5, ft6, ft7, ft8, ft9, ft10, ft11, \
                   fa0, fa1, fa2, fa3, fa4, fa5, fa6, fa7
    \operation \register, offset(sp)
    .set offset, offset + 8
    .endr
.Lunused\@:
#endif
.endm

.macro each_floating_callee_saved operation, context
    .set offset, CONTEXT_FLOATING
    .irp register, fs0, fs1, fs2, fs3, fs4, fs5, fs6, fs7, fs8, fs9, fs10, fs11
    \operation \register, offset(\context)
    .set offset, offset + 8
    .endr
.endm

    .cfi_sections .debug_frame
    .text
    .balign 4
    .globl bulk_trap_entry
    .type bulk_trap_entry, @function
bulk_trap_entry:
    // To a debugger, the caller is the code that was interrupted.
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_def_cfa sp, 0
    .cfi_return_column DWARF_RETURN_COLUMN
    .cfi_undefined DWARF_RETURN_COLUMN
    .cfi_remember_state
    csrw mscratch, t0
    csrr t0, mcause
    bgez t0, .Lexception
    csrr t0, mscratch

    // An interrupt is a call that the thread did not make: it runs on the thread's stack, and may
    // return on another hart.
    addi sp, sp, -FRAME_BYTES
    .cfi_def_cfa_offset FRAME_BYTES
    each_caller_saved sw
    each_caller_saved describe_saved
    csrr t0, mepc
    csrr t1, mstatus
    sw t0, FRAME_MEPC(sp)
    sw t1, FRAME_MSTATUS(sp)
    .cfi_offset DWARF_RETURN_COLUMN, FRAME_MEPC - FRAME_BYTES
    each_floating_caller_saved fsd
    call bulk_interrupt
    lw t0, FRAME_MEPC(sp)
    lw t1, FRAME_MSTATUS(sp)
    each_floating_caller_saved fld
    csrw mstatus, t1
    csrw mepc, t0
    addi t0, sp, FRAME_SCRATCH
    sc.w zero, zero, (t0) // drops a reservation that another thread left
    each_caller_saved lw
    addi sp, sp, FRAME_BYTES
    .cfi_restore_state
    mret

    // A misaligned load or store is emulated on the thread's stack, unless sp is what is misaligned.
.Lexception:
    andi t0, t0, ~(CAUSE_MISALIGNED_LOAD ^ CAUSE_MISALIGNED_STORE)
    addi t0, t0, -CAUSE_MISALIGNED_LOAD
    bnez t0, .Lfatal
    andi t0, sp, WIDEST_ACCESS - 1
    bnez t0, .Lfatal
    csrr t0, mscratch
    addi sp, sp, -REGISTERS_BYTES
    sw zero, 0(sp)
    each_register_but_sp sw
    addi t0, sp, REGISTERS_BYTES
    sw t0, 4 * 2(sp)
    mv a0, sp
    call bulk_emulate_misaligned
    beqz a0, 1f
    each_register_but_sp lw
    lw sp, 4 * 2(sp)
    mret
1:  lw ra, 4 * 1(sp)
    addi sp, sp, REGISTERS_BYTES

    // Every other exception is fatal, and no register can be trusted. The first hart here reports.
.Lfatal:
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
    lw t0, bulk_hooks + HOOKS_REPORT_TRAP
    jr t0

2:  bne t2, t1, 3f
    // The report itself trapped, so the firmware's data is damaged. Stop all the same.
    li t0, BULK_FINISHER_BASE
    li t1, EXIT_DOUBLE_FAULT << 16 | BULK_FINISHER_FAIL
    sw t1, (t0)
3:  csrw mie, zero
    wfi
    j 3b
    .cfi_endproc
    .size bulk_trap_entry, . - bulk_trap_entry

// void bulk_switch(struct bulk_context *from, const struct bulk_context *to)
    .globl bulk_switch
    .type bulk_switch, @function
bulk_switch:
    each_callee_saved sw, a0
#ifdef __riscv_flen
    li t3, MSTATUS_FS_DIRTY
    csrr t1, mstatus
    and t1, t1, t3
    frcsr t2
    sw t1, CONTEXT_IS_DIRTY(a0)
    sw t2, CONTEXT_FCSR(a0)
    beqz t1, 1f
    each_floating_callee_saved fsd, a0
1:
#endif
    // A private stack may be used next on another hart. This is the fence on each side of the move.
    fence rw, rw
    each_callee_saved lw, a1
#ifdef __riscv_flen
    // A CSR write waits for every chunk to commit, so each is made only if it is needed.
    lw t0, CONTEXT_FCSR(a1)
    beq t0, t2, 1f
    fscsr t0
    mv t1, t3
1:  lw t0, CONTEXT_IS_DIRTY(a1)
    beqz t0, 1f
    each_floating_callee_saved fld, a1
    j 2f
1:  beqz t1, 2f
    csrc mstatus, t3
2:
#endif
    lw tp, CONTEXT_TP(a1)
    lw t0, CONTEXT_STACK_LIMIT(a1)
    beqz t0, 1f
    csrw BULK_CSR_MSTACKLIMIT, t0
1:  ret
    .size bulk_switch, . - bulk_switch

#ifdef __riscv_flen
// Jumps into a table that has, for each f register, the operation and a return.
.macro float_register_function name, operation
    .globl \name
    .type \name, @function
\name:
    la t0, 1f
    slli a0, a0, 3
    add t1, t0, a0
    jr t1
1:  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, \
                 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    \operation f\number, (a1)
    ret
    .endr
    .size \name, . - \name
.endm

    float_register_function bulk_float_register_read, fsd
    float_register_function bulk_float_register_write, fld
#endif

    .bss
    .balign BULK_LINE_BYTES
reporter: // 1 + the hart that is reporting a trap
    .space BULK_LINE_BYTES
    // Hart 0 boots on this stack too.
    .space EMERGENCY_STACK_BYTES
    .globl bulk_emergency_stack_top
bulk_emergency_stack_top:
