// The pseudo-instructions are those of the RISC-V assembly manual that need no CSR and no
// floating point. A thread's code is small, so `call` and `tail` are single jumps.
#include "forms.h"
#include "encode.h"

#include <bulk/system.h>

#include <string.h>

#define FIXED(opcode, funct3, funct7) ((uint32_t)(funct7) << 25 | (funct3) << 12 | (opcode))
#define OP(funct3, funct7)            FIXED(OPCODE_OP, funct3, funct7)
#define OP_IMM(funct3, immediate)     ((uint32_t)(immediate) << 20 | FIXED(OPCODE_OP_IMM, funct3, 0))
#define SLLI(amount)                  OP_IMM(1, amount)
#define SRLI(amount)                  OP_IMM(5, amount)
#define SRAI(amount)                  OP_IMM(5, FUNCT7_ALTERNATE << 5 | (amount))
#define LOAD(funct3)                  FIXED(OPCODE_LOAD, funct3, 0)
#define STORE(funct3)                 FIXED(OPCODE_STORE, funct3, 0)
#define BRANCH(funct3)                FIXED(OPCODE_BRANCH, funct3, 0)
#define ATOMIC(funct5)                FIXED(OPCODE_AMO, FUNCT3_WORD, (funct5) << 2)
#define RD_IS_RA                      (REGISTER_RA << 7)
#define RS1_IS_RA                     (REGISTER_RA << 15)

// clang-format off
#define FORM(name, operands, word) {name, operands, word, 0}

// As in GNU as, `add a0,a0,1` means addi.
#define WITH_IMMEDIATE(name, immediate_name, funct3) \
    FORM(name, "dst", OP(funct3, 0)), FORM(name, "dsi", OP_IMM(funct3, 0)), \
    FORM(immediate_name, "dsi", OP_IMM(funct3, 0))
#define WITH_SHIFT(name, word, immediate_word) \
    FORM(name, "dst", word), FORM(name, "dsh", immediate_word), FORM(name "i", "dsh", immediate_word)

static const struct form forms[] = {
    WITH_IMMEDIATE("add", "addi", 0), WITH_IMMEDIATE("slt", "slti", 2),
    WITH_IMMEDIATE("sltu", "sltiu", 3), WITH_IMMEDIATE("xor", "xori", 4),
    WITH_IMMEDIATE("or", "ori", 6), WITH_IMMEDIATE("and", "andi", 7),
    WITH_SHIFT("sll", OP(1, 0), SLLI(0)), WITH_SHIFT("srl", OP(5, 0), SRLI(0)),
    WITH_SHIFT("sra", OP(5, FUNCT7_ALTERNATE), SRAI(0)),
    FORM("sub", "dst", OP(0, FUNCT7_ALTERNATE)), FORM("lui", "du", OPCODE_LUI),

    FORM("mul", "dst", OP(0, FUNCT7_MULTIPLY)), FORM("mulh", "dst", OP(1, FUNCT7_MULTIPLY)),
    FORM("mulhsu", "dst", OP(2, FUNCT7_MULTIPLY)), FORM("mulhu", "dst", OP(3, FUNCT7_MULTIPLY)),
    FORM("div", "dst", OP(4, FUNCT7_MULTIPLY)), FORM("divu", "dst", OP(5, FUNCT7_MULTIPLY)),
    FORM("rem", "dst", OP(6, FUNCT7_MULTIPLY)), FORM("remu", "dst", OP(7, FUNCT7_MULTIPLY)),

    FORM("lb", "dl", LOAD(0)), FORM("lh", "dl", LOAD(1)), FORM("lw", "dl", LOAD(2)),
    FORM("lbu", "dl", LOAD(4)), FORM("lhu", "dl", LOAD(5)),
    FORM("sb", "tw", STORE(0)), FORM("sh", "tw", STORE(1)), FORM("sw", "tw", STORE(2)),

    FORM("beq", "stb", BRANCH(0)), FORM("bne", "stb", BRANCH(1)), FORM("blt", "stb", BRANCH(4)),
    FORM("bge", "stb", BRANCH(5)), FORM("bltu", "stb", BRANCH(6)), FORM("bgeu", "stb", BRANCH(7)),
    FORM("jal", "db", OPCODE_JAL), FORM("jalr", "dsi", OPCODE_JALR), FORM("jalr", "ds", OPCODE_JALR),
    FORM("jalr", "dl", OPCODE_JALR),

    FORM("lr.w", "da", ATOMIC(FUNCT5_LR)), FORM("sc.w", "dta", ATOMIC(FUNCT5_SC)),
    FORM("amoswap.w", "dta", ATOMIC(FUNCT5_SWAP)), FORM("amoadd.w", "dta", ATOMIC(FUNCT5_ADD)),
    FORM("amoxor.w", "dta", ATOMIC(FUNCT5_XOR)), FORM("amoand.w", "dta", ATOMIC(FUNCT5_AND)),
    FORM("amoor.w", "dta", ATOMIC(FUNCT5_OR)), FORM("amomin.w", "dta", ATOMIC(FUNCT5_MIN)),
    FORM("amomax.w", "dta", ATOMIC(FUNCT5_MAX)), FORM("amominu.w", "dta", ATOMIC(FUNCT5_MINU)),
    FORM("amomaxu.w", "dta", ATOMIC(FUNCT5_MAXU)),

    FORM("fence", "f", OPCODE_MISC_MEM), FORM("fence", "", INSN_FENCE),
    FORM("fence.tso", "", INSN_FENCE_TSO), FORM("fence.i", "", FIXED(OPCODE_MISC_MEM, 1, 0)),

    // Pseudo-instructions.
    FORM("nop", "", INSN_NOP), FORM("pause", "", BULK_INSN_PAUSE), FORM("li", "dc", 0),
    FORM("la", "dn", INSN_NOP), FORM("lla", "dn", INSN_NOP), FORM("mv", "ds", OP_IMM(0, 0)),
    FORM("not", "ds", OP_IMM(4, -1)), FORM("neg", "dt", OP(0, FUNCT7_ALTERNATE)),
    FORM("seqz", "ds", OP_IMM(3, 1)), FORM("snez", "dt", OP(3, 0)), FORM("sltz", "ds", OP(2, 0)),
    FORM("sgtz", "dt", OP(2, 0)), FORM("sgt", "dts", OP(2, 0)), FORM("sgtu", "dts", OP(3, 0)),
    FORM("zext.b", "ds", OP_IMM(7, 0xff)), {"zext.h", "ds", SLLI(16), SRLI(16)},
    {"sext.b", "ds", SLLI(24), SRAI(24)}, {"sext.h", "ds", SLLI(16), SRAI(16)},
    FORM("beqz", "sb", BRANCH(0)), FORM("bnez", "sb", BRANCH(1)), FORM("bltz", "sb", BRANCH(4)),
    FORM("bgez", "sb", BRANCH(5)), FORM("bgtz", "tb", BRANCH(4)), FORM("blez", "tb", BRANCH(5)),
    FORM("bgt", "tsb", BRANCH(4)), FORM("ble", "tsb", BRANCH(5)), FORM("bgtu", "tsb", BRANCH(6)),
    FORM("bleu", "tsb", BRANCH(7)),
    FORM("j", "b", OPCODE_JAL), FORM("tail", "b", OPCODE_JAL),
    FORM("jal", "b", RD_IS_RA | OPCODE_JAL), FORM("call", "b", RD_IS_RA | OPCODE_JAL),
    FORM("jr", "s", OPCODE_JALR), FORM("jr", "l", OPCODE_JALR),
    FORM("jalr", "s", RD_IS_RA | OPCODE_JALR), FORM("ret", "", RS1_IS_RA | OPCODE_JALR),
};

static const char *const rv64_only[] = {
    "ld", "sd", "lwu", "addw", "addiw", "subw", "negw", "mulw", "divw", "divuw", "remw", "remuw",
    "sllw", "slliw", "srlw", "srliw", "sraw", "sraiw", "sext.w", "zext.w"};
// clang-format on

const struct form *bulk_litmus_next_form(const char *name, const struct form *previous)
{
    for (const struct form *form = previous ? previous + 1 : forms;
         form < forms + BULK_COUNT(forms); form++)
        if (!strcmp(form->name, name))
            return form;
    return NULL;
}

bool bulk_litmus_is_rv64(const char *name)
{
    for (size_t i = 0; i < BULK_COUNT(rv64_only); i++)
        if (!strcmp(name, rv64_only[i]))
            return true;
    const char *suffix = strrchr(name, '.'); // of an atomic
    return suffix && !strcmp(suffix, ".d");
}
