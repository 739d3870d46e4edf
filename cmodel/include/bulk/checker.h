// The replay checker. It re-executes every committed instruction on the interpreter, in the order
// that it is given them, on one flat memory, and compares each result. A run that passes is
// therefore a witness that the execution was sequentially consistent.
//
// It takes on trust only what the ISA leaves open: device reads, counters, when an interrupt
// arrives, an sc.w that fails, and stale code before a fence.i.
#ifndef BULK_CHECKER_H
#define BULK_CHECKER_H

#include <bulk/machine.h>
#include <bulk/memory.h>
#include <bulk/record.h>

// Under `rc`, a byte that a hart has stored and that may still be in its write buffer.
struct bulk_buffered_byte {
    uint64_t serial; // of its store, in the hart's program order
    uint64_t after;  // the stores below this serial must perform first
    uint32_t address, pc;
    uint8_t value;
    bool is_private;
    bool maybe_performed;
    uint64_t after_loads; // the queued loads below this serial must perform first
};

// Under `rc`, a load that has retired and has not performed.
struct bulk_pending_load {
    struct bulk_step step;
    uint64_t serial; // among the hart's queued loads
    bool is_private;
};

enum {
    BULK_MAX_BUFFERED_BYTES = 512
};

struct bulk_checked_hart {
    struct bulk_hart state;
    uint32_t reserved_line; // its address, or 0
    uint32_t code_epoch;    // of the hart's last fence.i

    struct bulk_buffered_byte buffered[BULK_MAX_BUFFERED_BYTES];
    unsigned buffered_count;
    uint64_t stores;
    uint64_t before_loads, before_stores; // the stores below these serials are fenced

    struct bulk_pending_load pending[BULK_MAX_QUEUED_LOADS]; // oldest first
    unsigned pending_count;
    uint64_t queued_loads;
    uint64_t loads_before_loads, loads_before_stores; // the queued loads below these are fenced
};

struct bulk_checker {
    const struct bulk_machine *machine;
    struct bulk_checked_hart *harts;
    struct bulk_memory memory;
    struct bulk_memory write_epochs; // for each line, the epoch of its last write
    uint32_t code_epoch;             // rises with each fence.i
    bool has_external_devices;       // so that an unmapped address need not fault
};

void bulk_checker_init(struct bulk_checker *checker, const struct bulk_machine *machine);
void bulk_checker_free(struct bulk_checker *checker);
void bulk_checker_start(struct bulk_checker *checker, const struct bulk_memory *memory,
                        uint32_t entry, uint32_t devicetree);

// Replays the hart's next step. On a difference the error gives both values.
bool bulk_checker_step(struct bulk_checker *checker, unsigned id, const struct bulk_record *record,
                       struct bulk_error *error);

// Under `rc`: buffered stores reach the cache. `address` is a word's, with `data` in its lanes.
bool bulk_checker_perform(struct bulk_checker *checker, unsigned id, uint32_t address,
                          unsigned strobe, uint32_t data, struct bulk_error *error);

// Under `rc`: the hart's oldest queued load performs now, and gives this value.
bool bulk_checker_arrive(struct bulk_checker *checker, unsigned id, uint32_t value,
                         struct bulk_error *error);

void bulk_checker_host_write(struct bulk_checker *checker, uint32_t address, const void *bytes,
                             uint32_t size);

// Whether one of the SoC's own devices answers at this address.
bool bulk_is_device(uint32_t address);

#endif
