// Each path through an arrival's critical section must be one of two kinds:
//
//   - It moves the counter by one, waits, and leaves only after a release. It knows of that because
//     a generation, which only releases write, has changed, or because only releases signal.
//   - It finds that the counter has come to its end, and puts it back to its start: a release.
//
// Then the counter's distance from its start is the number of threads that wait for the next
// release, whichever tests choose between the paths.
#include "analysis/condition_barriers.h"

#include "analysis/library.h"
#include "analysis/sections.h"
#include "analysis/variables.h"

// One place in the code where threads arrive.
struct arrival {
    struct section section;
    struct assignment count;    // a waiter's store; the term's offset is 1 or -1
    step_list generation_loads; // which its waiters rely on
    step_list unchecked_waits;  // from which a waiter goes on without such a test
    linear_list counts;
};

typedef VECTOR(struct arrival) arrival_list;

static bool is_first_value(struct term term, const struct place *variable)
{
    return term.variable == variable && !term.is_after_wait;
}

static struct linear linear_of(struct term term, int64_t more)
{
    return (struct linear){.base = term.base, .offset = term.offset + more};
}

static bool match_waiter(const struct code *code, struct arrival *arrival, const struct path *path)
{
    struct assignment count = path->stores.items[0];
    if (path->signals || path->stores.count != 1 || !is_first_value(count.term, count.variable) ||
        llabs(count.term.offset) != 1)
        return false;
    if (!arrival->count.step)
        arrival->count = count;
    if (count.variable != arrival->count.variable ||
        count.term.offset != arrival->count.term.offset)
        return false;
    for (unsigned i = 0; i < path->facts.count; i++) {
        struct comparison fact = path->facts.items[i];
        if (fact.predicate == LLVMIntNE && fact.left.is_after_wait &&
            fact.left.variable != count.variable &&
            is_first_value(fact.right, fact.left.variable) &&
            fact.left.offset == fact.right.offset) {
            PUSH(arrival->generation_loads, code_step(code, fact.left.base));
            return true;
        }
    }
    PUSH(arrival->unchecked_waits, (struct step *)path->wait);
    return true;
}

// Whether the fact shows that `left` has come to `right`, going in that direction.
static bool has_reached(struct comparison fact, int64_t direction)
{
    LLVMIntPredicate predicate = fact.predicate;
    if (direction > 0)
        return predicate == LLVMIntEQ || predicate == LLVMIntUGE || predicate == LLVMIntSGE;
    return predicate == LLVMIntEQ || predicate == LLVMIntULE || predicate == LLVMIntSLE;
}

// A counter goes up from zero, or down to it.
static bool match_release(struct arrival *arrival, const struct path *path)
{
    const struct place *counter = arrival->count.variable;
    int64_t direction = arrival->count.term.offset;
    const struct term *start = NULL;
    for (unsigned i = 0; i < path->stores.count; i++)
        if (path->stores.items[i].variable == counter)
            start = &path->stores.items[i].term;
    for (unsigned i = 0; start && i < path->facts.count; i++) {
        struct comparison fact = path->facts.items[i];
        // The test may be made before this thread is counted.
        int64_t uncounted = direction - fact.left.offset;
        if (!is_first_value(fact.left, counter) || !has_reached(fact, direction) ||
            (uncounted && uncounted != direction))
            continue;
        struct linear from = linear_of(*start, 0), to = linear_of(fact.right, uncounted);
        struct linear zero = direction > 0 ? from : to;
        if (zero.base || zero.offset)
            continue;
        PUSH(arrival->counts, direction > 0 ? to : from);
        return true;
    }
    return false;
}

static bool match_arrival(const struct code *code, struct arrival *arrival)
{
    FOR_EACH (path, arrival->section.paths)
        if (path.wait && !match_waiter(code, arrival, &path))
            return false;
    FOR_EACH (path, arrival->section.paths)
        if (!path.wait && !(arrival->count.step && match_release(arrival, &path)))
            return false;
    return arrival->counts.count;
}

static void arrival_free(struct arrival *arrival)
{
    section_free(&arrival->section);
    free(arrival->generation_loads.items);
    free(arrival->unchecked_waits.items);
    free(arrival->counts.items);
}

// The writers of what `access` touches that are not in the set `inside`.
static step_list other_writers(const struct code *code, struct access access,
                               const struct map *inside)
{
    step_list writers = variable_writers(code, access);
    unsigned kept = 0;
    FOR_EACH (writer, writers)
        if (!map_get(inside, writer))
            writers.items[kept++] = writer;
    writers.count = kept;
    return writers;
}

// NULL if a step outside the barrier may write the variable of `use` once the barrier is in use.
static LLVMValueRef first_value(const struct threads *threads, const struct step *use,
                                const struct map *inside)
{
    step_list setters = other_writers(threads->code, use->accesses.items[0], inside);
    LLVMValueRef value = variable_first_value(threads, use, setters);
    free(setters.items);
    return value;
}

static bool only_releases_signal(const struct code *code, const struct step *wait,
                                 const struct map *inside)
{
    struct access condition = wait->accesses.items[0];
    const struct place *place = code_only_address(code, condition.pointer);
    if (!place || place->object->external)
        return false;
    bool has_others = false;
    step_list writers = other_writers(code, condition, inside);
    FOR_EACH (writer, writers)
        FOR_EACH (access, writer->accesses)
            has_others |= access.synchronizes &&
                          !step_calls(writer, "pthread_cond_init pthread_cond_destroy");
    free(writers.items);
    return !has_others;
}

struct search {
    const struct threads *threads;
    const struct locksets *locksets;
    bool is_closed;
};

// Whether the rest of the program leaves the arrival's variables alone. Adds its counts.
static bool is_sound(const struct search *search, const struct arrival *arrival,
                     const struct map *inside, linear_list *counts)
{
    const struct step *count = arrival->count.step;
    LLVMValueRef start = first_value(search->threads, count, inside);
    if (!start || !locksets_exclude(search->locksets, count, count))
        return false;
    if (arrival->count.term.offset < 0)
        PUSH(*counts, value_as_linear(start, NULL));
    else if (!LLVMIsNull(start))
        return false;
    FOR_EACH (load, arrival->generation_loads)
        if (!first_value(search->threads, load, inside))
            return false;
    FOR_EACH (wait, arrival->unchecked_waits)
        if (!search->is_closed || !only_releases_signal(search->threads->code, wait, inside))
            return false;
    FOR_EACH (limit, arrival->counts)
        PUSH(*counts, limit);
    return true;
}

static bool is_at_same_barrier(const struct arrival *a, const struct arrival *b)
{
    return a->section.mutex == b->section.mutex && a->count.variable == b->count.variable &&
           a->count.term.offset == b->count.term.offset;
}

// Gathers the arrivals at the barrier of the `first`. False if it is none, or was gathered before.
static bool gather(const struct search *search, arrival_list arrivals, unsigned first,
                   struct condition_barrier *barrier)
{
    struct map inside = {0};
    bool is_barrier = true;
    FOR_EACH (arrival, arrivals) {
        if (!is_at_same_barrier(&arrival, &arrivals.items[first]))
            continue;
        is_barrier &= arrival_at >= first;
        FOR_EACH (unlock, arrival.section.unlocks)
            PUSH(barrier->exits, unlock);
        FOR_EACH (step, arrival.section.steps) {
            map_add(&inside, step);
            PUSH(barrier->inside, step);
        }
    }
    FOR_EACH (arrival, arrivals)
        if (is_barrier && is_at_same_barrier(&arrival, &arrivals.items[first]))
            is_barrier = is_sound(search, &arrival, &inside, &barrier->counts);
    map_free(&inside);
    return is_barrier;
}

condition_barrier_list condition_barriers_find(const struct threads *threads,
                                               const struct locksets *locksets, bool is_closed)
{
    const struct code *code = threads->code;
    condition_barrier_list barriers = {0};
    // A waiter that is cancelled stays counted, and runs its handlers while the others pass.
    if (!ir_uses_any(code->module, "pthread_cond_wait") ||
        ir_uses_any(code->module, "pthread_cancel"))
        return barriers;
    arrival_list arrivals = {0};
    FOR_EACH (step, code->steps) {
        if (!step_calls(step, "pthread_mutex_lock") || !library_call(step->instruction))
            continue;
        struct arrival arrival = {0};
        if (section_follow(code, step, &arrival.section) && match_arrival(code, &arrival))
            PUSH(arrivals, arrival);
        else
            arrival_free(&arrival);
    }
    struct search search = {threads, locksets, is_closed};
    for (unsigned first = 0; first < arrivals.count; first++) {
        struct condition_barrier barrier = {0};
        if (gather(&search, arrivals, first, &barrier)) {
            PUSH(barriers, barrier);
            continue;
        }
        free(barrier.counts.items);
        free(barrier.exits.items);
        free(barrier.inside.items);
    }
    FOR_EACH (arrival, arrivals)
        arrival_free(&arrival);
    free(arrivals.items);
    return barriers;
}
