// A lock is known in one of two ways: by an address that is the same for the whole run, or by its
// distance from the word that is accessed, as with a lock in each element of an array. Two accesses
// to one word that hold locks at one distance from it hold the same lock.
//
// A lock excludes only if its holder alone releases it. Some programs unlock a mutex in another
// thread, as if it were a semaphore, so a lock counts only if every unlock that may release it
// comes after a lock in the same thread.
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

// What is known of the locks while the analysis runs.
struct lock_facts {
    const struct code *code;
    step_list named; // bit n stands for the fixed address that the nth of these calls locks
    const struct place *places[64]; // those addresses
    uint64_t *named_not_held;       // by step
    uint64_t *call_not_held;        // by step; bit n stands for what the body's nth lock call took
    step_list strays;               // the unlocks whose thread may not hold the lock
};

static bool is_lock(const struct step *step)
{
    return library_call_is(step->instruction, ROLE_LOCK) && step->accesses.count;
}

static bool is_unlock(const struct step *step)
{
    return library_call_is(step->instruction, ROLE_UNLOCK) && step->accesses.count;
}

// A wait gives up its mutex for a while.
static bool is_condition_wait(const struct step *step)
{
    return step_calls(step, "pthread_cond_wait pthread_cond_timedwait") &&
           library_call(step->instruction) && step->accesses.count > 1;
}

static struct access released_by(const struct step *step)
{
    return step->accesses.items[is_condition_wait(step)];
}

static bool may_unlock(const struct code *code, const struct step *step, const struct step *lock)
{
    return points_to_may_overlap(code->points_to, released_by(step), lock->accesses.items[0]);
}

static void follow_named_locks(struct lock_facts *facts)
{
    const struct code *code = facts->code;
    struct flow flow = {NEW_ARRAY(struct effect, code->steps.count), .at_start = ALL_FACTS};
    FOR_EACH (step, code->steps) {
        const struct place *place =
            is_lock(step) ? code_only_address(code, step->accesses.items[0].pointer) : NULL;
        if (!place || place->object->external)
            continue;
        unsigned n = 0;
        while (n < facts->named.count && facts->places[n] != place)
            n++;
        if (n == COUNT(facts->places))
            continue;
        if (n == facts->named.count)
            PUSH(facts->named, step);
        facts->places[n] = place;
        flow.effects[step->id].removes = BIT(n);
    }
    FOR_EACH (step, code->steps)
        if (is_unlock(step))
            FOR_EACH (lock, facts->named)
                flow.effects[step->id].adds |= may_unlock(code, step, lock) ? BIT(lock_at) : 0;
    facts->named_not_held = flow_solve(code, &flow);
    free(flow.effects);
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

static void follow_lock_calls(struct lock_facts *facts)
{
    const struct code *code = facts->code;
    struct flow flow = {NEW_ARRAY(struct effect, code->steps.count), .at_start = ALL_FACTS,
                        .within_functions = true};
    bool *unlocks = find_unlocking_bodies(code);
    FOR_EACH (body, code->bodies)
        describe_lock_calls(code, body, unlocks, flow.effects);
    facts->call_not_held = flow_solve(code, &flow);
    free(unlocks);
    free(flow.effects);
}

// `locks` are the lock calls of the step's body.
static bool holds_what_it_releases(const struct lock_facts *facts, const struct step *step,
                                   step_list locks)
{
    LLVMValueRef mutex = released_by(step).pointer;
    const struct place *place = code_only_address(facts->code, mutex);
    for (unsigned n = 0; place && n < facts->named.count; n++)
        if (facts->places[n] == place && !(facts->named_not_held[step->id] & BIT(n)))
            return true;
    FOR_EACH (call, locks)
        if (!(facts->call_not_held[step->id] & BIT(call_at)) &&
            values_same(facts->code, mutex, call->accesses.items[0].pointer))
            return true;
    return false;
}

static void find_strays(struct lock_facts *facts)
{
    FOR_EACH (body, facts->code->bodies) {
        step_list locks = lock_calls_of(body);
        FOR_EACH (step, body->steps)
            if ((is_unlock(step) || is_condition_wait(step)) &&
                !holds_what_it_releases(facts, step, locks))
                PUSH(facts->strays, step);
        free(locks.items);
    }
}

// The set of those `locks` that only their holder releases.
static uint64_t find_trusted(const struct lock_facts *facts, step_list locks)
{
    uint64_t trusted = 0;
    FOR_EACH (lock, locks) {
        // Unseen code may release a lock that it can reach.
        bool is_trusted = !points_to_is_open(facts->code->points_to) ||
                          !points_to_may_overlap(facts->code->points_to, lock->accesses.items[0],
                                                 ACCESS_TO_ANY_EXTERNAL);
        FOR_EACH (stray, facts->strays)
            is_trusted = is_trusted && !may_unlock(facts->code, stray, lock);
        trusted |= is_trusted ? BIT(lock_at) : 0;
    }
    return trusted;
}

static struct own_lock own_lock_of(const struct code *code, const struct step *step,
                                   step_list locks, uint64_t held)
{
    LLVMValueRef address = ir_address_of(step->instruction);
    // Aligned accesses of one size overlap only if their addresses are equal.
    if (!address || LLVMGetAlignment(step->instruction) < step->accesses.items[0].size)
        return (struct own_lock){0};
    struct linear word = value_as_linear(address, NULL);
    FOR_EACH_BIT (n, held) {
        struct linear lock = value_as_linear(locks.items[n]->accesses.items[0].pointer, NULL);
        if (values_same(code, word.base, lock.base))
            return (struct own_lock){step->accesses.items[0].size, lock.offset - word.offset};
    }
    return (struct own_lock){0};
}

static struct own_lock *find_own_locks(const struct lock_facts *facts)
{
    const struct code *code = facts->code;
    struct own_lock *own = NEW_ARRAY(struct own_lock, code->steps.count);
    FOR_EACH (body, code->bodies) {
        step_list locks = lock_calls_of(body);
        uint64_t trusted = find_trusted(facts, locks);
        FOR_EACH (step, body->steps)
            own[step->id] =
                own_lock_of(code, step, locks, trusted & ~facts->call_not_held[step->id]);
        free(locks.items);
    }
    return own;
}

struct locksets *locksets_analyse(const struct code *code)
{
    struct locksets *locksets = NEW(struct locksets);
    if (code->has_long_jump)
        return locksets;
    struct lock_facts facts = {.code = code};
    follow_named_locks(&facts);
    follow_lock_calls(&facts);
    find_strays(&facts);
    *locksets = (struct locksets){facts.named_not_held, find_own_locks(&facts)};
    uint64_t trusted = find_trusted(&facts, facts.named);
    for (unsigned i = 0; i < code->steps.count; i++)
        locksets->not_held[i] |= ~trusted;
    free(facts.named.items);
    free(facts.strays.items);
    free(facts.call_not_held);
    return locksets;
}

bool locksets_exclude(const struct locksets *locksets, const struct step *a, const struct step *b)
{
    // A callback may give up the lock in the middle of a library call.
    if (!locksets->own || a->callees.count || b->callees.count || a->unknown || b->unknown)
        return false;
    struct own_lock at_a = locksets->own[a->id], at_b = locksets->own[b->id];
    return ~(locksets->not_held[a->id] | locksets->not_held[b->id]) ||
           (at_a.size && at_a.size == at_b.size && at_a.distance == at_b.distance);
}
