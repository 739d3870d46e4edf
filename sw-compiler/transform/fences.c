// Describes each function's steps to the placement, and builds and reports the fences it chooses.
//
// A call stands for all the racy accesses under it, as in Sura et al., so the caller covers the
// delays that cross a call or a return. A function that the library calls covers its own.
#include "transform/fences.h"

#include "analysis/library.h"
#include "analysis/values.h"
#include "job/report.h"
#include "transform/placement.h"

// The value of LLVM's attribute memory(inaccessiblemem: readwrite). With it a fence keeps its place
// among pinned accesses, and the others move across it.
#define TOUCHES_NO_VISIBLE_MEMORY 0xc

// How many points may lie between the load and the store of one update.
#define MAX_UPDATE_LENGTH 8

// The racy accesses of a function and its callees.
struct summary {
    uint8_t kinds;
    const struct step *example;
};

struct fencing {
    struct program *program;
    const struct races *races;
    struct summary *summaries; // by body
};

static void spread(struct fencing *fencing, const struct body *body, struct summary found)
{
    struct summary *summary = &fencing->summaries[body->id];
    if (!(found.kinds & ~summary->kinds))
        return;
    summary->kinds |= found.kinds;
    summary->example = found.example;
    FOR_EACH (call, body->callers)
        spread(fencing, call->body, found);
}

static struct summary summary_of(const struct fencing *fencing, const struct step *step)
{
    struct summary all = {races_kinds(fencing->races, step), step};
    FOR_EACH (callee, step->callees) {
        if (!all.kinds)
            all.example = fencing->summaries[callee->id].example;
        all.kinds |= fencing->summaries[callee->id].kinds;
    }
    return all;
}

// Whether it becomes one AMO instruction, whose aq and rl bits order both its halves.
static bool is_amo(LLVMValueRef instruction)
{
    if (!LLVMIsAAtomicRMWInst(instruction) || ir_size_of(LLVMTypeOf(instruction)) != 4)
        return false;
    LLVMAtomicRMWBinOp operation = LLVMGetAtomicRMWBinOp(instruction);
    return operation <= LLVMAtomicRMWBinOpUMin && operation != LLVMAtomicRMWBinOpNand;
}

static void describe_atomic(struct point *point)
{
    LLVMValueRef instruction = point->step->instruction;
    bool is_fence = LLVMIsAFenceInst(instruction);
    bool is_load = LLVMIsALoadInst(instruction), is_store = LLVMIsAStoreInst(instruction);
    // An atomic that nothing races with is not pinned, and LLVM may drop it.
    if (!is_fence && !(point->needs && (is_load || is_store || is_amo(instruction))))
        return;
    // A wider one becomes a call, which may use a lock.
    if (!is_fence && point->step->accesses.items[0].size > 4)
        return;
    LLVMAtomicOrdering ordering = LLVMGetOrdering(instruction);
    if (ordering < LLVMAtomicOrderingAcquire || LLVMIsAtomicSingleThread(instruction))
        return;
    bool acquires = ordering != LLVMAtomicOrderingRelease && !is_store;
    bool releases = ordering != LLVMAtomicOrderingAcquire;
    if (is_fence && ordering != LLVMAtomicOrderingSequentiallyConsistent) {
        point->implied =
            acquires ? (struct fence){KIND_READ, KIND_BOTH} : (struct fence){KIND_BOTH, KIND_WRITE};
        return;
    }
    if (acquires && releases)
        point->implied = (struct fence){KIND_BOTH, KIND_BOTH};
    if (releases)
        point->needs = 0;
    if (acquires)
        point->leaves = 0;
}

// Another board's library promises no more than acquire and release.
static void describe_firmware_call(struct point *point)
{
    if (step_calls(point->step, "pthread_barrier_wait bulk_run_tasks")) {
        point->implied = (struct fence){KIND_BOTH, KIND_BOTH};
        point->needs = 0;
    }
    // RVWMO keeps an AMO with rl before a later one with aq.
    point->releases = step_calls(point->step, "pthread_mutex_unlock");
    point->acquires = step_calls(point->step, "pthread_mutex_lock");
}

static bool is_called_by_library(const struct body *body)
{
    bool is_called = body->has_unseen_callers;
    FOR_EACH (call, body->callers)
        is_called |= call->calls_back;
    return is_called;
}

static struct point describe(const struct fencing *fencing, const struct step *step, uint8_t border)
{
    uint8_t kinds = summary_of(fencing, step).kinds;
    struct point point = {.step = step, .needs = kinds, .leaves = kinds};
    describe_atomic(&point);
    if (library_call_is(step->instruction, ROLE_LOCK))
        point.leaves = 0;
    if (library_call_is(step->instruction, ROLE_UNLOCK))
        point.needs = 0;
    if (fencing->program->has_firmware)
        describe_firmware_call(&point);
    if (LLVMIsAReturnInst(step->instruction))
        point.needs = border;
    // Anything may have been pending at the longjmp.
    if (step_returns_twice(step))
        point.leaves = KIND_BOTH;
    return point;
}

static bool is_own_access(const struct fencing *fencing, const struct step *step)
{
    return !step->callees.count && races_kinds(fencing->races, step);
}

// A store never overtakes a load of the same word. So in `a[i] += x` whatever waits for the store
// has waited for the load.
static struct point *load_before(const struct fencing *fencing, point_list points,
                                 struct point *store)
{
    LLVMValueRef write = store->step->instruction;
    if (!LLVMIsAStoreInst(write) || !store->leaves)
        return NULL;
    uint32_t size = store->step->accesses.items[0].size;
    for (unsigned back = 1; back <= MIN(store - points.items, MAX_UPDATE_LENGTH); back++) {
        struct point *load = store - back;
        if (load->step->block != store->step->block)
            break;
        LLVMValueRef read = load->step->instruction;
        if (LLVMIsALoadInst(read) && load->origin & ~ORIGIN_OTHER && size <= 4 &&
            load->step->accesses.items[0].size == size &&
            MIN(LLVMGetAlignment(read), LLVMGetAlignment(write)) >= size &&
            values_same(fencing->races->code, ir_address_of(read), ir_address_of(write)))
            return load;
    }
    return NULL;
}

static bool is_delay(const struct fencing *fencing, const struct point *first,
                     const struct point *second)
{
    return !is_own_access(fencing, first->step) || !is_own_access(fencing, second->step) ||
           races_is_delay(fencing->races, first->step, second->step);
}

static void find_delays(const struct fencing *fencing, point_list points)
{
    const struct point *origins[63], *absorbed[63];
    unsigned count = 0;
    for (struct point *point = points.items; point < points.items + points.count; point++) {
        const struct point *load = load_before(fencing, points, point);
        point->absorbs = load ? load->origin : 0;
        point->origin = point->leaves ? ORIGIN_OTHER : 0;
        if (point->leaves && count < COUNT(origins)) {
            point->origin = UINT64_C(1) << count;
            absorbed[count] = load;
            origins[count++] = point;
        }
    }
    for (struct point *point = points.items; point < points.items + points.count; point++) {
        point->waits_for = UINT64_MAX;
        for (unsigned i = 0; point->needs && i < count; i++)
            if (!is_delay(fencing, origins[i], point) &&
                !(absorbed[i] && is_delay(fencing, absorbed[i], point)))
                point->waits_for &= ~origins[i]->origin;
    }
}

static const char *const kind_letters[] = {"", "r", "w", "rw"};

static json_t *report_step(const struct step *step)
{
    struct source_line where = ir_source_line(step->instruction);
    return json_pack("{so si so}", "file", report_text(where.file), "line", where.line, "function",
                     report_text(ir_name(step->body->function)));
}

// Adds one end of a delay to a fence's entry, and returns it in words.
static const char *report_end(const struct fencing *fencing, json_t *entry, const char *key,
                              const struct point *point, const char *otherwise)
{
    struct summary summary = point ? summary_of(fencing, point->step) : (struct summary){0};
    if (!summary.kinds)
        return otherwise;
    const struct step *access = summary.example, *rival = races_rival(fencing->races, access);
    static const char *const nouns[] = {"", "read", "write", "update"};
    const char *noun = nouns[races_kinds(fencing->races, access)];
    json_t *end = report_step(access);
    json_object_set_new(end, "access", json_string(noun));
    if (rival)
        json_object_set_new(end, "conflicts_with", report_step(rival));
    json_object_set_new(entry, key, end);
    struct source_line where = ir_source_line(access->instruction);
    return format("the %s at %s:%u", noun, where.file, where.line);
}

static void build_fence(const struct fencing *fencing, const struct point *point)
{
    LLVMValueRef at = point->step->instruction, previous = LLVMGetPreviousInstruction(at);
    if (previous && LLVMIsACallInst(previous) &&
        LLVMGetTailCallKind(previous) == LLVMTailCallKindMustTail)
        LLVMSetTailCallKind(previous, LLVMTailCallKindNone);
    const char *text =
        format("fence %s, %s", kind_letters[point->added.before], kind_letters[point->added.after]);
    LLVMValueRef fence = ir_build_asm(ir_before(at), text, "", NULL);
    LLVMAddCallSiteAttribute(fence, LLVMAttributeFunctionIndex,
                             LLVMCreateEnumAttribute(LLVMGetGlobalContext(),
                                                     ir_attribute_kind("memory"),
                                                     TOUCHES_NO_VISIBLE_MEMORY));

    json_t *entry = report_add(fencing->program, "fence_list", at, "");
    json_object_set_new(entry, "instruction", json_string(text));
    const char *first = report_end(fencing, entry, "first", point->first, "earlier accesses");
    const char *second = report_end(fencing, entry, "second", point->second, "later accesses");
    json_object_set_new(entry, "reason", report_text(format("keeps %s before %s", first, second)));
}

static void fence_body(const struct fencing *fencing, const struct body *body)
{
    bool has_races = fencing->summaries[body->id].kinds;
    if (!has_races && !fencing->races->code->has_long_jump)
        return;
    uint8_t border = has_races && is_called_by_library(body) ? KIND_BOTH : 0;
    point_list points = {0};
    FOR_EACH (step, body->steps) {
        struct point point = describe(fencing, step, border);
        if (point.needs || point.leaves || point.implied.before || point.acquires ||
            point.releases || LLVMIsATerminatorInst(step->instruction))
            PUSH(points, point);
    }
    find_delays(fencing, points);
    placement_choose(body, points, border);
    for (unsigned i = 0; i < points.count; i++)
        if (points.items[i].added.before)
            build_fence(fencing, &points.items[i]);
    free(points.items);
}

void fences_insert(struct program *program)
{
    const struct code *code = program->races->code;
    struct fencing fencing = {program, program->races,
                              NEW_ARRAY(struct summary, code->bodies.count)};
    FOR_EACH (step, code->steps)
        spread(&fencing, step->body, (struct summary){races_kinds(fencing.races, step), step});
    FOR_EACH (body, code->bodies)
        fence_body(&fencing, body);
    free(fencing.summaries);
}
