// The retire stage and the core's clock edge, as in bulk_retire.v and bulk_core.v.
//
//   state     flags       what happens                                      then
//   first                 an ordinary instruction retires or is retried     first
//                         any other stays                                   read CSR
//   read CSR  multicycle  the CSR is read                                   active
//   active    csr_ready   a CSR read retires into the running chunk         first
//                         inside a region, any other aborts it              first
//                         otherwise it waits until all has drained, and     first, or asleep
//                         for its device, and then runs alone               after a wfi
//   asleep    sleeping    waits for an interrupt                            first
//
// A squash drops the instruction in any state.
#include "core.h"

enum {
    BOOT_CYCLES = 32 // the RTL writes one register in each
};

void bulk_core_reset(struct core *core, unsigned id, uint32_t entry, uint32_t devicetree)
{
    core->ordering = core->machine->ordering;
    bulk_hart_start(&core->hart, core->machine, id, entry, devicetree);
    core->newer = core->older = core->hart;
    core->ret = (struct retire){.halt = true, .boot_cycles = BOOT_CYCLES};
    bulk_chunker_restart(core);
    bulk_load_queue_reset(core);
}

static bool is_multicycle(unsigned kind)
{
    return kind >= BULK_KIND_CSR_READ;
}

static bool runs_alone(unsigned kind)
{
    return kind >= BULK_KIND_CSR_WRITE;
}

static bool is_blocked(const struct core *core)
{
    return core->chunker.cut_required ||
           (core->order->closed && core->ordering == BULK_ORDERING_BULK &&
            core->machine->chunks == 1);
}

// ---- The first cycle

static unsigned choose_action(struct core *core, unsigned kind)
{
    struct retire *ret = &core->ret;
    const struct chunker *chunker = &core->chunker;
    if (core->order->squash || is_blocked(core) || ret->instruction->stale)
        return RETIRE_NOTHING;

    // The RTL has a register between the interrupt lines and this stage.
    ret->interrupt =
        core->last_mip & core->hart.mie ? bulk_hart_interrupt(&core->hart, core->last_mip) : 0;
    ret->falls_back =
        kind == BULK_KIND_BEGIN && !chunker->depth &&
        (ret->must_fall_back || core->fallback.current.skips || core->order->contended);
    if (is_multicycle(kind) || ret->interrupt || ret->falls_back || region_too_big(chunker) ||
        (kind == BULK_KIND_SQUASH && chunker->depth))
        return core->loads.count ? RETIRE_NOTHING : RETIRE_STAYS; // late loads need this stage
    return begin_waits(chunker, kind) ? RETIRE_NOTHING : RETIRE_ATTEMPTS;
}

static struct core_request begin_stages(struct core *core, bool ready, bool sc_failed)
{
    struct retire *ret = &core->ret;
    struct instruction *instruction = ret->instruction;
    struct core_request request = {0};
    ret->action = RETIRE_NOTHING;
    if (ret->halt) {
        // Nothing comes of this lookup, but it keeps the L1 busy.
        request.lookup.valid = core->pipeline.x && core->pipeline.x->is_access;
        return request;
    }
    if (instruction) {
        if (instruction->is_access)
            bulk_pipeline_forward(&core->pipeline, instruction, sc_failed);
        ret->action = choose_action(core, instruction->kind);
        if (ret->action == RETIRE_ATTEMPTS && instruction->kind == BULK_KIND_ACCESS) {
            bulk_load_queue_prepare(core, instruction);
            request.access = &instruction->access;
        }
    }
    request.lookup = bulk_pipeline_execute(core, ready);
    return request;
}

struct core_request bulk_core_begin(struct core *core, bool ready, bool takes_late, bool sc_failed)
{
    if (load_queue_rests(&core->loads))
        return begin_stages(core, ready, sc_failed);
    const struct bulk_access *late = bulk_load_queue_begin(core, takes_late);
    struct core_request request = begin_stages(core, ready, sc_failed);
    if (late)
        request.access = late;
    if ((request.late = core->loads.x.load))
        request.lookup =
            (struct bulk_lookup){true, core->loads.x.load->step.address % BULK_RAM_BASE / 4};
    return request;
}

// Applies a step to the hart, and describes it as the RTL's trace does.
static void take_step(struct core *core, unsigned did, struct bulk_tile_sample *sample)
{
    const struct instruction *instruction = core->ret.instruction;
    const struct bulk_step *step = &instruction->step;
    sample->flags = BULK_FLAG_WITH(STEP, 1) | BULK_FLAG_WITH(KIND, did) |
                    BULK_FLAG_WITH(RD, step->rd) | BULK_FLAG_WITH(ACCESS, step->size != 0) |
                    BULK_FLAG_WITH(WRITES, step->size && step->writes) |
                    BULK_FLAG_WITH(SECOND_HALF, core->hart.second_half);
    sample->pc = step->pc;
    sample->instruction = instruction->insn;
    sample->value = step->value;
    sample->address = step->address;
    sample->data = did == BULK_DID_TRAP ? step->cause : step->data;
    bulk_hart_retire(&core->hart, step);
    core->ret.path = instruction->path;
}

// ---- The later cycles

static bool traps(const struct retire *ret)
{
    return ret->interrupt || ret->instruction->kind == BULK_KIND_TRAP || ret->device_fault;
}

bool bulk_core_drains(const struct core *core)
{
    const struct retire *ret = &core->ret;
    return ret->multicycle && (traps(ret) || ret->falls_back || runs_alone(ret->instruction->kind));
}

// Gives the step what the cycles since its first have found. Returns a BULK_DID_.
static unsigned complete(struct core *core)
{
    struct retire *ret = &core->ret;
    struct instruction *instruction = ret->instruction;
    struct bulk_step *step = &instruction->step;
    if (ret->interrupt) {
        bulk_hart_plan_trap(&core->hart, ret->interrupt, 0, step);
        instruction->path = 0; // a handler starts with an empty path, whatever it interrupted
    } else if (ret->device_fault && instruction->kind == BULK_KIND_DEVICE) {
        bulk_step_fault(step);
    }
    if (traps(ret))
        return BULK_DID_TRAP;

    if (ret->falls_back) {
        step->next_pc = step->address;
        core->hart.minstret -=
            bulk_counts_instructions(&core->hart); // the beginAtomic does not retire
        COUNTER(core, SAFE_VERSION_RUNS)++;
        bulk_fallback_fell_back(&core->fallback);
        return BULK_DID_SAFE_VERSION;
    }
    if (instruction->kind == BULK_KIND_EBREAK) {
        *step = (struct bulk_step){step->pc, step->instruction, step->pc + 4, instruction->word,
                                   .rd = BULK_REG_A0};
        return BULK_DID_HOST_CALL;
    }
    if (step->kind == BULK_STEP_LOAD)
        bulk_step_complete(step, instruction->word >> 8 * (step->address % 4));
    if (step->kind == BULK_STEP_OUTSIDE)
        bulk_step_complete(step, ret->csr_value);
    if (instruction->kind == BULK_KIND_CSR_WRITE)
        bulk_counters_write(core, step->address, step->data);
    return BULK_DID_INSTRUCTION;
}

static void take_checkpoint(struct core *core)
{
    copy_hart(&core->older, &core->newer);
    copy_hart(&core->newer, &core->hart);
    core->loads.checkpointed = core->loads.count;
}

static void run_alone(struct core *core, struct core_outputs *out, struct bulk_tile_sample *sample)
{
    struct retire *ret = &core->ret;
    unsigned did = complete(core), kind = ret->instruction->kind;
    take_step(core, did, sample);
    sample->flags |= BULK_FLAG_WITH(ALONE, 1);
    out->alone = true;
    out->fence_i = did != BULK_DID_TRAP && kind == BULK_KIND_FENCE_I;
    ret->sleeping = did != BULK_DID_TRAP && kind == BULK_KIND_WFI; // unless it wakes at once
    ret->must_fall_back = false;
    take_checkpoint(core); // what ran alone cannot be undone
}

// An interrupted region starts again after the handler. Any other abort leads to the Safe Version.
static void abort_region(struct core *core, struct core_outputs *out, bool to_safe_version,
                         bool has_failed)
{
    out->abort = true;
    core->ret.must_fall_back = to_safe_version;
    if (has_failed)
        bulk_fallback_failed(&core->fallback);
}

// Returns whether the instruction stays for another cycle.
static bool step_multicycle(struct core *core, bool quiet, struct retirement *now,
                            struct core_outputs *out, struct bulk_tile_sample *sample)
{
    struct retire *ret = &core->ret;
    const struct bulk_bdm_outputs *order = core->order;
    unsigned kind = ret->instruction->kind;
    now->drains = bulk_core_drains(core);
    if (order->squash || !ret->csr_ready)
        return !order->squash;

    // A region is never cut, so whatever would need a cut inside one aborts it.
    if (core->chunker.depth &&
        (now->drains || kind == BULK_KIND_SQUASH || region_too_big(&core->chunker))) {
        abort_region(core, out, !ret->interrupt, kind != BULK_KIND_SQUASH);
        return false;
    }
    if (!now->drains) {
        now->joins_chunk = true;
        take_step(core, complete(core), sample);
        return false;
    }
    if (!chunk_is_empty(&core->chunker) || order->closed || order->recovering || !quiet)
        return true;
    if ((kind == BULK_KIND_DEVICE || kind == BULK_KIND_EBREAK) && !traps(ret) &&
        !ret->device_done) {
        ret->calls_device = true;
        return true;
    }
    run_alone(core, out, sample);
    return false;
}

// What a multicycle instruction reads at the clock edge.
static void sample_inputs(struct core *core)
{
    struct retire *ret = &core->ret;
    if (ret->instruction->step.kind == BULK_STEP_OUTSIDE)
        ret->csr_value = bulk_counters_read(core, ret->instruction->step.address);
    if (core->devices->done >> core->hart.id & 1) {
        ret->calls_device = false;
        ret->device_done = true;
        ret->device_fault = core->devices->fault;
        ret->instruction->word = core->devices->data;
    }
}

// ---- The clock edge

// The RTL restores its registers a cycle later, but nothing can look at them in between.
static void roll_back(struct core *core)
{
    struct chunker *chunker = &core->chunker;
    bool all = core->order->squash_all;
    COUNTER(core, SQUASHES)++;
    COUNTER(core, SQUASHED_INSTRUCTIONS) += chunker->count + (all ? chunker->closed_count : 0);
    if (all) {
        copy_hart(&core->newer, &core->older);
        core->ret.must_fall_back = false; // this goes further back than the region's beginAtomic
    }
    copy_hart(&core->hart, &core->newer);
    chunker->depth = 0;
    bulk_chunker_restart(core);
}

// A beginAtomic is outermost if no region is open after the instruction ahead of it.
static void step_fallback(struct core *core, const struct retirement *now)
{
    const struct instruction *ret = now->instruction;
    bool region_ends = now->joins_chunk && ends_region(&core->chunker, ret->kind);
    bool looks_up = now->begin_next &&
                    (core->chunker.depth ? region_ends : !(ret && ret->kind == BULK_KIND_BEGIN));
    struct fallback_entry next = core->fallback.current;
    if (looks_up)
        next = bulk_fallback_look_up(&core->fallback, core->pipeline.m->pc);
    if (region_ends)
        bulk_fallback_succeeded(&core->fallback);
    core->fallback.current = next;
}

// Returns whether the instruction stays for another cycle.
static bool step_retire(struct core *core, const struct core_inputs *in, struct retirement *now,
                        struct core_outputs *out, struct bulk_tile_sample *sample)
{
    struct retire *ret = &core->ret;
    if (ret->action == RETIRE_ATTEMPTS) {
        now->overflows = in->overflow;
        if ((now->joins_chunk = !in->retry))
            take_step(core, BULK_DID_INSTRUCTION, sample);
        if (ret->instruction->step.kind == BULK_STEP_AMO)
            sample->data = in->stored;
        return false;
    }
    if (ret->action == RETIRE_STAYS) {
        ret->csr_ready = ret->device_done = ret->device_fault = false;
        return true;
    }
    if (ret->region_overflowed && !core->order->squash)
        abort_region(core, out, true, true);
    if (ret->sleeping)
        sample->flags = BULK_FLAG_WITH(SLEEPING, 1);
    if (!ret->multicycle || !step_multicycle(core, in->quiet, now, out, sample))
        return false;
    ret->csr_ready = true;
    sample_inputs(core);
    return true;
}

struct core_outputs bulk_core_end(struct core *core, const struct core_inputs *in,
                                  struct bulk_tile_sample *sample)
{
    struct retire *ret = &core->ret;
    struct pipeline *pipeline = &core->pipeline;
    const struct bulk_bdm_outputs *order = core->order;
    struct instruction *m = ret->halt ? NULL : pipeline->m;
    struct core_outputs out = {.empty = chunk_is_empty(&core->chunker)};
    struct retirement now = {.instruction = ret->instruction,
                             .speculates = in->speculate,
                             .loads = core->loads.count,
                             .begin_next = m && m->kind == BULK_KIND_BEGIN};

    // The RTL's pc, which a halted core offers to the instruction cache, rolls back a cycle late.
    if (!ret->rolls_back)
        ret->pc = core->hart.pc;

    // The pipeline stays empty until the pc is right and retirement can go on.
    bool halts = order->squash | order->recovering | ret->rolls_back | ret->region_overflowed |
                 ret->sleeping | ret->boot_cycles | is_blocked(core);
    bool stays = step_retire(core, in, &now, &out, sample);
    // An instruction that did not retire at once leaves those behind it without a predecessor.
    bool breaks_order = now.instruction && (ret->multicycle || !now.joins_chunk);
    halts |= breaks_order;

    bool queues = now.joins_chunk && in->queued;
    sample->flags |= BULK_FLAG_WITH(QUEUED, queues);
    pipeline->void_rd = 0;
    core->loads.failed = false;
    if (queues || !load_queue_rests(&core->loads))
        bulk_load_queue_step(core, in, queues ? now.instruction : NULL, sample);

    if (now.begin_next || core->chunker.depth)
        step_fallback(core, &now);
    ret->region_overflowed = now.overflows && core->chunker.depth;
    if (order->commit && core->ordering == BULK_ORDERING_BULK) {
        COUNTER(core, COMMITS)++;
        COUNTER(core, REGIONS_COMMITTED) += core->chunker.closed_has_region;
    }
    if (order->squash) {
        roll_back(core);
    } else if ((out.cut = bulk_chunker_step(core, &now))) {
        sample->flags |= BULK_FLAG_WITH(CUT, 1) | BULK_FLAG_WITH(WHY, core->chunker.why);
        take_checkpoint(core);
    }

    if (m)
        m->word = in->word;
    if (!stays)
        ret->instruction = breaks_order || order->squash ? NULL : m;
    if (!ret->halt) {
        out.fetch_wanted = bulk_pipeline_step(core, in->fetched);
    } else {
        bulk_pipeline_halt(pipeline);
        pipeline->fetch_pc = ret->pc;
        if (!halts)
            bulk_pipeline_restart(core);
        ret->sleeping &= !(core->last_mip & core->hart.mie);
        ret->boot_cycles -= ret->boot_cycles != 0;
    }
    ret->halt = halts;
    ret->multicycle = stays;
    ret->rolls_back = order->squash;
    core->last_mip = core->mip;
    return out;
}
