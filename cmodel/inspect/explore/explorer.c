// The explorer's life, and what it does with a failing schedule: it runs it again, to write it
// down.
#include "explorer.h"
#include "story.h"

#include <bulk/system.h>

#include <sched.h>
#include <stdlib.h>

static unsigned count_processors(void)
{
    cpu_set_t set;
    return sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
}

static bool load_image(struct subject *subject, struct bulk_error *error)
{
    const struct bulk_explore_options *options = &subject->options;
    size_t size;
    void *devicetree = bulk_machine_devicetree(options->machine, &options->boot, &size, error);
    if (!devicetree)
        return false;
    bulk_program_load(options->program, &subject->image);
    bool fits = bulk_memory_write(
        &subject->image, bulk_machine_devicetree_address(options->machine), devicetree, size);
    free(devicetree);
    return fits || bulk_fail(error, "the devicetree does not fit in RAM");
}

struct bulk_explorer *bulk_explorer_new(const struct bulk_explore_options *options,
                                        struct bulk_error *error)
{
    if (options->machine->ordering == BULK_ORDERING_RC) {
        bulk_fail(error, "a schedule is an interleaving, which a run under rc is not; "
                         "give --ordering bulk or --ordering sc");
        return NULL;
    }
    if (!bulk_program_fits(options->program, options->machine, error))
        return NULL;

    struct bulk_explorer *explorer = bulk_allocate(1, sizeof *explorer);
    struct subject *subject = &explorer->subject;
    unsigned jobs = options->jobs ? options->jobs : count_processors();
    subject->options = *options;
    subject->options.jobs = jobs < BULK_MAX_EXPLORE_JOBS ? jobs : BULK_MAX_EXPLORE_JOBS;
    subject->has_firmware = bulk_thread_layout_find(options->program, &subject->layout);
    bulk_memory_init(&subject->image, options->machine->memory_size);
    bulk_shared_input_init(&subject->input, options->input);
    bulk_code_table_init(&subject->roles, options->program);
    if (subject->has_firmware)
        bulk_code_find_roles(&subject->roles, options->program);
    bulk_code_table_init(&explorer->knowledge.marks, options->program);
    explorer->runs = bulk_allocate(subject->options.jobs, sizeof(struct run *));
    if (load_image(subject, error) && (explorer->runs[0] = bulk_run_new(subject, error)))
        return explorer;
    bulk_explorer_free(explorer);
    return NULL;
}

void bulk_explorer_free(struct bulk_explorer *explorer)
{
    if (!explorer)
        return;
    for (unsigned i = 0; i < explorer->subject.options.jobs; i++)
        bulk_run_free(explorer->runs[i]);
    bulk_memory_free(&explorer->subject.image);
    bulk_shared_input_free(&explorer->subject.input);
    free(explorer->subject.roles.bytes);
    free(explorer->knowledge.marks.bytes);
    free(explorer->script.turns);
    free(explorer->runs);
    free(explorer);
}

bool bulk_explorer_is_interrupted(struct bulk_explorer *explorer)
{
    const struct bulk_explore_options *options = &explorer->subject.options;
    struct bulk_exploration *progress = &explorer->progress;
    progress->interrupted |=
        options->should_stop && options->should_stop(options->context, progress);
    return progress->interrupted;
}

static bool should_abandon(void *explorer, uint64_t instructions)
{
    (void)instructions;
    return bulk_explorer_is_interrupted(explorer);
}

void bulk_explorer_attend(struct bulk_explorer *explorer, struct run *run)
{
    run->should_abandon = should_abandon;
    run->context = explorer;
}

// Those who follow a run must see it from reset, and only once. The first job's run has already
// made the mirror if this schedule needs one, so it will not have to start again.
static struct run *prepare_repeat(struct bulk_explorer *explorer)
{
    struct run *run = explorer->runs[0];
    bulk_snapshot_drop(run);
    bulk_explorer_attend(explorer, run);
    return run;
}

static bool repeat(struct bulk_explorer *explorer, struct run *run, struct bulk_error *error)
{
    bulk_run_execute(run, &explorer->knowledge, &explorer->plan);
    struct outcome outcome = outcome_of(run);
    if (run->sandbox.is_broken)
        return bulk_fail(error, "%s", run->sandbox.fault.message);
    if (explorer->progress.interrupted)
        return bulk_fail(error, "interrupted while the failing schedule was repeated");
    return is_same_failure(&outcome, &explorer->failure) ||
           bulk_fail(error, "the failing schedule does not repeat; have its files changed?");
}

bool bulk_explorer_record(struct bulk_explorer *explorer, FILE *to, struct bulk_error *error)
{
    const struct bulk_explore_options *options = &explorer->subject.options;
    struct bulk_recorder recorder;
    if (!bulk_recorder_open(&recorder, options->machine, options->program, &options->boot, to,
                            error))
        return false;
    struct run *run = prepare_repeat(explorer);
    run->recorder = &recorder;
    bool ok = repeat(explorer, run, error);
    run->recorder = NULL;
    // Where the explorer has stopped the program, a replay ends at the same place with the same
    // status. The audit's own verdicts are reached again by the replay.
    bulk_recorder_end(&recorder, true, run->ending == ENDING_RACE ? 0 : run->status);
    return ok;
}

// The first run shows which words matter to the story, and the second collects their events.
bool bulk_explorer_tell(struct bulk_explorer *explorer, FILE *output, FILE *errors,
                        struct bulk_error *error)
{
    struct run *run = prepare_repeat(explorer);
    struct bulk_host_options *host = &run->sandbox.options;
    run->story = bulk_story_new(run);
    bool ok = repeat(explorer, run, error);
    if (ok) {
        bulk_story_rewind(run);
        host->output = output;
        host->errors = run->race_reports = errors;
        ok = repeat(explorer, run, error);
        host->output = host->errors = run->race_reports = NULL;
        fflush(output);
    }
    if (ok)
        bulk_story_print(run, errors);
    bulk_story_free(run->story);
    run->story = NULL;
    return ok;
}
