// Follows each thread's calls, for three purposes: to say where it is, to make a call of the
// library one step of the schedule, and to know which blocks of the heap are free.
//
// A frame is gone once the stack pointer is back at its value at the call. That also holds across
// longjmp(), tail calls, and returns inside the kernel, which are not followed.
#include "run.h"
#include "story.h"

#include <bulk/system.h>

enum {
    REG_RA = 1,
    INSN_RET = 0x00008067,
    // The allocator's blocks, with their header, are multiples of this. A program may use it all.
    BLOCK_ALIGNMENT = 16,
    BLOCK_HEADER_BYTES = 4,
    // free() counts as a write to this much of the block, in the search for races.
    COMPARED_BYTES = 4096,
};

struct place bulk_calls_place(const struct thread *thread, uint32_t pc)
{
    const struct call *call = thread->library.role ? &thread->library : &thread->allocator;
    struct place place = {{call->role ? call->pc : pc}};
    size_t count = 1;
    for (unsigned i = thread->depth; i-- && count < BULK_COUNT(place.pcs);)
        if ((!call->role || thread->frames[i].sp > call->sp) &&
            thread->frames[i].pc != place.pcs[0])
            place.pcs[count++] = thread->frames[i].pc;
    return place;
}

void bulk_calls_blame(struct run *run, const struct thread *thread, uint32_t pc, uint32_t address)
{
    run->culprit = (struct culprit){.is_known = true,
                                    .thread = thread->id,
                                    .place = bulk_calls_place(thread, pc),
                                    .address = address};
}

// The heap. `run->heap` holds a block's size at its first word, and FREED_WORD throughout a block
// that has been freed and not allocated again.

static bool is_block(const struct run *run, uint32_t address, uint32_t size)
{
    return address % 4 == 0 && bulk_memory_holds(&run->heap, address) &&
           size <= run->heap.size - (address - BULK_RAM_BASE);
}

static void note_allocation(struct run *run, struct thread *thread, uint32_t block, uint32_t size)
{
    uint32_t usable =
        (size + BLOCK_HEADER_BYTES + BLOCK_ALIGNMENT - 1) / BLOCK_ALIGNMENT * BLOCK_ALIGNMENT -
        BLOCK_HEADER_BYTES;
    if (!is_block(run, block, usable))
        return;
    uint32_t end = block + usable < run->state.freed_high ? block + usable : run->state.freed_high;
    for (uint32_t word = block > run->state.freed_low ? block : run->state.freed_low; word < end;
         word += 4)
        if (heap_is_freed(run, word))
            bulk_memory_store(&run->heap, word, 4, 0);
    bulk_memory_store(&run->heap, block, 4, usable);
    if (run->story)
        bulk_story_allocate(run, thread, block, size);
}

static void note_free(struct run *run, struct thread *thread, uint32_t block)
{
    uint32_t size = is_block(run, block, 4) ? bulk_memory_load(&run->heap, block, 4) : 0;
    if (!size || size == FREED_WORD)
        return;
    bool is_shared = false;
    for (uint32_t offset = 0; offset < size; offset += 4) {
        bulk_memory_store(&run->heap, block + offset, 4, FREED_WORD);
        if (offset < COMPARED_BYTES && run->live_count > 1)
            is_shared |=
                bulk_sharing_access(run, thread, thread_user_pc(thread, thread->allocator.pc),
                                    block + offset, true, false);
    }
    struct machine_state *state = &run->state;
    state->freed_low = block < state->freed_low ? block : state->freed_low;
    state->freed_high = block + size > state->freed_high ? block + size : state->freed_high;
    if (run->story)
        bulk_story_release(run, thread, block, is_shared);
}

static enum stop leave_allocator(struct run *run, struct thread *thread, uint32_t result)
{
    const struct call *call = &thread->allocator;
    bool frees = call->role == ROLE_FREE || (call->role == ROLE_REALLOC && result);
    // The firmware misses this when the block is in another thread's cache.
    if (frees && heap_is_freed(run, call->a0) && !run->subject->options.lenient)
        return bulk_run_fault(run, thread, call->pc, ENDING_FREED_TWICE, call->a0);
    if (frees)
        note_free(run, thread, call->a0);
    if (call->role == ROLE_MALLOC)
        note_allocation(run, thread, result, call->a0);
    else if (call->role == ROLE_CALLOC)
        note_allocation(run, thread, result, call->a0 * call->a1);
    else if (call->role == ROLE_REALLOC)
        note_allocation(run, thread, result, call->a1);
    thread->allocator.role = ROLE_NONE;
    thread->poll.is_open = true;
    return STOP_NONE;
}

// The library

// The other locks are known by what happens to their words; see harts.c.
static void follow_read_write_lock(struct run *run, struct thread *thread)
{
    const struct call *call = &thread->library;
    if (call->role == ROLE_READ_LOCK || call->role == ROLE_WRITE_LOCK) {
        bulk_sharing_acquire(run, thread, call->pc, call->a0, call->role == ROLE_READ_LOCK);
    } else if (call->role == ROLE_READ_WRITE_UNLOCK) {
        struct held_lock *lock = bulk_sharing_find_lock(run, thread, call->a0);
        if (lock)
            bulk_sharing_release(run, lock);
    }
}

static bool is_point(const struct run *run, const struct call *call)
{
    if (code_lookup(run->marks, call->pc) & MARK_RACY)
        return call->role != ROLE_SLOW_LOCK;
    // To switch just before an unlock matters only to a thread that would not wait for the lock.
    if (call->role == ROLE_UNLOCK || call->role == ROLE_READ_WRITE_UNLOCK)
        return run->plan.splits_releases;
    return call->role != ROLE_QUIET && call->role != ROLE_SLOW_LOCK &&
           !role_is_allocator(call->role);
}

static enum stop enter(struct run *run, struct thread *thread, const struct call *call)
{
    if (call->role == ROLE_FAIL || (call->role == ROLE_EXIT && call->a0 & UINT8_MAX)) {
        if (!run->culprit.is_known || run->culprit.trapped)
            bulk_calls_blame(run, thread, call->pc, call->entry);
        thread->is_failing = true;
        return STOP_NONE;
    }
    if (call->role == ROLE_THREAD_EXIT) {
        thread->library.role = ROLE_NONE;
        return STOP_NONE;
    }
    bool is_nested = thread->library.role || thread->allocator.role;
    if (role_is_allocator(call->role) && !thread->allocator.role)
        thread->allocator = *call;
    if (is_nested)
        return STOP_NONE;
    if (role_is_atomic(call->role) && !role_is_allocator(call->role))
        thread->library = *call;
    if (call->role == ROLE_CREATE && run->is_starting_up)
        return STOP_END;

    thread->poll.paused |= call->role == ROLE_YIELD;
    bool has_address = role_has_object(call->role) || call->role == ROLE_FREE;
    struct point point = {
        .pc = call->pc, .address = has_address ? call->a0 : 0, .writes = true, .is_call = true};
    enum stop stop = is_point(run, call) ? bulk_run_arrive(run, thread, point, true) : STOP_NONE;
    if (stop == STOP_NONE && run->story)
        bulk_story_call(run, thread);
    return stop;
}

static void drop_frames(struct thread *thread, uint32_t sp)
{
    while (thread->depth && thread->frames[thread->depth - 1].sp <= sp)
        thread->depth--;
}

// A deep recursion loses its outermost frames.
static void add_frame(struct thread *thread, uint32_t pc, uint32_t sp)
{
    if (thread->depth == MAX_FRAMES) {
        thread->depth /= 2;
        memcpy(thread->frames, thread->frames + thread->depth, sizeof thread->frames / 2);
    }
    thread->frames[thread->depth].pc = pc;
    thread->frames[thread->depth++].sp = sp;
}

enum stop bulk_calls_jump(struct run *run, struct thread *thread, const struct bulk_step *step)
{
    const uint32_t *x = run->harts[thread->hart].x, sp = x[BULK_REG_SP];
    if (step->instruction == INSN_RET) {
        drop_frames(thread, sp);
        if (thread->allocator.role && sp >= thread->allocator.sp &&
            leave_allocator(run, thread, x[BULK_REG_A0]) != STOP_NONE)
            return STOP_END;
        if (thread->library.role && sp >= thread->library.sp) {
            if (x[BULK_REG_A0] == 0)
                follow_read_write_lock(run, thread);
            thread->library.role = ROLE_NONE;
        }
        return STOP_NONE;
    }
    if (step->rd == REG_RA) {
        drop_frames(thread, sp);
        add_frame(thread, step->pc, sp);
    }
    enum role role = code_lookup(&run->subject->roles, step->next_pc);
    if (role == ROLE_NONE)
        return STOP_NONE;
    struct call call = {role, step->pc, step->next_pc, sp, x[BULK_REG_A0], x[BULK_REG_A1]};
    return enter(run, thread, &call);
}
