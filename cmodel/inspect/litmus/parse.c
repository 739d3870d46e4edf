// A herdtools file is a heading, free text, { the initial state }, the program, and
//
//     [locations [LOCATION; ...]]  [filter PROPOSITION]  exists|~exists|forall PROPOSITION
#include "assemble.h"
#include "split.h"

#include <bulk/memory.h>
#include <bulk/system.h>

#include <stdlib.h>

enum {
    MAX_NESTING = 200
};

struct parser {
    struct cursor cursor;
    struct test *test;
    unsigned first_mention[MAX_THREADS]; // the line where the initial state names each thread
    unsigned depth;
    bool in_filter;
};

static const struct type {
    const char *name;
    unsigned size;
    bool is_unsigned;
} types[] = {
    {"int", 4, false},      {"long", 4, false},     {"short", 2, false},   {"char", 1, true},
    {"int8_t", 1, false},   {"int16_t", 2, false},  {"int32_t", 4, false}, {"int64_t", 8, false},
    {"uint8_t", 1, true},   {"uint16_t", 2, true},  {"uint32_t", 4, true}, {"uint64_t", 8, true},
    {"intptr_t", 4, false}, {"uintptr_t", 4, true},
};

static int read_variable(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    if (cursor->token.kind != TOKEN_NAME)
        bulk_cursor_wanted(cursor, "a variable");
    int index = bulk_litmus_variable(cursor, parser->test, &cursor->token);
    bulk_cursor_next(cursor);
    if (bulk_cursor_at(cursor, "["))
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "arrays are not supported");
    return index;
}

static bool at_thread(const struct cursor *cursor)
{
    struct cursor ahead = *cursor;
    bulk_cursor_next(&ahead);
    return bulk_cursor_at(&ahead, ":");
}

static int64_t read_value(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    if (at_thread(cursor))
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS,
                         "only a thread's own registers may be given an address of its code");
    if (!bulk_cursor_accept(cursor, "&") && cursor->token.kind != TOKEN_NAME)
        return (uint32_t)bulk_cursor_number(cursor);
    return POINTER + read_variable(parser);
}

// Reads a value such as P1:LABEL, if it is for a register of that same thread.
static bool read_own_label(struct parser *parser, struct location at)
{
    struct cursor *cursor = &parser->cursor;
    const char *thread = cursor->token.text + (*cursor->token.text == 'P');
    if (at.thread == NONE || !at_thread(cursor) || thread[0] != '0' + at.thread || thread[1])
        return false;
    bulk_cursor_next(cursor);
    bulk_cursor_next(cursor);
    if (cursor->token.kind != TOKEN_NAME)
        bulk_cursor_wanted(cursor, "a label");
    parser->test->threads[at.thread].initial_labels[at.index] = cursor->token;
    bulk_cursor_next(cursor);
    return true;
}

// A thread is N or PN, before a colon.
static struct location read_location(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    struct test *test = parser->test;
    if (bulk_cursor_at(cursor, "%"))
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "symbolic registers are not supported");
    if (!at_thread(cursor)) {
        bool bracket = bulk_cursor_accept(cursor, "[");
        struct location variable = {NONE, read_variable(parser), false};
        if (bracket)
            bulk_cursor_expect(cursor, "]");
        return variable;
    }
    char *end;
    unsigned long thread = strtoul(cursor->token.text + (*cursor->token.text == 'P'), &end, 10);
    if (!*end && !test->thread_count && thread >= MAX_THREADS)
        bulk_cursor_skip(cursor, BULK_LITMUS_PAST_LIMITS, "more than %d threads", MAX_THREADS);
    if (*end || (test->thread_count && thread >= (unsigned)test->thread_count))
        bulk_cursor_fail(cursor, "there is no thread %s", cursor->token.text);
    if (cursor->failed)
        return (struct location){0};
    if (!parser->first_mention[thread])
        parser->first_mention[thread] = cursor->token.line;
    bulk_cursor_next(cursor);
    bulk_cursor_next(cursor);
    return (struct location){(int)thread,
                             (int)bulk_litmus_read_register(cursor, &test->threads[thread]), false};
}

static struct type read_type(struct cursor *cursor)
{
    for (size_t i = 0; i < BULK_COUNT(types); i++) {
        if (!bulk_cursor_at(cursor, types[i].name))
            continue;
        if (types[i].size > 4)
            bulk_cursor_skip(cursor, BULK_LITMUS_NEEDS_RV64, "%s is a 64-bit type", types[i].name);
        bulk_cursor_next(cursor);
        return bulk_cursor_accept(cursor, "*") ? types[0] : types[i];
    }
    return (struct type){0};
}

static void read_declaration(struct parser *parser)
{
    struct test *test = parser->test;
    struct type type = read_type(&parser->cursor);
    struct location at = read_location(parser);
    if (at.thread == NONE && type.name) {
        test->variables[at.index].size = type.size;
        test->variables[at.index].is_unsigned = type.is_unsigned;
    }
    if (!bulk_cursor_accept(&parser->cursor, "=") || read_own_label(parser, at))
        return;
    int64_t value = read_value(parser);
    if (at.thread == NONE)
        test->variables[at.index].initial = value;
    else if (at.index)
        test->threads[at.thread].initial[at.index] = value;
}

static void read_initial_state(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    bulk_cursor_expect(cursor, "{");
    while (!cursor->failed && !bulk_cursor_accept(cursor, "}")) {
        if (!bulk_cursor_at(cursor, ";"))
            read_declaration(parser);
        if (!bulk_cursor_at(cursor, "}"))
            bulk_cursor_expect(cursor, ";");
    }
    bulk_cursor_accept(cursor, ";");
}

static int observe(struct parser *parser)
{
    struct test *test = parser->test;
    struct location at = read_location(parser);
    int index = 0;
    while (index < test->location_count &&
           (test->locations[index].thread != at.thread || test->locations[index].index != at.index))
        index++;
    if (index == MAX_LOCATIONS) {
        bulk_cursor_skip(&parser->cursor, BULK_LITMUS_PAST_LIMITS,
                         "more than %d locations in the final state", MAX_LOCATIONS);
        return 0;
    }
    if (index == test->location_count)
        test->locations[test->location_count++] = at;
    test->locations[index].shown |= !parser->in_filter;
    return index;
}

static int add_node(struct parser *parser, enum node_kind kind, int left, int right, int64_t value)
{
    struct test *test = parser->test;
    if (test->node_count == MAX_NODES) {
        bulk_cursor_skip(&parser->cursor, BULK_LITMUS_PAST_LIMITS,
                         "the condition has more than %d terms", MAX_NODES);
        return 0;
    }
    test->nodes[test->node_count] = (struct node){kind, left, right, value};
    return test->node_count++;
}

static int read_comparison(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    int index = observe(parser);
    bool differs = bulk_cursor_accept(cursor, "!=");
    if (!differs && !bulk_cursor_accept(cursor, "=="))
        bulk_cursor_expect(cursor, "=");
    int node = add_node(parser, NODE_EQUAL, index, NONE, read_value(parser));
    return differs ? add_node(parser, NODE_NOT, node, NONE, 0) : node;
}

static int read_proposition(struct parser *parser, enum node_kind level);

static int read_term(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    if (bulk_cursor_accept(cursor, "~") || bulk_cursor_accept(cursor, "not"))
        return add_node(parser, NODE_NOT, read_proposition(parser, NODE_NOT), NONE, 0);
    if (bulk_cursor_accept(cursor, "true"))
        return add_node(parser, NODE_CONSTANT, NONE, NONE, true);
    if (bulk_cursor_accept(cursor, "false"))
        return add_node(parser, NODE_CONSTANT, NONE, NONE, false);
    if (!bulk_cursor_accept(cursor, "("))
        return read_comparison(parser);
    int node = read_proposition(parser, NODE_IMPLIES);
    bulk_cursor_expect(cursor, ")");
    return node;
}

// The kinds are in order of precedence. Only an implication groups to the right.
static int read_proposition(struct parser *parser, enum node_kind level)
{
    static const char *const marks[] = {
        [NODE_AND] = "/\\", [NODE_OR] = "\\/", [NODE_IMPLIES] = "=>"};
    if (++parser->depth > MAX_NESTING)
        bulk_cursor_fail(&parser->cursor, "the condition is nested too deeply");
    int node = level == NODE_NOT ? read_term(parser) : read_proposition(parser, level - 1);
    while (level != NODE_NOT && bulk_cursor_accept(&parser->cursor, marks[level]))
        node = add_node(parser, level, node,
                        read_proposition(parser, level == NODE_IMPLIES ? level : level - 1), 0);
    parser->depth--;
    return node;
}

static void read_locations(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    bulk_cursor_expect(cursor, "[");
    while (!cursor->failed && !bulk_cursor_accept(cursor, "]")) {
        observe(parser);
        if (!bulk_cursor_at(cursor, "]"))
            bulk_cursor_expect(cursor, ";");
    }
}

static void read_conditions(struct parser *parser)
{
    struct cursor *cursor = &parser->cursor;
    struct test *test = parser->test;
    if (bulk_cursor_accept(cursor, "locations"))
        read_locations(parser);
    parser->in_filter = true;
    test->filter =
        bulk_cursor_accept(cursor, "filter") ? read_proposition(parser, NODE_IMPLIES) : NONE;
    parser->in_filter = false;
    test->quantifier = FORALL;
    if (cursor->token.kind == TOKEN_END && test->location_count) {
        test->condition = add_node(parser, NODE_CONSTANT, NONE, NONE, true);
        return;
    }
    if (!bulk_cursor_accept(cursor, "forall")) {
        test->quantifier = bulk_cursor_accept(cursor, "~") ? NOT_EXISTS : EXISTS;
        if (!bulk_cursor_accept(cursor, "exists"))
            bulk_cursor_wanted(cursor, "exists, ~exists or forall");
    }
    test->condition = read_proposition(parser, NODE_IMPLIES);
    bulk_cursor_accept(cursor, ";");
    if (cursor->token.kind != TOKEN_END)
        bulk_cursor_wanted(cursor, "the end of the file");
}

static void read_heading(struct cursor *cursor, struct test *test)
{
    static const char *const others[] = {"AArch64", "ARM", "PPC",  "X86", "X86_64",
                                         "MIPS",    "C",   "LISA", "BPF", "Java"};
    for (size_t i = 0; i < BULK_COUNT(others); i++)
        if (bulk_cursor_at(cursor, others[i]))
            bulk_cursor_skip(cursor, BULK_LITMUS_OTHER_ARCHITECTURE, "a test for %s, not RISCV",
                             others[i]);
    if (!bulk_cursor_at(cursor, "RISCV"))
        bulk_cursor_wanted(cursor, "'RISCV' and the test's name");
    test->name = bulk_cursor_raw_word(cursor);
    if (!*test->name)
        bulk_cursor_fail(cursor, "the test has no name");
    bulk_cursor_seek(cursor, '{');
}

struct test *bulk_litmus_parse(const char *text, enum bulk_litmus_skip *skip,
                               struct bulk_error *error)
{
    struct parser parser = {.test = bulk_allocate(1, sizeof *parser.test)};
    struct cursor *cursor = &parser.cursor;
    bulk_cursor_start(cursor, text, error);
    read_heading(cursor, parser.test);
    read_initial_state(&parser);
    bulk_litmus_assemble(cursor, parser.test);
    for (int i = parser.test->thread_count; i < MAX_THREADS; i++) {
        if (parser.first_mention[i]) {
            cursor->token.line = parser.first_mention[i];
            bulk_cursor_fail(cursor, "there is no thread %d", i);
        }
    }
    read_conditions(&parser);
    for (int i = 0; i < parser.test->thread_count; i++)
        parser.test->has_split_accesses |= bulk_litmus_split_misaligned(&parser.test->threads[i]);
    *skip = cursor->skip;
    if (!cursor->failed)
        return parser.test;
    bulk_litmus_free(parser.test);
    return NULL;
}

void bulk_litmus_free(struct test *test)
{
    if (test)
        free(test->name);
    free(test);
}
