#include "analysis/code.h"

#include "analysis/assembly.h"
#include "analysis/library.h"

static void add_write(struct step *step, LLVMValueRef pointer)
{
    PUSH(step->accesses, (struct access){pointer, ACCESS_UNBOUNDED, true, true, false});
}

// The allocator writes to the blocks that it gives and takes. Unseen code, which a call through a
// pointer or on a stream may run too, touches whatever is external.
static void add_hidden_accesses(struct step *step)
{
    LLVMValueRef call = step->instruction;
    if (library_call_is(call, ROLE_ALLOCATE) || library_call_is(call, ROLE_REALLOCATE))
        add_write(step, call);
    else if (step_calls(step, "free") && LLVMGetNumArgOperands(call))
        add_write(step, LLVMGetOperand(call, 0));
    if (step->unknown && (!step->accesses.count || LAST(step->accesses).pointer))
        PUSH(step->accesses, ACCESS_TO_ANY_EXTERNAL);
}

static bool has_same_operands(LLVMValueRef a, LLVMValueRef b)
{
    if (LLVMGetNumOperands(a) != LLVMGetNumOperands(b))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(a); i++)
        if (LLVMGetOperand(a, i) != LLVMGetOperand(b, i))
            return false;
    return true;
}

// Finds `if (pthread_create(...)) { perror(...); pthread_create(the same); }`, given the second. At
// most one of the two starts a thread, so the first stands for both. That only has the thread start
// early, which is safe as long as nothing in between could join it.
static const struct step *find_retried(const struct step *start)
{
    const struct block *block = start->block;
    if (!library_call_is(start->instruction, ROLE_SPAWN) || block->predecessors.count != 1)
        return NULL;
    const struct block *before = block->predecessors.items[0];
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(before->ref);
    LLVMValueRef test = LLVMIsABranchInst(branch) && before->successors.count == 2
                            ? LLVMIsAICmpInst(LLVMGetCondition(branch))
                            : NULL;
    bool if_true = test && LLVMGetSuccessor(branch, 0) == block->ref;
    if (!test || LLVMGetICmpPredicate(test) != (if_true ? LLVMIntNE : LLVMIntEQ) ||
        !LLVMIsNull(LLVMGetOperand(test, 1)))
        return NULL;
    step_list earlier = start->body->steps_in[before->index];
    const struct step *first = earlier.count > 1 ? earlier.items[earlier.count - 2] : NULL;
    if (!first || first->instruction != LLVMGetOperand(test, 0) || !first->spawned.count ||
        !has_same_operands(first->instruction, start->instruction))
        return NULL;
    FOR_EACH (step, start->body->steps_in[block->index])
        if (step != start && !LLVMIsALoadInst(step->instruction) &&
            !ir_calls(step->instruction, "llvm.dbg.") &&
            (!library_call_is(step->instruction, ROLE_PLAIN) ||
             ir_calls(step->instruction, "pthread_")))
            return NULL;
    return first;
}

static void add_step(struct code *code, struct body *body, struct block *block,
                     LLVMValueRef instruction)
{
    struct step *step = NEW(struct step);
    *step = (struct step){instruction, body, block, .id = code->steps.count};
    PUSH(code->steps, step);
    PUSH(body->steps, step);
    PUSH(body->steps_in[block->index], step);
    map_put(&code->step_of, instruction, step);
    if (assembly_is_harmless(instruction))
        return;

    const struct call_targets *targets = points_to_targets(code->points_to, instruction);
    step->unknown = targets->unknown;
    step->calls_back = library_call(instruction) && !targets->spawns;
    step->retried = find_retried(step);
    FOR_EACH (function, targets->functions) {
        struct body *target = map_get(&code->body_of, function);
        if (step->retried)
            break;
        if (targets->spawns) {
            PUSH(step->spawned, target);
            PUSH(target->spawners, step);
        } else {
            PUSH(step->callees, target);
            PUSH(target->callers, step);
        }
    }
    accesses_of(instruction, &step->accesses);
    add_hidden_accesses(step);
    code->has_long_jump |= step_returns_twice(step);
}

// A path gets to a lower index only by a back edge from this block or a later one.
static void find_earliest(struct body *body)
{
    unsigned count = body->cfg->blocks.count, lowest = count;
    body->earliest = NEW_ARRAY(unsigned, count);
    for (unsigned i = count; i--;) {
        FOR_EACH (successor, body->cfg->blocks.items[i]->successors)
            lowest = MIN(lowest, successor->index);
        body->earliest[i] = lowest;
    }
    for (unsigned i = 0; i < count; i++)
        if (body->earliest[i] < i)
            body->earliest[i] = body->earliest[body->earliest[i]];
}

static void add_steps(struct code *code, struct body *body)
{
    body->cfg = cfg_build(body->function);
    body->steps_in = NEW_ARRAY(step_list, body->cfg->blocks.count);
    FOR_EACH (block, body->cfg->blocks) {
        FOR_EACH_IN_BLOCK (instruction, block->ref) {
            if (ir_address_of(instruction) || ir_is_call(instruction) ||
                LLVMIsAFenceInst(instruction) || LLVMIsATerminatorInst(instruction))
                add_step(code, body, block, instruction);
        }
    }
    find_earliest(body);
}

static void mark_single_runs(struct body *body)
{
    body->runs_once = true;
    FOR_EACH (step, body->steps) {
        if (step->calls_back || !step_runs_once(step))
            continue;
        body_list targets = step->spawned.count ? step->spawned : step->callees;
        FOR_EACH (target, targets) {
            if (target->callers.count + target->spawners.count == 1 &&
                !target->has_unseen_callers && !target->runs_once)
                mark_single_runs(target);
        }
    }
}

// The lowest number of a step that may run with or after one of main's.
static unsigned earliest_after(const struct step *step)
{
    const struct body *body = step->body;
    unsigned block = body->earliest[step->block->index];
    return block > step->block->index ? step->id : body->steps_in[block].items[0]->id;
}

static void widen_span(body_list *queue, struct body *body, unsigned from, unsigned until)
{
    if (from < body->from || until > body->until)
        PUSH(*queue, body);
    body->from = MIN(body->from, from);
    body->until = MAX(body->until, until);
}

static void find_spans(struct code *code)
{
    body_list queue = {0};
    FOR_EACH (body, code->bodies) {
        body->from = UINT32_MAX;
        if (body->has_unseen_callers || code->has_long_jump || body == code->main)
            widen_span(&queue, body, 0, UINT32_MAX);
    }
    FOR_EACH (body, queue) {
        FOR_EACH (step, body->steps) {
            unsigned from = body == code->main ? earliest_after(step) : body->from;
            FOR_EACH (callee, step->callees)
                widen_span(&queue, callee, from, body == code->main ? step->id : body->until);
            FOR_EACH (routine, step->spawned)
                widen_span(&queue, routine, from, UINT32_MAX);
        }
    }
    free(queue.items);
}

static void add_writer(struct code *code, struct step *step, LLVMValueRef pointer)
{
    place_list places = points_to_places(code->points_to, pointer);
    FOR_EACH (place, places) {
        step_list *writers = &code->writers[place->object->id];
        if (!writers->count || LAST(*writers) != step)
            PUSH(*writers, step);
    }
}

struct code *code_build(LLVMModuleRef module, const struct points_to *points_to)
{
    struct code *code = NEW(struct code);
    code->module = module;
    code->points_to = points_to;
    FOR_EACH_FUNCTION (function, module) {
        struct body *body = NEW(struct body);
        body->function = function;
        body->id = code->bodies.count;
        body->has_unseen_callers = points_to_has_unseen_callers(points_to, function);
        PUSH(code->bodies, body);
        map_put(&code->body_of, function, body);
    }
    FOR_EACH (body, code->bodies)
        add_steps(code, body);
    FOR_EACH (body, code->bodies) {
        if (!equal(ir_name(body->function), "main"))
            continue;
        body->has_unseen_callers |= body->callers.count || body->spawners.count;
        code->main = body->has_unseen_callers ? NULL : body;
    }
    if (code->main && !code->has_long_jump)
        mark_single_runs(code->main);
    find_spans(code);
    code->writers = NEW_ARRAY(step_list, points_to_objects(points_to).count);
    FOR_EACH (step, code->steps)
        FOR_EACH (access, step->accesses)
            if (access.writes)
                add_writer(code, step, access.pointer);
    return code;
}

struct step *code_step(const struct code *code, LLVMValueRef instruction)
{
    return map_get(&code->step_of, instruction);
}

bool step_calls(const struct step *step, const char *names)
{
    LLVMValueRef callee = ir_callee(step->instruction);
    return callee && LLVMIsDeclaration(callee) && is_one_of(ir_name(callee), names);
}

bool step_allocates_or_frees(const struct step *step)
{
    return library_call_is(step->instruction, ROLE_ALLOCATE) || step_calls(step, "free");
}

bool step_returns_twice(const struct step *step)
{
    LLVMValueRef callee = ir_callee(step->instruction);
    // With -fno-builtin or -ffreestanding, clang does not add the attribute.
    return callee && (ir_has_attribute(callee, "returns_twice") ||
                      ir_calls(step->instruction, "llvm.eh.sjlj.setjmp") ||
                      step_calls(step, "setjmp _setjmp sigsetjmp __sigsetjmp getcontext "
                                       "swapcontext"));
}

bool step_may_follow(const struct step *later, const struct step *earlier)
{
    return later->id > earlier->id ||
           later->block->index >= earlier->body->earliest[earlier->block->index];
}

// With a NULL `goal`, any return is the goal.
static bool reaches(const struct step *from, const struct step *goal, const struct step *avoided)
{
    const struct body *body = from->body;
    bool *seen = NEW_ARRAY(bool, body->cfg->blocks.count), found = false;
    index_list queue = {0};
    unsigned base = body->steps.items[0]->id;
    PUSH(queue, from->id + 1 - base);
    while (queue.count && !found) {
        unsigned at = POP(queue);
        const struct step *step = body->steps.items[at];
        found = goal ? step == goal : LLVMIsAReturnInst(step->instruction) != NULL;
        if (step == avoided)
            continue;
        if (step != LAST(body->steps_in[step->block->index])) {
            PUSH(queue, at + 1);
            continue;
        }
        FOR_EACH (next, step->block->successors) {
            if (!seen[next->index])
                PUSH(queue, body->steps_in[next->index].items[0]->id - base);
            seen[next->index] = true;
        }
    }
    free(queue.items);
    free(seen);
    return found;
}

bool step_reaches(const struct step *from, const struct step *goal, const struct step *avoided)
{
    return reaches(from, goal, avoided);
}

bool step_reaches_return(const struct step *from, const struct step *avoided)
{
    return reaches(from, NULL, avoided);
}

bool step_precedes_in_main(const struct code *code, const struct step *a, const struct step *b)
{
    return !code->has_long_jump && (a->body == code->main ? a->id : a->body->until) <
                                       (b->body == code->main ? earliest_after(b) : b->body->from);
}

bool step_runs_once(const struct step *step)
{
    return step->body->runs_once && !step_may_follow(step, step);
}

bool step_dominates(const struct step *a, const struct step *b)
{
    return a->body == b->body && a->id <= b->id && cfg_dominates(a->block, b->block);
}

static bool is_made_once(const struct code *code, const struct object *object)
{
    if (object->kind == OBJECT_GLOBAL)
        return !LLVMIsThreadLocal(object->site);
    if (object->kind != OBJECT_LOCAL && object->kind != OBJECT_HEAP)
        return false;
    const struct body *body = map_get(&code->body_of, ir_function_of(object->site));
    const struct block *block = cfg_block_of(body->cfg, object->site);
    return block && step_runs_once(LAST(body->steps_in[block->index]));
}

const struct place *code_only_address(const struct code *code, LLVMValueRef pointer)
{
    place_list places = points_to_places(code->points_to, pointer);
    if (places.count != 1 || !shape_is_exact(places.items[0]->shape))
        return NULL;
    return is_made_once(code, places.items[0]->object) ? places.items[0] : NULL;
}
