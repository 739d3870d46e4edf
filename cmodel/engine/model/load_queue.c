// Loads that do not block, as in bulk_load_queue.v and the part of bulk_core.v around it.
#include "core.h"

#include <assert.h>

enum {
    COMPARED_BITS = 0xffc // of an address
};

static struct queued_load *place(struct load_queue *queue, unsigned age)
{
    return &queue->places[(queue->head + age) % BULK_MAX_QUEUED_LOADS];
}

// Under `bulk` the set of the L1, under `sc` nothing, and under `rc` the word.
void bulk_load_queue_reset(struct core *core)
{
    uint32_t set_bits = (bulk_machine_l1_sets(core->machine) - 1) * BULK_LINE_BYTES;
    core->loads = (struct load_queue){
        .conflict_bits = core->ordering == BULK_ORDERING_BULK ? set_bits & COMPARED_BITS
                         : core->ordering == BULK_ORDERING_SC ? 0
                                                              : COMPARED_BITS};
}

const struct bulk_access *bulk_load_queue_begin(struct core *core, bool takes_late)
{
    struct load_queue *queue = &core->loads;
    struct queued_load *next = place(queue, queue->issued);
    if (takes_late && queue->issued < queue->count && !next->parked && !queue->failed &&
        !bulk_pipeline_divides(&core->pipeline))
        queue->x = (struct late_load){&next->load, true};

    struct instruction *load = queue->ret.load;
    if (!load)
        return NULL;
    bulk_pipeline_forward(&core->pipeline, load, false);
    return queue->ret.live && !core->order->squash ? &load->access : NULL;
}

void bulk_load_queue_prepare(const struct core *core, struct instruction *access)
{
    const struct chunker *chunker = &core->chunker;
    const struct instruction *m = core->pipeline.m;
    bool is_bulk = core->ordering == BULK_ORDERING_BULK,
         is_load = access->access.op == BULK_OP_LOAD;
    // A load that a cut could follow is not queued, as the cut would have to wait for it.
    bool cut_is_near =
        is_bulk && !chunker->depth &&
        (chunker->reaches_limit || core->order->hurry || (m && m->kind == BULK_KIND_BEGIN));
    access->access.behind_load = access->conflicts && !(is_bulk && is_load);
    access->access.queueable =
        is_load && core->loads.count < core->machine->load_queue && !cut_is_near;
}

bool bulk_load_queue_holds_up(const struct load_queue *queue, const struct instruction *d)
{
    for (unsigned age = queue->issued; age < queue->count; age++) {
        unsigned rd = queue->places[(queue->head + age) % BULK_MAX_QUEUED_LOADS].load.step.rd;
        if (rd && bulk_pipeline_uses(d, rd))
            return true;
    }
    return false;
}

// A checkpoint that was taken after the load gets the value too.
static void arrive(struct core *core, struct bulk_tile_sample *sample)
{
    struct load_queue *queue = &core->loads;
    const struct bulk_step *step = &place(queue, 0)->load.step;
    sample->flags |= BULK_FLAG_WITH(ARRIVES, 1);
    sample->value = step->value;
    bulk_hart_complete_load(&core->hart, step);
    if (queue->checkpointed)
        bulk_hart_complete_load(&core->newer, step);
    queue->head = (queue->head + 1) % BULK_MAX_QUEUED_LOADS;
    queue->count--;
    queue->issued--;
    queue->checkpointed -= queue->checkpointed != 0;
}

static void park(struct queued_load *entry, const struct core_inputs *in)
{
    entry->parked = in->missing;
    entry->mshr = in->mshr;
}

static void push(struct load_queue *queue, const struct instruction *load,
                 const struct core_inputs *in)
{
    assert(queue->count < BULK_MAX_QUEUED_LOADS);
    struct queued_load *entry = place(queue, queue->count++);
    entry->load = *load;
    entry->load.access.late = true;
    entry->load.access.behind_load = false;
    park(entry, in);
}

static bool conflicts(struct load_queue *queue, uint32_t address)
{
    for (unsigned age = 0; age < queue->count; age++)
        if (!((place(queue, age)->load.step.address ^ address) & queue->conflict_bits))
            return true;
    return false;
}

void bulk_load_queue_step(struct core *core, const struct core_inputs *in,
                          const struct instruction *queued, struct bulk_tile_sample *sample)
{
    struct load_queue *queue = &core->loads;
    struct instruction *m = core->pipeline.m;
    bool squash = core->order->squash, tried = queue->ret.load && queue->ret.live && !squash;
    bool arrives = tried && !in->retry && !in->queued, fails = squash || (tried && !arrives);

    for (unsigned age = 0; in->l1->filling && age < queue->count; age++)
        place(queue, age)->parked &= place(queue, age)->mshr != in->l1->filling_mshr;
    if (queued)
        push(queue, queued, in);
    if (tried && in->queued)
        park(place(queue, 0), in);
    if (m)
        m->conflicts = conflicts(queue, m->step.address);

    const struct instruction *is_void = queued ? queued : arrives ? NULL : queue->ret.load;
    core->pipeline.void_rd = is_void ? is_void->step.rd : 0;
    if (queue->m.load)
        queue->m.load->word = in->word;
    if (arrives)
        arrive(core, sample);
    if (squash)
        queue->count = queue->checkpointed;

    // A failure cancels the late loads behind it, which keeps them in order.
    queue->issued = fails ? 0 : queue->issued + (queue->x.load != NULL);
    queue->ret = (struct late_load){queue->m.load, queue->m.live && !fails};
    queue->m = (struct late_load){queue->x.load, !fails};
    queue->x.load = NULL;
    queue->failed = fails;
}
