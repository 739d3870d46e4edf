// The program of a litmus test: a table of assembly, with a column for each thread.
#ifndef BULK_LITMUS_ASSEMBLE_H
#define BULK_LITMUS_ASSEMBLE_H

#include "test.h"

// The number of an xN or ABI register name, or NONE.
int bulk_litmus_register_number(const char *name);

// Reads a register, and notes that the thread uses it.
unsigned bulk_litmus_read_register(struct cursor *cursor, struct thread *thread);

// The index of the variable of this name, which is added if it is new.
int bulk_litmus_variable(struct cursor *cursor, struct test *test, const struct token *name);

// Reads the table, up to the final conditions.
void bulk_litmus_assemble(struct cursor *cursor, struct test *test);

#endif
