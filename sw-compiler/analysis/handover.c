#include "analysis/handover.h"

#include "analysis/library.h"

#define WORD_BYTES 4
// How many calls lie at most between a thread's routine and a use of its argument.
#define MAX_CALL_DEPTH 4

static bool is_counted_batch(const struct team *team)
{
    return team->has_loop && team->is_one_batch;
}

struct round handover_round_of(const struct threads *threads, const struct step *step)
{
    FOR_EACH_BIT (n, threads->all) {
        const struct team *team = &threads->teams[n];
        if (!is_counted_batch(team) || team->start->body != step->body)
            continue;
        // Within a round every path goes forwards, but for inner loops, which hold neither call.
        if (loop_contains(team->loop.loop, step->block) && step->id < team->start->id)
            return (struct round){team, team->loop.counter};
        if (team->join && loop_contains(team->join_loop.loop, step->block) && step != team->join &&
            step_dominates(team->join, step))
            return (struct round){team, team->join_loop.counter};
    }
    return (struct round){0};
}

bool handover_is_fresh(const struct code *code, LLVMValueRef pointer, const struct step *start)
{
    LLVMValueRef base = ir_base_of(pointer);
    const struct step *made = library_call_is(base, ROLE_ALLOCATE) ? code_step(code, base) : NULL;
    return made && step_dominates(made, start) && !step_reaches(start, start, made);
}

static LLVMValueRef argument_of(const struct team *team)
{
    return LLVMGetOperand(team->start->instruction, SPAWN_ARGUMENT);
}

// An address at a constant distance from the argument of one of a team's threads.
struct slot {
    const struct team *team;
    int64_t offset;
};

static struct slot slot_in_thread(const struct threads *threads, LLVMValueRef pointer,
                                  unsigned depth)
{
    const struct slot none = {0};
    struct linear at = value_as_linear(pointer, NULL);
    if (!at.base || !LLVMIsAArgument(at.base) || !depth)
        return none;
    const struct body *body = map_get(&threads->code->body_of, LLVMGetParamParent(at.base));
    unsigned index = ir_parameter_index(at.base);
    if (body->has_unseen_callers || body->spawners.count > (index == 0))
        return none;
    struct slot slot = none;
    if (body->spawners.count) {
        const struct step *start = body->spawners.items[0];
        if (!library_call_is(start->instruction, ROLE_SPAWN) ||
            !(slot.team = threads_team_of(threads, start)))
            return none;
    }
    FOR_EACH (call, body->callers) {
        if (call->calls_back || index >= LLVMGetNumArgOperands(call->instruction))
            return none;
        struct slot given =
            slot_in_thread(threads, LLVMGetOperand(call->instruction, index), depth - 1);
        if (!given.team || (slot.team && (given.team != slot.team || given.offset != slot.offset)))
            return none;
        slot = given;
    }
    slot.offset += at.offset;
    return slot;
}

// The slot at `pointer`, which the creator computes from `counter` as it does the argument.
static struct slot slot_in_creator(const struct threads *threads, const struct team *team,
                                   LLVMValueRef pointer, LLVMValueRef counter)
{
    struct linear given = value_as_linear(argument_of(team), counter ? team->loop.counter : NULL);
    struct linear at = value_as_linear(pointer, counter);
    bool is_same =
        at.base && at.scale == given.scale && values_same(threads->code, at.base, given.base);
    return is_same ? (struct slot){team, at.offset - given.offset} : (struct slot){0};
}

// Whether each thread of the batch is handed another element of one array.
static bool hands_elements(const struct threads *threads, const struct team *team)
{
    if (!is_counted_batch(team))
        return false;
    struct linear given = value_as_linear(argument_of(team), team->loop.counter);
    return given.base && llabs(given.scale) >= WORD_BYTES &&
           value_is_fixed(threads->code, given.base, true);
}

static const struct step *store_to(const struct threads *threads, struct slot slot,
                                   LLVMValueRef counter, LLVMTypeRef type)
{
    const struct step *start = slot.team->start;
    FOR_EACH (step, start->body->steps) {
        LLVMValueRef store = step->instruction;
        if (!LLVMIsAStoreInst(store) || !step_dominates(step, start) ||
            LLVMTypeOf(LLVMGetOperand(store, 0)) != type)
            continue;
        struct slot written = slot_in_creator(threads, slot.team, ir_address_of(store), counter);
        if (written.team && written.offset == slot.offset)
            return step;
    }
    return NULL;
}

static bool is_only_writer(const struct threads *threads, const struct team *team,
                           const struct step *store, struct access word, bool is_element)
{
    const struct code *code = threads->code;
    place_list places = points_to_places(code->points_to, word.pointer);
    FOR_EACH (place, places) {
        if (place->object->external)
            return false;
        FOR_EACH (writer, code->writers[place->object->id]) {
            if (writer == store || step_allocates_or_frees(writer))
                continue;
            // In the loop that starts it a batch counts as alive, so this writer is outside.
            if (is_element && threads_of(threads, writer) == MAIN_THREAD &&
                !(threads->alive[writer->id] & team->bit))
                continue;
            FOR_EACH (access, writer->accesses)
                if (access.writes && points_to_may_overlap(code->points_to, access, word))
                    return false;
        }
    }
    return true;
}

struct handed_word handover_word_of(const struct threads *threads, LLVMValueRef load)
{
    const struct handed_word none = {0};
    const struct step *step = LLVMIsALoadInst(load) ? code_step(threads->code, load) : NULL;
    if (!step || step->accesses.items[0].size != WORD_BYTES || threads->code->has_long_jump)
        return none;
    struct slot slot = slot_in_thread(threads, ir_address_of(load), MAX_CALL_DEPTH);
    struct round round = handover_round_of(threads, step);
    if (!slot.team && round.team && round.counter != round.team->loop.counter &&
        hands_elements(threads, round.team))
        slot = slot_in_creator(threads, round.team, ir_address_of(load), round.counter);
    if (!slot.team)
        return none;

    bool is_element = hands_elements(threads, slot.team);
    if (!is_element && !handover_is_fresh(threads->code, argument_of(slot.team), slot.team->start))
        return none;
    const struct step *store =
        store_to(threads, slot, is_element ? slot.team->loop.counter : NULL, LLVMTypeOf(load));
    if (!store || !is_only_writer(threads, slot.team, store, step->accesses.items[0], is_element))
        return none;
    return (struct handed_word){slot.team, LLVMGetOperand(store->instruction, 0)};
}
