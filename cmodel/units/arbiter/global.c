// The G-arbiter. It claims the arbiters of a chunk's ranges and grants the chunk if all of them
// would. Its own list of the W that it granted lets it deny some requests without their votes.
#include "w_list.h"

void bulk_global_init(struct bulk_global *global, const struct bulk_machine *machine)
{
    *global = (struct bulk_global){0};
    bulk_w_list_init(&global->list, machine);
}

void bulk_global_free(struct bulk_global *global)
{
    bulk_w_list_free(&global->list);
}

static unsigned active_slots(const struct bulk_global *global)
{
    unsigned active = 0;
    for (unsigned i = 0; i < global->list.size; i++)
        active |= (global->held[i] != 0) << i;
    return active;
}

static bool overlaps_own_list(const struct bulk_global *global)
{
    unsigned active = active_slots(global);
    unsigned foreign = bulk_w_list_foreign(&global->list, active, global->out.source);
    return bulk_w_list_overlaps(&global->list, active, false) ||
           bulk_w_list_overlaps(&global->list, foreign, true);
}

// Returns the arbiters' slots that a grant fills.
static uint32_t count_votes(struct bulk_global *global, const struct bulk_global_inputs *in)
{
    struct bulk_global_outputs *out = &global->out;
    global->denied |= (in->voted & out->claims & in->denials) != 0;
    global->need_r |= (in->voted & out->claims & in->need_r) != 0;
    if (in->hold)
        return 0;
    out->verdict_valid = true;
    out->verdict = global->denied   ? BULK_VERDICT_DENY
                   : global->need_r ? BULK_VERDICT_NEED_R
                                    : BULK_VERDICT_GRANT;
    global->state = out->verdict == BULK_VERDICT_NEED_R ? BULK_GLOBAL_TAKE_R : BULK_GLOBAL_IDLE;

    uint32_t written = 0;
    for (unsigned i = 0; out->verdict == BULK_VERDICT_GRANT && i < BULK_MAX_DIRECTORIES; i++)
        if (global->writes >> i & 1)
            written |= ((1U << global->list.size) - 1) << i * global->list.size;
    return in->slots & written;
}

void bulk_global_step(struct bulk_global *global, const struct bulk_global_inputs *in)
{
    struct bulk_global_outputs *out = &global->out;
    bool takes = out->taking && in->valid, was_answering = out->verdict_valid;
    uint32_t filled = 0;
    bulk_w_list_step(&global->list, takes ? &in->flit.slice : NULL,
                     global->state == BULK_GLOBAL_TAKE_R, global->slot);
    out->verdict_valid = out->early = false;

    switch (global->state) {
    case BULK_GLOBAL_IDLE:
        out->claims = 0;
        if (in->waiting && !was_answering) {
            out->source = bulk_turns_take(&global->turns, in->waiting);
            global->slot = bulk_w_list_vacancy(&global->list, active_slots(global));
            global->state = BULK_GLOBAL_AIM;
        }
        break;
    case BULK_GLOBAL_AIM:
        bulk_w_list_start(&global->list, global->slot, out->source);
        out->claims = in->flit.reads | in->flit.writes;
        global->writes = in->flit.writes;
        global->state = BULK_GLOBAL_CLAIM;
        break;
    case BULK_GLOBAL_CLAIM:
        if (in->claimed == out->claims)
            global->state = BULK_GLOBAL_TAKE_W;
        break;
    case BULK_GLOBAL_TAKE_W:
    case BULK_GLOBAL_TAKE_R:
        if (takes && in->flit.last)
            global->state = global->state == BULK_GLOBAL_TAKE_W && in->flit.with_r
                                ? BULK_GLOBAL_TAKE_R
                                : BULK_GLOBAL_SETTLE;
        break;
    case BULK_GLOBAL_SETTLE:
        global->state = BULK_GLOBAL_CHECK;
        break;
    case BULK_GLOBAL_CHECK:
        out->verdict_valid = out->early = overlaps_own_list(global);
        out->verdict = BULK_VERDICT_DENY;
        global->denied = global->need_r = false;
        global->state = out->early ? BULK_GLOBAL_IDLE : BULK_GLOBAL_COUNT;
        break;
    case BULK_GLOBAL_COUNT:
        filled = count_votes(global, in);
        break;
    }

    for (unsigned i = 0; i < global->list.size; i++)
        global->held[i] =
            filled && global->slot >> i & 1 ? filled : global->held[i] & ~in->released;
    out->taking = global->state == BULK_GLOBAL_TAKE_W || global->state == BULK_GLOBAL_TAKE_R;
}
