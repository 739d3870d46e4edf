// Lists every outcome that sequential consistency allows a scene, by trying every interleaving of
// its source-level accesses. Each role is flattened into steps that touch shared memory at most
// once. C gives the members of a structure's copy no order, so a copy may take them in either.
#include "scene.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_STEPS = 255,
    TABLE_SIZE = 1 << 15,
    MAX_STATES = TABLE_SIZE / 2,
};

enum step_kind {
    STEP_STATEMENT, // the statement's own effect, or its first; some may jump to `skip`
    STEP_READ_POINTER,
    STEP_WRITE_BACK,
    STEP_SECOND_MEMBER,
    STEP_UNLOCK,
    STEP_WAKE,
    STEP_LEAVE_BARRIER,
};

struct step {
    enum step_kind kind;
    const struct statement *statement;
    int skip;
};

struct role_state {
    uint8_t pc, reg[REGISTERS];
    uint8_t cell;  // that the pointer named, or that a statement of two steps is to access next
    uint8_t value; // that an increment has read
};

struct lock_state {
    uint8_t owner, depth, readers;
};

struct state {
    uint8_t used; // marks a slot of the table
    uint8_t cell[CELLS], pointer, arrived;
    struct lock_state lock[LOCKS];
    struct role_state role[MAX_ROLES];
};

struct search {
    const struct scene *scene;
    struct outcomes *outcomes;
    struct step steps[MAX_ROLES][MAX_STEPS];
    int length[MAX_ROLES];
    struct state seen[TABLE_SIZE];
    int states;
    bool gave_up;
};

static struct step *add_step(struct search *s, int role, enum step_kind kind,
                             const struct statement *statement)
{
    assert(s->length[role] < MAX_STEPS);
    struct step *step = &s->steps[role][s->length[role]++];
    *step = (struct step){kind, statement, 0};
    return step;
}

// STEP_STATEMENT if the statement has only one step.
static enum step_kind last_step_of(const struct scene *scene, const struct statement *code)
{
    switch (code->action) {
    case INCREMENT:
        return STEP_WRITE_BACK;
    case COPY_IN:
    case COPY_OUT:
        return STEP_SECOND_MEMBER;
    case TRY_LOCKED:
        return STEP_UNLOCK;
    case WAIT:
        return scene->event == EVENT_CONDITION ? STEP_WAKE : STEP_STATEMENT;
    case BARRIER:
        return STEP_LEAVE_BARRIER;
    default:
        return STEP_STATEMENT;
    }
}

static void flatten(struct search *s, int role, const struct statement *code)
{
    for (; code; code = code->next) {
        if (code->action == PAUSE || code->action == FENCE)
            continue;
        if (code->action == REPEAT || code->action == CALL) {
            for (int i = 0; i < (code->action == REPEAT ? code->value : 1); i++)
                flatten(s, role, code->body);
            continue;
        }
        if (code->selector == SELECT_BY_POINTER)
            add_step(s, role, STEP_READ_POINTER, code);
        struct step *step = add_step(s, role, STEP_STATEMENT, code);
        flatten(s, role, code->body);
        if (last_step_of(s->scene, code) != STEP_STATEMENT)
            add_step(s, role, last_step_of(s->scene, code), code);
        step->skip = s->length[role];
    }
}

static int selected_cell(struct role_state *self, const struct statement *code)
{
    int pointed_to = self->cell;
    self->cell = 0;
    if (code->selector == SELECT_BY_POINTER)
        return pointed_to;
    bool takes_other = code->selector == SELECT_BY_REGISTER && self->reg[code->chooser] & 1;
    return takes_other ? code->other : code->cell;
}

static void copy_member(struct state *state, struct role_state *self, const struct statement *code,
                        int member)
{
    if (code->action == COPY_IN)
        self->reg[member] = state->cell[member];
    else
        state->cell[member] = code->value;
}

static bool acquire(struct lock_state *lock, int role)
{
    if (lock->readers || (lock->depth && lock->owner != role))
        return false;
    lock->owner = role;
    lock->depth++;
    return true;
}

static void release(struct lock_state *lock)
{
    if (lock->readers)
        lock->readers--;
    else if (--lock->depth == 0)
        lock->owner = 0;
}

static void run_access(struct state *state, struct role_state *self, const struct statement *code)
{
    int index = selected_cell(self, code);
    uint8_t *cell = &state->cell[index], *reg = &self->reg[code->reg];
    switch (code->action) {
    case LOAD:
        *reg = *cell;
        break;
    case ACCUMULATE:
        *reg = (*reg + *cell) & SUM_MASK;
        break;
    case STORE:
        *cell = code->value;
        break;
    case STORE_SUM:
        *cell = (*reg + code->value) & SUM_MASK;
        break;
    case INCREMENT:
        self->cell = index;
        self->value = *cell;
        break;
    case FETCH_ADD:
        *reg = (*cell)++;
        break;
    default:
        assert(code->action == EXCHANGE || code->action == COMPARE_SWAP);
        *reg = *cell;
        if (code->action == EXCHANGE || *cell == 0)
            *cell = code->value;
    }
}

// Returns false if the role has to wait.
static bool run_statement(const struct search *s, struct state *state, int role,
                          const struct step *step, int first_member)
{
    const struct statement *code = step->statement;
    struct role_state *self = &state->role[role];
    switch (code->action) {
    case POINT:
        state->pointer = code->cell;
        break;
    case COPY_IN:
    case COPY_OUT:
        copy_member(state, self, code, first_member);
        self->cell = !first_member;
        break;
    case RAISE:
        state->cell[FLAG] = 1;
        break;
    case WAIT:
        if (s->scene->event != EVENT_CONDITION)
            return state->cell[FLAG];
        if (state->cell[FLAG])
            self->pc = step->skip;
        else
            release(&state->lock[0]);
        break;
    case BARRIER:
        state->arrived++;
        break;
    case LOCK:
        return acquire(&state->lock[code->value], role);
    case READ_LOCK:
        state->lock[code->value].readers++;
        return !state->lock[code->value].depth;
    case UNLOCK:
        release(&state->lock[code->value]);
        break;
    case RELOCK:
        self->reg[code->reg] = 1;
        break;
    case TRY_LOCKED:
        if (!acquire(&state->lock[code->value], role)) {
            self->reg[code->reg] = TRY_FAILED;
            self->pc = step->skip;
        }
        break;
    case IF:
        if (self->reg[code->reg] != code->value)
            self->pc = step->skip;
        break;
    default:
        run_access(state, self, code);
    }
    return true;
}

static bool run_step(const struct search *s, struct state *state, int role, int first_member)
{
    struct role_state *self = &state->role[role];
    const struct step *step = &s->steps[role][self->pc++];
    switch (step->kind) {
    case STEP_STATEMENT:
        return run_statement(s, state, role, step, first_member);
    case STEP_READ_POINTER:
        self->cell = state->pointer;
        break;
    case STEP_WRITE_BACK:
        state->cell[self->cell] = self->value + 1;
        self->cell = self->value = 0;
        break;
    case STEP_SECOND_MEMBER:
        copy_member(state, self, step->statement, self->cell);
        self->cell = 0;
        break;
    case STEP_UNLOCK:
        release(&state->lock[step->statement->value]);
        break;
    case STEP_WAKE:
        return state->cell[FLAG] && acquire(&state->lock[0], role);
    case STEP_LEAVE_BARRIER:
        return state->arrived == s->scene->role_count;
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
    s->gave_up |= ++s->states > MAX_STATES;
    return true;
}

static void record(struct search *s, const struct state *state)
{
    struct outcomes *all = s->outcomes;
    unsigned char outcome[MAX_OUTCOME_WIDTH] = {0};
    int registers = s->scene->role_count * REGISTERS;
    for (int i = 0; i < all->width; i++) {
        outcome[i] = i < registers ? state->role[i / REGISTERS].reg[i % REGISTERS]
                                   : state->cell[i - registers];
        s->gave_up |= outcome[i] > MAX_VALUE;
    }

    int place = 0;
    while (place < all->count && memcmp(all->values[place], outcome, sizeof outcome) < 0)
        place++;
    if (place < all->count && memcmp(all->values[place], outcome, sizeof outcome) == 0)
        return;
    s->gave_up |= all->count == MAX_OUTCOMES;
    if (s->gave_up)
        return;
    memmove(&all->values[place + 1], &all->values[place], (all->count++ - place) * sizeof outcome);
    memcpy(all->values[place], outcome, sizeof outcome);
}

static void explore(struct search *s, const struct state *state)
{
    if (s->gave_up || !first_visit(s, state))
        return;
    unsigned unfinished = 0;
    for (int role = 0; role < s->scene->role_count; role++)
        unfinished |= (unsigned)(state->role[role].pc < s->length[role]) << role;
    bool moved = false;
    for (int role = 0; role < s->scene->role_count; role++) {
        if (!(unfinished >> role & 1) || s->scene->after[role] & unfinished)
            continue;
        enum action action = s->steps[role][state->role[role].pc].statement->action;
        for (int first = 0; first < (action == COPY_IN || action == COPY_OUT ? 2 : 1); first++) {
            struct state next = *state;
            if (run_step(s, &next, role, first)) {
                moved = true;
                explore(s, &next);
            }
        }
    }
    assert(moved || !unfinished); // scene.c makes no scene that can deadlock
    if (!unfinished)
        record(s, state);
}

bool scene_enumerate(const struct scene *scene, struct outcomes *outcomes)
{
    struct search *s = bulk_allocate(1, sizeof *s);
    s->scene = scene;
    s->outcomes = outcomes;
    outcomes->count = 0;
    outcomes->width =
        scene->role_count * REGISTERS + (scene->is_thread_local ? 0 : scene->cell_count);
    for (int role = 0; role < scene->role_count; role++)
        flatten(s, role, scene->roles[role]);
    explore(s, &(struct state){.used = 1});
    bool is_complete = !s->gave_up;
    free(s);
    return is_complete;
}
