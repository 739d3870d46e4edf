// What calls of the firmware and the C library mean for the clocks and for memory.
#ifndef BULK_AUDIT_LIBRARY_H
#define BULK_AUDIT_LIBRARY_H

#include "state.h"

// 0 for a function that needs none: its accesses say all.
uint32_t bulk_library_rule(const char *name);

// These concern the thread's innermost frame.
void bulk_library_enter(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                        uint32_t index, const uint32_t arguments[BULK_KEPT_ARGUMENTS]);
// For any function's return, the program's too.
void bulk_library_return(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                         uint32_t result);
// The frame has become one of the program's.
void bulk_library_calls_back(struct bulk_audit *audit, struct bulk_followed_thread *thread);

// A store in a quiet frame. posix_memalign returns its block by one.
static inline void bulk_library_store(struct bulk_followed_thread *thread, uint32_t address,
                                      uint32_t value)
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    if (frame->rule && address == frame->arguments[0])
        frame->stored = value;
}

#endif
