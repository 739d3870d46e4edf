// If a barrier's count is the number of threads that ever wait at it, they all pass it together, so
// two of them are concurrent only between their kth waits and their next. A phase is named by the
// call that began it. Threads need not wait at the same call: the phases that can coincide are
// found by stepping two threads through the program side by side.
#include "analysis/phases.h"

#include "analysis/condition_barriers.h"
#include "analysis/variables.h"

#define FIRST_PHASE  BIT(0)
#define MAX_BARRIERS 16
#define MAX_WAITS    63 // at one barrier: each begins a phase, which is a bit
#define MAX_ORIGINS  4  // how many variables and calls a count is traced through

struct barrier {
    uint64_t members;   // the teams that wait at it
    uint64_t *phase_of; // by step
    uint64_t coincides[64];
};

struct phases {
    const struct threads *threads;
    VECTOR(struct barrier *) barriers;
};

// Whether `count` is at least the number of member threads that can be alive.
static bool counts_all(const struct threads *threads, uint64_t members, struct linear count)
{
    const struct code *code = threads->code;
    if (members & ANY_THREAD || !value_is_fixed(code, count.base, false))
        return false;
    struct linear spare = count;
    int64_t sure_members = !!(members & MAIN_THREAD); // those that no variable counts
    bool may_skip_loop = false;
    FOR_EACH_BIT (n, members & threads->all) {
        const struct team *team = &threads->teams[n];
        if (!team->is_one_batch || (team->has_loop && !team->loop.bound))
            return false;
        if (!team->has_loop) {
            sure_members++;
            continue;
        }
        struct linear bound = value_as_linear(team->loop.bound, NULL);
        if (bound.base &&
            !(values_same(code, bound.base, spare.base) && value_is_fixed(code, bound.base, false)))
            return false;
        int64_t rounds = bound.offset - value_as_linear(team->loop.start, NULL).offset;
        if (bound.base) {
            spare = (struct linear){.offset = spare.offset - rounds};
            may_skip_loop = true;
        } else {
            sure_members += rounds;
        }
    }
    // A loop whose bound lies below its start makes no thread, and not a negative number of them.
    // The count is then too small for the other members, which is harmless only if there is one.
    if (may_skip_loop && sure_members > 1)
        return false;
    return !spare.base && spare.offset >= sure_members;
}

// The same for the count, or for a value that it was copied from.
static bool origin_counts_all(const struct threads *threads, uint64_t members, struct linear count)
{
    for (unsigned origins = 0; !counts_all(threads, members, count); origins++) {
        LLVMValueRef origin = count.base ? variable_origin(threads, count.base) : NULL;
        if (!origin || origins == MAX_ORIGINS)
            return false;
        int64_t offset = count.offset;
        count = value_as_linear(origin, NULL);
        count.offset += offset;
    }
    return true;
}

// A new batch is in its first phase, so the other members must be new as well.
static bool start_together(const struct threads *threads, uint64_t members)
{
    uint64_t earlier = 0;
    FOR_EACH_BIT (n, members & threads->all) {
        const struct team *team = &threads->teams[n];
        // Teams that start in a fixed order, the first when none of them is alive, are fine.
        if (!earlier && members & threads->alive[team->start->id] & ~team->bit)
            return false;
        FOR_EACH_BIT (m, earlier) {
            const struct step *other = threads->teams[m].start;
            bool once = other->body->runs_once && !step_may_follow(other, team->start) &&
                        (team->has_loop ? !team->loop.loop->parent : step_runs_once(team->start));
            bool in_line = other->block == team->start->block && !team->has_loop;
            if (other->body != team->start->body || !(once || in_line))
                return false;
        }
        earlier |= team->bit;
    }
    return true;
}

// The calls that wait at the barrier which `init` sets up. None if any use of it is in doubt.
static step_list waits_of(const struct code *code, const struct step *init)
{
    struct access barrier = init->accesses.items[0];
    const struct place *place = code_only_address(code, barrier.pointer);
    step_list waits = {0};
    if (!place || place->object->external)
        return waits;
    FOR_EACH (step, code->writers[place->object->id]) {
        if (step == init || !step_calls(step, "pthread_barrier_init pthread_barrier_wait") ||
            !points_to_may_overlap(code->points_to, barrier, step->accesses.items[0]))
            continue;
        PUSH(waits, step);
        if (!step_calls(step, "pthread_barrier_wait") ||
            code_only_address(code, step->accesses.items[0].pointer) != place) {
            waits.count = 0;
            break;
        }
    }
    return waits;
}

static void find_coincidences(struct barrier *barrier, step_list waits)
{
    uint64_t next[64] = {0};
    FOR_EACH (wait, waits)
        FOR_EACH_BIT (phase, barrier->phase_of[wait->id])
            next[phase] |= BIT(wait_at + 1);
    barrier->coincides[0] = FIRST_PHASE;
    for (bool again = true; again;) {
        again = false;
        for (unsigned mine = 0; mine <= waits.count; mine++) {
            uint64_t theirs = 0;
            FOR_EACH_BIT (other, barrier->coincides[mine])
                theirs |= next[other];
            FOR_EACH_BIT (phase, next[mine]) {
                again |= (theirs & ~barrier->coincides[phase]) != 0;
                barrier->coincides[phase] |= theirs;
            }
        }
    }
}

static struct barrier *follow_barrier(const struct threads *threads, linear_list counts,
                                      step_list waits)
{
    uint64_t members = 0;
    FOR_EACH (wait, waits)
        members |= threads_of(threads, wait);
    if (!members || waits.count > MAX_WAITS || !start_together(threads, members))
        return NULL;
    FOR_EACH (count, counts)
        if (!origin_counts_all(threads, members, count))
            return NULL;

    struct flow flow = {NEW_ARRAY(struct effect, threads->code->steps.count),
                        .at_start = FIRST_PHASE};
    FOR_EACH (wait, waits)
        flow.effects[wait->id] = (struct effect){BIT(wait_at + 1), ALL_FACTS};
    FOR_EACH_BIT (n, members & threads->all)
        flow.effects[threads->teams[n].start->id] = (struct effect){FIRST_PHASE, ALL_FACTS};
    struct barrier *barrier = NEW(struct barrier);
    barrier->members = members;
    barrier->phase_of = flow_solve(threads->code, &flow);
    free(flow.effects);
    find_coincidences(barrier, waits);
    return barrier;
}

static void add_library_barriers(struct phases *phases)
{
    const struct threads *threads = phases->threads;
    FOR_EACH (step, threads->code->steps) {
        if (!step_calls(step, "pthread_barrier_init") || !step->accesses.count ||
            LLVMGetNumArgOperands(step->instruction) != 3 || phases->barriers.count == MAX_BARRIERS)
            continue;
        step_list waits = waits_of(threads->code, step);
        struct linear count = value_as_linear(LLVMGetOperand(step->instruction, 2), NULL);
        struct barrier *barrier = follow_barrier(threads, (linear_list){&count, 1, 1}, waits);
        if (barrier)
            PUSH(phases->barriers, barrier);
        free(waits.items);
    }
}

static void add_condition_barrier(struct phases *phases, struct condition_barrier found)
{
    struct barrier *barrier = follow_barrier(phases->threads, found.counts, found.exits);
    if (!barrier)
        return;
    // A waiter is still inside when others have gone on.
    FOR_EACH (step, found.inside)
        barrier->phase_of[step->id] = ALL_FACTS;
    PUSH(phases->barriers, barrier);
}

struct phases *phases_analyse(const struct threads *threads, const struct locksets *locksets,
                              bool is_closed)
{
    struct phases *phases = NEW(struct phases);
    phases->threads = threads;
    add_library_barriers(phases);
    condition_barrier_list others = condition_barriers_find(threads, locksets, is_closed);
    FOR_EACH (found, others)
        if (phases->barriers.count < MAX_BARRIERS)
            add_condition_barrier(phases, found);
    return phases;
}

bool phases_separate(const struct phases *phases, const struct step *a, const struct step *b)
{
    // These steps may span phases.
    if (a->callees.count || b->callees.count || a->spawned.count || b->spawned.count)
        return false;
    uint64_t runners = threads_of(phases->threads, a) | threads_of(phases->threads, b);
    FOR_EACH (barrier, phases->barriers) {
        if (runners & ~barrier->members)
            continue;
        uint64_t concurrent = 0;
        FOR_EACH_BIT (phase, barrier->phase_of[a->id])
            concurrent |= barrier->coincides[phase];
        if (!(concurrent & barrier->phase_of[b->id]))
            return true;
    }
    return false;
}
