// The model's core, which takes the same cycles as rtl/core/bulk_core.v. docs/core.md describes it.
//
// It has the RTL's five stages, but no datapath. The execute stage has the interpreter plan each
// instruction on a copy of the hart that runs ahead, which does what forwarding does in the RTL.
// The retire stage applies the plan to the real hart. A checkpoint is a copy of that hart.
#ifndef BULK_MODEL_CORE_H
#define BULK_MODEL_CORE_H

#include <bulk/cache.h>
#include <bulk/observe.h>

#include <string.h>

// An instruction on its way through the stages.
struct instruction {
    // From fetch.
    uint32_t pc, insn, predicted_pc;
    uint16_t path; // the predictor's, after this instruction
    uint16_t counter_index;
    uint8_t counter;
    bool predicted_taken, fetch_fault;

    bool is_float;                // of F or D, on a machine that has them
    bool first_half, second_half; // of an fld or an fsd
    unsigned divider_cycles;      // that a division or a root has spent in decode

    bool stale; // it uses the register of a load that had no value yet

    // From execute.
    uint8_t kind; // a BULK_KIND_
    bool is_branch, taken;
    bool is_access; // to RAM or not
    bool conflicts; // with a queued load
    struct bulk_access access;
    struct bulk_step step;

    uint32_t word; // from the L1 in the memory stage, or from a device
};

enum {
    PREDICTOR_COUNTERS = 8192,
    NO_COUNTER = PREDICTOR_COUNTERS, // as an index
    RETURN_STACK_DEPTH = 8,
    LAST_OUTCOME = RETURN_STACK_DEPTH, // the lowest bit of the history in a path
    FALLBACK_ENTRIES = 16,
};

struct predictor {
    uint16_t path;          // as in bulk_core.vh
    uint16_t counter_index; // for the instruction that is being fetched
    uint8_t counter;
    uint32_t stack[RETURN_STACK_DEPTH];
    uint8_t counters[PREDICTOR_COUNTERS];
};

// The first four stages. A stage without an instruction is NULL.
struct pipeline {
    uint32_t fetch_pc;
    struct instruction *d, *x, *m;
    bool x_stalls, x_mispredicted; // in this cycle
    bool d_waits;                  // for a queued load, or for the FPU
    bool resumes_half;             // the next instruction to be fetched has done its first half
    uint8_t void_rd;               // the retire stage's load has not given this register its value
    unsigned division_cycles;      // that are left, or 0 before a division starts
    unsigned fetched;              // counts round `places`
    struct bulk_hart ahead;        // has the results of everything that has left execute
    struct instruction places[8];
    struct predictor predictor;
};

// A load that has retired without its value. bulk_load_queue.v has the table of its states.
struct queued_load {
    struct instruction load;
    bool parked;
    uint8_t mshr;
};

// A queued load on its second pass.
struct late_load {
    struct instruction *load; // or NULL
    bool live;                // or else it has been cancelled, and only leaves a bubble
};

struct load_queue {
    unsigned head, count;
    unsigned issued, checkpointed; // how many, from the head on
    bool failed;                   // in the last cycle
    uint32_t conflict_bits;        // two addresses conflict if they agree in these
    struct late_load x, m, ret;
    struct queued_load places[BULK_MAX_QUEUED_LOADS];
};

struct chunker {
    uint32_t count, closed_count;
    bool has_half;                    // and the first half of one more instruction
    bool reaches_size, reaches_limit; // with the next instruction
    bool has_store, has_region, closed_has_region;
    bool lr_pending;      // the chunk has an lr.w without its sc.w
    bool cut_required;    // and it could not be made
    uint8_t lr_extension; // instructions for which the lr.w has put off a cut
    uint8_t why;          // a BULK_WHY_
    uint8_t depth;        // of nested regions
};

struct fallback {
    struct fallback_entry {
        bool valid;
        uint8_t failures, skips;
        uint16_t pc; // the part that the RTL keeps
    } entries[FALLBACK_ENTRIES], current;
};

// The retire stage. bulk_retire.v has the table of its states.
struct retire {
    struct instruction *instruction;
    enum {
        RETIRE_NOTHING,
        RETIRE_ATTEMPTS, // it retires in this cycle, unless the L1 refuses it
        RETIRE_STAYS,    // this is its first cycle of several
    } action;
    bool halt, multicycle, csr_ready, sleeping, rolls_back;
    bool falls_back, must_fall_back, region_overflowed;
    bool calls_device, device_done, device_fault;
    uint8_t boot_cycles;
    uint16_t path;      // the predictor's, after the last step
    uint32_t interrupt; // the cause, if one takes this instruction's place
    uint32_t csr_value, pc;
};

// What the interpreter does not hold. The events are mhpmcounter3 and up.
struct counters {
    uint32_t events[BULK_CSR_FENCE_STALL_CYCLES - BULK_CSR_COMMITS + 1];
    uint64_t offsets[BULK_CSR_FENCE_STALL_CYCLES - BULK_STD_MCYCLE + 1]; // see counters.c
};

#define COUNTER(core, name) ((core)->counters.events[BULK_CSR_##name - BULK_CSR_COMMITS])

// What all cores get from the devices.
struct device_outputs {
    uint64_t clock, time; // cycles since the reset, and mtime
    uint64_t done;        // the hart whose request ends in this cycle
    bool fault;
    uint32_t data;
};

struct core {
    const struct bulk_machine *machine;
    const struct device_outputs *devices;
    const struct bulk_bdm_outputs *order; // under `rc` the fence unit's, in the same fields
    uint32_t ordering;
    uint32_t mip, last_mip; // the interrupt lines in this cycle and the one before

    struct retire ret;
    struct chunker chunker;
    struct bulk_hart hart;
    struct pipeline pipeline;
    struct load_queue loads;
    struct bulk_hart newer, older; // the checkpoints
    struct fallback fallback;
    struct counters counters;
};

// ---- One cycle. The L1 answers within it, so it takes two calls.

struct core_request {
    struct bulk_lookup lookup;
    const struct bulk_access *access; // or NULL
    bool late;                        // the lookup is a late load's
};

struct core_inputs {
    uint32_t word;   // for the memory stage
    uint32_t stored; // by the access
    bool retry, overflow, speculate, quiet;
    bool queued, missing;
    uint8_t mshr;
    const struct bulk_cache_status *l1;
    const uint32_t *fetched; // the word at pipeline.fetch_pc, or NULL
};

struct core_outputs {
    bool cut, abort, alone, empty;
    bool fetch_wanted, fence_i;
};

void bulk_core_reset(struct core *core, unsigned id, uint32_t entry, uint32_t devicetree);
struct core_request bulk_core_begin(struct core *core, bool ready, bool takes_late, bool sc_failed);
// Also fills in the sample's trace.
struct core_outputs bulk_core_end(struct core *core, const struct core_inputs *in,
                                  struct bulk_tile_sample *sample);

// Between those two: the retire stage waits for every store to perform.
bool bulk_core_drains(const struct core *core);

// A machine without an FPU does not pay for copying its registers.
static inline void copy_hart(struct bulk_hart *to, const struct bulk_hart *from)
{
    if (from->has_fpu)
        *to = *from;
    else
        memcpy(to, from, offsetof(struct bulk_hart, f));
}

// Whether a cycle would change nothing, as long as the interrupt lines stay as they are.
static inline bool core_rests(const struct core *core)
{
    return core->ret.sleeping && !core->ret.instruction && !(core->last_mip & core->hart.mie);
}

// ---- pipeline.c

// Gives the access that has just reached the retire stage its result.
void bulk_pipeline_forward(struct pipeline *pipeline, struct instruction *access, bool sc_failed);
struct bulk_lookup bulk_pipeline_execute(struct core *core, bool ready);
// Returns whether the fetch address is worth a miss.
bool bulk_pipeline_step(struct core *core, const uint32_t *fetched);
// Whether the instruction reads or writes the register, which is not x0.
bool bulk_pipeline_uses(const struct instruction *instruction, unsigned reg);
bool bulk_pipeline_divides(const struct pipeline *pipeline);
void bulk_pipeline_halt(struct pipeline *pipeline);
void bulk_pipeline_restart(struct core *core);

// ---- load_queue.c

void bulk_load_queue_reset(struct core *core);
// Starts the cycle. Returns the access of a late load in the retire stage, or NULL.
const struct bulk_access *bulk_load_queue_begin(struct core *core, bool takes_late);
// Says how an access in the retire stage stands to the queue.
void bulk_load_queue_prepare(const struct core *core, struct instruction *access);
// Whether the instruction uses the register of a load that has not been issued.
bool bulk_load_queue_holds_up(const struct load_queue *queue, const struct instruction *d);
// The clock edge, but for a cut. `queued` is the instruction that joins the queue, or NULL.
void bulk_load_queue_step(struct core *core, const struct core_inputs *in,
                          const struct instruction *queued, struct bulk_tile_sample *sample);

static inline bool load_queue_rests(const struct load_queue *queue)
{
    return !(queue->count || queue->m.load || queue->ret.load);
}

static inline bool load_waits(const struct load_queue *queue)
{
    return queue->count && queue->places[queue->head].parked;
}

// ---- fpu.c. These are for an instruction with `is_float`.

// Fills in what decode knows of it.
void bulk_fpu_decode(struct core *core, struct instruction *fetched);
// Counts a cycle of the one in decode. Returns whether it waits for an operand or for the divider.
bool bulk_fpu_holds_up(struct core *core);
// Whether its rs1 is an x register.
bool bulk_fpu_reads_x(uint32_t insn);
bool bulk_fpu_writes_x(uint32_t insn);

// ---- predictor.c

// Fills in the prediction, and follows it.
void bulk_predictor_predict(struct predictor *predictor, struct instruction *fetched);
void bulk_predictor_redirect(struct predictor *predictor, uint16_t path);
void bulk_predictor_train(struct predictor *predictor, const struct instruction *branch);

// ---- chunker.c

// What the retire stage does in this cycle.
struct retirement {
    const struct instruction *instruction; // or NULL
    bool joins_chunk, overflows, drains, speculates;
    bool loads;      // the load queue was not empty when the cycle began
    bool begin_next; // a beginAtomic is in the memory stage
};

// Returns whether the running chunk is cut. The reason is then in chunker.why.
bool bulk_chunker_step(struct core *core, const struct retirement *now);
void bulk_chunker_restart(struct core *core);

static inline bool chunk_is_empty(const struct chunker *chunker)
{
    return !chunker->count && !chunker->has_half;
}

static inline bool region_too_big(const struct chunker *chunker)
{
    return chunker->depth && (chunker->count >= BULK_REGION_TIMEOUT || chunker->depth == UINT8_MAX);
}

// A region must be the start of its chunk.
static inline bool begin_waits(const struct chunker *chunker, unsigned kind)
{
    return kind == BULK_KIND_BEGIN && !chunker->depth && chunker->count;
}

static inline bool ends_region(const struct chunker *chunker, unsigned kind)
{
    return (kind == BULK_KIND_END || kind == BULK_KIND_END_CUT) && chunker->depth == 1;
}

// ---- fallback.c

struct fallback_entry bulk_fallback_look_up(const struct fallback *fallback, uint32_t pc);
// What became of the region in fallback->current.
void bulk_fallback_failed(struct fallback *fallback);
void bulk_fallback_fell_back(struct fallback *fallback);
void bulk_fallback_succeeded(struct fallback *fallback);

// ---- counters.c

// For a step of kind BULK_STEP_OUTSIDE, and for any write of a CSR, before it retires.
uint32_t bulk_counters_read(const struct core *core, uint32_t number);
void bulk_counters_write(struct core *core, uint32_t number, uint32_t value);

#endif
