// The part of the statistics that follows the program's marks; see <bulk/spec/marks.h>.
#ifndef BULK_REPORT_MARKS_H
#define BULK_REPORT_MARKS_H

#include <bulk/monitor.h>

// What was counted over some stretch of a run. Every member is a uint64_t, or made of them.
struct totals {
    struct bulk_counters counters;
    uint64_t cycles, misaligned_accesses;
};

struct marks {
    struct bulk_observer observer;
    const struct bulk_monitor *monitor;
    uint64_t instructions, misaligned_accesses;
    uint64_t roi_depth; // begins that have not ended yet
    bool has_roi;
    struct totals at_begin, in_ended_rois;
};

void bulk_marks_start(struct marks *marks, struct bulk_monitor *monitor);
// The totals of the run so far.
struct totals bulk_marks_whole_run(const struct marks *marks);
// The totals of the regions of interest so far, with one that is still open.
struct totals bulk_marks_roi(const struct marks *marks);

#endif
