// Each thread's calls, as its jumps and returns show them.
#ifndef BULK_AUDIT_FRAMES_H
#define BULK_AUDIT_FRAMES_H

#include "state.h"

// A call, or with `is_trap` a trap, at this stack pointer.
void bulk_frame_push(struct bulk_audit *audit, struct bulk_followed_thread *thread, uint32_t sp,
                     bool is_trap);
// The innermost frame turns out to be that of one of the program's functions.
void bulk_frame_enter_program(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                              uint32_t function);
// A return, or a longjmp, that leaves this stack pointer. With UINT32_MAX all frames end.
void bulk_frame_return(struct bulk_audit *audit, struct bulk_followed_thread *thread, uint32_t sp,
                       uint32_t result);
void bulk_frame_end_trap(struct bulk_audit *audit, struct bulk_followed_thread *thread);

#endif
