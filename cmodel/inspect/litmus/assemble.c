#include "assemble.h"
#include "encode.h"

#include <bulk/hart.h>
#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

// Operands: d, s and t are rd, rs1 and rs2; i, h, u and c are an immediate, a shift, an upper
// immediate and any constant; l, w and a are the address of a load, a store and an atomic; b is a
// label; f is a fence's sets.
struct form {
    const char *name, *operands;
    uint32_t word;
};

#define FIXED(opcode, funct3, funct7) ((uint32_t)(funct7) << 25 | (funct3) << 12 | (opcode))
#define OP(funct3, funct7)            "dst", FIXED(OPCODE_OP, funct3, funct7)
#define IMMEDIATE(funct3)             "dsi", FIXED(OPCODE_OP_IMM, funct3, 0)
#define SHIFT(funct3, funct7)         "dsh", FIXED(OPCODE_OP_IMM, funct3, funct7)
#define LOAD(funct3)                  "dl", FIXED(OPCODE_LOAD, funct3, 0)
#define STORE(funct3)                 "tw", FIXED(OPCODE_STORE, funct3, 0)
#define BRANCH(operands, funct3)      operands, FIXED(OPCODE_BRANCH, funct3, 0)
#define ATOMIC(operands, funct5)      operands, FIXED(OPCODE_AMO, FUNCT3_WORD, (funct5) << 2)

// clang-format off
static const struct form forms[] = {
    {"add", OP(0, 0)}, {"sub", OP(0, FUNCT7_ALTERNATE)}, {"sll", OP(1, 0)}, {"slt", OP(2, 0)},
    {"sltu", OP(3, 0)}, {"xor", OP(4, 0)}, {"srl", OP(5, 0)}, {"sra", OP(5, FUNCT7_ALTERNATE)},
    {"or", OP(6, 0)}, {"and", OP(7, 0)},
    {"mul", OP(0, 1)}, {"mulh", OP(1, 1)}, {"mulhsu", OP(2, 1)}, {"mulhu", OP(3, 1)},
    {"div", OP(4, 1)}, {"divu", OP(5, 1)}, {"rem", OP(6, 1)}, {"remu", OP(7, 1)},
    {"addi", IMMEDIATE(0)}, {"slti", IMMEDIATE(2)}, {"sltiu", IMMEDIATE(3)},
    {"xori", IMMEDIATE(4)}, {"ori", IMMEDIATE(6)}, {"andi", IMMEDIATE(7)},
    {"slli", SHIFT(1, 0)}, {"srli", SHIFT(5, 0)}, {"srai", SHIFT(5, FUNCT7_ALTERNATE)},
    {"lui", "du", OPCODE_LUI}, {"li", "dc", 0}, {"mv", "ds", INSN_NOP}, {"nop", "", INSN_NOP},
    {"lb", LOAD(0)}, {"lh", LOAD(1)}, {"lw", LOAD(2)}, {"lbu", LOAD(4)}, {"lhu", LOAD(5)},
    {"sb", STORE(0)}, {"sh", STORE(1)}, {"sw", STORE(2)},
    {"beq", BRANCH("stb", 0)}, {"bne", BRANCH("stb", 1)}, {"blt", BRANCH("stb", 4)},
    {"bge", BRANCH("stb", 5)}, {"bltu", BRANCH("stb", 6)}, {"bgeu", BRANCH("stb", 7)},
    {"bgt", BRANCH("tsb", 4)}, {"ble", BRANCH("tsb", 5)},
    {"beqz", BRANCH("sb", 0)}, {"bnez", BRANCH("sb", 1)}, {"j", "b", OPCODE_JAL},
    {"lr.w", ATOMIC("da", FUNCT5_LR)}, {"sc.w", ATOMIC("dta", FUNCT5_SC)},
    {"amoswap.w", ATOMIC("dta", FUNCT5_SWAP)}, {"amoadd.w", ATOMIC("dta", FUNCT5_ADD)},
    {"amoxor.w", ATOMIC("dta", FUNCT5_XOR)}, {"amoand.w", ATOMIC("dta", FUNCT5_AND)},
    {"amoor.w", ATOMIC("dta", FUNCT5_OR)}, {"amomin.w", ATOMIC("dta", FUNCT5_MIN)},
    {"amomax.w", ATOMIC("dta", FUNCT5_MAX)}, {"amominu.w", ATOMIC("dta", FUNCT5_MINU)},
    {"amomaxu.w", ATOMIC("dta", FUNCT5_MAXU)},
    {"fence", "f", OPCODE_MISC_MEM}, {"fence.tso", "", 0x83300000 | OPCODE_MISC_MEM},
    {"fence.i", "", FIXED(OPCODE_MISC_MEM, 1, 0)}, {"pause", "", BULK_INSN_PAUSE},
};

static const char *const rv64_only[] = {
    "ld", "sd", "lwu", "addw", "addiw", "subw", "mulw", "sllw", "slliw", "srlw", "srliw", "sraw",
    "sraiw", "sext.w"};
static const char *const not_for_tests[] = {"jal", "jalr", "auipc", "la", "ret", "ecall"};
// clang-format on

// The labels that a thread defines, and the one that each of its branches names.
struct labels {
    struct token defined[MAX_INSTRUCTIONS], wanted[MAX_INSTRUCTIONS];
    int places[MAX_INSTRUCTIONS];
    unsigned count;
};

int bulk_litmus_register_number(const char *name)
{
    for (int number = 0; number < 32; number++) {
        char plain[16];
        snprintf(plain, sizeof plain, "x%d", number);
        if (!strcmp(name, plain) || !strcmp(name, bulk_register_name(number)))
            return number;
    }
    return strcmp(name, "fp") ? NONE : bulk_litmus_register_number("s0");
}

unsigned bulk_litmus_read_register(struct cursor *cursor, struct thread *thread)
{
    int number = bulk_litmus_register_number(cursor->token.text);
    if (bulk_cursor_at(cursor, "%"))
        bulk_cursor_skip(cursor, "symbolic registers are not supported");
    if (number == NONE) {
        bulk_cursor_wanted(cursor, "a register");
        return 0;
    }
    thread->used |= 1u << number;
    if (__builtin_popcount(thread->used | 1) > 32 - SPARE_REGISTERS)
        bulk_cursor_skip(cursor, "a thread must leave %d registers unused", SPARE_REGISTERS);
    bulk_cursor_next(cursor);
    return number;
}

static uint32_t read_immediate(struct cursor *cursor, int64_t least, int64_t most)
{
    int64_t value = bulk_cursor_number(cursor);
    if (value < least || value > most) {
        cursor->token.line = cursor->previous_line;
        bulk_cursor_fail(cursor, "%lld is outside the range %lld to %lld", (long long)value,
                         (long long)least, (long long)most);
    }
    return value;
}

static uint32_t read_address(struct cursor *cursor, struct thread *thread, char kind)
{
    uint32_t offset = bulk_cursor_at(cursor, "(") ? 0
                      : kind == 'a'               ? read_immediate(cursor, 0, 0)
                                                  : read_immediate(cursor, -2048, 2047);
    bulk_cursor_expect(cursor, "(");
    unsigned base = bulk_litmus_read_register(cursor, thread);
    bulk_cursor_expect(cursor, ")");
    return kind == 'w' ? encode_store(0, base, 0, offset) : encode_i(0, 0, 0, base, offset);
}

static uint32_t read_fence_set(struct cursor *cursor)
{
    uint32_t set = 0;
    const char *rest = cursor->token.text;
    for (const char *letter = "iorw"; *letter; letter++) {
        set = set << 1 | (*rest == *letter);
        rest += set & 1;
    }
    if (*rest || !set)
        bulk_cursor_wanted(cursor, "a fence's set, such as rw");
    bulk_cursor_next(cursor);
    return set;
}

static bool at_cell_end(const struct cursor *cursor)
{
    return bulk_cursor_at(cursor, "|") || bulk_cursor_at(cursor, ";") ||
           cursor->token.kind == TOKEN_END;
}

static uint32_t read_fence(struct cursor *cursor)
{
    if (at_cell_end(cursor))
        return INSN_FENCE;
    uint32_t before = read_fence_set(cursor);
    bulk_cursor_expect(cursor, ",");
    return before << 24 | read_fence_set(cursor) << 20;
}

static bool is_among(const char *name, const char *const *names, size_t count)
{
    while (count--)
        if (!strcmp(name, names[count]))
            return true;
    return false;
}

static bool cut_suffix(char *name, const char *suffix)
{
    size_t length = strlen(name), cut = strlen(suffix);
    bool found = length > cut && !strcmp(name + length - cut, suffix);
    if (found)
        name[length - cut] = 0;
    return found;
}

static struct form find_form(struct cursor *cursor, struct token mnemonic)
{
    struct token bare = mnemonic;
    uint32_t order = cut_suffix(bare.text, ".aqrl") ? 3 : cut_suffix(bare.text, ".rl");
    order |= cut_suffix(bare.text, ".aq") << 1;
    for (size_t i = 0; i < BULK_COUNT(forms); i++) {
        if (strcmp(forms[i].name, bare.text) != 0)
            continue;
        if (!order || OPCODE(forms[i].word) == OPCODE_AMO)
            return (struct form){forms[i].name, forms[i].operands, forms[i].word | order << 25};
        if (is_access(forms[i].word))
            bulk_cursor_skip(cursor, "%s: RV32IMA has no plain acquire or release", mnemonic.text);
    }
    cursor->token.line = mnemonic.line;
    if (is_among(bare.text, rv64_only, BULK_COUNT(rv64_only)) || cut_suffix(bare.text, ".d"))
        bulk_cursor_skip(cursor, "%s is a 64-bit instruction", mnemonic.text);
    if (is_among(bare.text, not_for_tests, BULK_COUNT(not_for_tests)))
        bulk_cursor_skip(cursor, "%s is not supported in a test", mnemonic.text);
    bulk_cursor_fail(cursor, "unknown instruction '%s'", mnemonic.text);
    return (struct form){.operands = ""};
}

static uint32_t read_operand(struct cursor *cursor, struct thread *thread, char kind)
{
    switch (kind) {
    case 'd':
        return bulk_litmus_read_register(cursor, thread) << 7;
    case 's':
        return bulk_litmus_read_register(cursor, thread) << 15;
    case 't':
        return bulk_litmus_read_register(cursor, thread) << 20;
    case 'i':
        return read_immediate(cursor, -2048, 2047) << 20;
    case 'h':
        return read_immediate(cursor, 0, 31) << 20;
    case 'u':
        return read_immediate(cursor, 0, 0xfffff) << 12;
    case 'f':
        return read_fence(cursor);
    default:
        return read_address(cursor, thread, kind);
    }
}

static void read_instruction(struct cursor *cursor, struct thread *thread, struct labels *labels,
                             struct token mnemonic)
{
    if (thread->length + 2 > MAX_INSTRUCTIONS) {
        bulk_cursor_skip(cursor, "a thread is longer than the limit of %d words", MAX_INSTRUCTIONS);
        return;
    }
    struct form form = find_form(cursor, mnemonic);
    uint32_t words[2] = {form.word};
    unsigned count = 1;
    for (const char *kind = form.operands; *kind; kind++) {
        if (kind != form.operands)
            bulk_cursor_expect(cursor, ",");
        if (*kind == 'c') {
            count = encode_constant(words, RD(words[0]), bulk_cursor_number(cursor));
        } else if (*kind == 'b') {
            labels->wanted[thread->length] = cursor->token;
            if (cursor->token.kind != TOKEN_NAME)
                bulk_cursor_wanted(cursor, "a label");
            bulk_cursor_next(cursor);
        } else {
            words[0] |= read_operand(cursor, thread, *kind);
        }
    }
    for (unsigned i = 0; i < count; i++)
        thread->code[thread->length++] = (struct instruction){words[i], NONE, mnemonic.line};
}

static int find_label(const struct labels *labels, const char *name)
{
    for (unsigned i = 0; i < labels->count; i++)
        if (!strcmp(labels->defined[i].text, name))
            return labels->places[i];
    return NONE;
}

static void read_cell(struct cursor *cursor, struct thread *thread, struct labels *labels)
{
    while (!at_cell_end(cursor)) {
        struct token word = cursor->token;
        if (word.kind != TOKEN_NAME)
            bulk_cursor_wanted(cursor, "an instruction");
        bulk_cursor_next(cursor);
        if (!bulk_cursor_accept(cursor, ":")) {
            read_instruction(cursor, thread, labels, word);
            return;
        }
        if (find_label(labels, word.text) != NONE) {
            bulk_cursor_fail(cursor, "the label %s is defined twice", word.text);
        } else if (labels->count == MAX_INSTRUCTIONS) {
            bulk_cursor_skip(cursor, "a thread has more than %d labels", MAX_INSTRUCTIONS);
        } else {
            labels->defined[labels->count] = word;
            labels->places[labels->count++] = (int)thread->length;
        }
    }
}

static void resolve(struct cursor *cursor, struct thread *thread, const struct labels *labels)
{
    for (unsigned i = 0; i < thread->length; i++) {
        const struct token *label = &labels->wanted[i];
        if (label->kind != TOKEN_END &&
            (thread->code[i].target = find_label(labels, label->text)) == NONE) {
            cursor->token.line = label->line;
            bulk_cursor_fail(cursor, "this thread has no label %s", label->text);
        }
    }
}

static void read_heading(struct cursor *cursor, struct test *test)
{
    do {
        char name[16];
        snprintf(name, sizeof name, "P%d", test->thread_count);
        if (test->thread_count == MAX_THREADS)
            bulk_cursor_skip(cursor, "more than %d threads", MAX_THREADS);
        else
            test->thread_count++;
        bulk_cursor_expect(cursor, name);
    } while (bulk_cursor_accept(cursor, "|"));
    bulk_cursor_expect(cursor, ";");
}

void bulk_litmus_assemble(struct cursor *cursor, struct test *test)
{
    static const char *const after[] = {"locations", "filter", "exists", "forall", "~", ""};
    struct labels *labels = bulk_allocate(MAX_THREADS, sizeof *labels);
    read_heading(cursor, test);
    while (!is_among(cursor->token.text, after, BULK_COUNT(after))) {
        for (int i = 0; i < test->thread_count; i++) {
            read_cell(cursor, &test->threads[i], &labels[i]);
            bulk_cursor_expect(cursor, i + 1 < test->thread_count ? "|" : ";");
        }
    }
    for (int i = 0; i < test->thread_count; i++)
        resolve(cursor, &test->threads[i], &labels[i]);
    free(labels);
}
