// A phi is never looked into, and a wait forgets what the variables held. So a path that comes to
// its wait a second time knows no more than it did the first, and is not followed further.
#include "analysis/sections.h"

#include "analysis/library.h"
#include "analysis/variables.h"

#define WORD_BYTES 4
#define MAX_VISITS 200 // of steps, over all the paths of a section

struct walk {
    const struct code *code;
    struct section *section;
    struct map seen; // the steps
    unsigned visits;
};

static struct term term_of(const struct path *path, LLVMValueRef value)
{
    struct linear linear = value_as_linear(value_plain(value), NULL);
    for (unsigned i = path->loads.count; i--;) {
        struct assignment load = path->loads.items[i];
        if (load.step->instruction == linear.base) {
            load.term.offset += linear.offset;
            return load.term;
        }
    }
    return (struct term){.base = linear.base, .offset = linear.offset};
}

static bool follow_access(const struct walk *walk, struct path *path, const struct step *step)
{
    struct assignment access = {.step = step, .variable = variable_of(walk->code, step)};
    // Words that are aligned overlap only if they are the same.
    if (!access.variable || step->accesses.items[0].size != WORD_BYTES ||
        access.variable->shape.offset % WORD_BYTES || path->loads.count == PATH_ROOM ||
        path->stores.count == PATH_ROOM)
        return false;
    unsigned stored = 0;
    while (stored < path->stores.count && path->stores.items[stored].variable != access.variable)
        stored++;
    if (LLVMIsAStoreInst(step->instruction)) {
        access.term = term_of(path, LLVMGetOperand(step->instruction, 0));
        path->stores.items[stored] = access;
        path->stores.count = MAX(path->stores.count, stored + 1);
        return !path->wait;
    }
    access.term = stored < path->stores.count && !path->wait
                      ? path->stores.items[stored].term
                      : (struct term){step->instruction, 0, access.variable, path->wait != NULL};
    path->loads.items[path->loads.count++] = access;
    return true;
}

// Notes what holds if `branch` goes to `target`. Returns false if it cannot go there.
static bool take_edge(struct path *path, LLVMValueRef branch, const struct block *target)
{
    LLVMValueRef test = LLVMIsAICmpInst(LLVMGetCondition(branch));
    if (!test || path->facts.count == COUNT(path->facts.items))
        return true;
    struct term left = term_of(path, LLVMGetOperand(test, 0));
    struct term right = term_of(path, LLVMGetOperand(test, 1));
    LLVMIntPredicate predicate = LLVMGetICmpPredicate(test);
    if (LLVMGetSuccessor(branch, 0) != target->ref)
        predicate = ir_negated(predicate);
    path->facts.items[path->facts.count++] = (struct comparison){left, right, predicate};
    path->facts.items[path->facts.count++] =
        (struct comparison){right, left, ir_mirrored(predicate)};
    bool are_same = left.variable && left.variable == right.variable && !left.is_after_wait &&
                    !right.is_after_wait && left.offset == right.offset;
    return !(are_same && predicate == LLVMIntNE);
}

static bool is_on_mutex(const struct walk *walk, const struct step *step, const char *name,
                        unsigned argument)
{
    return step_calls(step, name) && library_call(step->instruction) &&
           code_only_address(walk->code, LLVMGetOperand(step->instruction, argument)) ==
               walk->section->mutex;
}

// As after a failed check: the rest of the block can only print and end the program.
static bool gives_up(const struct step *from)
{
    step_list steps = from->body->steps_in[from->block->index];
    FOR_EACH (step, steps)
        if (step->id >= from->id &&
            (step->callees.count || step->spawned.count || step->unknown ||
             ir_calls(step->instruction, "pthread_") || LLVMIsAStoreInst(step->instruction)))
            return false;
    return LLVMIsAUnreachableInst(LAST(steps)->instruction);
}

// Returns whether the step is new.
static bool visit(struct walk *walk, const struct step *step)
{
    walk->visits++;
    if (!map_add(&walk->seen, step))
        return false;
    PUSH(walk->section->steps, (struct step *)step);
    return true;
}

static bool follow(struct walk *walk, struct path path, const struct step *step);

static bool follow_branch(struct walk *walk, const struct path *path, const struct step *branch)
{
    FOR_EACH (next, branch->block->successors) {
        struct path onward = *path;
        if ((branch->block->successors.count == 1 ||
             take_edge(&onward, branch->instruction, next)) &&
            !follow(walk, onward, branch->body->steps_in[next->index].items[0]))
            return false;
    }
    return true;
}

static bool follow(struct walk *walk, struct path path, const struct step *step)
{
    for (; walk->visits < MAX_VISITS; step = walk->code->steps.items[step->id + 1]) {
        LLVMValueRef instruction = step->instruction;
        bool is_new = visit(walk, step), is_known = true;
        if (is_on_mutex(walk, step, "pthread_mutex_unlock", 0)) {
            if (is_new)
                PUSH(walk->section->unlocks, (struct step *)step);
            PUSH(walk->section->paths, path);
            return true;
        }
        if (LLVMIsABranchInst(instruction))
            return follow_branch(walk, &path, step);
        if (step == path.wait)
            return true;
        if (gives_up(step)) {
            if (LLVMIsAUnreachableInst(instruction))
                return true;
        } else if (is_on_mutex(walk, step, "pthread_cond_wait", 1)) {
            is_known = !path.wait;
            path.wait = step;
        } else if (step_calls(step, "pthread_cond_signal pthread_cond_broadcast")) {
            is_known = !path.wait && library_call(instruction);
            path.signals = true;
        } else if (!ir_calls(instruction, "llvm.dbg.") &&
                   !ir_calls(instruction, "llvm.lifetime.")) {
            is_known = follow_access(walk, &path, step);
        }
        if (!is_known)
            return false;
    }
    return false;
}

// A branch that was reached lies inside the section, since a path ends at its unlock.
static bool has_side_entry(const struct walk *walk, const struct step *lock)
{
    FOR_EACH (step, walk->section->steps) {
        if (step == lock || step != step->body->steps_in[step->block->index].items[0])
            continue;
        FOR_EACH (before, step->block->predecessors)
            if (!map_get(&walk->seen, LAST(step->body->steps_in[before->index])))
                return true;
    }
    return false;
}

bool section_follow(const struct code *code, const struct step *lock, struct section *section)
{
    *section = (struct section){.mutex = code_only_address(code, lock->accesses.items[0].pointer)};
    struct walk walk = {.code = code, .section = section};
    visit(&walk, lock);
    bool is_simple = section->mutex &&
                     follow(&walk, (struct path){0}, code->steps.items[lock->id + 1]) &&
                     !has_side_entry(&walk, lock);
    map_free(&walk.seen);
    return is_simple;
}

void section_free(struct section *section)
{
    free(section->paths.items);
    free(section->steps.items);
    free(section->unlocks.items);
}
