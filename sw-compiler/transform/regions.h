// --sc=regions: atomic regions and their Safe Versions. docs/regions.md describes the method.
#ifndef BULKCC_TRANSFORM_REGIONS_H
#define BULKCC_TRANSFORM_REGIONS_H

#include "job/program.h"

// The original code becomes the Safe Version and keeps its pins. The copies in a region are freed.
void regions_insert(struct program *program);

typedef void disjoint_listener(void *context, LLVMValueRef a, LLVMValueRef b);
// Plans the regions as regions_insert() does, and builds none; it only splits blocks. Names,
// perhaps more than once, each pair of instructions that a region would take never to overlap.
void regions_list_disjoint(struct program *program, disjoint_listener *listener, void *context);

#endif
