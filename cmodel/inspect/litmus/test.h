// A litmus test, as read from a herdtools file.
#ifndef BULK_LITMUS_TEST_H
#define BULK_LITMUS_TEST_H

#include "encode.h"
#include "tokens.h"

#include <bulk/spec/map.h>

enum {
    MAX_FILE_BYTES = 1 << 20,
    MAX_THREADS = 8,
    MAX_INSTRUCTIONS = 128, // in a thread
    MAX_VARIABLES = 32,
    VARIABLE_BYTES = 8, // that a test may access at each
    MAX_LOCATIONS = 64,
    MAX_NODES = 4096,
    SPARE_REGISTERS = 4, // that each thread must leave to the runner
    NONE = -1,
};

// Values are 32-bit numbers, or POINTER plus the index of a variable.
#define POINTER (INT64_C(1) << 32)

struct instruction {
    uint32_t word; // a branch's has no offset yet
    int target;    // the index that it branches to, or NONE
    unsigned line;
    // `la`: the word is a stand-in that only names rd, which gets the address of the `target` or,
    // without one, of this variable.
    bool loads_address;
    int variable;
};

struct thread {
    struct instruction code[MAX_INSTRUCTIONS];
    unsigned length;
    int64_t initial[32];
    struct token initial_labels[32]; // for the registers that start with an address of code
    uint32_t used;                   // a bit for each register that the test names
};

struct variable {
    char name[MAX_WORD];
    unsigned size;
    bool is_unsigned;
    int64_t initial;
};

// A register of a thread, or a variable if `thread` is NONE.
struct location {
    int thread, index;
    bool shown; // not if only the filter names it
};

struct node {
    enum node_kind {
        NODE_CONSTANT,
        NODE_EQUAL,
        NODE_NOT,
        NODE_AND,
        NODE_OR,
        NODE_IMPLIES
    } kind;
    int left, right; // nodes; for NODE_EQUAL, `left` is a location
    int64_t value;
};

struct test {
    char *name;
    struct thread threads[MAX_THREADS];
    struct variable variables[MAX_VARIABLES];
    struct location locations[MAX_LOCATIONS];
    struct node nodes[MAX_NODES];
    int thread_count, variable_count, location_count, node_count;
    enum {
        EXISTS,
        NOT_EXISTS,
        FORALL
    } quantifier;
    bool has_mapped_accesses; // see assemble.c
    bool has_split_accesses;  // see split.c
    int condition, filter;    // nodes; the filter may be NONE
};

// Returns NULL with "LINE: cause" in the error. `skip` tells a test that cannot run here from a
// malformed one.
struct test *bulk_litmus_parse(const char *text, enum bulk_litmus_skip *skip,
                               struct bulk_error *error);
void bulk_litmus_free(struct test *test);

// How the accesses that the machine lacks are run, for logs and messages.
#define MAPPED_ACCESSES "lw.aq ran as 'lw; fence r,rw' and sw.rl as 'fence rw,w; sw'"
#define SPLIT_ACCESSES  "misaligned accesses ran a byte at a time"

// The registers that the code may change.
static inline uint32_t written_registers(const struct thread *thread)
{
    uint32_t written = 0;
    for (unsigned i = 0; i < thread->length; i++) {
        uint32_t word = thread->code[i].word;
        if (OPCODE(word) != OPCODE_STORE && OPCODE(word) != OPCODE_BRANCH)
            written |= 1u << RD(word);
    }
    return written;
}

// In memory each variable has a line of its own, from `base` up.
static inline uint32_t variable_address(uint32_t base, int index)
{
    return base + index * BULK_LINE_BYTES;
}

static inline uint32_t value_to_word(int64_t value, uint32_t base)
{
    return value >= POINTER ? variable_address(base, (int)(value - POINTER)) : (uint32_t)value;
}

static inline int64_t word_to_value(const struct test *test, uint32_t word, uint32_t base)
{
    uint32_t index = (word - base) / BULK_LINE_BYTES;
    return word % BULK_LINE_BYTES == 0 && index < (uint32_t)test->variable_count ? POINTER + index
                                                                                 : word;
}

#endif
