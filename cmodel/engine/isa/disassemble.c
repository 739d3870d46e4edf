// Instructions, registers and trap causes as text, in the assembler's syntax without aliases.
#include "encoding.h"

#include <bulk/hart.h>
#include <bulk/system.h>

const char *bulk_register_name(unsigned number)
{
    static const char *const names[32] = {
        "zero", "ra", "sp", "gp", "tp",  "t0",  "t1", "t2", "s0", "s1", "a0",
        "a1",   "a2", "a3", "a4", "a5",  "a6",  "a7", "s2", "s3", "s4", "s5",
        "s6",   "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
    };
    return names[number & 31];
}

const char *bulk_float_register_name(unsigned number)
{
    static const char *const names[32] = {
        "ft0", "ft1", "ft2", "ft3", "ft4",  "ft5",  "ft6", "ft7", "fs0",  "fs1",  "fa0",
        "fa1", "fa2", "fa3", "fa4", "fa5",  "fa6",  "fa7", "fs2", "fs3",  "fs4",  "fs5",
        "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11",
    };
    return names[number & 31];
}

struct name {
    uint32_t number;
    const char *text;
};

static const char *find_name(const struct name *names, size_t count, uint32_t number)
{
    for (size_t i = 0; i < count; i++)
        if (names[i].number == number)
            return names[i].text;
    return NULL;
}

const char *bulk_csr_name(uint32_t number)
{
    static const struct name names[] = {
        {BULK_STD_MSTATUS, "mstatus"},
        {BULK_STD_MISA, "misa"},
        {BULK_STD_MIE, "mie"},
        {BULK_STD_MTVEC, "mtvec"},
        {BULK_STD_MCOUNTEREN, "mcounteren"},
        {BULK_STD_MCOUNTINHIBIT, "mcountinhibit"},
        {BULK_FP_FFLAGS, "fflags"},
        {BULK_FP_FRM, "frm"},
        {BULK_FP_FCSR, "fcsr"},
        {BULK_STD_MSCRATCH, "mscratch"},
        {BULK_STD_MEPC, "mepc"},
        {BULK_STD_MCAUSE, "mcause"},
        {BULK_STD_MTVAL, "mtval"},
        {BULK_STD_MIP, "mip"},
        {BULK_STD_MHARTID, "mhartid"},
        {BULK_STD_MCYCLE, "mcycle"},
        {BULK_STD_MCYCLE + BULK_COUNTER_HIGH, "mcycleh"},
        {BULK_STD_MINSTRET, "minstret"},
        {BULK_STD_MINSTRET + BULK_COUNTER_HIGH, "minstreth"},
        {BULK_STD_CYCLE, "cycle"},
        {BULK_STD_CYCLE + BULK_COUNTER_HIGH, "cycleh"},
        {BULK_STD_TIME, "time"},
        {BULK_STD_TIME + BULK_COUNTER_HIGH, "timeh"},
        {BULK_STD_CYCLE + 2, "instret"},
        {BULK_STD_CYCLE + 2 + BULK_COUNTER_HIGH, "instreth"},
        {BULK_CSR_MPRIVBASE, "mprivbase"},
        {BULK_CSR_MPRIVLIMIT, "mprivlimit"},
        {BULK_CSR_MSTACKLIMIT, "mstacklimit"},
    };
    return find_name(names, BULK_COUNT(names), number);
}

const char *bulk_cause_name(uint32_t cause)
{
    static const struct name names[] = {
        {BULK_TRAP_FETCH_MISALIGNED, "misaligned jump"},
        {BULK_TRAP_FETCH_FAULT, "instruction access fault"},
        {BULK_TRAP_ILLEGAL, "illegal instruction"},
        {BULK_TRAP_BREAKPOINT, "breakpoint"},
        {BULK_TRAP_LOAD_MISALIGNED, "misaligned load"},
        {BULK_TRAP_LOAD_FAULT, "load access fault"},
        {BULK_TRAP_STORE_MISALIGNED, "misaligned store"},
        {BULK_TRAP_STORE_FAULT, "store access fault"},
        {BULK_TRAP_USER_ECALL, "environment call from user mode"},
        {BULK_TRAP_ECALL, "environment call"},
        {BULK_CAUSE_STACK_OVERFLOW, "stack overflow"},
        {BULK_INTERRUPT | BULK_IRQ_SOFTWARE, "software interrupt"},
        {BULK_INTERRUPT | BULK_IRQ_TIMER, "timer interrupt"},
        {BULK_INTERRUPT | BULK_IRQ_EXTERNAL, "external interrupt"},
    };
    const char *name = find_name(names, BULK_COUNT(names), cause);
    return name ? name : "unknown trap";
}

// In `syntax`, a capital stands for an operand; see print_operand().
struct form {
    uint32_t mask, match;
    const char *syntax;
};

// clang-format off
#define EXACT(word, syntax)         {0xffffffffu, word, syntax}
#define BY_OPCODE(opcode, syntax)   {0x0000007fu, opcode, syntax}
#define BY_FUNCT3(opcode, f3, syntax)     {0x0000707fu, (f3) << 12 | (opcode), syntax}
#define BY_FUNCT7(opcode, f3, f7, syntax) {0xfe00707fu, (f7) << 25 | (f3) << 12 | (opcode), syntax}
#define ATOMIC(f5, syntax)          {0xf800707fu, (uint32_t)(f5) << 27 | 2 << 12 | OPCODE_AMO, syntax}
#define CHUNK(f3, syntax)           EXACT((f3) << 12 | BULK_OPCODE_CHUNK, syntax)
// Of either format. `also` is the mask of the further fields that tell it apart, and `is` their bits.
#define FUSED(opcode, syntax)       {0x0400007fu, opcode, syntax}
#define FLOAT(f5, also, is, syntax) {0xfc00007fu | (also), (uint32_t)BULK_FP_##f5 << 27 | (is) | BULK_FP_OP, syntax}
#define FLOAT_BY_FUNCT3(f5, f3, syntax) FLOAT(f5, 0x00007000u, BULK_FP_##f3 << 12, syntax)
#define FLOAT_BY_RS2(f5, rs2, syntax)   FLOAT(f5, 0x01f00000u, (rs2) << 20, syntax)
// clang-format on

static const struct form forms[] = {
    BY_OPCODE(OPCODE_LUI, "lui D,U"),
    BY_OPCODE(OPCODE_AUIPC, "auipc D,U"),
    BY_OPCODE(OPCODE_JAL, "jal D,J"),
    BY_FUNCT3(OPCODE_JALR, 0, "jalr D,I(A)"),
    BY_FUNCT3(OPCODE_BRANCH, 0, "beq A,B,T"),
    BY_FUNCT3(OPCODE_BRANCH, 1, "bne A,B,T"),
    BY_FUNCT3(OPCODE_BRANCH, 4, "blt A,B,T"),
    BY_FUNCT3(OPCODE_BRANCH, 5, "bge A,B,T"),
    BY_FUNCT3(OPCODE_BRANCH, 6, "bltu A,B,T"),
    BY_FUNCT3(OPCODE_BRANCH, 7, "bgeu A,B,T"),
    BY_FUNCT3(OPCODE_LOAD, 0, "lb D,I(A)"),
    BY_FUNCT3(OPCODE_LOAD, 1, "lh D,I(A)"),
    BY_FUNCT3(OPCODE_LOAD, 2, "lw D,I(A)"),
    BY_FUNCT3(OPCODE_LOAD, 4, "lbu D,I(A)"),
    BY_FUNCT3(OPCODE_LOAD, 5, "lhu D,I(A)"),
    BY_FUNCT3(OPCODE_STORE, 0, "sb B,S(A)"),
    BY_FUNCT3(OPCODE_STORE, 1, "sh B,S(A)"),
    BY_FUNCT3(OPCODE_STORE, 2, "sw B,S(A)"),
    BY_FUNCT3(OPCODE_OP_IMM, 0, "addi D,A,I"),
    BY_FUNCT3(OPCODE_OP_IMM, 2, "slti D,A,I"),
    BY_FUNCT3(OPCODE_OP_IMM, 3, "sltiu D,A,I"),
    BY_FUNCT3(OPCODE_OP_IMM, 4, "xori D,A,I"),
    BY_FUNCT3(OPCODE_OP_IMM, 6, "ori D,A,I"),
    BY_FUNCT3(OPCODE_OP_IMM, 7, "andi D,A,I"),
    BY_FUNCT7(OPCODE_OP_IMM, 1, 0, "slli D,A,H"),
    BY_FUNCT7(OPCODE_OP_IMM, 5, 0, "srli D,A,H"),
    BY_FUNCT7(OPCODE_OP_IMM, 5, FUNCT7_ALTERNATE, "srai D,A,H"),
    BY_FUNCT7(OPCODE_OP, 0, 0, "add D,A,B"),
    BY_FUNCT7(OPCODE_OP, 0, FUNCT7_ALTERNATE, "sub D,A,B"),
    BY_FUNCT7(OPCODE_OP, 1, 0, "sll D,A,B"),
    BY_FUNCT7(OPCODE_OP, 2, 0, "slt D,A,B"),
    BY_FUNCT7(OPCODE_OP, 3, 0, "sltu D,A,B"),
    BY_FUNCT7(OPCODE_OP, 4, 0, "xor D,A,B"),
    BY_FUNCT7(OPCODE_OP, 5, 0, "srl D,A,B"),
    BY_FUNCT7(OPCODE_OP, 5, FUNCT7_ALTERNATE, "sra D,A,B"),
    BY_FUNCT7(OPCODE_OP, 6, 0, "or D,A,B"),
    BY_FUNCT7(OPCODE_OP, 7, 0, "and D,A,B"),
    BY_FUNCT7(OPCODE_OP, 0, FUNCT7_MULTIPLY, "mul D,A,B"),
    BY_FUNCT7(OPCODE_OP, 1, FUNCT7_MULTIPLY, "mulh D,A,B"),
    BY_FUNCT7(OPCODE_OP, 2, FUNCT7_MULTIPLY, "mulhsu D,A,B"),
    BY_FUNCT7(OPCODE_OP, 3, FUNCT7_MULTIPLY, "mulhu D,A,B"),
    BY_FUNCT7(OPCODE_OP, 4, FUNCT7_MULTIPLY, "div D,A,B"),
    BY_FUNCT7(OPCODE_OP, 5, FUNCT7_MULTIPLY, "divu D,A,B"),
    BY_FUNCT7(OPCODE_OP, 6, FUNCT7_MULTIPLY, "rem D,A,B"),
    BY_FUNCT7(OPCODE_OP, 7, FUNCT7_MULTIPLY, "remu D,A,B"),
    {0xf9f0707fu, FUNCT5_LR << 27 | 2 << 12 | OPCODE_AMO, "lr.wO D,(A)"},
    ATOMIC(FUNCT5_SC, "sc.wO D,B,(A)"),
    ATOMIC(FUNCT5_SWAP, "amoswap.wO D,B,(A)"),
    ATOMIC(FUNCT5_ADD, "amoadd.wO D,B,(A)"),
    ATOMIC(FUNCT5_XOR, "amoxor.wO D,B,(A)"),
    ATOMIC(FUNCT5_AND, "amoand.wO D,B,(A)"),
    ATOMIC(FUNCT5_OR, "amoor.wO D,B,(A)"),
    ATOMIC(FUNCT5_MIN, "amomin.wO D,B,(A)"),
    ATOMIC(FUNCT5_MAX, "amomax.wO D,B,(A)"),
    ATOMIC(FUNCT5_MINU, "amominu.wO D,B,(A)"),
    ATOMIC(FUNCT5_MAXU, "amomaxu.wO D,B,(A)"),
    EXACT(BULK_INSN_PAUSE, "pause"),
    EXACT(0x8330000fu, "fence.tso"),
    BY_FUNCT3(OPCODE_MISC_MEM, 0, "fence P,Q"),
    BY_FUNCT3(OPCODE_MISC_MEM, 1, "fence.i"),
    EXACT(INSN_ECALL, "ecall"),
    EXACT(INSN_EBREAK, "ebreak"),
    EXACT(INSN_WFI, "wfi"),
    EXACT(INSN_MRET, "mret"),
    BY_FUNCT3(OPCODE_SYSTEM, 1, "csrrw D,C,A"),
    BY_FUNCT3(OPCODE_SYSTEM, 2, "csrrs D,C,A"),
    BY_FUNCT3(OPCODE_SYSTEM, 3, "csrrc D,C,A"),
    BY_FUNCT3(OPCODE_SYSTEM, 5, "csrrwi D,C,Z"),
    BY_FUNCT3(OPCODE_SYSTEM, 6, "csrrsi D,C,Z"),
    BY_FUNCT3(OPCODE_SYSTEM, 7, "csrrci D,C,Z"),
    BY_FUNCT3(BULK_FP_LOAD, BULK_FP_WORD, "flw E,I(A)"),
    BY_FUNCT3(BULK_FP_LOAD, BULK_FP_DOUBLEWORD, "fld E,I(A)"),
    BY_FUNCT3(BULK_FP_STORE, BULK_FP_WORD, "fsw Y,S(A)"),
    BY_FUNCT3(BULK_FP_STORE, BULK_FP_DOUBLEWORD, "fsd Y,S(A)"),
    FUSED(BULK_FP_FMADD, "fmadd.F E,X,Y,VR"),
    FUSED(BULK_FP_FMSUB, "fmsub.F E,X,Y,VR"),
    FUSED(BULK_FP_FNMSUB, "fnmsub.F E,X,Y,VR"),
    FUSED(BULK_FP_FNMADD, "fnmadd.F E,X,Y,VR"),
    FLOAT(ADD, 0, 0, "fadd.F E,X,YR"),
    FLOAT(SUB, 0, 0, "fsub.F E,X,YR"),
    FLOAT(MUL, 0, 0, "fmul.F E,X,YR"),
    FLOAT(DIV, 0, 0, "fdiv.F E,X,YR"),
    FLOAT_BY_RS2(SQRT, 0, "fsqrt.F E,XR"),
    FLOAT_BY_FUNCT3(SIGN, FSGNJ, "fsgnj.F E,X,Y"),
    FLOAT_BY_FUNCT3(SIGN, FSGNJN, "fsgnjn.F E,X,Y"),
    FLOAT_BY_FUNCT3(SIGN, FSGNJX, "fsgnjx.F E,X,Y"),
    FLOAT_BY_FUNCT3(MIN_MAX, FMIN, "fmin.F E,X,Y"),
    FLOAT_BY_FUNCT3(MIN_MAX, FMAX, "fmax.F E,X,Y"),
    FLOAT_BY_FUNCT3(COMPARE, FLE, "fle.F D,X,Y"),
    FLOAT_BY_FUNCT3(COMPARE, FLT, "flt.F D,X,Y"),
    FLOAT_BY_FUNCT3(COMPARE, FEQ, "feq.F D,X,Y"),
    FLOAT_BY_RS2(CONVERT, BULK_FP_SINGLE, "fcvt.F.s E,XR"),
    FLOAT_BY_RS2(CONVERT, BULK_FP_DOUBLE, "fcvt.F.d E,XR"),
    FLOAT_BY_RS2(TO_INT, 0, "fcvt.w.F D,XR"),
    FLOAT_BY_RS2(TO_INT, 1, "fcvt.wu.F D,XR"),
    FLOAT_BY_RS2(FROM_INT, 0, "fcvt.F.w E,AR"),
    FLOAT_BY_RS2(FROM_INT, 1, "fcvt.F.wu E,AR"),
    FLOAT_BY_FUNCT3(FMV_X, FMV, "fmv.x.w D,X"),
    FLOAT_BY_FUNCT3(FMV_X, FCLASS, "fclass.F D,X"),
    FLOAT_BY_FUNCT3(FMV_F, FMV, "fmv.w.x E,A"),
    {0x00000fffu, BULK_OPCODE_BEGIN_ATOMIC, "begin\\Atomic J"},
    CHUNK(BULK_FUNCT3_END_ATOMIC, "end\\Atomic"),
    CHUNK(BULK_FUNCT3_END_ATOMIC_CUT, "end\\Atomic&\\Cut"),
    CHUNK(BULK_FUNCT3_SQUASH_CHUNK, "squash\\Chunk"),
    CHUNK(BULK_FUNCT3_CUT_CHUNK, "cut\\Chunk"),
    {0, 0, ".word W"},
};

static int print_fence_set(char *text, size_t room, unsigned set)
{
    return snprintf(text, room, "%s%s%s%s%s", set & 8 ? "i" : "", set & 4 ? "o" : "",
                    set & 2 ? "r" : "", set & 1 ? "w" : "", set ? "" : "0");
}

// A letter that stands for no operand stands for itself.
static int print_float_operand(char *text, size_t room, char letter, uint32_t insn)
{
    static const char *const modes[] = {",rne", ",rtz", ",rdn", ",rup", ",rmm", ",5", ",6", ""};
    switch (letter) {
    case 'E':
        return snprintf(text, room, "%s", bulk_float_register_name(RD(insn)));
    case 'X':
        return snprintf(text, room, "%s", bulk_float_register_name(RS1(insn)));
    case 'Y':
        return snprintf(text, room, "%s", bulk_float_register_name(RS2(insn)));
    case 'V':
        return snprintf(text, room, "%s", bulk_float_register_name(RS3(insn)));
    case 'F':
        return snprintf(text, room, "%c", FORMAT(insn) == BULK_FP_DOUBLE ? 'd' : 's');
    case 'R':
        return snprintf(text, room, "%s", modes[FUNCT3(insn)]);
    default:
        return snprintf(text, room, "%c", letter);
    }
}

static int print_operand(char *text, size_t room, char letter, uint32_t pc, uint32_t insn)
{
    static const char *const orderings[] = {"", ".rl", ".aq", ".aqrl"};
    switch (letter) {
    case 'D':
        return snprintf(text, room, "%s", bulk_register_name(RD(insn)));
    case 'A':
        return snprintf(text, room, "%s", bulk_register_name(RS1(insn)));
    case 'B':
        return snprintf(text, room, "%s", bulk_register_name(RS2(insn)));
    case 'I':
        return snprintf(text, room, "%d", (int32_t)immediate_i(insn));
    case 'S':
        return snprintf(text, room, "%d", (int32_t)immediate_s(insn));
    case 'H':
        return snprintf(text, room, "%u", RS2(insn));
    case 'Z':
        return snprintf(text, room, "%u", RS1(insn));
    case 'U':
        return snprintf(text, room, "0x%x", immediate_u(insn) >> 12);
    case 'T':
        return snprintf(text, room, "0x%08x", pc + immediate_b(insn));
    case 'J':
        return snprintf(text, room, "0x%08x", pc + immediate_j(insn));
    case 'W':
        return snprintf(text, room, "0x%08x", insn);
    case 'O':
        return snprintf(text, room, "%s", orderings[bits(insn, 26, 25)]);
    case 'P':
        return print_fence_set(text, room, bits(insn, 27, 24));
    case 'Q':
        return print_fence_set(text, room, bits(insn, 23, 20));
    case 'C':
        return bulk_csr_name(CSR(insn)) ? snprintf(text, room, "%s", bulk_csr_name(CSR(insn)))
                                        : snprintf(text, room, "0x%03x", CSR(insn));
    default:
        return print_float_operand(text, room, letter, insn);
    }
}

void bulk_disassemble(uint32_t pc, uint32_t instruction, char text[BULK_DISASSEMBLY_BYTES])
{
    const struct form *form = forms;
    while ((instruction & form->mask) != form->match)
        form++;
    size_t used = 0;
    for (const char *letter = form->syntax; *letter; letter++) {
        if (*letter == '\\')
            text[used++] = *++letter;
        else
            used +=
                print_operand(text + used, BULK_DISASSEMBLY_BYTES - used, *letter, pc, instruction);
    }
    text[used] = '\0';
}
