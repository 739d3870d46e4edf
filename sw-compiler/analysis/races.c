// Two accesses race if they overlap, one writes, and nothing that the analyses can see keeps them
// apart. An access without such a rival may move freely, by the usual argument for race-free
// programs. A pair of racy accesses is a delay by the test in section 3.2 of Sura et al.
#include "analysis/races.h"

#include "analysis/escape.h"
#include "analysis/library.h"
#include "analysis/locksets.h"
#include "analysis/phases.h"
#include "analysis/schedule.h"
#include "analysis/slices.h"

#define MAX_RIVALS 6
// How many pairs of accesses are compared. Past it, shared accesses count as racy.
#define WORK_ALLOWANCE 2000000
#define WORK_PER_STEP  200

struct verdict {
    uint8_t kinds;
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
    bool only_waits;
};

typedef VECTOR(struct touch) touch_list;

struct search {
    struct races *races;
    const struct locksets *locksets;
    const struct phases *phases;
    const struct schedule *schedule; // NULL if tasks count as unordered
    struct slices *slices;
    touch_list *reads, *writes; // by object
    bool sees_every_thread;
    int64_t work_left;
};

// These never race with each other. Those that can fail, such as trylock, tell the caller what
// another thread has done, and are accesses like any other.
static bool only_waits(const struct step *step, struct access access)
{
    return access.synchronizes &&
           step_calls(step, "pthread_mutex_lock pthread_mutex_unlock pthread_spin_lock "
                            "pthread_spin_unlock pthread_cond_wait pthread_cond_signal "
                            "pthread_cond_broadcast pthread_barrier_wait pthread_once "
                            "pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_unlock");
}

static uint8_t kinds_of(struct access access)
{
    return access.reads * KIND_READ | access.writes * KIND_WRITE;
}

static bool may_be_concurrent(const struct search *search, const struct step *a,
                              const struct step *b)
{
    const struct threads *threads = search->races->threads;
    if (threads_concurrent(threads, a, b))
        return !phases_separate(search->phases, a, b);
    return threads_of(threads, a) & threads_of(threads, b) & threads->task_runs &&
           (!search->schedule || schedule_parallel(search->schedule, a, b));
}

static bool is_race(const struct search *search, const struct touch *a, const struct touch *b)
{
    return !(a->only_waits && b->only_waits) &&
           !locksets_exclude(search->locksets, a->step, b->step) &&
           may_be_concurrent(search, a->step, b->step) && !slices_disjoint(a->slice, b->slice) &&
           places_overlap(a->place, a->access.size, b->place, b->access.size);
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
    const struct verdict *verdict = &search->races->verdicts[touch->step->id];
    for (unsigned i = 0; i < others.count; i++) {
        if (verdict->has_other_rivals && !(kinds_of(touch->access) & ~verdict->kinds))
            return;
        if (search->work_left-- < 0)
            add_rival(search, touch->step, touch->access, NULL);
        else if (is_race(search, touch, &others.items[i]))
            add_rival(search, touch->step, touch->access, others.items[i].step);
    }
}

static void add_touches(struct search *search, const struct step *step, struct access access)
{
    if (search->sees_every_thread && threads_is_alone(search->races->threads, step))
        return;
    place_list places = points_to_places(search->races->code->points_to, access.pointer);
    struct touch touch = {step, NULL, access, slice_of(search->slices, step, access),
                          only_waits(step, access)};
    FOR_EACH (place, places) {
        const struct object *object = place->object;
        touch.place = place;
        if (!object->shared ||
            (object->kind == OBJECT_GLOBAL && LLVMIsGlobalConstant(object->site)))
            continue;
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
    struct search search = {
        .races = races,
        .locksets = locksets_analyse(code),
        .phases = phases_analyse(races->threads),
        .schedule = races->level == ANALYSIS_FULL ? schedule_analyse(code) : NULL,
        .slices = slices_start(races->threads),
        .reads = NEW_ARRAY(touch_list, objects),
        .writes = NEW_ARRAY(touch_list, objects),
        .sees_every_thread = is_closed,
        .work_left = WORK_ALLOWANCE + (int64_t)WORK_PER_STEP * code->steps.count,
    };
    FOR_EACH (body, code->bodies)
        search.sees_every_thread &= !(races->threads->of_body[body->id] & ANY_THREAD);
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

struct races *races_find(LLVMModuleRef module, const struct points_to *points_to,
                         enum analysis_level level, bool is_closed)
{
    struct races *races = NEW(struct races);
    races->code = code_build(module, points_to);
    races->level = level;
    races->verdicts = NEW_ARRAY(struct verdict, races->code->steps.count);
    if (level >= ANALYSIS_DELAY) {
        search_rivals(races, is_closed);
        return races;
    }
    FOR_EACH (step, races->code->steps)
        FOR_EACH (access, step->accesses)
            if (level == ANALYSIS_NONE || escape_is_shared(points_to, access))
                races->verdicts[step->id].kinds |= kinds_of(access);
    return races;
}

uint8_t races_kinds(const struct races *races, const struct step *step)
{
    return races->verdicts[step->id].kinds;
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
