// The arbiter of one address range. It grants a chunk that overlaps no commit under way.
#include "w_list.h"

void bulk_arbiter_init(struct bulk_arbiter *arbiter, const struct bulk_machine *machine,
                       unsigned range)
{
    *arbiter = (struct bulk_arbiter){.range = range};
    bulk_w_list_init(&arbiter->list, machine);
}

void bulk_arbiter_free(struct bulk_arbiter *arbiter)
{
    bulk_w_list_free(&arbiter->list);
}

// A chunk has read its own hart's earlier commits from its own cache, so R may overlap those.
static unsigned judge(const struct bulk_arbiter *arbiter, uint64_t token)
{
    const struct bulk_arbiter_outputs *out = &arbiter->out;
    unsigned foreign = bulk_w_list_foreign(&arbiter->list, out->active, out->source);
    bool outranked = token && !(token >> out->source & 1);
    if (arbiter->writes &&
        (outranked || !out->slot || bulk_w_list_overlaps(&arbiter->list, out->active, false)))
        return BULK_VERDICT_DENY;
    if (!arbiter->reads || !foreign)
        return BULK_VERDICT_GRANT;
    if (!arbiter->has_r)
        return BULK_VERDICT_NEED_R;
    return bulk_w_list_overlaps(&arbiter->list, foreign, true) ? BULK_VERDICT_DENY
                                                               : BULK_VERDICT_GRANT;
}

// The G-arbiter and the harts take turns.
static void start(struct bulk_arbiter *arbiter, const struct bulk_arbiter_inputs *in)
{
    struct bulk_arbiter_outputs *out = &arbiter->out;
    out->claimed = arbiter->served_claim = in->claim && !(arbiter->served_claim && in->waiting);
    out->source = out->claimed ? in->claim_hart : bulk_turns_take(&arbiter->turns, in->waiting);
    out->slot = bulk_w_list_vacancy(&arbiter->list, out->active);
    out->clear = true;
    bulk_w_list_start(&arbiter->list, out->slot, out->source);
    arbiter->state = BULK_ARBITER_TAKE_W;
}

static void end_signature(struct bulk_arbiter *arbiter, const struct bulk_commit *flit)
{
    arbiter->has_r = arbiter->state == BULK_ARBITER_TAKE_R;
    arbiter->reads = flit->reads >> arbiter->range & 1;
    arbiter->writes = flit->writes >> arbiter->range & 1;
    arbiter->state = !arbiter->has_r && flit->with_r ? BULK_ARBITER_TAKE_R : BULK_ARBITER_SETTLE;
}

static void act(struct bulk_arbiter *arbiter, unsigned verdict)
{
    arbiter->out.grant = verdict == BULK_VERDICT_GRANT && arbiter->writes;
    arbiter->out.claimed &= verdict == BULK_VERDICT_NEED_R;
    arbiter->state = verdict == BULK_VERDICT_NEED_R ? BULK_ARBITER_TAKE_R : BULK_ARBITER_IDLE;
}

void bulk_arbiter_step(struct bulk_arbiter *arbiter, const struct bulk_arbiter_inputs *in)
{
    struct bulk_arbiter_outputs *out = &arbiter->out;
    bool takes = out->taking && in->valid;
    bulk_w_list_step(&arbiter->list, takes ? &in->flit.slice : NULL,
                     arbiter->state == BULK_ARBITER_TAKE_R, out->slot);
    out->clear = out->grant = out->verdict_valid = false;

    switch (arbiter->state) {
    case BULK_ARBITER_IDLE:
        if (in->claim || in->waiting)
            start(arbiter, in);
        break;
    case BULK_ARBITER_TAKE_W:
    case BULK_ARBITER_TAKE_R:
        if (takes && in->flit.last)
            end_signature(arbiter, &in->flit);
        break;
    case BULK_ARBITER_SETTLE:
        arbiter->state = BULK_ARBITER_DECIDE;
        break;
    case BULK_ARBITER_DECIDE:
        out->verdict = judge(arbiter, in->token);
        out->verdict_valid = out->claimed || !in->hold;
        if (out->claimed)
            arbiter->state = BULK_ARBITER_VOTED;
        else if (!in->hold)
            act(arbiter, out->verdict);
        break;
    case BULK_ARBITER_VOTED:
        if (in->command_valid)
            act(arbiter, in->command);
        break;
    }

    out->active = (out->active & ~in->released) | (out->grant ? out->slot : 0);
    out->taking = arbiter->state == BULK_ARBITER_TAKE_W || arbiter->state == BULK_ARBITER_TAKE_R;
    out->load = arbiter->list.into != 0;
    out->slice = arbiter->list.slice;
}
