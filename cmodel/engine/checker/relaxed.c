// The checker's rules for `rc`.
//
// Atomics and most loads take effect in program order, as they are replayed. A plain store waits
// here, byte by byte, until the engine says that it has reached the cache. Meanwhile the hart's own
// loads must see it, and nothing that a fence orders after it may take effect. A queued load waits
// here in the same way, and must return what memory holds when the engine says that it performs.
//
// A write buffer combines stores, so a write to the cache stands for some of the waiting stores to
// each byte, from the oldest on. When several have the written value, the checker cannot tell how
// many: those in doubt are marked, and either answer is accepted from then on.
#include "relaxed.h"

#include <bulk/spec/access.h>

enum {
    FENCE_W = 1,
    FENCE_R = 2,
    FENCE_MODE_TSO = 8,
    ATOMIC_RELEASE = 1 << 25
};

static bool is_private(const struct bulk_checker *checker, const struct bulk_hart *state,
                       uint32_t address)
{
    uint32_t policy = checker->machine->fence;
    return (policy == BULK_FENCE_SELECTIVE || policy == BULK_FENCE_COMBINED) &&
           address >= state->mprivbase && address < state->mprivlimit;
}

// The oldest store below `serial` that fences apply to and that surely has not performed.
static const struct bulk_buffered_byte *find_waiting(const struct bulk_checked_hart *hart,
                                                     uint64_t serial)
{
    for (unsigned i = 0; i < hart->buffered_count && hart->buffered[i].serial < serial; i++)
        if (!hart->buffered[i].maybe_performed && !hart->buffered[i].is_private)
            return &hart->buffered[i];
    return NULL;
}

static bool overtakes(const struct bulk_buffered_byte *waiting, const char *what,
                      struct bulk_error *error)
{
    return bulk_fail(error,
                     "%s passed the store to 0x%08x at pc 0x%08x, which is ordered before it", what,
                     waiting->address, waiting->pc);
}

static bool overtakes_load(const struct bulk_pending_load *load, const char *what,
                           struct bulk_error *error)
{
    return bulk_fail(error, "%s passed the load of 0x%08x at pc 0x%08x, which is ordered before it",
                     what, load->step.address, load->step.pc);
}

// Checks that the queued loads below `serial` that fences apply to have performed.
static bool follows_fenced_loads(const struct bulk_checked_hart *hart, uint64_t serial,
                                 const char *what, struct bulk_error *error)
{
    for (unsigned i = 0; i < hart->pending_count && hart->pending[i].serial < serial; i++)
        if (!hart->pending[i].is_private)
            return overtakes_load(&hart->pending[i], what, error);
    return true;
}

bool bulk_relaxed_follows_loads(const struct bulk_checked_hart *hart, const struct bulk_step *step,
                                struct bulk_error *error)
{
    for (unsigned i = 0; i < hart->pending_count; i++) {
        const struct bulk_step *load = &hart->pending[i].step;
        if (load->address - step->address < step->size ||
            step->address - load->address < load->size)
            return overtakes_load(&hart->pending[i], "it", error);
    }
    return true;
}

void bulk_relaxed_fence(const struct bulk_checker *checker, struct bulk_checked_hart *hart,
                        uint32_t instruction)
{
    unsigned mode = instruction >> 28, before = instruction >> 24, after = instruction >> 20;
    if (checker->machine->fence == BULK_FENCE_FREE)
        return;
    if (before & FENCE_R && after & FENCE_W)
        hart->loads_before_stores = hart->queued_loads;
    if (before & FENCE_R && after & FENCE_R)
        hart->loads_before_loads = hart->queued_loads;
    if (!(before & FENCE_W))
        return;
    if (after & FENCE_W)
        hart->before_stores = hart->stores;
    if (after & FENCE_R && mode != FENCE_MODE_TSO)
        hart->before_loads = hart->stores;
}

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

bool bulk_relaxed_may_access(const struct bulk_checker *checker,
                             const struct bulk_checked_hart *hart, const struct bulk_step *step,
                             struct bulk_error *error)
{
    for (unsigned i = 0; step->writes && i < hart->buffered_count; i++)
        if (hart->buffered[i].address - step->address < step->size &&
            !hart->buffered[i].maybe_performed)
            return overtakes(&hart->buffered[i], "it", error);
    if (is_private(checker, &hart->state, step->address))
        return true;

    uint64_t fenced = step->kind == BULK_STEP_SC ? 0 : hart->before_loads;
    uint64_t fenced_loads = step->kind == BULK_STEP_SC ? 0 : hart->loads_before_loads;
    if (step->writes) {
        fenced = later(fenced, hart->before_stores);
        fenced_loads = later(fenced_loads, hart->loads_before_stores);
    }
    if (step->writes && step->instruction & ATOMIC_RELEASE &&
        checker->machine->fence != BULK_FENCE_FREE) {
        fenced = hart->stores;
        fenced_loads = hart->queued_loads;
    }
    const struct bulk_buffered_byte *waiting = find_waiting(hart, fenced);
    return waiting ? overtakes(waiting, "it", error)
                   : follows_fenced_loads(hart, fenced_loads, "it", error);
}

// The fence unit lets a load into the queue only when it could have performed, so the fences before
// it are checked here.
bool bulk_relaxed_queue(const struct bulk_checker *checker, struct bulk_checked_hart *hart,
                        const struct bulk_step *step, struct bulk_error *error)
{
    if (step->kind != BULK_STEP_LOAD || hart->pending_count == BULK_MAX_QUEUED_LOADS)
        return bulk_fail(error, "it cannot have joined the load queue");
    if (!bulk_relaxed_may_access(checker, hart, step, error))
        return false;
    hart->pending[hart->pending_count++] = (struct bulk_pending_load){
        *step, hart->queued_loads++, is_private(checker, &hart->state, step->address)};
    return true;
}

bool bulk_checker_arrive(struct bulk_checker *checker, unsigned id, uint32_t value,
                         struct bulk_error *error)
{
    struct bulk_checked_hart *hart = &checker->harts[id];
    if (!hart->pending_count)
        return bulk_fail(error, "no load was queued");
    struct bulk_step load = hart->pending[0].step;
    memmove(hart->pending, hart->pending + 1, --hart->pending_count * sizeof hart->pending[0]);

    uint32_t in_memory = bulk_memory_load(&checker->memory, load.address, load.size);
    bulk_step_complete(&load, bulk_relaxed_forward(hart, &load, in_memory, value));
    if (!load.rd && !load.is_floating)
        return true;
    bulk_hart_complete_load(&hart->state, &load);
    return value == load.value ||
           bulk_fail(error, "%s is 0x%08x, but the replay gives 0x%08x",
                     load.rd ? bulk_register_name(load.rd) : "the loaded word", value, load.value);
}

uint32_t bulk_relaxed_forward(const struct bulk_checked_hart *hart, const struct bulk_step *step,
                              uint32_t in_memory, uint32_t seen)
{
    uint32_t value = in_memory;
    for (unsigned i = 0; i < hart->buffered_count; i++) {
        const struct bulk_buffered_byte *byte = &hart->buffered[i];
        if (byte->address - step->address >= step->size)
            continue;
        unsigned shift = 8 * (byte->address - step->address);
        bool read_memory = byte->maybe_performed && ((seen ^ in_memory) >> shift & 0xff) == 0;
        value &= ~(0xffu << shift);
        value |= read_memory ? in_memory & 0xffu << shift : (uint32_t)byte->value << shift;
    }
    return value;
}

static void forget(struct bulk_checked_hart *hart, unsigned index)
{
    memmove(&hart->buffered[index], &hart->buffered[index + 1],
            (--hart->buffered_count - index) * sizeof hart->buffered[0]);
}

// No real buffer holds a store for this long, so a byte in doubt has performed.
static bool make_room(struct bulk_checked_hart *hart, struct bulk_error *error)
{
    for (unsigned i = 0; hart->buffered_count == BULK_MAX_BUFFERED_BYTES; i++) {
        if (i == hart->buffered_count)
            return bulk_fail(error, "the store to 0x%08x at pc 0x%08x never reached the cache",
                             hart->buffered[0].address, hart->buffered[0].pc);
        if (hart->buffered[i].maybe_performed)
            forget(hart, i);
    }
    return true;
}

bool bulk_relaxed_store(const struct bulk_checker *checker, struct bulk_checked_hart *hart,
                        const struct bulk_step *step, struct bulk_error *error)
{
    bool exempt = is_private(checker, &hart->state, step->address);
    for (unsigned i = 0; i < step->size; i++) {
        if (!make_room(hart, error))
            return false;
        hart->buffered[hart->buffered_count++] = (struct bulk_buffered_byte){
            .serial = hart->stores,
            .after = exempt ? 0 : hart->before_stores,
            .after_loads = exempt ? 0 : hart->loads_before_stores,
            .address = step->address + i,
            .pc = step->pc,
            .value = step->data >> 8 * i,
            .is_private = exempt,
        };
    }
    hart->stores++;
    return true;
}

// Settles the waiting stores to one byte. `after` rises to what they had to wait for.
static bool perform_byte(struct bulk_checked_hart *hart, uint32_t address, uint8_t value,
                         uint64_t *after, struct bulk_error *error)
{
    unsigned first = hart->buffered_count, last = 0;
    for (unsigned i = 0; i < hart->buffered_count; i++) {
        if (hart->buffered[i].address == address && hart->buffered[i].value == value) {
            first = i < first ? i : first;
            last = i;
        }
    }
    if (first == hart->buffered_count)
        return bulk_fail(error, "it wrote 0x%02x to 0x%08x, which no buffered store holds", value,
                         address);
    if (!follows_fenced_loads(hart, hart->buffered[first].after_loads, "its write", error))
        return false;
    *after = later(*after, hart->buffered[first].after);
    for (unsigned i = last + 1; i-- > 0;) {
        if (hart->buffered[i].address != address)
            continue;
        if (i > first)
            hart->buffered[i].maybe_performed = true;
        else
            forget(hart, i);
    }
    return true;
}

bool bulk_checker_perform(struct bulk_checker *checker, unsigned id, uint32_t address,
                          unsigned strobe, uint32_t data, struct bulk_error *error)
{
    struct bulk_checked_hart *hart = &checker->harts[id];
    uint64_t after = 0;
    for (unsigned lane = 0; lane < 4; lane++) {
        if (!(strobe >> lane & 1))
            continue;
        if (!perform_byte(hart, address + lane, data >> 8 * lane, &after, error))
            return false;
        bulk_checker_write(checker, hart, address + lane, 1, data >> 8 * lane);
    }
    const struct bulk_buffered_byte *waiting = find_waiting(hart, after);
    return !waiting || overtakes(waiting, "its write", error);
}
