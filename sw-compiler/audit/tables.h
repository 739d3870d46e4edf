// The tables of <bulk/claims.h>, while they are filled. Each function that gives an index or a span
// adds the entry if it is new.
#ifndef BULKCC_AUDIT_TABLES_H
#define BULKCC_AUDIT_TABLES_H

#include "analysis/points_to.h"
#include "support/map.h"

#include <bulk/claims.h>

struct tables {
    const struct points_to *points_to;
    VECTOR(struct bulk_location) locations;
    VECTOR(struct bulk_object) objects;
    VECTOR(struct bulk_site) sites;
    VECTOR(struct bulk_use) uses;
    VECTOR(struct bulk_claimed_place) places;
    index_list indices;
    VECTOR(char) text;
    value_list addresses; // by object
    struct map text_index, location_index, object_index, place_spans;
};

void tables_start(struct tables *tables, const struct points_to *points_to);

uint32_t tables_text(struct tables *tables, const char *text);
// Where an instruction stands in the source, or else its function.
uint32_t tables_location(struct tables *tables, LLVMValueRef instruction);
// `value` is a global, a function, an alloca or a call that allocates.
uint32_t tables_object(struct tables *tables, LLVMValueRef value);
// What the points-to analysis allows for `pointer`, by rising object.
struct bulk_span tables_places(struct tables *tables, LLVMValueRef pointer);
// Sorts the list, and adds it without its repeats.
struct bulk_span tables_indices(struct tables *tables, index_list indices);

// Adds the section to the module. `flags` is a set of enum bulk_claims_flag.
void tables_emit(struct tables *tables, LLVMModuleRef module, uint32_t flags);

// Whether the function's code is in this module, and can take probes.
bool tables_covers_function(LLVMValueRef function);

#endif
