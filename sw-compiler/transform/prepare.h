// Brings the linked program into shape for the analyses, in the same way for every --sc mode.
#ifndef BULKCC_TRANSFORM_PREPARE_H
#define BULKCC_TRANSFORM_PREPARE_H

#include "job/program.h"

// Adds to a set of interned names each word of `text` that could be a symbol.
void add_names_in(struct map *names, const char *text);

// Makes internal what the outside does not use, and drops what is dead.
void prepare_internalize(struct program *program);
// Promotes locals, inlines and rotates loops. No access to memory moves, merges or goes away.
void prepare_inline(struct program *program);

#endif
