// What every hart runs for bulkboard --self-test. It prints 'A' plus its number if all was right,
// and 'a' plus its number if not. No hart waits for another, so a dead one hides no other's result.
#include <bulk/spec/map.h>

#define LEFT  0x3456789b
#define RIGHT 0x0fed
// The lines all fall in one set of the data cache, and outnumber its ways.
#define LINES  12
#define STRIDE 4096
#define ROUNDS 16

.macro expect operation, result
    \operation t0, s0, s1
    li t1, (\result) & 0xffffffff
    bne t0, t1, failed
.endm

    .option norelax
    .globl _start
_start:
    la t0, failed
    csrw mtvec, t0
    csrr t0, mhartid
    bne t0, a0, failed

    li s0, LEFT
    li s1, RIGHT
    expect add,   LEFT + RIGHT
    expect sub,   LEFT - RIGHT
    expect xor,   LEFT ^ RIGHT
    expect sll,   LEFT << (RIGHT & 31)
    expect srl,   LEFT >> (RIGHT & 31)
    expect mul,   LEFT * RIGHT
    expect mulhu, (LEFT * RIGHT) >> 32
    expect divu,  LEFT / RIGHT
    expect remu,  LEFT % RIGHT

    // Each hart has a word in every line, so the lines move between the caches and RAM.
    la s0, lines
    slli t0, a0, 2
    add s0, s0, t0
    li s1, STRIDE
    li t0, LINES * STRIDE
    add s2, s0, t0
    mv t0, s0
1:  sw t0, (t0)
    add t0, t0, s1
    bne t0, s2, 1b
2:  lw t0, (s0)
    bne t0, s0, failed
    add s0, s0, s1
    bne s0, s2, 2b

    // All add to one counter, which must never go back.
    la s0, counter
    li s1, ROUNDS
    li s2, 0
3:  li t0, 1
    amoadd.w t0, t0, (s0)
    bltu t0, s2, failed
    addi s2, t0, 1
    addi s1, s1, -1
    bnez s1, 3b

    addi a0, a0, 'A' - 'a'
failed:
    addi a0, a0, 'a'
    li t0, BULK_UART_BASE
    sb a0, (t0)
4:  wfi
    j 4b

    .balign BULK_LINE_BYTES
counter:
    .word 0
    .balign BULK_LINE_BYTES
// They lie past the end of the program, since they need no clearing.
lines:
