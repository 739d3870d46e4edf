// Only the main thread's starts and joins are followed. A team that other threads start is alive
// from when its first ancestor starts, for ever.
#include "analysis/threads.h"

#include "analysis/library.h"

// PTHREAD_CREATE_JOINABLE, in the firmware and in glibc.
#define JOINABLE_STATE 0

uint64_t threads_of(const struct threads *threads, const struct step *step)
{
    return threads->of_body[step->body->id];
}

const struct team *threads_team_of(const struct threads *threads, const struct step *start)
{
    FOR_EACH_BIT (n, threads->all)
        if (threads->teams[n].start == start)
            return &threads->teams[n];
    return NULL;
}

static uint64_t team_started_by(const struct threads *threads, const struct step *step)
{
    uint64_t runners = threads_of(threads, step);
    if (step_calls(step, "bulk_schedule"))
        return runners & (threads->task_runs | ANY_THREAD);
    const struct team *team = threads_team_of(threads, step);
    return team ? team->bit | (runners & ANY_THREAD) : ANY_THREAD;
}

static void add_runners(struct threads *threads, body_list *queue, struct body *body, uint64_t set)
{
    if (set & ~threads->of_body[body->id])
        PUSH(*queue, body);
    threads->of_body[body->id] |= set;
}

static void find_runners(struct threads *threads)
{
    const struct code *code = threads->code;
    body_list queue = {0};
    FOR_EACH (body, code->bodies)
        if (body->has_unseen_callers || code->has_long_jump)
            add_runners(threads, &queue, body, ANY_THREAD);
    if (code->main)
        add_runners(threads, &queue, code->main, MAIN_THREAD);
    FOR_EACH (body, queue) {
        FOR_EACH (step, body->steps) {
            FOR_EACH (callee, step->callees)
                add_runners(threads, &queue, callee, threads->of_body[body->id]);
            FOR_EACH (routine, step->spawned)
                add_runners(threads, &queue, routine, team_started_by(threads, step));
        }
    }
    free(queue.items);
}

static void find_teams(struct threads *threads)
{
    unsigned next = 2;
    FOR_EACH (step, threads->code->steps) {
        if (!step->spawned.count || step_calls(step, "bulk_schedule") || next == 64)
            continue;
        threads->teams[next] = (struct team){.start = step, .bit = BIT(next)};
        threads->all |= BIT(next);
        threads->task_runs |= step_calls(step, "bulk_run_tasks") ? BIT(next) : 0;
        next++;
    }
    find_runners(threads);
    FOR_EACH_BIT (child, threads->all)
        FOR_EACH_BIT (parent, threads_of(threads, threads->teams[child].start) & threads->all)
            threads->teams[parent].below |= BIT(child);
    FOR_EACH_BIT (middle, threads->all)
        FOR_EACH_BIT (top, threads->all)
            if (threads->teams[top].below & BIT(middle))
                threads->teams[top].below |= threads->teams[middle].below;
}

static bool goes_by_one(const struct count *count)
{
    int64_t start, stride;
    return ir_constant(count->step, &stride) && stride == 1 && ir_constant(count->start, &start) &&
           start >= 0;
}

static bool counts_by_one(const struct code *code, const struct step *step, struct count *count)
{
    return count_of_loop(code, step->block->loop, count) && count->is_checked && goes_by_one(count);
}

static bool indexes_handle(const struct step *start, const struct count *count)
{
    return value_as_linear(LLVMGetOperand(start->instruction, 0), count->counter).scale;
}

// Finds the counter of the start's loop that chooses the handle: the one that ends the loop, or a
// tally, as in `while (work is left) pthread_create(&handles[count++], ...)`.
static bool find_handle_counter(const struct code *code, const struct step *start,
                                struct count *count)
{
    if (counts_by_one(code, start, count) && value_is_fixed(code, count->bound, true) &&
        indexes_handle(start, count))
        return true;
    if (start->block->loop)
        FOR_EACH_IN_BLOCK (phi, start->block->loop->header->ref)
            if (count_of_tally(code, phi, count) && goes_by_one(count) &&
                indexes_handle(start, count))
                return true;
    return false;
}

// Whether `value` is the tally after the last round of its loop, if the loop has run.
static bool is_total(const struct code *code, const struct count *tally, LLVMValueRef value)
{
    value = value_plain(value);
    if (!LLVMIsAPHINode(value))
        return value == tally->next;
    // Whatever comes from the branch that skips the loop will do.
    block_list guards = tally->before->predecessors;
    bool has_run = false;
    for (unsigned i = 0; i < LLVMCountIncoming(value); i++) {
        if (guards.count == 1 && LLVMGetIncomingBlock(value, i) == guards.items[0]->ref)
            continue;
        if (value_plain(LLVMGetIncomingValue(value, i)) != tally->next)
            return false;
        has_run = true;
    }
    const struct body *body = map_get(&code->body_of, ir_function_of(value));
    return has_run && !loop_contains(tally->loop, cfg_block_of(body->cfg, value));
}

// Whether the counter of `joins` takes every value that the counter of `starts` took.
static bool covers(const struct code *code, const struct count *joins, const struct count *starts)
{
    if (joins->start != starts->start)
        return false;
    if (!starts->bound)
        return !loop_contains(starts->loop, joins->latch) && is_total(code, starts, joins->bound);
    return values_same(code, joins->bound, starts->bound) &&
           value_is_fixed(code, joins->bound, true) &&
           (joins->is_signed == starts->is_signed || !joins->is_signed ||
            LLVMIsAConstant(joins->bound));
}

// Whether `join` waits for the whole batch, provided that nothing overwrites the handles.
static bool joins_batch(const struct code *code, struct team *team, const struct step *join)
{
    const struct step *load = code_step(code, LLVMGetOperand(join->instruction, 0));
    if (!load || !LLVMIsALoadInst(load->instruction) || load->id + 1 != join->id)
        return false;
    struct count *loop = &team->join_loop;
    if (team->has_loop &&
        !(counts_by_one(code, join, loop) && loop->loop != team->loop.loop &&
          covers(code, loop, &team->loop) && cfg_dominates(join->block, loop->latch)))
        return false;
    struct linear written = value_as_linear(LLVMGetOperand(team->start->instruction, 0),
                                            team->has_loop ? team->loop.counter : NULL);
    struct linear read =
        value_as_linear(ir_address_of(load->instruction), team->has_loop ? loop->counter : NULL);
    return written.scale == read.scale && written.offset == read.offset &&
           values_same(code, written.base, read.base) && value_is_fixed(code, written.base, true);
}

// Whether a round of the step's innermost loop may run it twice, by a cycle that is no loop.
static bool has_hidden_cycle(const struct step *step)
{
    FOR_EACH (block, step->block->loop->blocks)
        FOR_EACH (next, block->successors)
            if (next->index <= block->index && !cfg_dominates(next, block))
                return true;
    return false;
}

// A join of a detached thread fails at once.
static bool may_be_detached(const struct code *code, const struct step *start)
{
    bool has_attributes = !LLVMIsNull(LLVMGetOperand(start->instruction, 1));
    LLVMValueRef setter = LLVMGetNamedFunction(code->module, "pthread_attr_setdetachstate");
    if (has_attributes && setter) {
        FOR_EACH_USE (use, setter) {
            LLVMValueRef call = LLVMGetUser(use);
            int64_t state;
            if (!library_call(call) || LLVMGetNumArgOperands(call) != 2 ||
                !ir_constant(LLVMGetOperand(call, 1), &state) || state != JOINABLE_STATE)
                return true;
        }
    }
    return ir_uses_any(code->module, "pthread_detach thrd_detach");
}

static void match_join(struct threads *threads, struct team *team)
{
    const struct step *start = team->start;
    if (LLVMIsNull(LLVMGetOperand(start->instruction, 0)) || may_be_detached(threads->code, start))
        return;
    // A loop that reuses one handle starts a batch of one in each round.
    team->has_loop =
        find_handle_counter(threads->code, start, &team->loop) && !has_hidden_cycle(start);
    FOR_EACH (step, start->body->steps) {
        if (library_call_is(step->instruction, ROLE_JOIN) &&
            joins_batch(threads->code, team, step)) {
            team->join = step;
            return;
        }
    }
}

static void find_batch(struct threads *threads, struct team *team)
{
    const struct step *start = team->start;
    if (threads_of(threads, start) != MAIN_THREAD || team->bit & threads->task_runs)
        return;
    match_join(threads, team);
    // Threads that are never seen to end, such as a pool's, still have numbers and a count.
    if (!team->join && !team->has_loop)
        team->has_loop = counts_by_one(threads->code, start, &team->loop) &&
                         value_is_fixed(threads->code, team->loop.bound, true) &&
                         !has_hidden_cycle(start);
}

static uint64_t joined_on_edge(const void *context, const struct step *from, const struct block *to)
{
    const struct threads *threads = context;
    uint64_t joined = 0;
    FOR_EACH_BIT (n, threads->all) {
        const struct team *team = &threads->teams[n];
        const struct count *loop = &team->join_loop;
        if (team->join && team->has_loop &&
            ((from->block == loop->latch && to == loop->done) ||
             (from->block == loop->guard && to == loop->skipped)))
            joined |= team->bit;
    }
    return joined;
}

static void find_alive(struct threads *threads)
{
    struct flow flow = {NEW_ARRAY(struct effect, threads->code->steps.count), joined_on_edge,
                        .context = threads};
    FOR_EACH_BIT (n, threads->all) {
        const struct team *team = &threads->teams[n];
        flow.effects[team->start->id].adds = team->below | (team->bit & ~threads->task_runs);
        if (team->join && !team->has_loop)
            flow.effects[team->join->id].removes |= team->bit;
    }
    free(threads->alive);
    threads->alive = flow_solve(threads->code, &flow);
    free(flow.effects);
}

static const struct step *batch_start(const struct team *team)
{
    const struct step *start = team->start;
    return team->has_loop ? LAST(start->body->steps_in[team->loop.before->index]) : start;
}

// The handles must be those of the batch that is alive, and there must be no other batch.
static bool is_join_sure(const struct threads *threads, const struct team *team)
{
    const struct code *code = threads->code;
    const struct step *start = team->start;
    if ((threads->alive[batch_start(team)->id] | threads->alive[start->body->steps.items[0]->id]) &
        team->bit)
        return false;
    struct access handle = start->accesses.items[0];
    place_list places = points_to_places(code->points_to, handle.pointer);
    FOR_EACH (place, places) {
        if (place->object->external)
            return false;
        FOR_EACH (writer, code->writers[place->object->id]) {
            if (writer == start || writer->retried == start ||
                (threads_of(threads, writer) == MAIN_THREAD &&
                 !(threads->alive[writer->id] & team->bit)))
                continue;
            FOR_EACH (access, writer->accesses)
                if (access.writes && points_to_may_overlap(code->points_to, access, handle))
                    return false;
        }
    }
    return true;
}

static void add_overlaps(struct threads *threads, uint64_t some, uint64_t others)
{
    FOR_EACH_BIT (n, some)
        threads->teams[n].overlaps |= others;
    FOR_EACH_BIT (n, others)
        threads->teams[n].overlaps |= some;
}

struct threads *threads_analyse(const struct code *code)
{
    struct threads *threads = NEW(struct threads);
    threads->code = code;
    threads->of_body = NEW_ARRAY(uint64_t, code->bodies.count);
    find_teams(threads);
    FOR_EACH_BIT (n, threads->all)
        find_batch(threads, &threads->teams[n]);
    for (bool again = true; again;) {
        again = false;
        find_alive(threads);
        FOR_EACH_BIT (n, threads->all) {
            if (threads->teams[n].join && !is_join_sure(threads, &threads->teams[n])) {
                threads->teams[n].join = NULL;
                again = true;
            }
        }
    }
    FOR_EACH_BIT (n, threads->all) {
        struct team *team = &threads->teams[n];
        add_overlaps(threads, team->bit | team->below,
                     threads->alive[team->start->id] | team->below);
        team->is_one_batch = threads_of(threads, team->start) == MAIN_THREAD &&
                             !(team->bit & threads->task_runs) &&
                             !(threads->alive[batch_start(team)->id] & team->bit);
    }
    return threads;
}

// pthread_create may write its handle after the thread has started.
static uint64_t alive_during(const struct threads *threads, const struct step *step)
{
    if (!(threads_of(threads, step) & MAIN_THREAD))
        return 0;
    bool is_last = step == LAST(step->body->steps_in[step->block->index]);
    return threads->alive[step->id] | threads->alive[step->id + !is_last];
}

bool threads_concurrent(const struct threads *threads, const struct step *a, const struct step *b)
{
    uint64_t at_a = threads_of(threads, a), at_b = threads_of(threads, b);
    if ((at_a | at_b) & ANY_THREAD || alive_during(threads, a) & at_b ||
        alive_during(threads, b) & at_a)
        return true;
    FOR_EACH_BIT (n, at_a & threads->all)
        if (threads->teams[n].overlaps & at_b)
            return true;
    return false;
}

bool threads_is_alone(const struct threads *threads, const struct step *step)
{
    return threads_of(threads, step) == MAIN_THREAD && !alive_during(threads, step);
}

bool threads_always_before(const struct threads *threads, const struct step *a,
                           const struct step *b)
{
    if (a->body == b->body && a->body->runs_once)
        return a != b && !step_may_follow(a, b);
    if (step_precedes_in_main(threads->code, a, b))
        return true;
    // Or a's teams have all been started, for the last time, and joined.
    uint64_t teams = threads_of(threads, a);
    if (threads_of(threads, b) != MAIN_THREAD || teams & ~threads->all ||
        teams & threads->alive[b->id])
        return false;
    FOR_EACH_BIT (n, teams)
        if (!step_precedes_in_main(threads->code, threads->teams[n].start, b))
            return false;
    return true;
}
