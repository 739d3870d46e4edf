// A function lowers the stack pointer before it calls, and a return puts it back. So the frames
// that have ended are those whose call was made at the present stack pointer or below, which is
// right after a longjmp too. A tail call keeps the frame.
#include "frames.h"
#include "claims.h"
#include "library.h"

#include <bulk/system.h>

#include <assert.h>

static void pop(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    assert(thread->depth > 0);
    for (struct bulk_block *local;
         (local = LIST_FIRST(&thread->locals)) && local->depth >= thread->depth;)
        bulk_blocks_remove(&audit->blocks, local);
    bulk_path_drop(&audit->paths, bulk_top_frame(thread)->path);
    thread->depth--;
}

static void unwind(struct bulk_audit *audit, struct bulk_followed_thread *thread, uint32_t sp)
{
    while (thread->depth && bulk_top_frame(thread)->sp <= sp)
        pop(audit, thread);
}

// A variable-length array ends with its scope, and the next call may put its arguments there.
static void end_locals_below(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t sp)
{
    for (struct bulk_block *local; (local = LIST_FIRST(&thread->locals)) &&
                                   local->base >= thread->stack && local->base < sp &&
                                   sp - thread->stack <= thread->stack_size;)
        bulk_blocks_remove(&audit->blocks, local);
}

void bulk_frame_push(struct bulk_audit *audit, struct bulk_followed_thread *thread, uint32_t sp,
                     bool is_trap)
{
    // A trap may come before a function has lowered the stack pointer.
    if (!is_trap) {
        unwind(audit, thread, sp);
        end_locals_below(audit, thread, sp);
    }
    if (thread->depth + 1 == thread->frame_capacity) {
        thread->frame_capacity = 2 * thread->frame_capacity + 8;
        thread->frames =
            bulk_reallocate(thread->frames, thread->frame_capacity, sizeof *thread->frames);
    }
    const struct bulk_followed_frame *below = bulk_top_frame(thread);
    // The probes of a copy have stood for its accesses.
    bool is_copy = audit->tables.sites[below->site].kind == BULK_SITE_RANGE;
    thread->frames[thread->depth + 1] = (struct bulk_followed_frame){
        .sp = sp,
        .caller = below->in_program ? thread->depth : below->caller,
        .clock = below->clock,
        .is_trap = is_trap,
        .is_interrupted = below->is_interrupted,
        .is_quiet = is_trap || is_copy || below->is_quiet,
        .gives_memory = below->gives_memory,
    };
    thread->depth++;
}

void bulk_frame_enter_program(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                              uint32_t function)
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    if (frame->in_program || !thread->depth)
        return; // a loop that starts at the function's first instruction, or a tail call
    struct bulk_stack call = bulk_thread_stack(thread);
    bulk_claims_check_entry(audit, thread, function);
    *frame = (struct bulk_followed_frame){
        .sp = frame->sp,
        .caller = frame->caller,
        .clock = frame->clock,
        .in_program = true,
        .path = call.site ? bulk_path_new(&audit->paths, call) : 0,
    };
    bulk_library_calls_back(audit, thread);
}

void bulk_frame_return(struct bulk_audit *audit, struct bulk_followed_thread *thread, uint32_t sp,
                       uint32_t result)
{
    const struct bulk_followed_frame *frame = bulk_top_frame(thread);
    if (thread->depth && frame->sp == sp)
        bulk_library_return(audit, thread, result);
    unwind(audit, thread, sp);
}

void bulk_frame_end_trap(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    uint32_t trap = thread->depth;
    while (trap && !thread->frames[trap].is_trap)
        trap--;
    while (trap && thread->depth >= trap)
        pop(audit, thread);
}
