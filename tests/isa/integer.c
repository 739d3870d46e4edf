// RV32I and M, but for accesses. Each line is a digest of one instruction's results.
#include "bare.h"

#define OVER_PAIRS(name, code)                                                                     \
    do {                                                                                           \
        uint32_t digest = 0, result;                                                               \
        for (unsigned i = 0; i < COUNT(operands); i++) {                                           \
            for (unsigned j = 0; j < COUNT(operands); j++) {                                       \
                __asm__ volatile(code : "=&r"(result) : "r"(operands[i]), "r"(operands[j]));       \
                digest = mix(digest, result);                                                      \
            }                                                                                      \
        }                                                                                          \
        show(name, digest);                                                                        \
    } while (0)

// The second of each pair takes the first one's result at once, and x0 must stay zero.
#define REGISTER(op)                                                                               \
    do {                                                                                           \
        OVER_PAIRS(#op, #op " %0, %1, %2");                                                        \
        OVER_PAIRS(#op "-chained", #op " %0, %1, %2;" #op " %0, %2, %0;" #op " x0, %1, %2;"        \
                                       "add %0, %0, x0");                                          \
    } while (0)

#define IMMEDIATE(op, values)                                                                      \
    do {                                                                                           \
        uint32_t digest = 0, step;                                                                 \
        for (unsigned i = 0; i < COUNT(operands); i++)                                             \
            __asm__ volatile(".irp n," values ";" #op " %1, %2, \\n; add %0, %0, %1;"              \
                             "slli %1, %0, 5; add %0, %0, %1; .endr"                               \
                             : "+&r"(digest), "=&r"(step)                                          \
                             : "r"(operands[i]));                                                  \
        show(#op, digest);                                                                         \
    } while (0)

// Once forwards and once backwards.
#define BRANCH(op)                                                                                 \
    OVER_PAIRS(#op, "li %0, 0;" #op " %1, %2, 2f; addi %0, %0, 1; j 2f;"                           \
                    "1: addi %0, %0, 2; j 3f; 2:" #op " %2, %1, 1b; 3:")

#define SIGNED "0, 1, -1, 31, 0x555, 2047, -2048"
#define SHIFTS "0, 1, 7, 16, 31"

static void registers(void)
{
    REGISTER(add);
    REGISTER(sub);
    REGISTER(sll);
    REGISTER(slt);
    REGISTER(sltu);
    REGISTER(xor);
    REGISTER(srl);
    REGISTER(sra);
    REGISTER(or);
    REGISTER(and);
    REGISTER(mul);
    REGISTER(mulh);
    REGISTER(mulhsu);
    REGISTER(mulhu);
    REGISTER(div);
    REGISTER(divu);
    REGISTER(rem);
    REGISTER(remu);
}

static void immediates(void)
{
    IMMEDIATE(addi, SIGNED);
    IMMEDIATE(slti, SIGNED);
    IMMEDIATE(sltiu, SIGNED);
    IMMEDIATE(xori, SIGNED);
    IMMEDIATE(ori, SIGNED);
    IMMEDIATE(andi, SIGNED);
    IMMEDIATE(slli, SHIFTS);
    IMMEDIATE(srli, SHIFTS);
    IMMEDIATE(srai, SHIFTS);
}

#define RESULT(name, code)                                                                         \
    do {                                                                                           \
        uint32_t result;                                                                           \
        __asm__ volatile(code : "=&r"(result) : : "t0");                                           \
        show(name, result);                                                                        \
    } while (0)

static void control(void)
{
    BRANCH(beq);
    BRANCH(bne);
    BRANCH(blt);
    BRANCH(bge);
    BRANCH(bltu);
    BRANCH(bgeu);
    RESULT("lui", "lui %0, 0xfedcb");
    RESULT("auipc", "auipc %0, 0x80001");
    RESULT("jal", "jal %0, 2f; 1: addi %0, %0, 1; j 3f; .space 4100; 2: j 1b; 3:");
    RESULT("jalr", "la t0, 1f + 2048; jalr %0, -2048(t0); li %0, 0; 1:");
    RESULT("jalr-odd", "la t0, 1f; jalr %0, 1(t0); li %0, 0; 1:");
    RESULT("jalr-same", "la %0, 1f; jalr %0, 0(%0); li %0, 0; 1:");
}

int main(void)
{
    registers();
    immediates();
    control();
    return 0;
}
