// The claims of one ELF, read and checked: every index in them is in range.
#ifndef BULK_AUDIT_TABLES_H
#define BULK_AUDIT_TABLES_H

#include <bulk/claims.h>
#include <bulk/program.h>

struct bulk_tables {
    uint32_t flags;
    const struct bulk_location *locations;
    const struct bulk_object *objects;
    const struct bulk_site *sites;
    const struct bulk_use *uses;
    const struct bulk_claimed_place *places;
    const uint32_t *indices;
    const char *text; // safe to print
    uint32_t counts[BULK_TABLES];
    const uint32_t *addresses; // by object; 0 unless it is a global or a function
    const struct bulk_probe *probes;
    uint32_t probe_count;

    void *storage; // NULL if the ELF has no claims
};

bool bulk_tables_read(struct bulk_tables *tables, const struct bulk_program *program,
                      struct bulk_error *error);

// Whether the span of indices, which rise, holds `index`.
bool bulk_tables_lists(const struct bulk_tables *tables, struct bulk_span span, uint32_t index);

#endif
