// The logs in this folder are recordings of this program, so it must stay as it is.
// Four harts race on a word, which the first then prints.
    .option norelax
    .globl _start
_start:
    la s0, word
    li s1, 40
1:  rdcycle t0
    lw t1, (s0)
    add t1, t1, t0
    sw t1, (s0)
    .insn i 0x2b, 3, x0, x0, 0 // cutChunk
    addi s1, s1, -1
    bnez s1, 1b
2:  bnez a0, 2b

    li s1, 0x10000000 // the UART
    lw t0, (s0)
3:  andi t1, t0, 15
    addi t1, t1, 'a'
    sb t1, (s1)
    srli t0, t0, 4
    bnez t0, 3b
    li t0, 0x100000 // the finisher
    li t1, 0x5555
    sw t1, (t0)
    j .

    .balign 32
word:
    .space 32
