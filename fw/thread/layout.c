// The table through which bulksim finds the threads.
#include "kernel/scheduler.h"
#include "thread/thread.h"

#include <bulk/thread_layout.h>

#define IN_THREAD(member) offsetof(struct bulk_thread, member)

__attribute__((used, retain)) const struct bulk_thread_layout __bulk_thread_layout = {
    .words = sizeof(struct bulk_thread_layout) / sizeof(uint32_t),
    .newest = (uintptr_t)&bulk_newest_thread,
    .name_bytes = THREAD_NAME_BYTES,
    .running_state = STRAND_RUNNING,
    .blocked_state = STRAND_BLOCKED,
    .ended_state = STRAND_ENDED,

    .older = IN_THREAD(older),
    .number = IN_THREAD(number),
    .name = IN_THREAD(name),
    .function = IN_THREAD(function),
    .ended = IN_THREAD(ended),
    .signalled = IN_THREAD(signalled),
    .state = IN_THREAD(strand.state),
    .next = IN_THREAD(strand.next),
    .awaited = IN_THREAD(strand.awaited),
    .deadline = IN_THREAD(strand.deadline),
    .affinity = IN_THREAD(strand.affinity),
    .ra = IN_THREAD(strand.context.ra),
    .sp = IN_THREAD(strand.context.sp),
    .tp = IN_THREAD(strand.context.tp),
    .saved = IN_THREAD(strand.context.saved),

    .first_ready = (uintptr_t)&bulk_scheduler.first_ready,
    .last_ready = (uintptr_t)&bulk_scheduler.last_ready,
    .backlog = (uintptr_t)&bulk_backlog.strands,
    .harts = (uintptr_t)bulk_harts,
    .running = offsetof(struct bulk_hart, running),
    .turn_ends = offsetof(struct bulk_hart, turn_ends),
};
