// Executes instructions. A thread's own code runs in one loop, which looks for points. Code with
// interrupts disabled belongs to the kernel, and runs in another, which looks for nothing.
//
// Every beginAtomic goes to its Safe Version. That is the original code with its locks and its
// accesses in order, so regions hide no schedule.
#include "../../engine/isa/encoding.h"
#include "run.h"
#include "story.h"

enum {
    KERNEL_INSTRUCTIONS = 1 << 20, // more than any part of the firmware runs without interrupts
    STACK_REACH = 16 << 10,        // a store this close above sp is taken to be to the own stack
    LOCK_HELD = 1,                 // the bit of a lock's word, which is zero while the lock is free
    TOHOST_BYTES = 8,
    // div, divu, rem and remu.
    DIVISION_MASK = 0xfe00407f,
    DIVISION_MATCH = 0x02004033,
};

// The host's way into memory

static bool guest_read(void *context, uint32_t address, void *to, uint32_t size)
{
    return bulk_memory_read(&((struct run *)context)->memory, address, to, size);
}

// A log takes at most a line at a time.
static bool guest_write(void *context, uint32_t address, const void *from, uint32_t size)
{
    struct run *run = context;
    if (!bulk_memory_write(&run->memory, address, from, size))
        return false;
    for (uint32_t done = 0; run->recorder && done < size; done += BULK_LINE_BYTES)
        run->recorder->observer.host_write(
            &run->recorder->observer, address + done, (const uint8_t *)from + done,
            size - done < BULK_LINE_BYTES ? size - done : BULK_LINE_BYTES);
    return true;
}

void bulk_harts_poke(struct run *run, uint32_t address, uint32_t value)
{
    guest_write(run, address, &value, sizeof value);
}

static enum stop check_exit(struct run *run)
{
    const struct bulk_host *host = &run->sandbox.host;
    return host->exited ? bulk_run_end(run, ENDING_EXIT, host->status) : STOP_NONE;
}

void bulk_harts_serve_tohost(struct run *run)
{
    const struct bulk_program *program = run->subject->options.program;
    struct bulk_guest guest = {run, guest_read, guest_write};
    run->wrote_tohost = false;
    bulk_host_tohost(&run->sandbox.host, &guest, program->tohost, program->fromhost);
    check_exit(run);
}

// What both loops share

static inline void plan(const struct run *run, const struct bulk_hart *hart, struct bulk_step *step)
{
    if (bulk_memory_holds(&run->memory, hart->pc))
        bulk_hart_plan(hart, bulk_memory_load(&run->memory, hart->pc & ~3u, 4), step);
    else
        bulk_hart_plan_trap(hart, BULK_TRAP_FETCH_FAULT, hart->pc, step);
}

static void publish(struct run *run, const struct bulk_hart *hart, const struct bulk_step *step,
                    enum bulk_record_kind kind)
{
    struct bulk_record record = bulk_record_of(step);
    record.kind = kind == BULK_RECORD_INSTRUCTION ? record.kind : kind;
    if (run->recorder)
        run->recorder->observer.after(&run->recorder->observer, hart->id, &record);
    if (run->audit && !bulk_audit_step(run->audit, hart->id, &record, hart->x))
        bulk_run_end(run, ENDING_FALSE_CLAIM, BULK_EXIT_CHECK);
}

static inline void retire_as(struct run *run, struct bulk_hart *hart, const struct bulk_step *step,
                             enum bulk_record_kind kind)
{
    if (run->recorder || run->audit)
        publish(run, hart, step, kind);
    bulk_hart_retire(hart, step);
    run->state.instructions++;
}

static inline void retire(struct run *run, struct bulk_hart *hart, const struct bulk_step *step)
{
    retire_as(run, hart, step, BULK_RECORD_INSTRUCTION);
}

// Gives an access to RAM its result, and changes nothing. Returns what the memory holds.
static inline uint32_t read_ram(const struct run *run, struct bulk_step *step)
{
    uint32_t old = bulk_memory_load(&run->memory, step->address, step->size);
    if (step->kind == BULK_STEP_SC)
        bulk_step_complete(step, run->reservation != step->address / BULK_LINE_BYTES);
    else if (step->kind != BULK_STEP_STORE)
        bulk_step_complete(step, old);
    return old;
}

// A reservation does not outlast a switch, so no other write needs to clear it.
static inline void write_ram(struct run *run, const struct bulk_step *step)
{
    if (step->kind >= BULK_STEP_LR)
        run->reservation = step->kind == BULK_STEP_LR ? step->address / BULK_LINE_BYTES : 0;
    if (step->writes)
        bulk_memory_store(&run->memory, step->address, step->size, step->data);
}

static uint32_t read_outside(const struct run *run, const struct bulk_hart *hart, uint32_t number)
{
    uint64_t cycle = run_cycle(run), whole = 0;
    if (number == BULK_STD_MIP)
        return devices_mip(&run->state.devices, hart->id, cycle);
    // The counters of commits, squashes and the like stay zero, as there are no chunks here.
    unsigned counter = number % 32;
    if (counter == BULK_STD_CYCLE % 32)
        whole = cycle;
    else if (counter == BULK_STD_TIME % 32)
        whole = cycle + run->state.devices.mtime_offset;
    else if (counter == BULK_STD_MINSTRET % 32)
        whole = hart->minstret;
    return number & BULK_COUNTER_HIGH ? whole >> 32 : whole;
}

static bool call_host(struct run *run, struct bulk_hart *hart, struct bulk_step *step)
{
    struct bulk_guest guest = {run, guest_read, guest_write};
    if (step->cause != BULK_TRAP_BREAKPOINT || !bulk_is_semihosting(&guest, step->pc))
        return false;
    if (!bulk_sandbox_admits(&run->sandbox, &guest, hart->x[BULK_REG_A0], hart->x[BULK_REG_A1])) {
        bulk_run_end(run, ENDING_RESTART, 0);
        return true;
    }
    uint32_t result = bulk_host_semihost(&run->sandbox.host, &guest, hart->x[BULK_REG_A0],
                                         hart->x[BULK_REG_A1], run_cycle(run));
    *step =
        (struct bulk_step){step->pc, step->instruction, step->pc + 4, result, .rd = BULK_REG_A0};
    retire_as(run, hart, step, BULK_RECORD_HOST_CALL);
    return true;
}

// Retires what is no plain instruction, jump or access to RAM. Returns whether the step has seen
// or changed anything outside the hart and the memory.
static bool retire_unusual(struct run *run, struct bulk_hart *hart, struct bulk_step *step)
{
    bool is_outside = bulk_step_is_access(step) || step->kind == BULK_STEP_OUTSIDE;
    if (step->kind == BULK_STEP_BEGIN_ATOMIC) {
        step->next_pc = step->address;
        retire_as(run, hart, step, BULK_RECORD_SAFE_VERSION);
        return false;
    }
    if (step->kind == BULK_STEP_TRAP && call_host(run, hart, step)) {
        check_exit(run);
        return true;
    }
    if (step->kind == BULK_STEP_OUTSIDE)
        bulk_step_complete(step, read_outside(run, hart, step->address));
    else if (is_outside &&
             !bulk_devices_access(&run->state.devices, &run->sandbox.host, run_cycle(run), step))
        bulk_step_fault(step);
    retire(run, hart, step);
    check_exit(run);
    return is_outside;
}

void bulk_harts_interrupt(struct run *run, struct bulk_hart *hart, uint32_t cause)
{
    struct bulk_step step;
    bulk_hart_plan_trap(hart, cause, 0, &step);
    retire(run, hart, &step);
    run->reservation = 0;
}

// The kernel's code

bool bulk_harts_run_kernel(struct run *run, struct bulk_hart *hart)
{
    for (unsigned left = KERNEL_INSTRUCTIONS; left; left--) {
        struct bulk_step step;
        plan(run, hart, &step);
        if (bulk_step_is_access(&step) && bulk_memory_holds(&run->memory, step.address)) {
            read_ram(run, &step);
            write_ram(run, &step);
        } else if (step.kind > BULK_STEP_JUMP) {
            if (retire_unusual(run, hart, &step) && run->current &&
                run->current->hart == (int)hart->id)
                run->current->poll.is_open = true;
            if (step.kind == BULK_STEP_WFI)
                run->state.asleep |= UINT64_C(1) << hart->id;
            if (step.kind == BULK_STEP_WFI || hart->mstatus & BULK_MSTATUS_MIE || run->ending)
                return true;
            continue;
        }
        retire(run, hart, &step);
    }
    return false;
}

// A thread's code

// What a write adds to a hash of memory. The sum is zero once the old value is back.
static inline uint64_t hash_change(const struct bulk_step *step, uint32_t old)
{
    return ((uint64_t)step->data - old) * (mix(0, step->address) | 1);
}

// Any word is taken for a lock if an exchange, an OR or a compare-and-swap sets it from 0 to held.
static bool acquires_lock(const struct bulk_step *step, uint32_t old)
{
    unsigned operation = FUNCT5(step->instruction);
    return step->writes && old == 0 && step->data & LOCK_HELD && step->kind != BULK_STEP_STORE &&
           (operation == FUNCT5_SWAP || operation == FUNCT5_OR || operation == FUNCT5_SC);
}

static enum stop look_for_point(struct run *run, struct thread *thread,
                                const struct bulk_step *step, bool releases)
{
    if (thread->passes_pc == step->pc) {
        thread->passes_pc = 0;
        return STOP_NONE;
    }
    bool is_atomic = step->kind == BULK_STEP_AMO || step->kind == BULK_STEP_LR;
    bool decides = !thread->library.role && step->kind != BULK_STEP_SC &&
                   (code_lookup(run->marks, step->pc) & MARK_RACY ||
                    (releases ? run->plan.splits_releases : is_atomic));
    bool probes = thread->probes && !step->writes;
    if (!decides && !probes)
        return STOP_NONE;
    thread->probes -= probes;
    struct point point = {
        .pc = step->pc, .address = step->address, .writes = step->writes || is_atomic};
    enum stop stop = bulk_run_arrive(run, thread, point, decides);
    thread->passes_pc = stop == STOP_NONE ? 0 : step->pc;
    return stop;
}

static void follow_data(struct thread *thread, const struct bulk_hart *hart,
                        const struct bulk_step *step, uint32_t old)
{
    if (!step->writes || step->data == old)
        return;
    if (step->address - hart->x[BULK_REG_SP] < STACK_REACH) {
        thread->stack_hash += hash_change(step, old);
    } else {
        thread->shared_hash += hash_change(step, old);
        // Even if the round takes the write back, another thread may see it meanwhile.
        thread->poll.is_open = true;
    }
}

// An access to RAM that other threads may use too.
__attribute__((noinline)) static enum stop access_shared(struct run *run, struct thread *thread,
                                                         struct bulk_hart *hart,
                                                         struct bulk_step *step)
{
    uint32_t old = read_ram(run, step), word = step->address & ~3u;
    struct held_lock *released = step->writes && step->data == 0 && old & LOCK_HELD
                                     ? bulk_sharing_find_lock(run, NULL, step->address)
                                     : NULL;
    enum stop stop = hart->second_half ? STOP_NONE : look_for_point(run, thread, step, released);
    if (stop != STOP_NONE)
        return stop;
    if (heap_is_freed(run, word) && !run->subject->options.lenient)
        return bulk_run_fault(run, thread, step->pc,
                              step->writes ? ENDING_FREED_WRITE : ENDING_FREED_READ, step->address);

    uint32_t pc = thread_user_pc(thread, step->pc), old_word = run_peek(run, word);
    bool acquires = acquires_lock(step, old);
    bool synchronises = step->kind >= BULK_STEP_AMO || thread->library.role || released;
    bool is_shared = run->live_count > 1 &&
                     bulk_sharing_access(run, thread, pc, word, step->writes, synchronises);
    write_ram(run, step);
    if (acquires)
        bulk_sharing_acquire(run, thread, pc, step->address, false);
    else if (released)
        bulk_sharing_release(run, released);
    else if (thread->poll.repeats)
        bulk_polling_watch(&thread->poll, word, old_word, run_peek(run, word));
    if (acquires || released)
        thread->shared_hash += hash_change(step, old);
    else
        follow_data(thread, hart, step, old);
    if (run->story)
        bulk_story_access(run, thread, step, old, is_shared);
    retire(run, hart, step);

    uint32_t tohost = run->subject->options.program->tohost;
    if (step->writes && step->address - tohost < TOHOST_BYTES) {
        run->wrote_tohost = true;
        if (step->address != tohost)
            bulk_harts_serve_tohost(run);
    }
    return run->ending ? STOP_END : STOP_NONE;
}

__attribute__((noinline)) static enum stop
step_unusual(struct run *run, struct thread *thread, struct bulk_hart *hart, struct bulk_step *step)
{
    bool is_clint = bulk_step_is_access(step) && step->address - BULK_CLINT_BASE < BULK_CLINT_SIZE;
    thread->poll.is_open |= retire_unusual(run, hart, step);
    if (run->ending)
        return STOP_END;
    switch (step->kind) {
    case BULK_STEP_PAUSE:
        thread->poll.paused = true;
        thread->probes += !thread->probes;
        return STOP_NONE;
    case BULK_STEP_TRAP:
        if (!thread->is_failing) {
            bulk_calls_blame(run, thread, step->pc, step->address);
            run->culprit.trapped = true;
            run->culprit.cause = step->cause;
        }
        return STOP_SYSTEM;
    case BULK_STEP_WFI:
        // In a thread of the firmware it does nothing, as the ISA allows.
        if (!run->subject->has_firmware)
            run->state.asleep |= UINT64_C(1) << hart->id;
        return STOP_SYSTEM;
    case BULK_STEP_CSR:
    case BULK_STEP_MRET:
        return STOP_SYSTEM;
    default:
        return is_clint && step->writes ? STOP_SYSTEM : STOP_NONE;
    }
}

// RISC-V does not trap on a division by zero, which C leaves undefined and other machines stop at.
static bool divides_by_zero(const struct bulk_hart *hart, uint32_t instruction)
{
    return (instruction & DIVISION_MASK) == DIVISION_MATCH && hart->x[RS2(instruction)] == 0;
}

static inline enum stop step_thread(struct run *run, struct thread *thread, struct bulk_hart *hart)
{
    struct bulk_step step;
    plan(run, hart, &step);
    if (step.kind <= BULK_STEP_BRANCH) {
        if (divides_by_zero(hart, step.instruction) && run->subject->has_firmware &&
            !run->subject->options.lenient)
            return bulk_run_fault(run, thread, step.pc, ENDING_DIVISION, 0);
        retire(run, hart, &step);
        return STOP_NONE;
    }
    if (step.kind == BULK_STEP_JUMP) {
        retire(run, hart, &step);
        return bulk_calls_jump(run, thread, &step);
    }
    if (!bulk_step_is_access(&step) || !bulk_memory_holds(&run->memory, step.address))
        return step_unusual(run, thread, hart, &step);
    bool is_private = step.address >= hart->mprivbase && step.address < hart->mprivlimit;
    if (!is_private && !thread->allocator.role)
        return access_shared(run, thread, hart, &step);
    uint32_t old = read_ram(run, &step);
    write_ram(run, &step);
    if (step.writes)
        thread->stack_hash += hash_change(&step, old);
    retire(run, hart, &step);
    return STOP_NONE;
}

enum stop bulk_harts_run_thread(struct run *run, struct thread *thread)
{
    struct bulk_hart *hart = &run->harts[thread->hart];
    enum stop stop = STOP_NONE;
    unsigned left = thread->until_tick;
    for (; left && stop == STOP_NONE; left--)
        stop = step_thread(run, thread, hart);
    // No other thread runs between the halves of an fld or an fsd.
    if (hart->second_half && !run->ending) {
        enum stop second = step_thread(run, thread, hart);
        stop = second == STOP_NONE ? stop : second;
    }
    thread->until_tick = left;
    thread->stop_pc = hart->pc;
    return stop;
}
