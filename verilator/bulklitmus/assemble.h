// The program of a litmus test: a table of assembly, with a column for each thread.
#ifndef BULKLITMUS_ASSEMBLE_H
#define BULKLITMUS_ASSEMBLE_H

#include "test.h"

// The number of an xN or ABI register name, or NONE.
int register_number(const char *name);

// Reads a register, and notes that the thread uses it.
unsigned read_register(struct cursor *cursor, struct thread *thread);

// Reads the table, up to the final conditions.
void assemble(struct cursor *cursor, struct test *test);

#endif
