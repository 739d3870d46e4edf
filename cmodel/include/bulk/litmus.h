// Litmus tests: reads herdtools' files, runs each test many times on an engine or lists its SC
// states, and compares the final states with those that a memory model allows.
#ifndef BULK_LITMUS_H
#define BULK_LITMUS_H

#include <bulk/engine.h>

// The paths of tests. It starts as all zeros.
struct bulk_litmus_list {
    char **paths;
    size_t count;
};

// Adds a test, the tests under a folder, or those that an index (`@name`) lists.
bool bulk_litmus_list_add(struct bulk_litmus_list *list, const char *path,
                          struct bulk_error *error);
void bulk_litmus_list_free(struct bulk_litmus_list *list);

// A herd7 log: the final states that a memory model allows each test.
struct bulk_herd_log;
struct bulk_herd_log *bulk_herd_log_read(const char *path, struct bulk_error *error);
void bulk_herd_log_free(struct bulk_herd_log *log); // takes NULL

struct bulk_litmus_options {
    const struct bulk_machine *machine;
    // Makes an engine for a variant of the machine.
    struct bulk_engine *(*new_engine)(void *context, const struct bulk_machine *machine,
                                      struct bulk_error *error);
    void *context;
    uint64_t runs, seed;
    bool keeps_chunk_size, keeps_jitter; // otherwise they vary between runs
    bool skips_waits;                    // for a slow engine; it must have a skip()
    bool undirected;                     // no run is aimed at an SC state that has not been seen
    bool enumerates;                     // nothing runs, and the log lists the SC states

    const struct bulk_herd_log *expected; // optional
    bool expects_sc;

    FILE *log, *messages;
    const char *tool; // begins each message
};

// Why a well-formed test is not run.
enum bulk_litmus_skip {
    BULK_LITMUS_NOT_SKIPPED,
    BULK_LITMUS_OTHER_ARCHITECTURE,
    BULK_LITMUS_NEEDS_RV64,
    BULK_LITMUS_NEEDS_HARTS,
    BULK_LITMUS_PAST_LIMITS, // of this library; docs/litmus.md lists them
    BULK_LITMUS_SKIPS,
};

struct bulk_litmus_tally {
    size_t ran, skipped, failed, violated; // tests
    size_t allowed, seen;                  // states
    size_t skipped_for[BULK_LITMUS_SKIPS];
    size_t mapped; // tests that ran with fences in place of lw.aq, sw.rl and their like
    size_t split;  // tests whose misaligned accesses ran a byte at a time
    uint64_t cycles;
    int status; // 0, or the highest BULK_EXIT_ status
};

// Runs the test in one file. What goes wrong is told in a message and counted in the result.
struct bulk_litmus_tally bulk_litmus_check(const struct bulk_litmus_options *options,
                                           const char *path);
void bulk_litmus_tally_add(struct bulk_litmus_tally *total, const struct bulk_litmus_tally *part);
void bulk_litmus_summarise(const struct bulk_litmus_options *options,
                           const struct bulk_litmus_tally *total);

// Writes the project's own tests: the classic cycles that SC forbids, with each way to order a
// thread.
bool bulk_litmus_generate(const char *folder, struct bulk_error *error);

#endif
