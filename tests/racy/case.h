// A random racy case: a few short threads over a few shared cells. generate.c makes one,
// enumerate.c lists what sequential consistency lets it do, and emit.c writes it as C.
#ifndef RACY_CASE_H
#define RACY_CASE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum {
    MAX_THREADS = 3,
    MAX_STATEMENTS = 96,
    MAX_OUTCOMES = 400,
    REGISTERS = 4,
    LOCKS = 2,
    VALUE_BITS = 3,
    VALUE_MASK = (1 << VALUE_BITS) - 1,
};

// Each is another kind of object for the compiler's analyses. All start at zero.
enum cell {
    CELL_INT,
    CELL_BYTE,
    CELL_HEAP,
    CELL_STACK, // a local of the function that starts the threads
    CELL_ARRAY_0,
    CELL_ARRAY_1,
    CELL_PAIR_A,
    CELL_PAIR_B,
    CELL_FLAG, // the one that is waited for
    CELLS,
};

// How the source names a cell.
enum route {
    ROUTE_DIRECT,
    ROUTE_HELPER,  // through a function that takes its address
    ROUTE_INTEGER, // through its address cast to an integer and back
    ROUTE_ATOMIC,  // with a relaxed atomic access
    ROUTE_POINTER, // whichever cell the shared pointer names at that moment
    ROUTE_INDEX,   // the array element that a register selects
};

enum action {
    LOAD,       // reg = cell
    STORE,      // cell = value
    STORE_SUM,  // cell = reg + value
    FETCH_ADD,  // reg = cell, cell += 1, atomically
    POINT,      // the shared pointer = &cell
    COPY_IN,    // registers 2 and 3 = the pair, as one struct
    COPY_OUT,   // the pair = {value, value}, as one struct
    WAIT,       // while (the flag == 0) {}
    BARRIER,    //
    IF,         // if (reg == value) body
    REPEAT,     // body, `value` times
    CALL,       // body, as a function; through a pointer if `value`
    LOCKED,     // body, holding lock `value`
    TRY_LOCKED, // the same if the lock is free; otherwise reg = VALUE_MASK
};

struct statement {
    enum action action;
    enum route route;
    enum cell cell;
    int reg, value;
    struct statement *body, *next;
};

// How the threads are started and their rounds kept apart.
enum shape {
    SHAPE_BARRIERS,  // a routine each, with barriers between rounds
    SHAPE_SPMD,      // the same, but one routine, started and joined in loops
    SHAPE_FORK_JOIN, // new threads every round; the parent is thread 0
    SHAPE_TASKS,
    SHAPES,
};

struct racy_case {
    uint64_t seed;
    enum shape shape;
    int thread_count;
    struct statement *threads[MAX_THREADS];
    struct statement pool[MAX_STATEMENTS];
    int pool_used;

    // Sorted. The cells, then each thread's registers, VALUE_BITS apiece from bit 0.
    uint64_t outcomes[MAX_OUTCOMES];
    int outcome_count;
};

// Makes the next case of a seeded sequence.
void racy_generate(struct racy_case *test, uint64_t *random);

// Fills in the outcomes. False if the case can get stuck, or is too large to search.
bool racy_enumerate(struct racy_case *test);

// Writes the function `case_NUMBER`, which runs the case and says whether it behaved.
void racy_emit(const struct racy_case *test, int number, FILE *out);

#endif
