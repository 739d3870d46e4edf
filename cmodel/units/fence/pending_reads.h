// What fences require of the loads that the core has queued, as in bulk_pending_reads.v.
#ifndef BULK_PENDING_READS_H
#define BULK_PENDING_READS_H

#include <bulk/fence.h>

void bulk_pending_add(struct bulk_pending_reads *reads, bool exempt);
// The oldest has performed.
void bulk_pending_remove(struct bulk_pending_reads *reads);
// Forgets those that came after the checkpoint.
void bulk_pending_discard(struct bulk_pending_reads *reads);
// Puts those that are in no epoch yet in this one.
void bulk_pending_join_epoch(struct bulk_pending_reads *reads, unsigned epoch);
bool bulk_pending_in_epoch(const struct bulk_pending_reads *reads, unsigned epoch);

#endif
