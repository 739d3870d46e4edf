// The C program that is being written: its sections of text, and the seeded choices that shape it.
//
// Most choices come from tables of options. A program draws on a random part of each table, so that
// it repeats a few constructs often (swarm testing, after Groce et al., ISSTA 2012). Otherwise
// every program would hold something that makes the compiler's analyses give up, and claim nothing.
#ifndef RACY_WRITER_H
#define RACY_WRITER_H

#include <bulk/system.h>

#include <stdbool.h>

// A string that grows. It lives as long as its writer, like every string that these functions make.
struct text {
    char *characters;
    size_t length, capacity;
};

enum {
    MOST_INDIRECTION = 40
};

struct writer {
    uint64_t seed, random;
    int breadth;      // the percentage of options that are in play
    int indirection;  // the percentage of addresses that take a route, or are spelled unusually
    bool passes_env;  // whether threads and tasks get a `struct env` through their argument
    int env_slots;    // in use
    int last_number;  // of those that keep names apart
    struct text used; // the names of the options chosen

    struct text top;      // at file scope
    struct text setup;    // in main, once
    struct text reset;    // in main, before each round
    struct text judge;    // in main, after each round
    struct text teardown; // in main, at the end

    struct allocation *allocations;
};

// What an option needs of the place where it is used.
enum {
    IN_SETUP = 1 << 0,       // it is slow, or starts threads
    NOT_IN_HANDLER = 1 << 1, // it is not async-signal-safe
    NO_LOCKING = 1 << 2,     // it moves code to another thread, which cannot share a mutex
    ANY_THREAD = 1 << 3,     // the same, so no thread-local may be used by name
    ON_FLAG = 1 << 4,        // it may access a cell twice, or tell only zero from the rest
    ONE_BYTE = 1 << 5,       // all values of the type differ in one byte, so a copy cannot tear
    RAW_BYTE = 1 << 6,       // and that byte may be read and written as a number
    INTEGER = 1 << 7,        // atomic operations apply to the type
    WORD = 1 << 8,           // the type is a 32-bit integer
};

// The first member of each entry of a table.
struct option {
    const char *name;
    unsigned needs;
};

// An option that is a piece of C. In its texts `$` and a letter stand for an argument of `expand`,
// and `$N` for a number that no other use has.
struct form {
    struct option option;
    const char *code;
    const char *definition; // for file scope; may be NULL
    const char *setup;      // may be NULL
};

void writer_start(struct writer *w, uint64_t seed);
void writer_finish(struct writer *w);
void *allocate(struct writer *w, size_t size); // zeroed

// C leaves the order of a call's arguments open, so no call may have two that draw a number.
int below(struct writer *w, int limit);
bool one_in(struct writer *w, int odds);
bool is_indirect(struct writer *w);
bool is_often_indirect(struct writer *w); // with two draws
int new_number(struct writer *w);

// Whether this program may use the option. If so, the caller is expected to.
bool takes_option(struct writer *w, const char *name);

// An entry that is in play and needs no more than `given`. The first is always both.
#define PICK(w, table, given)                                                                      \
    (&(table)[pick_index(w, table, sizeof((table)[0]), BULK_COUNT(table), given)])
int pick_index(struct writer *w, const void *table, size_t entry_size, int count, unsigned given);

#define ONE_OF(w, ...)                                                                             \
    ((const char *[]){__VA_ARGS__}[below(w, BULK_COUNT(((const char *[]){__VA_ARGS__})))])

__attribute__((format(printf, 2, 3))) const char *format(struct writer *w, const char *format, ...);
__attribute__((format(printf, 3, 4))) void put(struct writer *w, struct text *text,
                                               const char *format, ...);
const char *text_of(const struct text *text);

// The values of `$a` to `$z` and `$A` to `$Z`, by letter: `ARGUMENTS(['p'] = pointer)`.
struct arguments {
    const char *of['z' + 1];
};
#define ARGUMENTS(...) (&(struct arguments){{__VA_ARGS__}})
const char *expand(struct writer *w, const char *pattern, const struct arguments *arguments);

// Adds the form's definition and set-up to the program, and returns its code.
const char *use_form(struct writer *w, const struct form *form, struct arguments *arguments);

#endif
