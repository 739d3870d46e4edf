// The fields of a RISC-V instruction, for the interpreter and the disassembler.
#ifndef BULK_ENCODING_H
#define BULK_ENCODING_H

#include <stdint.h>

enum {
    OPCODE_LOAD = 0x03,
    OPCODE_MISC_MEM = 0x0f,
    OPCODE_OP_IMM = 0x13,
    OPCODE_AUIPC = 0x17,
    OPCODE_STORE = 0x23,
    OPCODE_AMO = 0x2f,
    OPCODE_OP = 0x33,
    OPCODE_LUI = 0x37,
    OPCODE_BRANCH = 0x63,
    OPCODE_JALR = 0x67,
    OPCODE_JAL = 0x6f,
    OPCODE_SYSTEM = 0x73,
};

enum {
    FUNCT7_MULTIPLY = 0x01,
    FUNCT7_ALTERNATE = 0x20
};

enum {
    FUNCT5_ADD = 0x00,
    FUNCT5_SWAP = 0x01,
    FUNCT5_LR = 0x02,
    FUNCT5_SC = 0x03,
    FUNCT5_XOR = 0x04,
    FUNCT5_OR = 0x08,
    FUNCT5_AND = 0x0c,
    FUNCT5_MIN = 0x10,
    FUNCT5_MAX = 0x14,
    FUNCT5_MINU = 0x18,
    FUNCT5_MAXU = 0x1c,
};

enum {
    INSN_ECALL = 0x00000073,
    INSN_EBREAK = 0x00100073,
    INSN_WFI = 0x10500073,
    INSN_MRET = 0x30200073,
};

static inline uint32_t bits(uint32_t word, unsigned high, unsigned low)
{
    return word >> low & UINT32_MAX >> (31 - high + low);
}

static inline uint32_t sign_extend(uint32_t value, unsigned width)
{
    return (uint32_t)((int32_t)(value << (32 - width)) >> (32 - width));
}

#define OPCODE(insn) bits(insn, 6, 0)
#define RD(insn)     bits(insn, 11, 7)
#define FUNCT3(insn) bits(insn, 14, 12)
#define RS1(insn)    bits(insn, 19, 15)
#define RS2(insn)    bits(insn, 24, 20)
#define FUNCT7(insn) bits(insn, 31, 25)
#define FUNCT5(insn) bits(insn, 31, 27)
#define RS3(insn)    bits(insn, 31, 27)
#define FORMAT(insn) bits(insn, 26, 25)
#define CSR(insn)    bits(insn, 31, 20)

static inline uint32_t immediate_i(uint32_t insn)
{
    return sign_extend(bits(insn, 31, 20), 12);
}

static inline uint32_t immediate_s(uint32_t insn)
{
    return sign_extend(bits(insn, 31, 25) << 5 | bits(insn, 11, 7), 12);
}

static inline uint32_t immediate_b(uint32_t insn)
{
    uint32_t high = bits(insn, 31, 31) << 12 | bits(insn, 7, 7) << 11;
    return sign_extend(high | bits(insn, 30, 25) << 5 | bits(insn, 11, 8) << 1, 13);
}

static inline uint32_t immediate_j(uint32_t insn)
{
    uint32_t high = bits(insn, 31, 31) << 20 | bits(insn, 19, 12) << 12;
    return sign_extend(high | bits(insn, 20, 20) << 11 | bits(insn, 30, 21) << 1, 21);
}

static inline uint32_t immediate_u(uint32_t insn)
{
    return insn & 0xfffff000u;
}

#endif
