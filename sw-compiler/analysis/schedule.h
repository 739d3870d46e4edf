// Schedule analysis, after Angerer and Gross: which tasks of one bulk_run_tasks may run at once?
#ifndef BULKCC_ANALYSIS_SCHEDULE_H
#define BULKCC_ANALYSIS_SCHEDULE_H

#include "analysis/code.h"

struct schedule *schedule_analyse(const struct code *code);

// Whether tasks that run these steps may be unordered.
bool schedule_parallel(const struct schedule *schedule, const struct step *a, const struct step *b);

#endif
