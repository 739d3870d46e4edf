// Lists every outcome that sequential consistency allows a case, by trying every interleaving of
// its source-level accesses. Each thread is flattened into steps that touch shared memory at most
// once. C gives the members of a struct copy no order, so a copy may take them in either.

#include "case.h"

#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

enum {
    MAX_STEPS = 255,
    TABLE_SIZE = 1 << 17,
    MAX_STATES = TABLE_SIZE / 2,
};

enum step_kind {
    STEP_STATEMENT, // the statement's own effect; IF and TRY_LOCKED may jump to `skip`
    STEP_READ_POINTER,
    STEP_SECOND_MEMBER,
    STEP_UNLOCK,
    STEP_LEAVE_BARRIER,
};

struct step {
    enum step_kind kind;
    const struct statement *statement;
    int skip;
};

struct thread_state {
    uint8_t pc, reg[REGISTERS];
    uint8_t held; // a cell: the pointer just read, or the member still to copy
};

struct state {
    uint8_t used; // marks a slot of the table
    uint8_t cell[CELLS], pointer, locked[LOCKS], arrived;
    struct thread_state thread[MAX_THREADS];
};

struct search {
    struct racy_case *test;
    struct step steps[MAX_THREADS][MAX_STEPS];
    int length[MAX_THREADS];
    struct state seen[TABLE_SIZE];
    int states;
    bool failed;
};

static struct step *add_step(struct search *s, int thread, enum step_kind kind,
                             const struct statement *statement)
{
    struct step *step = &s->steps[thread][s->length[thread]++];
    *step = (struct step){kind, statement, 0};
    return step;
}

static void flatten(struct search *s, int thread, const struct statement *code)
{
    for (; code; code = code->next) {
        if (code->action == REPEAT || code->action == CALL) {
            for (int i = 0; i < (code->action == REPEAT ? code->value : 1); i++)
                flatten(s, thread, code->body);
            continue;
        }
        if (code->route == ROUTE_POINTER)
            add_step(s, thread, STEP_READ_POINTER, code);
        struct step *step = add_step(s, thread, STEP_STATEMENT, code);
        flatten(s, thread, code->body);
        if (code->action == COPY_IN || code->action == COPY_OUT)
            add_step(s, thread, STEP_SECOND_MEMBER, code);
        else if (code->action == LOCKED || code->action == TRY_LOCKED)
            add_step(s, thread, STEP_UNLOCK, code);
        else if (code->action == BARRIER)
            add_step(s, thread, STEP_LEAVE_BARRIER, code);
        step->skip = s->length[thread];
    }
}

static uint8_t *addressed(struct state *state, struct thread_state *self,
                          const struct statement *code)
{
    int cell = code->cell;
    if (code->route == ROUTE_POINTER)
        cell = self->held;
    else if (code->route == ROUTE_INDEX)
        cell = CELL_ARRAY_0 + (self->reg[code->reg] & 1);
    self->held = 0;
    return &state->cell[cell];
}

static void copy_member(struct state *state, struct thread_state *self,
                        const struct statement *code, int member)
{
    if (code->action == COPY_IN)
        self->reg[2 + member] = state->cell[CELL_PAIR_A + member];
    else
        state->cell[CELL_PAIR_A + member] = code->value;
}

// Returns false if the thread has to wait.
static bool run_statement(struct state *state, struct thread_state *self, const struct step *step,
                          int choice)
{
    const struct statement *code = step->statement;
    uint8_t *cell = addressed(state, self, code), *reg = &self->reg[code->reg];
    switch (code->action) {
    case LOAD:
        *reg = *cell;
        break;
    case STORE:
        *cell = code->value;
        break;
    case STORE_SUM:
        *cell = *reg + code->value;
        break;
    case FETCH_ADD:
        *reg = (*cell)++;
        break;
    case POINT:
        state->pointer = code->cell;
        break;
    case COPY_IN:
    case COPY_OUT:
        copy_member(state, self, code, choice);
        self->held = !choice;
        break;
    case WAIT:
        return *cell != 0;
    case BARRIER:
        state->arrived++;
        break;
    case IF:
        if (*reg != code->value)
            self->pc = step->skip;
        break;
    case LOCKED:
        return state->locked[code->value]++ == 0;
    case TRY_LOCKED:
        if (state->locked[code->value]) {
            *reg = VALUE_MASK;
            self->pc = step->skip;
        }
        state->locked[code->value] = 1;
        break;
    case REPEAT:
    case CALL:
        break;
    }
    return true;
}

static bool run_step(const struct search *s, struct state *state, int thread, int choice)
{
    struct thread_state *self = &state->thread[thread];
    const struct step *step = &s->steps[thread][self->pc++];
    switch (step->kind) {
    case STEP_STATEMENT:
        return run_statement(state, self, step, choice);
    case STEP_READ_POINTER:
        self->held = state->pointer;
        break;
    case STEP_SECOND_MEMBER:
        copy_member(state, self, step->statement, self->held);
        self->held = 0;
        break;
    case STEP_UNLOCK:
        state->locked[step->statement->value] = 0;
        break;
    case STEP_LEAVE_BARRIER:
        return state->arrived == s->test->thread_count;
    }
    return true;
}

static bool first_visit(struct search *s, const struct state *state)
{
    size_t slot = (bulk_hash(BULK_HASH_START, state, sizeof *state) >> 20) % TABLE_SIZE;
    for (; s->seen[slot].used; slot = (slot + 1) % TABLE_SIZE)
        if (memcmp(&s->seen[slot], state, sizeof *state) == 0)
            return false;
    s->seen[slot] = *state;
    s->failed |= ++s->states > MAX_STATES;
    return true;
}

static void record(struct search *s, const struct state *state)
{
    struct racy_case *test = s->test;
    uint64_t outcome = 0;
    for (int thread = test->thread_count - 1; thread >= 0; thread--)
        for (int reg = REGISTERS - 1; reg >= 0; reg--)
            outcome = outcome << VALUE_BITS | (state->thread[thread].reg[reg] & VALUE_MASK);
    for (int cell = CELLS - 1; cell >= 0; cell--)
        outcome = outcome << VALUE_BITS | (state->cell[cell] & VALUE_MASK);

    int place = 0;
    while (place < test->outcome_count && test->outcomes[place] < outcome)
        place++;
    if (place < test->outcome_count && test->outcomes[place] == outcome)
        return;
    s->failed |= test->outcome_count == MAX_OUTCOMES;
    if (s->failed)
        return;
    memmove(&test->outcomes[place + 1], &test->outcomes[place],
            (test->outcome_count++ - place) * sizeof outcome);
    test->outcomes[place] = outcome;
}

static void explore(struct search *s, const struct state *state)
{
    if (s->failed || !first_visit(s, state))
        return;
    bool finished = true, moved = false;
    for (int thread = 0; thread < s->test->thread_count; thread++) {
        if (state->thread[thread].pc == s->length[thread])
            continue;
        finished = false;
        for (int choice = 0; choice < 2; choice++) {
            struct state next = *state;
            if (run_step(s, &next, thread, choice)) {
                moved = true;
                explore(s, &next);
            }
        }
    }
    if (finished)
        record(s, state);
    else if (!moved)
        s->failed = true;
}

bool racy_enumerate(struct racy_case *test)
{
    struct search *s = bulk_allocate(1, sizeof *s);
    s->test = test;
    test->outcome_count = 0;
    for (int thread = 0; thread < test->thread_count; thread++)
        flatten(s, thread, test->threads[thread]);
    explore(s, &(struct state){.used = 1, .pointer = CELL_INT});
    bool complete = !s->failed;
    free(s);
    return complete;
}
