// A thread that the compiler cannot see, for unseen_writers.c. It writes once the wait has begun.
    .globl write_natively
write_natively:
    li t0, 10000
1:  addi t0, t0, -1
    bnez t0, 1b
    li t0, 1
    sw t0, written_natively, t1
    ret
