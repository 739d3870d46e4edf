// A program's start-up, until it first calls pthread_create(), is the same in every schedule. Each
// worker runs it once, and afterwards puts back only the pages that a run has written.
#include "run.h"

#include <bulk/system.h>

#include <assert.h>
#include <stdlib.h>

struct snapshot {
    struct machine_state state;
    struct bulk_hart harts[BULK_MAX_HARTS];
    struct bulk_memory memory, heap;
    struct sandbox_state sandbox;
    struct thread thread;
    struct held_lock held[MAX_HELD_LOCKS];
    unsigned held_count;
};

static size_t page_count(const struct bulk_memory *memory)
{
    return ((size_t)memory->size + BULK_PAGE_BYTES - 1) / BULK_PAGE_BYTES;
}

// From here on, the memory's flags tell which pages differ from the copy.
static void save_pages(struct bulk_memory *copy, struct bulk_memory *memory)
{
    bulk_memory_init(copy, memory->size);
    bulk_memory_copy(copy, memory);
    memset(memory->written, 0, page_count(memory));
}

static void restore_pages(struct bulk_memory *memory, const struct bulk_memory *copy)
{
    uint8_t *end = memory->written + page_count(memory);
    for (uint8_t *flag = memory->written; (flag = memchr(flag, 1, end - flag));) {
        size_t offset = (size_t)(flag - memory->written) * BULK_PAGE_BYTES;
        memcpy(memory->bytes + offset, copy->bytes + offset, BULK_PAGE_BYTES);
        *flag = 0;
    }
}

// Those who follow every instruction must see the start-up too.
void bulk_snapshot_take(struct run *run)
{
    if (run->audit || run->recorder || run->story || run->live_count != 1)
        return;
    assert(!run->snapshot);
    struct snapshot *snapshot = bulk_allocate(1, sizeof *snapshot);
    if (!bulk_sandbox_save(&run->sandbox, &snapshot->sandbox)) {
        free(snapshot);
        return;
    }
    snapshot->state = run->state;
    memcpy(snapshot->harts, run->harts, sizeof run->harts);
    save_pages(&snapshot->memory, &run->memory);
    save_pages(&snapshot->heap, &run->heap);
    snapshot->thread = *run->live[0];
    memcpy(snapshot->held, run->held, sizeof run->held);
    snapshot->held_count = run->held_count;
    run->snapshot = snapshot;
}

static void reset(struct run *run)
{
    const struct bulk_explore_options *options = &run->subject->options;
    const struct bulk_machine *machine = options->machine;
    run->state = (struct machine_state){
        .devices = {.harts = machine->harts, .received = BULK_HOST_NOTHING_YET},
        .freed_low = UINT32_MAX,
    };
    for (unsigned i = 0; i < machine->harts; i++)
        bulk_hart_start(&run->harts[i], machine, i, options->program->entry,
                        bulk_machine_devicetree_address(machine));
    bulk_memory_copy(&run->memory, &run->subject->image);
    bulk_memory_clear(&run->heap);
    bulk_sandbox_reset(&run->sandbox, NULL);
    run->held_count = 0;
}

bool bulk_snapshot_restore(struct run *run)
{
    const struct snapshot *snapshot = run->snapshot;
    bulk_kernel_forget_threads(run);
    if (!snapshot) {
        reset(run);
        return false;
    }
    assert(!run->recorder && !run->story);
    run->state = snapshot->state;
    memcpy(run->harts, snapshot->harts, snapshot->state.devices.harts * sizeof *run->harts);
    restore_pages(&run->memory, &snapshot->memory);
    restore_pages(&run->heap, &snapshot->heap);
    bulk_sandbox_reset(&run->sandbox, &snapshot->sandbox);
    run->current = bulk_kernel_add_thread(run, snapshot->thread.id);
    *run->current = snapshot->thread;
    run->held_count = snapshot->held_count;
    memcpy(run->held, snapshot->held, run->held_count * sizeof *run->held);
    return true;
}

// The flags go back to telling which pages differ from zeros.
static void release_pages(struct bulk_memory *memory, struct bulk_memory *copy)
{
    for (size_t page = 0; page < page_count(memory); page++)
        memory->written[page] |= copy->written[page];
    bulk_memory_free(copy);
}

void bulk_snapshot_drop(struct run *run)
{
    if (!run->snapshot)
        return;
    release_pages(&run->memory, &run->snapshot->memory);
    release_pages(&run->heap, &run->snapshot->heap);
    free(run->snapshot);
    run->snapshot = NULL;
}
