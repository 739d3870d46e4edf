// Tries every interleaving of the threads' accesses on one flat memory. Each state is visited
// once, so a loop needs no unrolling. As in herd7, sc.w may fail at any time.
#include "enumerate.h"
#include "encode.h"

#include <bulk/hart.h>
#include <bulk/memory.h>
#include <bulk/system.h>

#include <stdlib.h>

enum {
    MAX_STATE_BYTES = 512 << 20, // of all states together
};

#define BASE      BULK_RAM_BASE
#define CODE_BASE 0x1000 // of each thread; a jump to a small number leaves the code

struct thread_state {
    uint32_t x[32];
    uint32_t next, reserved; // an index, and an address or 0
};

// A stored state ends after the test's last thread.
struct state {
    uint8_t memory[MAX_VARIABLES][VARIABLE_BYTES];
    struct thread_state threads[MAX_THREADS];
};

// How a state was first reached.
struct origin {
    uint32_t parent;
    struct move move;
};

struct search {
    const struct test *test;
    size_t size;     // of a state
    uint8_t *states; // in the order found
    struct origin *origins;
    size_t count, capacity, current;
    uint32_t *table; // twice the capacity: an index plus one, or 0
    struct bulk_error *error;
};

static uint32_t *find_slot(const struct search *search, const void *state)
{
    size_t mask = 2 * search->capacity - 1;
    for (size_t at = bulk_hash(BULK_HASH_START, state, search->size) >> 8;; at++) {
        uint32_t *slot = &search->table[at & mask];
        if (!*slot || !memcmp(search->states + (*slot - 1) * search->size, state, search->size))
            return slot;
    }
}

static bool visit(struct search *search, const struct state *state, struct move move)
{
    if (search->count == search->capacity) {
        search->capacity = search->capacity ? 2 * search->capacity : 256;
        if (search->capacity * search->size > MAX_STATE_BYTES)
            return bulk_fail(search->error, "1: too large to enumerate: more than %zu states",
                             search->count);
        search->states = bulk_reallocate(search->states, search->capacity, search->size);
        search->origins = bulk_reallocate(search->origins, search->capacity, sizeof(struct origin));
        free(search->table);
        search->table = bulk_allocate(2 * search->capacity, sizeof *search->table);
        for (size_t i = 0; i < search->count; i++)
            *find_slot(search, search->states + i * search->size) = i + 1;
    }
    uint32_t *slot = find_slot(search, state);
    if (!*slot) {
        memcpy(search->states + search->count * search->size, state, search->size);
        search->origins[search->count] = (struct origin){search->current, move};
        *slot = ++search->count;
    }
    return true;
}

static bool perform(const struct test *test, struct state *state, int id, struct bulk_step *step,
                    bool sc_fails)
{
    uint32_t index = (step->address - BASE) / BULK_LINE_BYTES;
    uint32_t offset = step->address % BULK_LINE_BYTES, loaded = 0;
    if (index >= (uint32_t)test->variable_count || offset >= VARIABLE_BYTES)
        return false;
    uint8_t *bytes = &state->memory[index][offset];
    uint32_t *reserved = &state->threads[id].reserved;
    memcpy(&loaded, bytes, step->size);
    if (step->kind == BULK_STEP_SC)
        loaded = sc_fails || *reserved != step->address;
    if (step->kind == BULK_STEP_SC || step->kind == BULK_STEP_LR)
        *reserved = step->kind == BULK_STEP_LR ? step->address : 0;
    if (step->kind != BULK_STEP_STORE)
        bulk_step_complete(step, loaded);
    if (!step->writes)
        return true;
    memcpy(bytes, &step->data, step->size);
    for (int other = 0; other < test->thread_count; other++)
        if (other != id && state->threads[other].reserved == (step->address & ~3u))
            state->threads[other].reserved = 0;
    return true;
}

static uint32_t code_address(uint32_t index)
{
    return CODE_BASE + 4 * index;
}

static void plan(const struct bulk_hart *hart, const struct instruction *instruction,
                 struct bulk_step *step)
{
    uint32_t word = instruction->word, target = code_address(instruction->target);
    bool has_target = instruction->target != NONE;
    if (has_target && !instruction->loads_address)
        word = encode_target(word, target - hart->pc);
    bulk_hart_plan(hart, word, step);
    if (instruction->loads_address)
        step->value = has_target ? target : variable_address(BASE, instruction->variable);
}

// Runs one instruction, and the ones after it up to the next access or backward branch.
static bool advance(struct search *search, struct state state, int id, bool sc_fails)
{
    const struct thread *thread = &search->test->threads[id];
    struct thread_state *own = &state.threads[id];
    struct bulk_hart hart = {.pc = code_address(own->next)};
    struct bulk_step step;
    struct move move = {id, own->next, sc_fails};
    memcpy(hart.x, own->x, sizeof hart.x);
    do {
        const struct instruction *instruction = &thread->code[own->next];
        plan(&hart, instruction, &step);
        if (step.kind == BULK_STEP_TRAP)
            return bulk_fail(search->error, "%u: P%d traps: %s", instruction->line, id,
                             bulk_cause_name(step.cause));
        if (bulk_step_is_access(&step) && !perform(search->test, &state, id, &step, sc_fails))
            return bulk_fail(search->error, "%u: P%d accesses memory outside the variables",
                             instruction->line, id);
        move.sc_fails |= step.kind == BULK_STEP_SC && !step.writes;
        bulk_hart_retire(&hart, &step);
        own->next = (hart.pc - CODE_BASE) / 4;
        if (own->next > thread->length)
            return bulk_fail(search->error, "%u: P%d jumps outside its code", instruction->line,
                             id);
    } while (own->next < thread->length && hart.pc > step.pc &&
             !is_access(thread->code[own->next].word));
    memcpy(own->x, hart.x, sizeof hart.x);
    return visit(search, &state, move);
}

static struct witness trace_back(const struct search *search)
{
    size_t count = 0;
    for (size_t at = search->current; at; at = search->origins[at].parent)
        count++;
    struct witness witness = {bulk_allocate(count, sizeof *witness.moves), count};
    for (size_t at = search->current; at; at = search->origins[at].parent)
        witness.moves[--count] = search->origins[at].move;
    return witness;
}

static void count_final(const struct search *search, const struct state *state,
                        struct histogram *to)
{
    const struct test *test = search->test;
    uint32_t words[MAX_LOCATIONS];
    for (int i = 0; i < test->location_count; i++) {
        const struct location *at = &test->locations[i];
        if (at->thread == NONE)
            memcpy(&words[i], state->memory[at->index], sizeof words[i]);
        else
            words[i] = state->threads[at->thread].x[at->index];
    }
    struct outcome *outcome = bulk_histogram_add(to, test, words, BASE);
    if (outcome)
        outcome->witness = trace_back(search);
}

static bool expand(struct search *search, const struct state *state, struct histogram *finals)
{
    const struct test *test = search->test;
    bool is_final = true;
    for (int id = 0; id < test->thread_count; id++) {
        if (state->threads[id].next == test->threads[id].length)
            continue;
        is_final = false;
        uint32_t word = test->threads[id].code[state->threads[id].next].word;
        bool is_sc = is_atomic(word, FUNCT5_SC);
        if (!advance(search, *state, id, false) || (is_sc && !advance(search, *state, id, true)))
            return false;
    }
    if (is_final)
        count_final(search, state, finals);
    return true;
}

bool bulk_litmus_enumerate(const struct test *test, struct histogram *states,
                           struct bulk_error *error)
{
    struct search search = {
        .test = test,
        .size = offsetof(struct state, threads) + test->thread_count * sizeof(struct thread_state),
        .error = error,
    };
    struct state state = {0};
    for (int i = 0; i < test->variable_count; i++) {
        uint32_t word = value_to_word(test->variables[i].initial, BASE);
        memcpy(state.memory[i], &word, test->variables[i].size);
    }
    for (int id = 0; id < test->thread_count; id++)
        for (int r = 0; r < 32; r++)
            state.threads[id].x[r] = value_to_word(test->threads[id].initial[r], BASE);
    bool ok = visit(&search, &state, (struct move){0});
    for (; ok && search.current < search.count; search.current++) {
        memcpy(&state, search.states + search.current * search.size, search.size);
        ok = expand(&search, &state, states);
    }
    free(search.states);
    free(search.origins);
    free(search.table);
    return ok;
}
