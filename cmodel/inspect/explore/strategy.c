// The runnable thread with the highest priority runs, so a method is a way to change priorities.
//
// PCT     Priorities are random. At a few points, chosen among all, the running thread falls below
//         the others (Burckhardt et al., ASPLOS 2010).
// DELAY   The same, but a site is chosen first and then one visit to it, or all. A line that runs
//         once is thus as likely to be chosen as a loop. The delay may end as soon as another
//         thread has touched the same word, which puts that access into the gap.
// POS     A thread draws a new priority at each point, and when another thread passes a point that
//         conflicts with its own (partial-order sampling; Yuan, Yang and Gu, CAV 2018).
// SITES   A thread's priority is that of the site at which it stands. Many threads that run the
//         same code then gather at the same line.
// WALK    Now and then all priorities are drawn anew.
//
// Under any of them a plan may also delay each thread that asks for a lock while it holds one,
// which closes a lock cycle of any length.
#include "run.h"

#include <bulk/system.h>
#include <stdlib.h>

enum {
    // POS and SITES switch at most points, which is slow, so in a long run they do so only here.
    WINDOW_POINTS = 2048,
    PLAIN_FAIR_SHARE = 10000,
    // A loop's first rounds count as points to choose from. The rest would only dilute the choice.
    COUNTED_REPEATS = 4,
    NESTED_LOCK_ODDS = 8,
    // Without --max-cycles, a run may take this many instructions, and this many times the longest.
    LIMIT_INSTRUCTIONS = 20000000,
    LIMIT_FACTOR = 20,
    // Without --max-stall: milliseconds at least, and on top of the longest sleep.
    STALL_MILLISECONDS = 500,
    STALL_MARGIN_MILLISECONDS = 100,
};

// Priorities lie in three bands: delayed threads, ordinary ones, and promoted ones.
#define BAND (UINT64_C(1) << 32)

// The mix, in the order in which it is tried.
static const enum method methods[] = {
    METHOD_POS, METHOD_DELAY, METHOD_PCT,   METHOD_SITES, METHOD_WALK,
    METHOD_POS, METHOD_DELAY, METHOD_DELAY, METHOD_PCT,   METHOD_POS,
};

static uint64_t below(uint64_t *random, uint64_t bound)
{
    return bulk_random(random) % bound;
}

static bool one_in(uint64_t *random, uint64_t odds)
{
    return below(random, odds) == 0;
}

// A number from 1 to `most`, for which each power of two is as likely as any other.
static uint64_t any_magnitude(uint64_t *random, uint64_t most)
{
    uint64_t least = UINT64_C(1) << below(random, 64 - __builtin_clzll(most));
    uint64_t number = least + below(random, least);
    return number < most ? number : most;
}

static uint64_t larger(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

void bulk_tally_add(struct tally *sum, const struct tally *part)
{
    if (part->runs && (!sum->runs || part->shortest < sum->shortest))
        sum->shortest = part->shortest;
    sum->runs += part->runs;
    sum->points += part->points;
    sum->longest = larger(sum->longest, part->longest);
    sum->longest_sleep = larger(sum->longest_sleep, part->longest_sleep);
    sum->has_timers |= part->has_timers;
    sum->has_threads |= part->has_threads;
    for (size_t i = 0; i < SITE_BUCKETS; i++) {
        sum->sites[i].runs += part->sites[i].runs;
        sum->sites[i].visits += part->sites[i].visits;
    }
}

// Making plans

static struct delay choose_delay(const struct tally *tally, uint64_t *random)
{
    struct delay delay = {0};
    uint64_t visits = 1, seen = 0;
    for (unsigned i = 0; i < SITE_BUCKETS; i++) {
        if (tally->sites[i].runs && one_in(random, ++seen)) {
            delay.bucket = i;
            visits = (tally->sites[i].visits + tally->sites[i].runs - 1) / tally->sites[i].runs;
        }
    }
    // Bugs favour the first visits and the last.
    switch (below(random, 5)) {
    case 0:
        break;
    case 1:
        delay.visit = any_magnitude(random, visits);
        break;
    case 2:
        delay.visit = visits + 1 - any_magnitude(random, visits);
        break;
    default:
        delay.visit = 1 + below(random, visits);
    }
    delay.conflicts = one_in(random, 2) ? any_magnitude(random, 7) : 0;
    return delay;
}

static void choose_method(struct plan *plan, const struct tally *tally, uint64_t number,
                          uint64_t *random)
{
    // A little more than the mean, so that the end of a longer run is not out of reach.
    uint64_t points = tally->points / tally->runs * 5 / 4 + 2;
    plan->method = methods[(number - 1) % BULK_COUNT(methods)];
    if (plan->method == METHOD_PCT) {
        plan->change_count = below(random, MAX_CHANGES);
        for (unsigned i = 0; i < plan->change_count; i++)
            plan->change_points[i] = 1 + below(random, points);
    } else if (plan->method == METHOD_DELAY) {
        plan->change_count = any_magnitude(random, MAX_CHANGES);
        for (unsigned i = 0; i < plan->change_count; i++)
            plan->delays[i] = choose_delay(tally, random);
    }
    plan->window_start = points > WINDOW_POINTS ? below(random, points - WINDOW_POINTS / 2) : 0;
    plan->walk_odds = larger(any_magnitude(random, points / 4 + 1), points / WINDOW_POINTS);
}

// A timer that is known to expire may be overtaken, but a longer one may be a watchdog.
static uint64_t longest_stall(const struct bulk_explore_options *options, const struct tally *tally)
{
    uint64_t millisecond = options->machine->clock_frequency / 1000;
    if (options->max_stall != BULK_EXPLORE_AUTOMATIC)
        return options->max_stall * millisecond;
    return larger(STALL_MILLISECONDS * millisecond,
                  tally->longest_sleep + STALL_MARGIN_MILLISECONDS * millisecond);
}

void bulk_plan_make(struct plan *plan, const struct bulk_explore_options *options,
                    const struct knowledge *knowledge, uint64_t number)
{
    static const uint32_t patiences[] = {3, 16, 16, 256};
    const struct tally *tally = &knowledge->tally;
    *plan = (struct plan){.method = METHOD_PLAIN,
                          .patience = patiences[1],
                          .fair_share = PLAIN_FAIR_SHARE,
                          .limit = options->max_instructions};
    if (number == 0)
        return;

    uint64_t random = options->seed;
    random = bulk_random(&random) + number;
    random = bulk_random(&random);
    plan->seed = bulk_random(&random);
    choose_method(plan, tally, number, &random);
    plan->splits_releases = one_in(&random, 4);
    plan->patience = patiences[below(&random, BULK_COUNT(patiences))];
    plan->fair_share = 2 * tally->shortest + PLAIN_FAIR_SHARE;
    plan->delays_nested_locks = one_in(&random, NESTED_LOCK_ODDS);
    if (tally->has_timers && !one_in(&random, 3))
        plan->stall = longest_stall(options, tally);
    if (plan->limit == BULK_EXPLORE_AUTOMATIC)
        plan->limit = LIMIT_INSTRUCTIONS + LIMIT_FACTOR * tally->longest;
}

// Following a plan

static void set_priority(struct run *run, struct thread *thread, uint64_t priority)
{
    thread->priority = priority;
    run->must_choose = true;
}

static void draw_priority(struct run *run, struct thread *thread)
{
    set_priority(run, thread, BAND + below(&run->strategy.random, BAND));
}

static void demote(struct run *run, struct thread *thread)
{
    set_priority(run, thread, below(&run->strategy.random, BAND));
}

void bulk_strategy_promote(struct run *run, struct thread *thread)
{
    set_priority(run, thread, ++run->strategy.top_priority);
}

// Chance orders the threads that stand at one site.
static void take_site_priority(struct run *run, struct thread *thread, uint32_t site)
{
    uint64_t of_site = run->plan.seed ^ site, mask = UINT16_MAX;
    uint64_t mixed = (bulk_random(&of_site) & ~mask) | (bulk_random(&run->strategy.random) & mask);
    set_priority(run, thread, BAND + mixed % BAND);
}

static bool is_random(const struct plan *plan)
{
    return plan->method != METHOD_PLAIN && plan->method != METHOD_SCRIPT;
}

static bool in_window(const struct run *run, enum method method)
{
    return run->plan.method == method &&
           run->strategy.points - run->plan.window_start < WINDOW_POINTS;
}

void bulk_strategy_start(struct run *run)
{
    run->strategy = (struct strategy){.random = run->plan.seed, .top_priority = 2 * BAND};
    for (unsigned i = 0; i < run->live_count; i++)
        bulk_strategy_admit(run, run->live[i]);
}

void bulk_strategy_finish(struct run *run)
{
    struct tally *tally = &run->tally;
    uint64_t instructions = run->state.instructions;
    if (!tally->runs++ || instructions < tally->shortest)
        tally->shortest = instructions;
    tally->longest = larger(tally->longest, instructions);
    tally->points += run->strategy.points;
    for (size_t i = 0; i < SITE_BUCKETS; i++) {
        tally->sites[i].runs += run->strategy.visits[i] > 0;
        tally->sites[i].visits += run->strategy.visits[i];
    }
}

void bulk_strategy_admit(struct run *run, struct thread *thread)
{
    if (!is_random(&run->plan))
        set_priority(run, thread, 2 * BAND - 1 - thread->id);
    else if (in_window(run, METHOD_SITES))
        take_site_priority(run, thread, thread->function);
    else
        draw_priority(run, thread);
}

static void apply_delays(struct run *run, struct thread *thread, unsigned bucket)
{
    for (unsigned i = 0; i < run->plan.change_count; i++) {
        const struct delay *delay = &run->plan.delays[i];
        if (delay->bucket != bucket ||
            (delay->visit && delay->visit != run->strategy.visits[bucket]))
            continue;
        // A delay at every visit of a hot loop would do nothing but switch.
        if (!delay->visit && run->strategy.visits[bucket] > WINDOW_POINTS)
            continue;
        demote(run, thread);
        run->strategy.delayed_count += delay->conflicts && !thread->awaited_conflicts;
        thread->awaited_conflicts = larger(thread->awaited_conflicts, delay->conflicts);
    }
}

void bulk_strategy_arrive(struct run *run, struct thread *thread)
{
    struct strategy *strategy = &run->strategy;
    const struct plan *plan = &run->plan;
    unsigned bucket = thread->point.site % SITE_BUCKETS;
    if (thread->point.is_call && thread->library.role == ROLE_YIELD && is_random(plan) &&
        one_in(&strategy->random, 2))
        demote(run, thread);
    if (thread->poll.repeats >= COUNTED_REPEATS)
        return;
    strategy->points++;
    strategy->visits[bucket]++;

    if (plan->method == METHOD_PCT) {
        for (unsigned i = 0; i < plan->change_count; i++)
            if (plan->change_points[i] == strategy->points)
                demote(run, thread);
    } else if (plan->method == METHOD_DELAY) {
        apply_delays(run, thread, bucket);
    } else if (in_window(run, METHOD_POS)) {
        draw_priority(run, thread);
    } else if (in_window(run, METHOD_SITES)) {
        take_site_priority(run, thread, thread->point.site);
    } else if (plan->method == METHOD_WALK && one_in(&strategy->random, plan->walk_odds)) {
        for (unsigned i = 0; i < run->live_count; i++)
            draw_priority(run, run->live[i]);
    }
    if (plan->delays_nested_locks && thread->locks && thread->point.is_call &&
        thread->library.role == ROLE_LOCK)
        demote(run, thread);
}

static bool conflict(const struct point *a, const struct point *b)
{
    return a->address && a->address / 4 == b->address / 4 && (a->writes || b->writes);
}

void bulk_strategy_depart(struct run *run, struct thread *thread)
{
    struct strategy *strategy = &run->strategy;
    strategy->delayed_count -= thread->awaited_conflicts > 0;
    thread->awaited_conflicts = 0;
    bool samples = in_window(run, METHOD_POS);
    for (unsigned i = 0; (samples || strategy->delayed_count) && i < run->live_count; i++) {
        struct thread *other = run->live[i];
        if (other == thread || !conflict(&thread->point, &other->point))
            continue;
        if (samples) {
            draw_priority(run, other);
        } else if (other->awaited_conflicts) {
            if (--other->awaited_conflicts)
                continue;
            strategy->delayed_count--;
            bulk_strategy_promote(run, other);
        }
    }
}

// A sleeper with a high priority would wake early every time, and use up the stall in one loop.
void bulk_strategy_block(struct run *run, struct thread *thread)
{
    if (in_window(run, METHOD_POS))
        draw_priority(run, thread);
    else if (run->plan.stall && thread->deadline != NEVER && is_random(&run->plan) &&
             one_in(&run->strategy.random, 3))
        demote(run, thread);
}

void bulk_strategy_shuffle(struct run *run, struct thread *thread)
{
    draw_priority(run, thread);
}
