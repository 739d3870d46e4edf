// Runs schedules on all processors until one fails.
//
// Schedules are numbered, and run in *generations*. A plan depends only on its number and on what
// the earlier generations have shown, and of a generation's failures the lowest number counts. So
// the result is the same however the jobs share the work.
#include "explorer.h"

#include <bulk/system.h>

#include <errno.h>
#include <search.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

enum {
    LARGEST_GENERATION = 1024,
    // A small program has few different schedules, so the search ends after this many runs for each
    // schedule that was asked for.
    RUNS_PER_SCHEDULE = 4,
    ATTENTION_NANOSECONDS = 100000000,
    NANOSECONDS = 1000000000,
};

struct generation {
    struct bulk_explorer *explorer;
    uint64_t first; // the number of its first schedule
    atomic_uint next;
    atomic_uint end;               // lowered to just past a failure, or to 0 to stop all work
    _Atomic uint64_t instructions; // so far, for the progress
    struct outcome outcomes[LARGEST_GENERATION];
};

struct job {
    struct generation *generation;
    struct run *run;
    pthread_t thread;
    unsigned index;   // of its schedule in the generation
    uint64_t counted; // instructions of that run which the generation knows of
};

static void make_plan(const struct bulk_explorer *explorer, uint64_t number, struct plan *plan)
{
    bulk_plan_make(plan, &explorer->subject.options, &explorer->knowledge, number);
}

static bool note_progress(void *context, uint64_t instructions)
{
    struct job *job = context;
    job->generation->instructions += instructions - job->counted;
    job->counted = instructions;
    return job->index >= job->generation->end;
}

static void end_at(struct generation *generation, unsigned end)
{
    unsigned old = generation->end;
    while (end < old && !atomic_compare_exchange_weak(&generation->end, &old, end))
        continue;
}

static void *work(void *context)
{
    struct job *job = context;
    struct generation *generation = job->generation;
    struct run *run = job->run;
    run->should_abandon = note_progress;
    run->context = job;
    while ((job->index = generation->next++) < generation->end) {
        struct plan plan;
        make_plan(generation->explorer, generation->first + job->index, &plan);
        job->counted = 0;
        bulk_run_execute(run, &generation->explorer->knowledge, &plan);
        note_progress(job, run->state.instructions);
        generation->outcomes[job->index] = outcome_of(run);
        if (run->sandbox.is_broken || run->status)
            end_at(generation, run->sandbox.is_broken ? 0 : job->index + 1);
    }
    return NULL;
}

static void await_job(struct job *job)
{
    struct bulk_explorer *explorer = job->generation->explorer;
    struct timespec deadline;
    do {
        explorer->progress.instructions += atomic_exchange(&job->generation->instructions, 0);
        if (bulk_explorer_is_interrupted(explorer))
            end_at(job->generation, 0);
        clock_gettime(CLOCK_REALTIME, &deadline);
        deadline.tv_nsec += ATTENTION_NANOSECONDS;
        deadline.tv_sec += deadline.tv_nsec / NANOSECONDS;
        deadline.tv_nsec %= NANOSECONDS;
    } while (pthread_timedjoin_np(job->thread, NULL, &deadline) == ETIMEDOUT);
    explorer->progress.instructions += atomic_exchange(&job->generation->instructions, 0);
}

static bool run_generation(struct generation *generation, struct bulk_error *error)
{
    struct bulk_explorer *explorer = generation->explorer;
    unsigned most = explorer->subject.options.jobs, started = 0;
    unsigned count = generation->end < most ? generation->end : most;
    for (unsigned i = 0; i < count; i++)
        if (!explorer->runs[i] && !(explorer->runs[i] = bulk_run_new(&explorer->subject, error)))
            return false;

    struct job *jobs = bulk_allocate(count, sizeof *jobs);
    int cause = 0;
    for (; started < count; started++) {
        jobs[started] = (struct job){generation, explorer->runs[started], .index = 0};
        if ((cause = pthread_create(&jobs[started].thread, NULL, work, &jobs[started])))
            break;
    }
    for (unsigned i = 0; i < started; i++)
        await_job(&jobs[i]);
    free(jobs);
    for (unsigned i = 0; i < started; i++)
        if (explorer->runs[i]->sandbox.is_broken)
            return bulk_fail(error, "%s", explorer->runs[i]->sandbox.fault.message);
    return started || bulk_fail(error, "cannot start a thread: %s", strerror(cause));
}

static void learn(struct bulk_explorer *explorer)
{
    struct knowledge *knowledge = &explorer->knowledge;
    for (unsigned i = 0; i < explorer->subject.options.jobs && explorer->runs[i]; i++) {
        struct run *run = explorer->runs[i];
        for (uint32_t word = 0; word < knowledge->marks.words; word++)
            knowledge->marks.bytes[word] |= run->new_marks.bytes[word];
        bulk_tally_add(&knowledge->tally, &run->tally);
        run->tally = (struct tally){0};
    }
}

// `seen` is a tsearch() tree, whose keys are the fingerprints themselves.
static int compare_keys(const void *a, const void *b)
{
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

static void keep_key(void *key)
{
    (void)key;
}

static bool is_new(void **seen, uint64_t fingerprint)
{
    const void *key = (void *)(uintptr_t)fingerprint;
    return !tfind(key, seen, compare_keys) && tsearch(key, seen, compare_keys);
}

static void take_outcomes(const struct generation *generation, void **seen)
{
    struct bulk_explorer *explorer = generation->explorer;
    struct bulk_exploration *progress = &explorer->progress;
    for (unsigned i = 0; i < generation->end; i++) {
        const struct outcome *outcome = &generation->outcomes[i];
        progress->schedules += is_new(seen, outcome->fingerprint) || outcome->status;
        progress->runs++;
        if ((progress->status = outcome->status)) {
            explorer->failure = *outcome;
            make_plan(explorer, generation->first + i, &explorer->plan);
        }
    }
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

// Generations start small, because the first runs teach the most. Returns 0 at the search's end.
static unsigned next_generation_size(const struct bulk_explorer *explorer)
{
    const struct bulk_exploration *progress = &explorer->progress;
    uint64_t wanted = explorer->subject.options.schedules;
    uint64_t most_runs = least(wanted, UINT64_MAX / RUNS_PER_SCHEDULE) * RUNS_PER_SCHEDULE;
    if (progress->status || progress->interrupted || progress->single_threaded)
        return 0;
    return least(least(progress->runs / 2 + 1, LARGEST_GENERATION),
                 least(wanted - progress->schedules, most_runs - progress->runs));
}

static void pass_on_warning(const struct bulk_explorer *explorer)
{
    const struct bulk_explore_options *options = &explorer->subject.options;
    const char *warning = explorer->runs[0]->sandbox.warning;
    if (warning && options->warn)
        options->warn(options->context, warning);
}

bool bulk_explorer_search(struct bulk_explorer *explorer, struct bulk_exploration *result,
                          struct bulk_error *error)
{
    struct bulk_exploration *progress = &explorer->progress;
    struct generation *generation = bulk_allocate(1, sizeof *generation);
    void *seen = NULL;
    bool ok = true;
    generation->explorer = explorer;
    while (ok && (generation->end = next_generation_size(explorer))) {
        generation->first = progress->runs;
        generation->next = 0;
        ok = run_generation(generation, error);
        if (generation->first == 0)
            pass_on_warning(explorer);
        if (ok)
            take_outcomes(generation, &seen);
        if (ok && !progress->status && !progress->interrupted) {
            learn(explorer);
            progress->single_threaded = !explorer->knowledge.tally.has_threads;
        }
    }
    tdestroy(seen, keep_key);
    free(generation);
    *result = *progress;
    return ok;
}
