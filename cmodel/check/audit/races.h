// The race detector's reports.
#ifndef BULK_AUDIT_RACES_H
#define BULK_AUDIT_RACES_H

#include "state.h"

// For two accesses that are unordered. Reports them unless both are atomic, or it has done so.
void bulk_races_report(struct bulk_audit *audit, const struct bulk_overlap *overlap);
void bulk_races_reset(struct bulk_audit *audit);

#endif
