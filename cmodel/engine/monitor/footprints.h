// The exact lines that chunks read and write, which the hardware knows only as signatures.
#ifndef BULK_FOOTPRINTS_H
#define BULK_FOOTPRINTS_H

#include <bulk/monitor.h>

struct bulk_footprint {
    uint32_t read_lines, written_lines;
};

struct bulk_footprints *bulk_footprints_new(void);
void bulk_footprints_free(struct bulk_footprints *footprints);
void bulk_footprints_clear(struct bulk_footprints *footprints);

struct bulk_footprint bulk_footprints_measure(struct bulk_footprints *footprints,
                                              const struct bulk_record *records, uint32_t count);

// Remembers the writes of the records measured last, as those of a commit.
void bulk_footprints_commit(struct bulk_footprints *footprints, unsigned hart, uint64_t cycle);

// Finds why a W signature squashed the hart's chunks from `first` on.
enum bulk_squash_reason bulk_footprints_blame(struct bulk_monitor *monitor, unsigned id,
                                              unsigned first, struct bulk_conflict *conflict);

#endif
