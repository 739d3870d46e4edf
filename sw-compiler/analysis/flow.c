#include "analysis/flow.h"

// Facts become (facts & keeps) | adds. All zeros stands for no path at all.
struct transfer {
    uint64_t adds, keeps;
};

struct flow_solver {
    const struct flow *flow;
    struct transfer *to_step, *through; // from a body's entry: by step, and by body
    uint64_t unseen_adds;               // by the functions that unseen code may call
    uint64_t *at_entry;
};

static struct transfer then(struct transfer first, struct transfer second)
{
    return (struct transfer){(first.adds & second.keeps) | second.adds, first.keeps & second.keeps};
}

static bool widen(struct transfer *into, struct transfer from)
{
    bool grows = from.adds & ~into->adds || from.keeps & ~into->keeps;
    into->adds |= from.adds;
    into->keeps |= from.keeps;
    return grows;
}

static struct transfer through_callees(const struct flow_solver *solver, const struct step *step)
{
    struct transfer all = {0};
    if (solver->flow->within_functions)
        return (struct transfer){0, ALL_FACTS};
    if (!step->callees.count || step->calls_back || step->unknown)
        all = (struct transfer){step->unknown ? solver->unseen_adds : 0, ALL_FACTS};
    FOR_EACH (callee, step->callees)
        widen(&all, solver->through[callee->id]);
    return all;
}

// Returns whether the body's summary grew.
static bool summarise(struct flow_solver *solver, const struct body *body)
{
    const struct flow *flow = solver->flow;
    bool grew = false;
    solver->to_step[body->steps.items[0]->id].keeps = ALL_FACTS;
    for (bool again = true; again;) {
        again = false;
        FOR_EACH (step, body->steps) {
            struct effect own = flow->effects[step->id];
            struct transfer after = then(solver->to_step[step->id], through_callees(solver, step));
            after = then(after, (struct transfer){own.adds, ~own.removes});
            if (step != LAST(body->steps_in[step->block->index])) {
                widen(&solver->to_step[step->id + 1], after);
                continue;
            }
            if (LLVMIsAReturnInst(step->instruction))
                grew |= widen(&solver->through[body->id], after);
            FOR_EACH (next, step->block->successors) {
                uint64_t removed = flow->on_edge ? flow->on_edge(flow->context, step, next) : 0;
                unsigned first = body->steps_in[next->index].items[0]->id;
                again |=
                    widen(&solver->to_step[first], then(after, (struct transfer){0, ~removed})) &&
                    first <= step->id;
            }
        }
    }
    return grew;
}

static void summarise_all(struct flow_solver *solver, const struct code *code)
{
    body_list queue = {0};
    bool *queued = NEW_ARRAY(bool, code->bodies.count);
    for (bool again = true; again;) {
        uint64_t unseen_adds = solver->unseen_adds;
        FOR_EACH (body, code->bodies) {
            PUSH(queue, body);
            queued[body->id] = true;
        }
        FOR_EACH (body, queue) {
            queued[body->id] = false;
            if (!summarise(solver, body))
                continue;
            if (body->has_unseen_callers)
                solver->unseen_adds |= solver->through[body->id].adds;
            FOR_EACH (call, body->callers) {
                if (!queued[call->body->id])
                    PUSH(queue, call->body);
                queued[call->body->id] = true;
            }
        }
        queue.count = 0;
        again = unseen_adds != solver->unseen_adds;
    }
    free(queue.items);
    free(queued);
}

static uint64_t facts_before(const struct flow_solver *solver, const struct step *step)
{
    struct transfer transfer = solver->to_step[step->id];
    return (solver->at_entry[step->body->id] & transfer.keeps) | transfer.adds;
}

static void enter_all(struct flow_solver *solver, const struct code *code)
{
    body_list queue = {0};
    FOR_EACH (body, code->bodies) {
        if (solver->flow->within_functions || body == code->main || body->has_unseen_callers ||
            body->spawners.count)
            solver->at_entry[body->id] = solver->flow->at_start;
        if (!solver->flow->within_functions)
            PUSH(queue, body);
    }
    FOR_EACH (body, queue) {
        FOR_EACH (step, body->steps) {
            uint64_t facts = facts_before(solver, step);
            if (step->calls_back)
                facts |= through_callees(solver, step).adds;
            FOR_EACH (callee, step->callees) {
                if (facts & ~solver->at_entry[callee->id])
                    PUSH(queue, callee);
                solver->at_entry[callee->id] |= facts;
            }
        }
    }
    free(queue.items);
}

uint64_t *flow_solve(const struct code *code, const struct flow *flow)
{
    struct flow_solver solver = {
        .flow = flow,
        .to_step = NEW_ARRAY(struct transfer, code->steps.count),
        .through = NEW_ARRAY(struct transfer, code->bodies.count),
        .at_entry = NEW_ARRAY(uint64_t, code->bodies.count),
    };
    summarise_all(&solver, code);
    enter_all(&solver, code);
    uint64_t *facts = NEW_ARRAY(uint64_t, code->steps.count);
    FOR_EACH (step, code->steps)
        facts[step->id] = facts_before(&solver, step);
    free(solver.to_step);
    free(solver.through);
    free(solver.at_entry);
    return facts;
}
