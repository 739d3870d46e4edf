// Simplifies a failing schedule. It is first written out as a script of turns. Then each edit of
// the script is kept if the run still fails in the same way, with fewer preemptions or fewer turns.
//
// A turn says how far its thread comes in all. So to drop a turn is to postpone its work to the
// thread's next one, and to lengthen a turn is to bring later work forward.
#include "explorer.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    // The reduction ends after this many instructions, some seconds' worth, but not before it has
    // made this many attempts.
    BUDGET_INSTRUCTIONS = 200000000,
    FEWEST_ATTEMPTS = 24,
    ATTEMPT_INSTRUCTIONS = 10000, // what it costs to start one
    // An attempt that takes this many times as long as the failure has gone astray.
    LIMIT_FACTOR = 4,
    LIMIT_MARGIN = 100000,
};

struct reduction {
    struct bulk_explorer *explorer;
    struct run *run;
    struct plan plan;
    struct schedule best;   // the turns of the simplest failing run so far
    struct schedule script; // the edit that is being tried
    struct schedule trace;  // the turns that it led to
    uint64_t attempts, instructions;
};

static void copy_schedule(struct schedule *to, const struct schedule *from)
{
    if (to->capacity <= from->count) {
        to->capacity = from->count + 1;
        to->turns = bulk_reallocate(to->turns, to->capacity, sizeof *to->turns);
    }
    for (to->count = 0; to->count < from->count; to->count++)
        to->turns[to->count] = from->turns[to->count];
}

static size_t count_preemptions(const struct schedule *schedule)
{
    size_t count = 0;
    for (size_t i = 0; i < schedule->count; i++)
        count += schedule->turns[i].preempted;
    return count;
}

static bool is_simpler(const struct schedule *a, const struct schedule *b)
{
    size_t in_a = count_preemptions(a), in_b = count_preemptions(b);
    return in_a < in_b || (in_a == in_b && a->count < b->count);
}

static bool is_over(struct reduction *reduction)
{
    return (reduction->attempts >= FEWEST_ATTEMPTS &&
            reduction->instructions >= BUDGET_INSTRUCTIONS) ||
           bulk_explorer_is_interrupted(reduction->explorer);
}

static bool fails(struct reduction *reduction, const struct plan *plan)
{
    struct bulk_explorer *explorer = reduction->explorer;
    bulk_run_execute(reduction->run, &explorer->knowledge, plan);
    struct outcome outcome = outcome_of(reduction->run);
    reduction->attempts++;
    reduction->instructions += outcome.instructions + ATTEMPT_INSTRUCTIONS;
    return is_same_failure(&outcome, &explorer->failure);
}

// Makes the last attempt the explorer's failing schedule.
static void keep(struct reduction *reduction)
{
    struct bulk_explorer *explorer = reduction->explorer;
    copy_schedule(&reduction->best, &reduction->trace);
    copy_schedule(&explorer->script, &reduction->script);
    explorer->plan = reduction->plan;
    explorer->plan.script = &explorer->script;
}

static bool try_script(struct reduction *reduction)
{
    if (is_over(reduction) || !fails(reduction, &reduction->plan) ||
        !is_simpler(&reduction->trace, &reduction->best))
        return false;
    keep(reduction);
    return true;
}

// The edits

static bool try_without_turns(struct reduction *reduction, size_t first, size_t count)
{
    struct schedule *script = &reduction->script;
    copy_schedule(script, &reduction->best);
    count = count < script->count - first ? count : script->count - first;
    script->count -= count;
    memmove(&script->turns[first], &script->turns[first + count],
            (script->count - first) * sizeof *script->turns);
    return try_script(reduction);
}

// Drops all turns of a thread from this one on.
static bool try_without_thread(struct reduction *reduction, size_t first)
{
    struct schedule *script = &reduction->script;
    copy_schedule(script, &reduction->best);
    script->count = first;
    for (size_t i = first; i < reduction->best.count; i++)
        if (reduction->best.turns[i].thread != reduction->best.turns[first].thread)
            script->turns[script->count++] = reduction->best.turns[i];
    return try_script(reduction);
}

// The turn takes in its thread's next turn or, `to_the_end`, lasts until the thread has to wait.
static bool try_longer_turn(struct reduction *reduction, size_t index, bool to_the_end)
{
    struct schedule *script = &reduction->script;
    copy_schedule(script, &reduction->best);
    struct turn *turn = &script->turns[index], *next = turn + 1,
                *end = script->turns + script->count;
    while (next < end && next->thread != turn->thread)
        next++;
    if (!turn->preempted || (next == end && !to_the_end))
        return false;
    turn->arrivals = to_the_end ? UINT64_MAX : next->arrivals;
    return try_script(reduction);
}

// Large edits come first, so that a long schedule shrinks within the budget.
static bool drop_ranges(struct reduction *reduction)
{
    const struct schedule *best = &reduction->best;
    bool improved = false;
    for (size_t count = best->count; count > 1 && !is_over(reduction); count = (count + 1) / 2)
        for (size_t first = 0; first < best->count && !is_over(reduction); first += count)
            improved |= try_without_turns(reduction, first, count);
    return improved;
}

static bool edit_turns(struct reduction *reduction)
{
    bool improved = false;
    for (size_t i = 0; i < reduction->best.count && !is_over(reduction);) {
        bool kept = try_longer_turn(reduction, i, true) || try_longer_turn(reduction, i, false) ||
                    try_without_turns(reduction, i, 1) || try_without_thread(reduction, i);
        improved |= kept;
        i += !kept;
    }
    return improved;
}

// A failure is easier to believe if no timer has to expire early for it.
static void try_without_stalls(struct reduction *reduction)
{
    uint64_t stall = reduction->plan.stall;
    reduction->plan.stall = 0;
    copy_schedule(&reduction->script, &reduction->best);
    if (stall && fails(reduction, &reduction->plan))
        keep(reduction);
    else
        reduction->plan.stall = stall;
}

static void reduce(struct reduction *reduction)
{
    const struct bulk_explorer *explorer = reduction->explorer;
    struct plan *plan = &reduction->plan;
    // A run that never ends would cost its whole limit at each attempt.
    if (!fails(reduction, &explorer->plan) || explorer->failure.ending == ENDING_LIMIT)
        return;
    copy_schedule(&reduction->best, &reduction->trace);

    uint64_t limit = LIMIT_FACTOR * explorer->failure.instructions + LIMIT_MARGIN;
    *plan = explorer->plan;
    plan->method = METHOD_SCRIPT;
    plan->script = &reduction->script;
    plan->limit = limit < plan->limit ? limit : plan->limit;
    try_without_stalls(reduction);
    for (bool improved = true; improved;) {
        improved = drop_ranges(reduction);
        improved |= edit_turns(reduction);
    }
}

void bulk_explorer_reduce(struct bulk_explorer *explorer)
{
    struct reduction reduction = {explorer, .run = explorer->runs[0]};
    bulk_explorer_attend(explorer, reduction.run);
    reduction.run->trace = &reduction.trace;
    reduce(&reduction);
    reduction.run->trace = NULL;
    free(reduction.best.turns);
    free(reduction.script.turns);
    free(reduction.trace.turns);
}
