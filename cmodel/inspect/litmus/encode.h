// Builds RV32IMA instruction words.
#ifndef BULK_LITMUS_ENCODE_H
#define BULK_LITMUS_ENCODE_H

#include "../../engine/isa/encoding.h"

#include <bulk/spec/isa.h>

#include <stdbool.h>

enum {
    FUNCT3_WORD = 2,
    FUNCT3_BLTU = 6,
    INSN_NOP = OPCODE_OP_IMM,
    INSN_FENCE = 0x0ff00000 | OPCODE_MISC_MEM,
    REGISTER_RA = 1,
};

#define INSN_FENCE_TSO (0x83300000 | OPCODE_MISC_MEM)

// The members of a fence's two sets.
enum {
    FENCE_W = 1,
    FENCE_R = 2,
    FENCE_RW = FENCE_R | FENCE_W,
};

static inline uint32_t encode_fence(unsigned before, unsigned after)
{
    return before << 24 | after << 20 | OPCODE_MISC_MEM;
}

static inline uint32_t encode_r(unsigned opcode, unsigned funct3, unsigned funct7, unsigned rd,
                                unsigned rs1, unsigned rs2)
{
    return funct7 << 25 | rs2 << 20 | rs1 << 15 | funct3 << 12 | rd << 7 | opcode;
}

static inline uint32_t encode_i(unsigned opcode, unsigned funct3, unsigned rd, unsigned rs1,
                                uint32_t immediate)
{
    return immediate << 20 | encode_r(opcode, funct3, 0, rd, rs1, 0);
}

static inline uint32_t encode_store(unsigned funct3, unsigned rs1, unsigned rs2, uint32_t offset)
{
    return encode_r(OPCODE_STORE, funct3, bits(offset, 11, 5), bits(offset, 4, 0), rs1, rs2);
}

// Gives a branch or a jal its offset.
static inline uint32_t encode_target(uint32_t word, uint32_t offset)
{
    if (OPCODE(word) == OPCODE_JAL)
        return word | bits(offset, 20, 20) << 31 | bits(offset, 10, 1) << 21 |
               bits(offset, 11, 11) << 20 | bits(offset, 19, 12) << 12;
    return word | bits(offset, 12, 12) << 31 | bits(offset, 10, 5) << 25 | bits(offset, 4, 1) << 8 |
           bits(offset, 11, 11) << 7;
}

// Returns how many words it takes to load the constant.
static inline unsigned encode_constant(uint32_t words[2], unsigned rd, uint32_t value)
{
    uint32_t upper = immediate_u(value + 0x800);
    unsigned count = 0;
    if (upper)
        words[count++] = upper | rd << 7 | OPCODE_LUI;
    words[count++] = encode_i(OPCODE_OP_IMM, 0, rd, upper ? rd : 0, value);
    return count;
}

static inline bool is_atomic(uint32_t word, unsigned funct5)
{
    return OPCODE(word) == OPCODE_AMO && FUNCT5(word) == funct5;
}

static inline bool is_access(uint32_t word)
{
    return OPCODE(word) == OPCODE_LOAD || OPCODE(word) == OPCODE_STORE ||
           OPCODE(word) == OPCODE_AMO;
}

#endif
