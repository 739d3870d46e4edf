// Schedule exploration: runs a program on the interpreter under many interleavings of its threads,
// until one fails. docs/explore.md describes the method.
//
//     explorer = bulk_explorer_new(&options, &error);
//     bulk_explorer_search(explorer, &result);
//     if (result.status) {
//         bulk_explorer_reduce(explorer);
//         bulk_explorer_record(explorer, log, &error);
//         bulk_explorer_tell(explorer, stdout, stderr, &error);
//     }
//
// The outcome depends on the options and the input, but not on `jobs`.
#ifndef BULK_EXPLORE_H
#define BULK_EXPLORE_H

#include <bulk/program.h>

#include <stdio.h>

enum {
    BULK_MAX_EXPLORE_JOBS = 1024
};

// Values of the options that leave the choice to the explorer.
#define BULK_EXPLORE_AUTOMATIC UINT64_MAX

struct bulk_exploration {
    uint64_t schedules;    // the different ones that have run
    uint64_t runs;         // those, and the ones that repeated an earlier schedule
    uint64_t instructions; // of all runs
    int status;            // of the schedule that failed, which is the last; otherwise 0
    bool single_threaded;  // so that it has only one schedule
    bool interrupted;
};

struct bulk_explore_options {
    const struct bulk_program *program;
    const struct bulk_machine *machine;
    struct bulk_boot boot;
    int input;          // a descriptor, read only when some schedule wants it; -1 is empty
    const char *folder; // whose files the program may use; they are never changed
    uint64_t schedules, seed;
    unsigned jobs;             // host threads; 0 is one for each processor
    uint64_t max_instructions; // for one schedule, or BULK_EXPLORE_AUTOMATIC
    uint64_t max_stall;        // in milliseconds, or BULK_EXPLORE_AUTOMATIC
    bool lenient;              // a use after free or a division by zero is no failure

    // Optional, and called only on the caller's thread. `should_stop` comes several times a second.
    bool (*should_stop)(void *context, const struct bulk_exploration *so_far);
    void (*warn)(void *context, const char *message);
    void *context;
};

struct bulk_explorer;

// What the options point at must outlive the explorer.
struct bulk_explorer *bulk_explorer_new(const struct bulk_explore_options *options,
                                        struct bulk_error *error);
void bulk_explorer_free(struct bulk_explorer *explorer);

// Returns false if the host could not give the runs what they need, such as scratch files.
bool bulk_explorer_search(struct bulk_explorer *explorer, struct bulk_exploration *result,
                          struct bulk_error *error);

// The rest needs a schedule that has failed. Call them in this order; only the first is required.

// Replaces it by one that fails in the same way with fewer switches, if it finds one.
void bulk_explorer_reduce(struct bulk_explorer *explorer);
// Writes it as a log for bulk_replay_new().
bool bulk_explorer_record(struct bulk_explorer *explorer, FILE *to, struct bulk_error *error);
// Shows the program's output. Then tells, on `errors`, which thread did what and how the run ended.
bool bulk_explorer_tell(struct bulk_explorer *explorer, FILE *output, FILE *errors,
                        struct bulk_error *error);

#endif
