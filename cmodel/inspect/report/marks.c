// A region of interest is a stretch of time on the whole machine, from the commit of one mark to
// the commit of another. Its totals are the differences of the run's totals at those two moments.
// Regions that overlap count once, so each thread may bracket its own work.
#include "marks.h"

#include <bulk/spec/marks.h>

enum {
    TOTALS = sizeof(struct totals) / sizeof(uint64_t)
};

_Static_assert(sizeof(struct totals) % sizeof(uint64_t) == 0, "the totals are added as an array");

struct totals bulk_marks_whole_run(const struct marks *marks)
{
    const struct bulk_monitor *monitor = marks->monitor;
    struct totals now = {monitor->counters, monitor->cycle, marks->misaligned_accesses};
    // The monitor adds a chunk's instructions, and a wait's cycles, only at their ends.
    now.counters.instructions = marks->instructions;
    for (unsigned id = 0; id < monitor->machine->harts; id++) {
        const struct bulk_monitored_hart *hart = &monitor->harts[id];
        if (hart->waiting[BULK_WAIT_SLEEP])
            now.counters.sleep_cycles += now.cycles - hart->waiting_since[BULK_WAIT_SLEEP];
        if (hart->waiting[BULK_WAIT_FENCE])
            now.counters.fence_stall_cycles += now.cycles - hart->waiting_since[BULK_WAIT_FENCE];
    }
    return now;
}

struct totals bulk_marks_roi(const struct marks *marks)
{
    if (!marks->roi_depth)
        return marks->in_ended_rois;
    union {
        struct totals totals;
        uint64_t each[TOTALS];
    } sum = {marks->in_ended_rois}, begin = {marks->at_begin}, end = {bulk_marks_whole_run(marks)};
    for (size_t i = 0; i < TOTALS; i++)
        sum.each[i] += end.each[i] - begin.each[i];
    return sum.totals;
}

static void follow_record(struct bulk_observer *self, unsigned hart,
                          const struct bulk_record *record)
{
    struct marks *marks = (struct marks *)self;
    (void)hart;
    if (!bulk_record_retires(record))
        return;
    marks->instructions++;
    switch (record->instruction) {
    case BULK_INSN_ROI_BEGIN:
        if (marks->roi_depth++ == 0)
            marks->at_begin = bulk_marks_whole_run(marks);
        marks->has_roi = true;
        break;
    case BULK_INSN_ROI_END:
        if (marks->roi_depth == 1)
            marks->in_ended_rois = bulk_marks_roi(marks);
        marks->roi_depth -= marks->roi_depth > 0;
        break;
    case BULK_INSN_MISALIGNED_EMULATED:
        marks->misaligned_accesses++;
        break;
    default:
        break;
    }
}

void bulk_marks_start(struct marks *marks, struct bulk_monitor *monitor)
{
    *marks = (struct marks){{.after = follow_record}, .monitor = monitor};
    bulk_monitor_observe(monitor, &marks->observer);
}
