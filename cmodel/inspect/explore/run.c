// Runs one schedule: chooses a thread, runs it to its next point, and so on.
//
// Time counts a cycle for each instruction, and jumps when every thread waits. A plan may also let
// a sleeping thread be chosen. Time then jumps to its deadline, as if the others had been held up.
#include "run.h"
#include "story.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    // The statuses that a shell gives for SIGABRT and SIGFPE.
    EXIT_HEAP_MISUSE = 134,
    EXIT_DIVISION = 136,

    TICK_PROBES = 64,       // loads after a tick that are examined for a loop
    LEAST_FAIR_SHARE = 500, // instructions
    POLLING_REPEATS = 1024, // rounds after which a loop is taken to wait for time to pass
    CYCLES_PER_REPEAT = 4096,
    ABANDON_INSTRUCTIONS = 1 << 20, // between calls of should_abandon()
};

struct run *bulk_run_new(struct subject *subject, struct bulk_error *error)
{
    const struct bulk_explore_options *options = &subject->options;
    struct bulk_host_options host = {.folder = options->folder,
                                     .argc = options->boot.argc,
                                     .argv = options->boot.argv,
                                     .clock_frequency = options->machine->clock_frequency};
    struct run *run = bulk_allocate(1, sizeof *run);
    run->subject = subject;
    bulk_memory_init(&run->memory, subject->image.size);
    bulk_memory_init(&run->heap, subject->image.size);
    bulk_code_table_init(&run->new_marks, options->program);
    bulk_sharing_init(run);
    if (bulk_sandbox_init(&run->sandbox, &host, &subject->input, error) &&
        bulk_audit_open(options->program, options->machine, &run->audit, error))
        return run;
    bulk_run_free(run);
    return NULL;
}

void bulk_run_free(struct run *run)
{
    if (!run)
        return;
    if (run->audit)
        bulk_audit_free(run->audit);
    bulk_kernel_forget_threads(run);
    bulk_snapshot_drop(run);
    bulk_sandbox_free(&run->sandbox);
    bulk_memory_free(&run->memory);
    bulk_memory_free(&run->heap);
    free(run->new_marks.bytes);
    free(run->words);
    free(run->threads);
    free(run->live);
    free(run);
}

enum stop bulk_run_end(struct run *run, enum ending ending, int status)
{
    if (!run->ending) {
        run->ending = ending;
        run->status = status;
    }
    return STOP_END;
}

enum stop bulk_run_fault(struct run *run, const struct thread *thread, uint32_t pc,
                         enum ending ending, uint32_t address)
{
    bulk_calls_blame(run, thread, pc, address);
    return bulk_run_end(run, ending, ending == ENDING_DIVISION ? EXIT_DIVISION : EXIT_HEAP_MISUSE);
}

// Running a thread

enum stop bulk_run_arrive(struct run *run, struct thread *thread, struct point point, bool decides)
{
    // Two callers tell the uses of a wrapper such as lock() apart.
    uint64_t site = point.pc;
    for (unsigned i = thread->depth, callers = 0; i-- && callers < 2; callers++)
        site = mix(site, thread->frames[i].pc);
    point.site = (uint32_t)(mix(site, 0) >> 32) | 1u << 31;

    bool parked = bulk_polling_arrive(run, thread, &point, !decides && !thread->poll.paused);
    if (!parked && (!decides || run->live_count == 1 || thread->is_failing))
        return STOP_NONE;
    thread->point = point;
    return parked ? STOP_WAIT : STOP_POINT;
}

// A tick lets other threads run, and starts a search for a loop that has no point in it.
static enum stop tick(struct run *run, struct thread *thread)
{
    thread->point = (struct point){.site = thread->function};
    thread->probes = TICK_PROBES;
    if (!thread->poll.repeats)
        bulk_polling_restart(&thread->poll);
    if (run->wrote_tohost)
        bulk_harts_serve_tohost(run);
    return STOP_POINT;
}

static bool is_in_kernel(const struct run *run, const struct thread *thread)
{
    return run->subject->has_firmware && !(run->harts[thread->hart].mstatus & BULK_MSTATUS_MIE);
}

// Runs the current thread to its next point, through any calls of the kernel.
static enum stop advance(struct run *run)
{
    for (struct thread *thread; (thread = run->current) && !thread->blocked && !run->ending;) {
        if (thread->hart == NO_HART)
            bulk_kernel_dispatch(run, thread);
        if (thread->hart == NO_HART) {
            // The program has damaged the scheduler's data, or keeps every hart for itself.
            run->state.instructions += TICK_INSTRUCTIONS;
            return STOP_WAIT;
        }
        enum stop stop = STOP_SYSTEM;
        if (!is_in_kernel(run, thread))
            stop = bulk_harts_run_thread(run, thread);
        if (stop == STOP_SYSTEM && is_in_kernel(run, thread) &&
            !bulk_harts_run_kernel(run, &run->harts[thread->hart]))
            stop = STOP_NONE;
        if (stop != STOP_SYSTEM) {
            thread->until_tick = TICK_INSTRUCTIONS;
            return stop == STOP_NONE ? tick(run, thread) : stop;
        }
        // The handler has dealt with the trap, if there was one.
        run->culprit.is_known &=
            run->ending || !run->culprit.trapped || !run->subject->has_firmware;
        bulk_kernel_settle(run);
    }
    return run->ending ? STOP_END : STOP_WAIT;
}

// Time

static void skip_to(struct run *run, uint64_t cycle)
{
    if (cycle > run_cycle(run))
        run->state.skipped += cycle - run_cycle(run);
    bulk_kernel_settle(run);
}

static uint64_t timer_length(const struct thread *thread)
{
    return thread->deadline > thread->blocked_at ? thread->deadline - thread->blocked_at : 0;
}

static bool may_wake_early(const struct run *run, const struct thread *thread)
{
    return thread->deadline != NEVER && run->plan.stall &&
           timer_length(thread) <= run->plan.stall &&
           thread->deadline <= run_cycle(run) + run->stall_left;
}

static void wake_early(struct run *run, const struct thread *thread)
{
    uint64_t now = run_cycle(run), stall = thread->deadline > now ? thread->deadline - now : 0;
    run->stall_left -= stall;
    if (run->story && stall)
        bulk_story_early_wake(run, thread, stall);
    skip_to(run, thread->deadline);
}

static const struct thread *first_to_wake(const struct run *run)
{
    const struct thread *first = NULL;
    for (unsigned i = 0; i < run->live_count; i++) {
        const struct thread *thread = run->live[i];
        if (thread->blocked && thread->deadline < (first ? first->deadline : NEVER))
            first = thread;
    }
    return first;
}

static void unpark_all(struct run *run, bool even_stuck)
{
    for (unsigned i = 0; i < run->live_count; i++) {
        struct thread *thread = run->live[i];
        if (thread->poll.parked && (even_stuck || !thread->poll.is_stuck)) {
            bulk_polling_unpark(run, thread);
            bulk_strategy_shuffle(run, thread);
        }
    }
}

// Some parked threads may yet finish by themselves. If they have gone round very often, they
// probably wait for a sleeper or watch the clock, so time goes faster. It never overtakes a timer
// that has not been seen to expire, which may be a watchdog over real work.
static void resume_parked(struct run *run, const struct thread *sleeper, uint32_t fewest_repeats)
{
    if (fewest_repeats >= POLLING_REPEATS && run->plan.method != METHOD_PLAIN) {
        if (!sleeper)
            skip_to(run, run_cycle(run) + (uint64_t)fewest_repeats * CYCLES_PER_REPEAT);
        else if (timer_length(sleeper) <= 2 * run->knowledge->tally.longest_sleep)
            skip_to(run, sleeper->deadline);
    }
    unpark_all(run, false);
}

static uint64_t hash_progress(const struct run *run)
{
    uint64_t hash = run->thread_count;
    for (unsigned i = 0; i < run->live_count; i++)
        hash = mix(mix(hash, run->live[i]->shared_hash), run->live[i]->poll.state_hash);
    return hash | 1;
}

// Every thread is blocked or parked.
static void wait_for_anything(struct run *run)
{
    const struct thread *sleeper = first_to_wake(run);
    uint32_t fewest_repeats = UINT32_MAX;
    for (unsigned i = 0; i < run->live_count; i++) {
        const struct poll *poll = &run->live[i]->poll;
        if (poll->parked && !poll->is_stuck && poll->repeats < fewest_repeats)
            fewest_repeats = poll->repeats;
    }
    // An instruction's worth, so that even a run which only waits reaches its limit.
    run->state.instructions++;
    if (fewest_repeats != UINT32_MAX) {
        resume_parked(run, sleeper, fewest_repeats);
    } else if (sleeper) {
        skip_to(run, sleeper->deadline);
    } else if (run->next_alarm != NEVER && !run->has_ready_queue) {
        skip_to(run, run->next_alarm);
    } else if (run->wrote_tohost) {
        bulk_harts_serve_tohost(run);
    } else if (run->parked_count && run->progress_at_last_chance != hash_progress(run)) {
        // A thread that has no hart notices a signal only when it runs, so each runs once more.
        run->progress_at_last_chance = hash_progress(run);
        unpark_all(run, true);
    } else {
        bulk_run_end(run, ENDING_DEADLOCK, BULK_EXIT_LIMIT);
    }
}

// Choosing a thread

// Some waiting loops are not recognised, such as one that counts its rounds in shared memory. So a
// thread that has been passed over for long goes first, and each time that takes less long.
static void keep_fair(struct run *run)
{
    uint64_t now = run->state.instructions;
    struct thread *oldest = NULL;
    for (unsigned i = 0; i < run->live_count; i++) {
        struct thread *thread = run->live[i];
        if (!thread->blocked && !(thread->poll.parked && thread->poll.is_stuck) &&
            (!oldest || thread->last_ran < oldest->last_ran))
            oldest = thread;
    }
    if (oldest && now - oldest->last_ran >= run->fair_share) {
        bulk_polling_unpark(run, oldest);
        bulk_strategy_promote(run, oldest);
        if (run->plan.method != METHOD_PLAIN && run->fair_share > LEAST_FAIR_SHARE)
            run->fair_share -= run->fair_share / 4;
        run->next_fairness = now + run->fair_share;
    } else {
        run->next_fairness = (oldest ? oldest->last_ran : now) + run->fair_share;
    }
}

static bool is_candidate(const struct run *run, const struct thread *thread)
{
    return thread->blocked ? may_wake_early(run, thread) : !thread->poll.parked;
}

static bool any_can_run(const struct run *run)
{
    for (unsigned i = 0; i < run->live_count; i++)
        if (!run->live[i]->blocked && !run->live[i]->poll.parked)
            return true;
    return false;
}

static struct thread *follow_script(struct run *run)
{
    const struct schedule *script = run->plan.script;
    for (; run->script_position < script->count; run->script_position++) {
        const struct turn *turn = &script->turns[run->script_position];
        struct thread *thread =
            turn->thread < run->thread_count ? run->threads[turn->thread] : NULL;
        if (thread && thread->arrivals < turn->arrivals && is_candidate(run, thread)) {
            bulk_strategy_promote(run, thread);
            return thread;
        }
    }
    return NULL;
}

// Returns NULL if every thread has to wait.
static struct thread *choose(struct run *run)
{
    if (!run->must_choose && run->current)
        return run->current;
    if (!any_can_run(run))
        return NULL;
    struct thread *best = run->plan.script ? follow_script(run) : NULL;
    if (best)
        return best;
    for (unsigned i = 0; i < run->live_count; i++) {
        struct thread *thread = run->live[i];
        if (is_candidate(run, thread) && !(run->plan.script && thread->blocked) &&
            (!best || thread->priority > best->priority))
            best = thread;
    }
    if (run->plan.script)
        bulk_strategy_promote(run, best);
    run->must_choose = false;
    return best;
}

static void trace_turn(struct run *run, const struct thread *thread, bool continues)
{
    struct schedule *trace = run->trace;
    if (!continues) {
        if (trace->count)
            trace->turns[trace->count - 1].preempted = run->is_mid_turn;
        if (trace->count == trace->capacity) {
            trace->capacity = 2 * trace->capacity + 16;
            trace->turns = bulk_reallocate(trace->turns, trace->capacity, sizeof *trace->turns);
        }
        trace->turns[trace->count++] = (struct turn){.thread = thread->id};
    }
    trace->turns[trace->count - 1].arrivals = thread->arrivals + 1;
}

static void take_step(struct run *run, struct thread *thread)
{
    bool continues = thread == run->current && run->is_mid_turn;
    if (run->trace && !run->is_starting_up)
        trace_turn(run, thread, continues);
    if (run->story && !continues)
        bulk_story_turn(run, thread);
    if (thread != run->current)
        run->reservation = 0;
    run->current = thread;
    if (thread->blocked)
        wake_early(run, thread);
    bulk_strategy_depart(run, thread);
    if (run->story && thread->point.is_call)
        bulk_story_call(run, thread);
    thread->point = (struct point){0};

    enum stop stop = advance(run);
    thread = run->current; // NULL if it has ended
    run->is_mid_turn = stop == STOP_POINT;
    if (thread)
        thread->last_ran = run->state.instructions;
    if (stop == STOP_POINT) {
        thread->arrivals++;
        bulk_strategy_arrive(run, thread);
    } else if (stop == STOP_WAIT) {
        run->must_choose = true;
        run->script_position++;
        if (run->story && thread)
            bulk_story_halt(run, thread);
    } else {
        run->is_starting_up = false;
    }
}

// Goes on until the run or its start-up ends.
static void follow_plan(struct run *run)
{
    bool is_start_up = run->is_starting_up;
    uint64_t next_question = run->state.instructions + ABANDON_INSTRUCTIONS;
    run->stall_left = run->plan.stall;
    run->fair_share = run->plan.fair_share;
    run->next_fairness = run->progress_at_last_chance = run->script_position = 0;
    run->is_mid_turn = false;
    bulk_strategy_start(run);
    bulk_kernel_settle(run);
    while (!run->ending && run->is_starting_up == is_start_up) {
        if (run_cycle(run) >= run->next_alarm)
            bulk_kernel_settle(run);
        bulk_polling_review(run);
        if (run->state.instructions >= run->next_fairness)
            keep_fair(run);
        struct thread *thread = run->ending ? NULL : choose(run);
        if (thread)
            take_step(run, thread);
        else if (!run->ending)
            wait_for_anything(run);

        if (run->state.instructions >= run->plan.limit)
            bulk_run_end(run, ENDING_LIMIT, BULK_EXIT_LIMIT);
        if (run->should_abandon && run->state.instructions >= next_question) {
            next_question = run->state.instructions + ABANDON_INSTRUCTIONS;
            if (run->should_abandon(run->context, run->state.instructions))
                bulk_run_end(run, ENDING_ABANDONED, 0);
        }
    }
}

// The start-up must not depend on the plan or on earlier runs, since a snapshot may stand for it.
static void start_up(struct run *run)
{
    static const struct code_table no_marks;
    bulk_plan_make(&run->plan, &run->subject->options, run->knowledge, 0);
    run->marks = &no_marks;
    run->is_starting_up = true;
    struct tally kept = run->tally;
    bulk_kernel_stop_spinning(run);
    follow_plan(run);
    // The firmware may have started a thread of its own.
    kept.has_threads |= run->tally.has_threads;
    run->tally = kept;
    run->is_starting_up = false;
    if (!run->ending)
        bulk_snapshot_take(run);
}

// Tells a deadlock, which the firmware reports itself, from a program that exits with that status.
static void judge(struct run *run)
{
    if (run->ending == ENDING_EXIT && run->status == BULK_EXIT_LIMIT && !any_can_run(run) &&
        run->subject->has_firmware)
        run->ending = ENDING_DEADLOCK;
    if (run->ending == ENDING_EXIT && run->status == 0 && run->audit &&
        bulk_audit_verdict(run->audit)->races) {
        run->ending = ENDING_RACE;
        run->status = BULK_EXIT_RACE;
    }
    // Threads that the exit cut short count by how far they came.
    for (unsigned i = 0; i < run->live_count; i++) {
        const struct thread *thread = run->live[i];
        run->fingerprint += mix(mix(thread->history, thread->id), thread->point.site);
    }
}

static void attempt(struct run *run, const struct plan *plan)
{
    run->ending = ENDING_NONE;
    run->culprit = (struct culprit){0};
    run->fingerprint = run->reservation = 0;
    run->wrote_tohost = false;
    if (run->audit)
        bulk_audit_start(run->audit, run->race_reports);
    if (run->trace)
        run->trace->count = 0;
    bool has_started = bulk_snapshot_restore(run);
    if (run->sandbox.is_broken)
        bulk_run_end(run, ENDING_ABANDONED, 0);
    else if (!has_started && run->subject->has_firmware)
        start_up(run);

    run->plan = *plan;
    run->marks = &run->knowledge->marks;
    bulk_sharing_forget(run);
    if (!run->ending) {
        for (unsigned i = 0; i < run->live_count; i++) {
            run->live[i]->born = 0;
            run->live[i]->point = (struct point){0};
        }
        follow_plan(run);
    }
}

void bulk_run_execute(struct run *run, const struct knowledge *knowledge, const struct plan *plan)
{
    run->knowledge = knowledge;
    do
        attempt(run, plan);
    while (run->ending == ENDING_RESTART);
    judge(run);
    bulk_strategy_finish(run);
}
