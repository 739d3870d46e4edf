// Assembles each thread's column, and then gives each label and variable that it names a meaning.
//
// RV32IMA has acquire and release only on atomics. On a plain load or store they become fences, by
// the ISA manual's mapping for C's memory_order_acquire and memory_order_release. The fences order
// at least as much, so the test can reach no state that it could not reach before.
#include "assemble.h"
#include "encode.h"
#include "forms.h"

#include <bulk/hart.h>
#include <bulk/system.h>

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    ORDER_RELEASE = 1, // as in the aq and rl bits of an atomic
    ORDER_ACQUIRE = 2,
    ORDER_SHIFT = 25,
};

// A thread that is being assembled: the labels that it defines, and the name that each of its
// instructions wants.
struct column {
    struct test *test;
    struct thread *thread;
    struct token defined[MAX_INSTRUCTIONS], wanted[MAX_INSTRUCTIONS];
    int places[MAX_INSTRUCTIONS];
    unsigned label_count;
    unsigned initial_addresses; // instructions that stand for a part of the initial state
};

// One line of assembly.
struct statement {
    const struct form *form;
    uint32_t word, constant;
    struct token symbol; // of kind TOKEN_END if there is none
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

static void use_register(struct cursor *cursor, struct thread *thread, unsigned number)
{
    thread->used |= 1u << number;
    if (__builtin_popcount(thread->used | 1) > 32 - SPARE_REGISTERS)
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "a thread must leave %d registers unused",
                         SPARE_REGISTERS);
}

unsigned bulk_litmus_read_register(struct cursor *cursor, struct thread *thread)
{
    int number = bulk_litmus_register_number(cursor->token.text);
    if (bulk_cursor_at(cursor, "%"))
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "symbolic registers are not supported");
    if (number == NONE) {
        bulk_cursor_wanted(cursor, "a register");
        return 0;
    }
    use_register(cursor, thread, number);
    bulk_cursor_next(cursor);
    return number;
}

static int find_variable(const struct test *test, const char *name)
{
    for (int index = 0; index < test->variable_count; index++)
        if (!strcmp(name, test->variables[index].name))
            return index;
    return NONE;
}

int bulk_litmus_variable(struct cursor *cursor, struct test *test, const struct token *name)
{
    int index = find_variable(test, name->text);
    if (index != NONE)
        return index;
    if (test->variable_count == MAX_VARIABLES) {
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "more than %d variables", MAX_VARIABLES);
        return 0;
    }
    struct variable *variable = &test->variables[test->variable_count];
    variable->size = 4;
    memcpy(variable->name, name->text, MAX_WORD);
    return test->variable_count++;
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

static struct token read_name(struct cursor *cursor, const char *what)
{
    struct token name = cursor->token;
    if (name.kind != TOKEN_NAME)
        bulk_cursor_wanted(cursor, what);
    bulk_cursor_next(cursor);
    return name;
}

static uint32_t read_address(struct cursor *cursor, struct thread *thread, enum operand kind)
{
    uint32_t offset = bulk_cursor_at(cursor, "(")      ? 0
                      : kind == OPERAND_ATOMIC_ADDRESS ? read_immediate(cursor, 0, 0)
                                                       : read_immediate(cursor, -2048, 2047);
    bulk_cursor_expect(cursor, "(");
    unsigned base = bulk_litmus_read_register(cursor, thread);
    bulk_cursor_expect(cursor, ")");
    return kind == OPERAND_STORE_ADDRESS ? encode_store(0, base, 0, offset)
                                         : encode_i(0, 0, 0, base, offset);
}

// `lw rd,x` puts the variable's address in rd first, and `sw rs,x,rt` puts it in rt.
static uint32_t read_named_address(struct cursor *cursor, struct thread *thread,
                                   struct statement *statement)
{
    unsigned base = RD(statement->word);
    statement->symbol = read_name(cursor, "a variable");
    if (OPCODE(statement->word) == OPCODE_STORE) {
        bulk_cursor_expect(cursor, ",");
        base = bulk_litmus_read_register(cursor, thread);
    }
    return base << 15;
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
    uint32_t before = read_fence_set(cursor);
    bulk_cursor_expect(cursor, ",");
    return encode_fence(before, read_fence_set(cursor));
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

// Returns the operand's bits of the instruction.
static uint32_t read_operand(struct cursor *cursor, struct thread *thread, enum operand kind,
                             struct statement *statement)
{
    switch (kind) {
    case OPERAND_RD:
        return bulk_litmus_read_register(cursor, thread) << 7;
    case OPERAND_RS1:
        return bulk_litmus_read_register(cursor, thread) << 15;
    case OPERAND_RS2:
        return bulk_litmus_read_register(cursor, thread) << 20;
    case OPERAND_IMMEDIATE:
        return read_immediate(cursor, -2048, 2047) << 20;
    case OPERAND_SHIFT:
        return read_immediate(cursor, 0, 31) << 20;
    case OPERAND_UPPER:
        return read_immediate(cursor, 0, 0xfffff) << 12;
    case OPERAND_CONSTANT:
        statement->constant = bulk_cursor_number(cursor);
        return 0;
    case OPERAND_LABEL:
    case OPERAND_SYMBOL:
        statement->symbol = read_name(cursor, kind == OPERAND_LABEL ? "a label" : "a name");
        return 0;
    case OPERAND_FENCE_SETS:
        return read_fence(cursor);
    default:
        if (kind != OPERAND_ATOMIC_ADDRESS && is_access(statement->word) &&
            cursor->token.kind == TOKEN_NAME &&
            bulk_litmus_register_number(cursor->token.text) == NONE)
            return read_named_address(cursor, thread, statement);
        return read_address(cursor, thread, kind);
    }
}

static struct statement read_operands(struct cursor *cursor, struct thread *thread,
                                      const struct form *form)
{
    struct statement statement = {.form = form, .word = form->word};
    for (const char *kind = form->operands; *kind; kind++) {
        if (kind != form->operands)
            bulk_cursor_expect(cursor, ",");
        statement.word |= read_operand(cursor, thread, *kind, &statement);
    }
    return statement;
}

// Takes the first form of the name whose operands fill the cell. If none does, the first form's
// complaint is the one that the user gets.
static struct statement read_statement(struct cursor *cursor, struct thread *thread,
                                       const struct form *first)
{
    for (const struct form *form = first; form; form = bulk_litmus_next_form(form->name, form)) {
        struct bulk_error ignored;
        struct cursor trial = *cursor;
        trial.error = &ignored;
        read_operands(&trial, thread, form);
        if (!trial.failed && at_cell_end(&trial))
            return read_operands(cursor, thread, form);
    }
    return read_operands(cursor, thread, first);
}

static void add(struct cursor *cursor, struct column *column, struct instruction instruction,
                struct token wanted)
{
    struct thread *thread = column->thread;
    if (thread->length == MAX_INSTRUCTIONS - 1) {
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS,
                         "a thread is longer than the limit of %d words", thread->length);
        return;
    }
    instruction.target = NONE;
    column->wanted[thread->length] = wanted;
    thread->code[thread->length++] = instruction;
}

static void add_word(struct cursor *cursor, struct column *column, uint32_t word, unsigned line)
{
    add(cursor, column, (struct instruction){word, .line = line}, (struct token){TOKEN_END});
}

static void add_address(struct cursor *cursor, struct column *column, unsigned rd,
                        struct token name)
{
    uint32_t word = encode_i(OPCODE_OP_IMM, 0, rd, 0, 0);
    add(cursor, column, (struct instruction){word, .line = name.line, .loads_address = true}, name);
}

static void add_access(struct cursor *cursor, struct column *column,
                       const struct statement *statement, unsigned order, unsigned line)
{
    uint32_t word = statement->word;
    if (OPCODE(word) == OPCODE_AMO) {
        add_word(cursor, column, word | order << ORDER_SHIFT, line);
        return;
    }
    bool stores = OPCODE(word) == OPCODE_STORE;
    column->test->has_mapped_accesses |= order != 0;
    if (statement->symbol.kind != TOKEN_END)
        add_address(cursor, column, RS1(word), statement->symbol);
    if (order & ORDER_RELEASE)
        add_word(cursor, column, encode_fence(FENCE_RW, stores ? FENCE_W : FENCE_RW), line);
    add_word(cursor, column, word, line);
    if (order & ORDER_ACQUIRE)
        add_word(cursor, column, encode_fence(stores ? FENCE_RW : FENCE_R, FENCE_RW), line);
}

static void add_statement(struct cursor *cursor, struct column *column,
                          const struct statement *statement, unsigned line)
{
    const struct form *form = statement->form;
    uint32_t word = statement->word, rd = RD(word), words[2];
    if (strchr(form->operands, OPERAND_CONSTANT)) {
        for (unsigned i = 0, count = encode_constant(words, rd, statement->constant); i < count;
             i++)
            add_word(cursor, column, words[i], line);
    } else if (strchr(form->operands, OPERAND_SYMBOL)) {
        add_address(cursor, column, rd, statement->symbol);
    } else {
        add(cursor, column, (struct instruction){word, .line = line}, statement->symbol);
    }
    if (form->second)
        add_word(cursor, column, form->second | encode_i(0, 0, rd, rd, 0), line);
    // A call or a return may use ra without naming it.
    if (OPCODE(word) == OPCODE_JAL || OPCODE(word) == OPCODE_JALR)
        use_register(cursor, column->thread, RD(form->word) | RS1(form->word));
}

static void refuse_mnemonic(struct cursor *cursor, struct token mnemonic, const char *bare)
{
    static const char *const not_for_tests[] = {"auipc", "ecall", "ebreak", "wfi"};
    cursor->token.line = mnemonic.line;
    if (bulk_litmus_is_rv64(bare))
        bulk_cursor_skip(cursor, BULK_LITMUS_NEEDS_RV64, "%s is a 64-bit instruction",
                         mnemonic.text);
    if (is_among(bare, not_for_tests, BULK_COUNT(not_for_tests)))
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "%s is not supported in a test",
                         mnemonic.text);
    bulk_cursor_fail(cursor, "unknown instruction '%s'", mnemonic.text);
}

static void read_instruction(struct cursor *cursor, struct column *column, struct token mnemonic)
{
    struct token bare = mnemonic;
    for (char *letter = bare.text; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    unsigned order = cut_suffix(bare.text, ".aqrl") ? ORDER_ACQUIRE | ORDER_RELEASE : 0;
    order |= cut_suffix(bare.text, ".rl") ? ORDER_RELEASE : 0;
    order |= cut_suffix(bare.text, ".aq") ? ORDER_ACQUIRE : 0;
    const struct form *form = bulk_litmus_next_form(bare.text, NULL);
    if (!form || (order && !is_access(form->word))) {
        refuse_mnemonic(cursor, mnemonic, bare.text);
        return;
    }
    struct statement statement = read_statement(cursor, column->thread, form);
    if (is_access(statement.word))
        add_access(cursor, column, &statement, order, mnemonic.line);
    else
        add_statement(cursor, column, &statement, mnemonic.line);
}

static int find_label(const struct column *column, const char *name)
{
    for (unsigned i = 0; i < column->label_count; i++)
        if (!strcmp(column->defined[i].text, name))
            return column->places[i];
    return NONE;
}

static void read_cell(struct cursor *cursor, struct column *column)
{
    while (!at_cell_end(cursor)) {
        struct token word = read_name(cursor, "an instruction");
        if (!bulk_cursor_accept(cursor, ":")) {
            read_instruction(cursor, column, word);
            return;
        }
        if (find_label(column, word.text) != NONE) {
            bulk_cursor_fail(cursor, "the label %s is defined twice", word.text);
        } else if (column->label_count == MAX_INSTRUCTIONS) {
            bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "a thread has more than %d labels",
                             MAX_INSTRUCTIONS);
        } else {
            column->defined[column->label_count] = word;
            column->places[column->label_count++] = (int)column->thread->length;
        }
    }
}

// The thread's first instructions load the addresses of code that the initial state gives it.
static void start_column(struct cursor *cursor, struct column *column)
{
    for (unsigned r = 1; r < 32; r++)
        if (column->thread->initial_labels[r].kind != TOKEN_END)
            add_address(cursor, column, r, column->thread->initial_labels[r]);
    column->initial_addresses = column->thread->length;
}

static void resolve(struct cursor *cursor, const struct column *column)
{
    for (unsigned i = 0; i < column->thread->length; i++) {
        struct instruction *instruction = &column->thread->code[i];
        const struct token *name = &column->wanted[i];
        if (name->kind == TOKEN_END ||
            (instruction->target = find_label(column, name->text)) != NONE)
            continue;
        if (instruction->loads_address && i >= column->initial_addresses) {
            instruction->variable = bulk_litmus_variable(cursor, column->test, name);
        } else {
            cursor->token.line = name->line;
            bulk_cursor_fail(cursor, "this thread has no label %s", name->text);
        }
    }
}

static void read_heading(struct cursor *cursor, struct test *test)
{
    do {
        char name[16];
        snprintf(name, sizeof name, "P%d", test->thread_count);
        if (test->thread_count == MAX_THREADS)
            bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "more than %d threads", MAX_THREADS);
        else
            test->thread_count++;
        bulk_cursor_expect(cursor, name);
    } while (bulk_cursor_accept(cursor, "|"));
    bulk_cursor_expect(cursor, ";");
}

void bulk_litmus_assemble(struct cursor *cursor, struct test *test)
{
    static const char *const after[] = {"locations", "filter", "exists", "forall", "~", ""};
    struct column *columns = bulk_allocate(MAX_THREADS, sizeof *columns);
    read_heading(cursor, test);
    for (int i = 0; i < test->thread_count; i++) {
        columns[i].test = test;
        columns[i].thread = &test->threads[i];
        start_column(cursor, &columns[i]);
    }
    while (!is_among(cursor->token.text, after, BULK_COUNT(after))) {
        for (int i = 0; i < test->thread_count; i++) {
            read_cell(cursor, &columns[i]);
            bulk_cursor_expect(cursor, i + 1 < test->thread_count ? "|" : ";");
        }
    }
    for (int i = 0; i < test->thread_count; i++)
        resolve(cursor, &columns[i]);
    free(columns);
}
