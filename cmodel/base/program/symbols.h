// What elf.c takes from symbols.c.
#ifndef BULK_SYMBOLS_H
#define BULK_SYMBOLS_H

#include <bulk/program.h>

// Fills in the symbols and opens the debug information. A program may lack either.
void bulk_program_read_symbols(struct bulk_program *program);

#endif
