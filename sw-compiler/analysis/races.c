// Two accesses race if they overlap, one writes, and nothing that the analyses can see keeps them
// apart. An access without such a rival may move freely, by the usual argument for race-free
// programs. A pair of racy accesses is a delay by the test in section 3.2 of Sura et al.
#include "analysis/races.h"

#include "analysis/escape.h"
#include "analysis/library.h"
#include "analysis/locksets.h"
#include "analysis/owners.h"
#include "analysis/phases.h"
#include "analysis/pools.h"
#include "analysis/schedule.h"
#include "analysis/slices.h"

#define MAX_RIVALS 6
// How many pairs of accesses are compared. Past it, shared accesses count as racy.
#define WORK_ALLOWANCE 2000000
#define WORK_PER_STEP  200

// What keeps two accesses apart.
enum proof {
    PROOF_NONE = 0,
    PROOF_POINTS_TO = 1 << 0,
    PROOF_ESCAPE = 1 << 1,
    PROOF_THREADS = 1 << 2,
    PROOF_LOCKS = 1 << 3,
    PROOF_PHASES = 1 << 4,
    PROOF_SLICES = 1 << 5,
    PROOF_SCHEDULE = 1 << 6,
    PROOF_OWNERS = 1 << 7,
    PROOF_POOLS = 1 << 8,
};

static const char *const proof_names[] = {
    "points-to", "escape",        "thread structure", "locks",        "barrier phases",
    "slices",    "task schedule", "owners",           "thread pools",
};

struct verdict {
    uint8_t kinds;
    uint16_t proofs;       // a set of enum proof
    bool has_other_rivals; // unseen, or too many to list
    uint8_t rival_count;
    const struct step *rivals[MAX_RIVALS];
};

// An access, at one of the places that it may touch.
struct touch {
    const struct step *step;
    const struct place *place;
    struct access access;
    struct slice slice;
    struct owner owner;
    bool only_waits;
};

typedef VECTOR(struct touch) touch_list;

struct search {
    struct races *races;
    const struct locksets *locksets;
    const struct phases *phases;
    const struct pools *pools;
    const struct schedule *schedule; // NULL if tasks count as unordered
    struct slices *slices;
    struct owners *owners;
    touch_list *reads, *writes; // by object
    bool sees_every_thread;
    int64_t work_left;
};

// These never race with each other: a thread gets past them only by acquiring what another has
// released. Those that can fail, such as trylock, tell the caller what another thread has not yet
// done, and are accesses like any other. So is a signal, which is lost if it comes before the wait.
static bool only_waits(const struct step *step, struct access access)
{
    if (!access.synchronizes)
        return false;
    if (step_calls(step, "pthread_cond_wait"))
        return access.pointer == LLVMGetOperand(step->instruction, 1);
    return step_calls(step, "pthread_mutex_lock pthread_mutex_unlock pthread_spin_lock "
                            "pthread_spin_unlock pthread_barrier_wait pthread_once "
                            "pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_unlock");
}

static uint8_t kinds_of(struct access access)
{
    return access.reads * KIND_READ | access.writes * KIND_WRITE;
}

static enum proof why_not_concurrent(const struct search *search, const struct step *a,
                                     const struct step *b)
{
    const struct threads *threads = search->races->threads;
    if (threads_concurrent(threads, a, b))
        return phases_separate(search->phases, a, b) ? PROOF_PHASES
               : pools_separate(search->pools, a, b) ? PROOF_POOLS
                                                     : PROOF_NONE;
    if (!(threads_of(threads, a) & threads_of(threads, b) & threads->task_runs))
        return PROOF_THREADS;
    return search->schedule && !schedule_parallel(search->schedule, a, b) ? PROOF_SCHEDULE
                                                                          : PROOF_NONE;
}

// PROOF_NONE if the two may race.
static enum proof why_apart(const struct search *search, const struct touch *a,
                            const struct touch *b)
{
    if (!places_overlap(a->place, a->access.size, b->place, b->access.size))
        return PROOF_POINTS_TO;
    if ((a->only_waits && b->only_waits) || locksets_exclude(search->locksets, a->step, b->step))
        return PROOF_LOCKS;
    enum proof proof = why_not_concurrent(search, a->step, b->step);
    if (proof)
        return proof;
    if (owners_disjoint(a->owner, b->owner))
        return PROOF_OWNERS;
    // Slices are offsets, which say nothing across objects.
    bool in_one_object = a->place->object == b->place->object;
    return in_one_object && slices_disjoint(a->slice, b->slice) ? PROOF_SLICES : PROOF_NONE;
}

// `rival` is NULL if unknown.
static void add_rival(struct search *search, const struct step *step, struct access access,
                      const struct step *rival)
{
    struct verdict *verdict = &search->races->verdicts[step->id];
    verdict->kinds |= kinds_of(access);
    if (!rival || verdict->rival_count == MAX_RIVALS)
        verdict->has_other_rivals = true;
    else
        verdict->rivals[verdict->rival_count++] = rival;
}

static void find_rivals(struct search *search, const struct touch *touch, touch_list others)
{
    struct verdict *verdict = &search->races->verdicts[touch->step->id];
    for (unsigned i = 0; i < others.count; i++) {
        if (verdict->has_other_rivals && !(kinds_of(touch->access) & ~verdict->kinds))
            return;
        if (search->work_left-- < 0) {
            add_rival(search, touch->step, touch->access, NULL);
            return;
        }
        enum proof proof = why_apart(search, touch, &others.items[i]);
        verdict->proofs |= proof;
        if (!proof)
            add_rival(search, touch->step, touch->access, others.items[i].step);
    }
}

static void add_touches(struct search *search, const struct step *step, struct access access)
{
    struct verdict *verdict = &search->races->verdicts[step->id];
    if (search->sees_every_thread && threads_is_alone(search->races->threads, step)) {
        verdict->proofs |= PROOF_THREADS;
        return;
    }
    place_list places = points_to_places(search->races->code->points_to, access.pointer);
    struct touch touch = {step,
                          NULL,
                          access,
                          slice_of(search->slices, step, access),
                          owner_of(search->owners, step, access.pointer),
                          only_waits(step, access)};
    FOR_EACH (place, places) {
        const struct object *object = place->object;
        touch.place = place;
        if (!object->shared ||
            (object->kind == OBJECT_GLOBAL && LLVMIsGlobalConstant(object->site))) {
            verdict->proofs |= PROOF_ESCAPE;
            continue;
        }
        // External objects share the list of the unknown one, which overlaps them all.
        touch_list *lists = access.writes ? search->writes : search->reads;
        if (object->external && !search->sees_every_thread)
            add_rival(search, step, access, NULL);
        else
            PUSH(lists[object->external ? 0 : object->id], touch);
    }
}

static void search_rivals(struct races *races, bool is_closed)
{
    const struct code *code = races->code;
    unsigned objects = points_to_objects(code->points_to).count;
    races->threads = threads_analyse(code);
    const struct locksets *locksets = locksets_analyse(code);
    struct search search = {
        .races = races,
        .locksets = locksets,
        .phases = phases_analyse(races->threads, locksets, is_closed),
        .pools = pools_analyse(races->threads, locksets),
        .schedule = races->level == ANALYSIS_FULL ? schedule_analyse(code) : NULL,
        .slices = slices_start(races->threads),
        .owners = owners_start(races->threads),
        .reads = NEW_ARRAY(touch_list, objects),
        .writes = NEW_ARRAY(touch_list, objects),
        .sees_every_thread = is_closed && !points_to_has_unseen_threads(code->points_to),
        .work_left = WORK_ALLOWANCE + (int64_t)WORK_PER_STEP * code->steps.count,
    };
    // The library runs a callback in the thread that called it, or before or after main. So even
    // such code does not run while the main thread is alone, unless it starts threads itself.
    FOR_EACH (step, code->steps) {
        bool is_followed =
            threads_team_of(races->threads, step) || step_calls(step, "bulk_schedule");
        if (step->spawned.count && (!is_followed || threads_of(races->threads, step) & ANY_THREAD))
            search.sees_every_thread = false;
    }
    FOR_EACH (step, code->steps)
        FOR_EACH (access, step->accesses)
            add_touches(&search, step, access);
    for (unsigned id = 0; id < objects; id++) {
        FOR_EACH (read, search.reads[id])
            find_rivals(&search, &read, search.writes[id]);
        FOR_EACH (write, search.writes[id]) {
            find_rivals(&search, &write, search.reads[id]);
            find_rivals(&search, &write, search.writes[id]);
        }
        free(search.reads[id].items);
        free(search.writes[id].items);
    }
    free(search.reads);
    free(search.writes);
}

// One fact holds where any thread starts, and nothing removes it.
static uint64_t *find_reached_steps(const struct code *code)
{
    struct flow flow = {NEW_ARRAY(struct effect, code->steps.count), .at_start = 1};
    uint64_t *is_reached = flow_solve(code, &flow);
    free(flow.effects);
    return is_reached;
}

struct races *races_find(LLVMModuleRef module, const struct points_to *points_to,
                         enum analysis_level level, bool is_closed)
{
    struct races *races = NEW(struct races);
    races->code = code_build(module, points_to);
    // The other analyses order whole stretches of code, and assume that a stretch runs to its end.
    races->level = escape_may_abandon_code(module) ? MIN(level, ANALYSIS_ESCAPE) : level;
    races->verdicts = NEW_ARRAY(struct verdict, races->code->steps.count);
    if (races->level >= ANALYSIS_DELAY) {
        races->is_reached = find_reached_steps(races->code);
        search_rivals(races, is_closed);
        return races;
    }
    FOR_EACH (step, races->code->steps)
        FOR_EACH (access, step->accesses)
            if (races->level == ANALYSIS_NONE || escape_is_shared(points_to, access))
                races->verdicts[step->id].kinds |= kinds_of(access);
    return races;
}

uint8_t races_kinds(const struct races *races, const struct step *step)
{
    return races->verdicts[step->id].kinds;
}

bool races_is_unreachable(const struct races *races, const struct step *step)
{
    return races->is_reached && !races->is_reached[step->id];
}

// Even a lone thread may be polling a device there.
static bool is_at_fixed_address(struct access access)
{
    LLVMValueRef base = access.pointer ? ir_base_of(access.pointer) : NULL;
    return base && LLVMIsAConstant(base) && !LLVMIsAGlobalValue(base);
}

bool races_can_free(const struct races *races, LLVMValueRef instruction)
{
    const struct points_to *points_to = races->code->points_to;
    const struct step *step = code_step(races->code, instruction);
    if (!step || races->level == ANALYSIS_NONE || races_is_unreachable(races, step) ||
        races_kinds(races, step))
        return false;
    FOR_EACH (access, step->accesses) {
        if (is_at_fixed_address(access) ||
            (access.synchronizes && escape_is_shared(points_to, access)))
            return false;
    }
    return true;
}

const char *races_proof(const struct races *races, const struct step *step)
{
    unsigned proofs = races->verdicts[step->id].proofs;
    if (!proofs)
        return races->level >= ANALYSIS_DELAY ? "points-to" : "escape";
    const char *names = NULL;
    FOR_EACH_BIT (n, proofs)
        names = names ? intern(format("%s, %s", names, proof_names[n])) : proof_names[n];
    return names;
}

const struct step *races_rival(const struct races *races, const struct step *step)
{
    return races->verdicts[step->id].rivals[0];
}

// The hardware keeps the accesses to one word coherent.
static bool touch_one_word(const struct code *code, const struct step *a, const struct step *b)
{
    LLVMValueRef first = ir_address_of(a->instruction), second = ir_address_of(b->instruction);
    if (!first || !second)
        return false;
    uint32_t size = a->accesses.items[0].size;
    if (size > 4 || size != b->accesses.items[0].size ||
        MIN(LLVMGetAlignment(a->instruction), LLVMGetAlignment(b->instruction)) < size)
        return false;
    const struct place *place = code_only_address(code, first);
    return place && place == code_only_address(code, second);
}

bool races_is_delay(const struct races *races, const struct step *first, const struct step *second)
{
    if (races->level < ANALYSIS_DELAY)
        return true;
    if (touch_one_word(races->code, first, second))
        return false;
    // The rivals meet conditions 1 to 4. The cycle would be first, second, y, ..., x, first.
    const struct verdict *xs = &races->verdicts[first->id], *ys = &races->verdicts[second->id];
    if (xs->has_other_rivals || ys->has_other_rivals)
        return true;
    for (unsigned i = 0; i < xs->rival_count; i++) {
        for (unsigned j = 0; j < ys->rival_count; j++) {
            const struct step *x = xs->rivals[i], *y = ys->rivals[j];
            if (!threads_always_before(races->threads, first, y) &&
                !threads_always_before(races->threads, x, second) &&
                !threads_always_before(races->threads, x, y))
                return true;
        }
    }
    return false;
}
