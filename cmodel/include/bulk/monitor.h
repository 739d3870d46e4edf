// The monitor follows a run from outside. An engine tells it what each hart retires and what
// becomes of each chunk; it keeps the speculative work apart, and passes the committed
// instructions, in their global order, to the checker and to any observers. So every engine gets
// the same checks, statistics, watchdog and tools.
#ifndef BULK_MONITOR_H
#define BULK_MONITOR_H

#include <bulk/checker.h>
#include <bulk/counters.h>
#include <bulk/program.h>

// The access of a squashed chunk that met a committed write.
struct bulk_conflict {
    uint32_t address, pc;
    uint32_t writer, written_address, writer_pc;
};

// The end of a chunk's life.
struct bulk_chunk_report {
    unsigned hart;
    uint64_t start, cut, end; // cycles; `cut` is `end` for a chunk that was still running
    uint32_t pc;              // of its first instruction
    uint32_t instructions;
    bool committed;
    bool is_oldest; // of the chunks that one squash discards
    enum bulk_cut_reason cut_reason;
    enum bulk_squash_reason squash_reason;
    struct bulk_conflict conflict; // for true and false sharing
};

enum bulk_wait {
    BULK_WAIT_SLEEP,
    BULK_WAIT_FENCE,
    BULK_WAITS
};

// A tool that watches the run. It is the first member of the tool's own structure, and each of
// its functions is optional.
struct bulk_observer {
    // Before and after a record takes effect on the committed state.
    void (*before)(struct bulk_observer *self, unsigned hart, const struct bulk_record *record);
    void (*after)(struct bulk_observer *self, unsigned hart, const struct bulk_record *record);
    // For a commit, after its records.
    void (*chunk)(struct bulk_observer *self, const struct bulk_chunk_report *report);
    void (*waited)(struct bulk_observer *self, unsigned hart, enum bulk_wait wait, uint64_t since);
    void (*host_write)(struct bulk_observer *self, uint32_t address, const void *bytes,
                       uint32_t size);
    struct bulk_observer *next;
};

struct bulk_chunk {
    struct bulk_record *records;
    uint32_t count, capacity;
    uint64_t cut;
    enum bulk_cut_reason cut_reason;
};

enum {
    BULK_MAX_CLOSED_CHUNKS = 2
};

struct bulk_monitored_hart {
    // The closed chunks, oldest first, then the running one.
    struct bulk_chunk chunks[BULK_MAX_CLOSED_CHUNKS + 1];
    unsigned closed;
    uint64_t last_retire, last_commit;
    bool waiting[BULK_WAITS];
    uint64_t waiting_since[BULK_WAITS];
    bool aborted;    // in the last cycle
    uint64_t blamed; // the serial of the last commit that squashed it

    // Committed state.
    uint32_t x[32];
    struct bulk_record last;
    unsigned region_depth;
    uint64_t mtimecmp;
    unsigned idle_uart_polls;

    // The watchdog's search for an endless loop.
    struct {
        uint32_t pc, x[32];
        bool repeats;
        uint64_t f[32];
    } probe;
    uint64_t f[32]; // as the watchdog compares them: a loaded single lacks its box

    // Under `rc`: what has been checked, from the oldest queued load on. The observers get it when
    // the values have come.
    struct bulk_chunk backlog;
    unsigned queued_loads; // in `chunks`
};

struct bulk_monitor {
    const struct bulk_machine *machine;
    const struct bulk_program *program;
    struct bulk_checker *checker; // NULL if the run is not checked
    struct bulk_observer *observers;
    struct bulk_monitored_hart *harts;
    struct bulk_footprints *footprints;
    struct bulk_counters counters;
    uint64_t cycle;

    unsigned pending_w; // the W signatures that the arbiters hold
    uint64_t mtime_offset;
    uint64_t last_host_access; // the harts may have had to wait until then
    uint64_t last_effect;      // when something last happened that could end a loop
    uint64_t probe_cycle;      // 0 while the watchdog is not searching
    bool allows_spinning;      // so that an endless loop is not a deadlock
    unsigned tohost_halves;    // written since the host last looked
    uint64_t tohost_cycle;

    bool failed;
    uint64_t failed_cycle;
    struct bulk_error failure;
};

// The machine must outlive the monitor.
void bulk_monitor_init(struct bulk_monitor *monitor, const struct bulk_machine *machine,
                       bool checked);
void bulk_monitor_free(struct bulk_monitor *monitor);
void bulk_monitor_observe(struct bulk_monitor *monitor, struct bulk_observer *observer);
void bulk_monitor_start(struct bulk_monitor *monitor, const struct bulk_memory *memory,
                        uint32_t entry, uint32_t devicetree, const struct bulk_program *program);
// Ends the waits that are still going on, so that the counters are complete.
void bulk_monitor_finish(struct bulk_monitor *monitor);
void bulk_monitor_host_write(struct bulk_monitor *monitor, uint32_t address, const void *bytes,
                             uint32_t size);

// The watchdog, to be called every few thousand cycles. Returns false if the run is stuck.
bool bulk_monitor_watch(struct bulk_monitor *monitor, struct bulk_error *error);
// How many cycles are sure to pass with every hart asleep.
uint64_t bulk_monitor_idle_cycles(const struct bulk_monitor *monitor);
// Adds a line for each hart to the message, and returns false.
bool bulk_monitor_locate_harts(const struct bulk_monitor *monitor, struct bulk_error *error);

// The rest is for engines. Each call belongs to the cycle in monitor->cycle, which they keep.

// Adds a record to the hart's running chunk.
void bulk_monitor_retire(struct bulk_monitor *monitor, unsigned id,
                         const struct bulk_record *record);
// The hart's oldest queued load performs, and gives this value.
void bulk_monitor_arrive(struct bulk_monitor *monitor, unsigned id, uint32_t value);
// Closes the running chunk.
void bulk_monitor_cut(struct bulk_monitor *monitor, unsigned id, enum bulk_cut_reason reason);
// The oldest closed chunk takes its place in the global order.
void bulk_monitor_commit(struct bulk_monitor *monitor, unsigned id);
// What has retired takes its place at once, outside any chunk: an instruction that ran alone, or
// any under `sc` and `rc`. Does nothing while a chunk is closed. Under `sc` it stops at a queued
// load.
void bulk_monitor_release(struct bulk_monitor *monitor, unsigned id);
// Discards all but the `keep` oldest closed chunks.
void bulk_monitor_squash(struct bulk_monitor *monitor, unsigned id, unsigned keep,
                         enum bulk_squash_reason reason);
// Under `rc`: buffered stores reach the cache. `address` is a word's, with `data` in its lanes.
void bulk_monitor_perform(struct bulk_monitor *monitor, unsigned hart, uint32_t address,
                          unsigned strobe, uint32_t data);
// The hart starts or stops waiting in wfi, or waiting at a fence.
void bulk_monitor_wait(struct bulk_monitor *monitor, unsigned id, enum bulk_wait wait,
                       bool waiting);
// Counts the events of a cache or a directory. `address` is that of the line that was evicted,
// invalidated or looked up, and tells what only aliasing caused.
void bulk_monitor_cache_events(struct bulk_monitor *monitor, unsigned hart, uint32_t events,
                               uint32_t address);
void bulk_monitor_directory_events(struct bulk_monitor *monitor, uint32_t events, uint32_t address);
// Whether a recent commit really wrote the line at `address`, and whether an
// uncommitted chunk of the hart has read it.
bool bulk_monitor_was_written(const struct bulk_monitor *monitor, uint32_t address);
bool bulk_monitor_has_read(const struct bulk_monitor *monitor, unsigned id, uint32_t address);
// Whether the program is polling the UART for input, and so should be given a byte.
bool bulk_monitor_wants_input(struct bulk_monitor *monitor);
// Fails the run. Only the first failure is kept; the monitor adds the cycle.
void bulk_monitor_fail(struct bulk_monitor *monitor, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
