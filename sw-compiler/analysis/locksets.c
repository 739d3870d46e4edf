// A lock is known in one of two ways: by an address that is the same for the whole run, or by its
// distance from the word that is accessed, as with a lock in each element of an array. Two accesses
// to one word that hold locks at one distance from it hold the same lock.
//
// The dataflow facts are the locks that may NOT be held.
#include "analysis/locksets.h"

#include "analysis/flow.h"
#include "analysis/library.h"
#include "analysis/values.h"

struct own_lock {
    uint32_t size; // of the access; 0 if there is no such lock
    int32_t distance;
};

struct locksets {
    uint64_t *not_held; // by step
    struct own_lock *own;
};

static bool is_lock(const struct step *step)
{
    return library_call_is(step->instruction, ROLE_LOCK) && step->accesses.count;
}

static bool may_unlock(const struct code *code, const struct step *step, const struct step *lock)
{
    return points_to_may_overlap(code->points_to, step->accesses.items[0], lock->accesses.items[0]);
}

static bool is_unlock(const struct step *step)
{
    return library_call_is(step->instruction, ROLE_UNLOCK) && step->accesses.count;
}

static uint64_t *follow_named_locks(const struct code *code)
{
    struct flow flow = {NEW_ARRAY(struct effect, code->steps.count), .at_start = ALL_FACTS};
    const struct place *places[64];
    step_list locks = {0};
    FOR_EACH (step, code->steps) {
        const struct place *place =
            is_lock(step) ? code_only_address(code, step->accesses.items[0].pointer) : NULL;
        if (!place || place->object->external)
            continue;
        unsigned n = 0;
        while (n < locks.count && places[n] != place)
            n++;
        if (n == COUNT(places))
            continue;
        if (n == locks.count)
            PUSH(locks, step);
        places[n] = place;
        flow.effects[step->id].removes = BIT(n);
    }
    FOR_EACH (step, code->steps)
        for (unsigned n = 0; n < locks.count && is_unlock(step); n++)
            flow.effects[step->id].adds |= may_unlock(code, step, locks.items[n]) ? BIT(n) : 0;
    uint64_t *not_held = flow_solve(code, &flow);
    // Where no path leads, no fact does; bits that are no lock's must still say "not held".
    for (unsigned i = 0; locks.count < 64 && i < code->steps.count; i++)
        not_held[i] |= ALL_FACTS << locks.count;
    free(flow.effects);
    free(locks.items);
    return not_held;
}

static bool *find_unlocking_bodies(const struct code *code)
{
    bool *unlocks = NEW_ARRAY(bool, code->bodies.count);
    step_list queue = {0};
    FOR_EACH (step, code->steps)
        if (is_unlock(step) || step->unknown)
            PUSH(queue, step);
    FOR_EACH (step, queue) {
        if (!unlocks[step->body->id])
            FOR_EACH (call, step->body->callers)
                PUSH(queue, call);
        unlocks[step->body->id] = true;
    }
    free(queue.items);
    return unlocks;
}

// Bit n stands for the lock that the body's nth call took.
static step_list lock_calls_of(const struct body *body)
{
    step_list locks = {0};
    FOR_EACH (step, body->steps)
        if (is_lock(step) && locks.count < 64)
            PUSH(locks, step);
    return locks;
}

static void describe_lock_calls(const struct code *code, const struct body *body,
                                const bool *unlocks, struct effect *effects)
{
    step_list locks = lock_calls_of(body);
    FOR_EACH (step, body->steps) {
        bool loses_all = step->unknown;
        FOR_EACH (callee, step->callees)
            loses_all |= unlocks[callee->id];
        FOR_EACH (lock, locks) {
            if (step == lock)
                effects[step->id].removes = BIT(lock_at);
            else if (loses_all || (is_unlock(step) && may_unlock(code, step, lock)))
                effects[step->id].adds |= BIT(lock_at);
        }
    }
    free(locks.items);
}

static struct own_lock own_lock_of(const struct code *code, const struct step *step,
                                   step_list locks, uint64_t not_held)
{
    LLVMValueRef address = ir_address_of(step->instruction);
    // Aligned accesses of one size overlap only if their addresses are equal.
    if (!address || LLVMGetAlignment(step->instruction) < step->accesses.items[0].size)
        return (struct own_lock){0};
    struct linear word = value_as_linear(address, NULL);
    FOR_EACH (call, locks) {
        if (not_held & BIT(call_at))
            continue;
        struct linear lock = value_as_linear(call->accesses.items[0].pointer, NULL);
        if (values_same(code, word.base, lock.base))
            return (struct own_lock){step->accesses.items[0].size, lock.offset - word.offset};
    }
    return (struct own_lock){0};
}

static struct own_lock *follow_own_locks(const struct code *code)
{
    struct flow flow = {NEW_ARRAY(struct effect, code->steps.count), .at_start = ALL_FACTS,
                        .within_functions = true};
    bool *unlocks = find_unlocking_bodies(code);
    FOR_EACH (body, code->bodies)
        describe_lock_calls(code, body, unlocks, flow.effects);
    uint64_t *not_held = flow_solve(code, &flow);
    struct own_lock *own = NEW_ARRAY(struct own_lock, code->steps.count);
    FOR_EACH (body, code->bodies) {
        step_list locks = lock_calls_of(body);
        FOR_EACH (step, body->steps)
            own[step->id] = own_lock_of(code, step, locks, not_held[step->id]);
        free(locks.items);
    }
    free(not_held);
    free(unlocks);
    free(flow.effects);
    return own;
}

struct locksets *locksets_analyse(const struct code *code)
{
    struct locksets *locksets = NEW(struct locksets);
    if (!code->has_long_jump)
        *locksets = (struct locksets){follow_named_locks(code), follow_own_locks(code)};
    return locksets;
}

bool locksets_exclude(const struct locksets *locksets, const struct step *a, const struct step *b)
{
    // A callback may give up the lock in the middle of a library call.
    if (!locksets->own || a->callees.count || b->callees.count)
        return false;
    struct own_lock at_a = locksets->own[a->id], at_b = locksets->own[b->id];
    return ~(locksets->not_held[a->id] | locksets->not_held[b->id]) ||
           (at_a.size && at_a.size == at_b.size && at_a.distance == at_b.distance);
}
