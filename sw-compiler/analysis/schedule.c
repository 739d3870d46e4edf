// Figures 7 and 8 of the paper. A task is known by its function, and a set of tasks is a word.
//
// Each task's calls of bulk_schedule are its variables, with `later` as one more. `a` is before `b`
// only by genuine edges: those that order every task of `a` before every task of `b` whenever both
// exist. Any two tasks descend from two variables of one task, or one from the other, so it is
// enough to compare the variables of each task in pairs.
#include "analysis/schedule.h"

#include "analysis/flow.h"
#include "analysis/values.h"

#define LATER   63 // the variable, and so the most tasks and sites
#define NO_SITE (-1)

struct site {
    const struct step *step;
    uint64_t tasks;  // that it may schedule
    bool repeats;    // in one run of its task
    bool is_chained; // its tasks are ordered among themselves
    int passes;      // the variable that it gives as `later`
    uint64_t before; // variables
};

struct task {
    const struct body *body;
    VECTOR(struct site) sites; // its own first, then those of the functions that it calls
    unsigned own_sites;
    uint64_t subtasks;
    uint64_t loose; // the subtasks that may not be before `later`
};

struct schedule {
    VECTOR(struct task) tasks;
    uint64_t *bit_of, *tasks_of; // by body: the task that it is, and those that run it
    uint64_t parallel[64];
    bool gave_up;
};

static void add_sites(struct schedule *schedule, unsigned index, const struct body *body,
                      bool is_own)
{
    struct task *task = &schedule->tasks.items[index];
    FOR_EACH (step, body->steps) {
        if (!step->spawned.count || !step_calls(step, "bulk_schedule"))
            continue;
        struct site site = {step, .repeats = !is_own || step_may_follow(step, step),
                            .passes = NO_SITE};
        FOR_EACH (routine, step->spawned)
            site.tasks |= schedule->bit_of[routine->id];
        PUSH(task->sites, site);
    }
    if (is_own)
        task->own_sites = MIN(task->sites.count, LATER);
}

static void find_sites(struct schedule *schedule, unsigned index)
{
    const struct body *root = schedule->tasks.items[index].body;
    add_sites(schedule, index, root, true);
    body_list queue = {0};
    PUSH(queue, (struct body *)root);
    FOR_EACH (body, queue) {
        FOR_EACH (step, body->steps) {
            FOR_EACH (callee, step->callees) {
                if (schedule->tasks_of[callee->id] & BIT(index))
                    continue;
                schedule->tasks_of[callee->id] |= BIT(index);
                add_sites(schedule, index, callee, false);
                PUSH(queue, callee);
            }
        }
    }
    schedule->tasks_of[root->id] |= BIT(index);
    free(queue.items);
}

static int variable_of(const struct task *task, LLVMValueRef value)
{
    value = value_plain(value);
    LLVMValueRef function = task->body->function;
    if (LLVMCountParams(function) == 2 && value == LLVMGetParam(function, 1))
        return LATER;
    for (unsigned i = 0; i < task->own_sites; i++)
        if (task->sites.items[i].step->instruction == value)
            return i;
    return NO_SITE;
}

// Whether `second` runs after each run of `first`, before its next one.
static bool always_follows(const struct step *second, const struct step *first)
{
    return !step_reaches(first, first, second) && !step_reaches_return(first, second);
}

// Whether `value` is the task that `site` made in the previous round of its only loop.
static bool is_previous(const struct site *site, LLVMValueRef value)
{
    const struct loop *loop = site->step->block->loop;
    if (!loop || !LLVMIsAPHINode(value) || LLVMGetInstructionParent(value) != loop->header->ref)
        return false;
    const struct body *body = site->step->body;
    for (unsigned i = 0; i < LLVMCountIncoming(value); i++) {
        const struct block *from = cfg_block(body->cfg, LLVMGetIncomingBlock(value, i));
        const struct step *edge = from ? LAST(body->steps_in[from->index]) : NULL;
        if (edge &&
            (loop_contains(loop, from) ? LLVMGetIncomingValue(value, i) != site->step->instruction
                                       : step_reaches(site->step, edge, NULL)))
            return false;
    }
    const struct step *round = LAST(body->steps_in[loop->header->index]);
    return !step_reaches(site->step, site->step, round);
}

static void add_edge(struct task *task, const struct step *call)
{
    LLVMValueRef earlier = LLVMGetOperand(call->instruction, 0);
    int first = variable_of(task, earlier);
    int second = variable_of(task, LLVMGetOperand(call->instruction, 1));
    struct site *b = second == NO_SITE || second == LATER ? NULL : &task->sites.items[second];
    if (b && is_previous(b, earlier) && always_follows(call, b->step))
        b->is_chained = true;
    if (first == NO_SITE || first == LATER || second == NO_SITE || first == second)
        return;
    // Both dominate the call. It must follow each task of the second made, and the other be single.
    struct site *a = &task->sites.items[first];
    const struct site *last = b && b->step->id > a->step->id ? b : a, *other = last == a ? b : a;
    if (!(other && other->repeats) && always_follows(call, last->step))
        a->before |= BIT(second);
}

// Whether `middle` has a task whenever `end` has.
static bool exists_with(const struct task *task, unsigned middle, unsigned end)
{
    if (end == LATER)
        return false;
    const struct step *made = task->sites.items[middle].step, *given = task->sites.items[end].step;
    return step_dominates(made, given) || !step_reaches_return(given, made);
}

static void find_order(struct task *task)
{
    FOR_EACH (step, task->body->steps)
        if (step_calls(step, "bulk_before") && LLVMGetNumArgOperands(step->instruction) == 2)
            add_edge(task, step);
    uint64_t implies[LATER] = {0}; // by site: those that exist whenever it does
    for (unsigned i = 0; i < task->own_sites; i++) {
        struct site *site = &task->sites.items[i];
        if (LLVMGetNumArgOperands(site->step->instruction) == 3)
            site->passes = variable_of(task, LLVMGetOperand(site->step->instruction, 2));
        for (unsigned middle = 0; middle < task->own_sites; middle++)
            implies[i] |= exists_with(task, middle, i) ? BIT(middle) : 0;
    }
    for (bool again = true; again;) {
        again = false;
        for (unsigned i = 0; i < task->own_sites; i++) {
            struct site *site = &task->sites.items[i];
            uint64_t old = site->before;
            FOR_EACH_BIT (middle, old & ~BIT(LATER))
                FOR_EACH_BIT (end, task->sites.items[middle].before)
                    if ((implies[i] | (end == LATER ? 0 : implies[end])) & BIT(middle))
                        site->before |= BIT(end);
            again |= site->before != old;
        }
    }
}

static uint64_t subtasks_of(const struct schedule *schedule, uint64_t tasks, bool only_loose)
{
    uint64_t all = 0;
    FOR_EACH_BIT (n, tasks)
        all |= only_loose ? schedule->tasks.items[n].loose : schedule->tasks.items[n].subtasks;
    return all;
}

static uint64_t family_of(const struct schedule *schedule, const struct site *site)
{
    return site->tasks | subtasks_of(schedule, site->tasks, false);
}

// The tasks of `site`, and their subtasks, that may not be before the variable `end`.
static uint64_t not_before(const struct schedule *schedule, const struct task *task,
                           const struct site *site, unsigned end)
{
    if (end > LATER || !(site->before & BIT(end)))
        return family_of(schedule, site);
    int passed = site->passes;
    bool holds_back = passed == (int)end || (passed != NO_SITE && passed != LATER &&
                                             task->sites.items[passed].before & BIT(end));
    return subtasks_of(schedule, site->tasks, holds_back && site->before & BIT(passed));
}

static void find_subtasks(struct schedule *schedule)
{
    for (bool again = true; again;) {
        again = false;
        for (unsigned n = 0; n < schedule->tasks.count; n++) {
            struct task *task = &schedule->tasks.items[n], old = *task;
            FOR_EACH (site, task->sites) {
                task->subtasks |= family_of(schedule, &site);
                task->loose |= not_before(schedule, task, &site, LATER);
            }
            again |= task->subtasks != old.subtasks || task->loose != old.loose;
        }
    }
}

static void add_parallel(struct schedule *schedule, uint64_t some, uint64_t others)
{
    FOR_EACH_BIT (n, some)
        schedule->parallel[n] |= others;
    FOR_EACH_BIT (n, others)
        schedule->parallel[n] |= some;
}

static void compare_sites(struct schedule *schedule, const struct task *task, unsigned i,
                          unsigned j)
{
    const struct site *a = &task->sites.items[i], *b = &task->sites.items[j];
    uint64_t all_a = family_of(schedule, a), all_b = family_of(schedule, b);
    if (i == j) {
        if (a->repeats)
            add_parallel(schedule, a->is_chained ? subtasks_of(schedule, a->tasks, false) : all_a,
                         all_a);
    } else if (j >= task->own_sites) {
        add_parallel(schedule, all_a, all_b);
    } else if (b->before & BIT(i)) {
        add_parallel(schedule, not_before(schedule, task, b, i), all_a);
    } else if (step_reaches(a->step, b->step, NULL) || step_reaches(b->step, a->step, NULL)) {
        add_parallel(schedule, not_before(schedule, task, a, j), all_b);
    }
}

struct schedule *schedule_analyse(const struct code *code)
{
    struct schedule *schedule = NEW(struct schedule);
    schedule->bit_of = NEW_ARRAY(uint64_t, code->bodies.count);
    schedule->tasks_of = NEW_ARRAY(uint64_t, code->bodies.count);
    FOR_EACH (body, code->bodies) {
        bool is_task = false;
        FOR_EACH (step, body->spawners)
            is_task |= step_calls(step, "bulk_schedule bulk_run_tasks");
        if (!is_task)
            continue;
        if (schedule->tasks.count == COUNT(schedule->parallel)) {
            schedule->gave_up = true;
            return schedule;
        }
        schedule->bit_of[body->id] = BIT(schedule->tasks.count);
        PUSH(schedule->tasks, (struct task){.body = body});
    }
    for (unsigned n = 0; n < schedule->tasks.count; n++) {
        find_sites(schedule, n);
        find_order(&schedule->tasks.items[n]);
    }
    find_subtasks(schedule);
    FOR_EACH (task, schedule->tasks)
        for (unsigned j = 0; j < task.sites.count; j++)
            for (unsigned i = 0; i <= j; i++)
                compare_sites(schedule, &task, i, j);
    return schedule;
}

bool schedule_parallel(const struct schedule *schedule, const struct step *a, const struct step *b)
{
    FOR_EACH_BIT (n, schedule->tasks_of[a->body->id])
        if (schedule->parallel[n] & schedule->tasks_of[b->body->id])
            return true;
    return schedule->gave_up;
}
