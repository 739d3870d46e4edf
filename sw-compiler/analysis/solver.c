// A worklist solver in which each rule sees each place of its node once.
//
// Sets are kept small instead of clever. One that outgrows its limit is saturated: its objects
// become external, and the unknown place stands for them. That is always sound, and it bounds the
// work per rule, so time and memory grow in step with the program.
#include "analysis/solver.h"

#define MAX_SET              128
#define MAX_PLACES_IN_OBJECT 128

// After this many steps, sets saturate sooner.
#define PATIENCE               30000000
#define MAX_SET_WHEN_IMPATIENT 8

enum rule_kind {
    RULE_COPY,
    RULE_OFFSET,
    RULE_LOAD,
    RULE_STORE,
    RULE_CALL
};

struct rule {
    enum rule_kind kind;
    union {
        struct node *other;
        void *call;
    };
    union {
        struct shape step;
        uint32_t size;
    };
};

struct object *solver_new_object(struct solver *solver, enum object_kind kind, LLVMValueRef site)
{
    struct object *object = NEW(struct object);
    *object = (struct object){.kind = kind, .id = solver->objects.count, .site = site};
    PUSH(solver->objects, object);
    return object;
}

struct place *solver_place(struct solver *solver, struct object *object, struct shape shape)
{
    if (object->kind == OBJECT_UNKNOWN || object->kind == OBJECT_FUNCTION)
        shape = SHAPE_ANYWHERE;
    FOR_EACH (place, object->places)
        if (memcmp(&place->shape, &shape, sizeof shape) == 0)
            return place;
    if (object->places.count >= MAX_PLACES_IN_OBJECT && shape.period != 1)
        return solver_place(solver, object, SHAPE_ANYWHERE);
    struct place *place = NEW(struct place);
    *place = (struct place){object, shape, solver->place_count++};
    PUSH(object->places, place);
    return place;
}

static void make_external(struct solver *solver, struct object *object)
{
    if (!object->external)
        PUSH(solver->newly_external, object);
    object->external = true;
}

static void append(struct solver *solver, struct node *node, struct place *place)
{
    PUSH(node->places, place);
    if (!node->queued)
        PUSH(solver->queue, node);
    node->queued = true;
}

static void saturate(struct solver *solver, struct node *node)
{
    FOR_EACH (place, node->places)
        make_external(solver, place->object);
    node->saturated = true;
    node->places.count = node->propagated = 0;
    append(solver, node, solver_place(solver, solver->objects.items[0], SHAPE_ANYWHERE));
}

void solver_start(struct solver *solver)
{
    make_external(solver, solver_new_object(solver, OBJECT_UNKNOWN, NULL));
    saturate(solver, &solver->outside);
}

void solver_add(struct solver *solver, struct node *node, struct place *place)
{
    solver->work++;
    if (!node->saturated) {
        FOR_EACH (known, node->places)
            if (known == place)
                return;
        if (node->places.count < (solver->work < PATIENCE ? MAX_SET : MAX_SET_WHEN_IMPATIENT)) {
            append(solver, node, place);
            return;
        }
        saturate(solver, node);
    }
    make_external(solver, place->object);
}

static struct cell *cell_at(struct solver *solver, struct place *place, uint32_t size)
{
    struct object *object = place->object;
    if (place->shape.period == 1)
        size = 1;
    FOR_EACH (cell, object->cells)
        if (cell->place == place && cell->size == size)
            return cell;
    struct cell *cell = NEW(struct cell);
    *cell = (struct cell){.place = place, .size = size};
    PUSH(object->cells, cell);
    FOR_EACH (other, object->cells) {
        if (!shapes_overlap(place->shape, size, other->place->shape, other->size))
            continue;
        solver_copy(solver, &other->loaded, &cell->stored);
        if (other != cell)
            solver_copy(solver, &cell->loaded, &other->stored);
    }
    return cell;
}

static void apply(struct solver *solver, struct rule rule, struct place *place)
{
    switch (rule.kind) {
    case RULE_COPY:
        solver_add(solver, rule.other, place);
        break;
    case RULE_OFFSET:
        solver_add(solver, rule.other,
                   solver_place(solver, place->object, shape_add(place->shape, rule.step)));
        break;
    case RULE_LOAD:
        solver_copy(solver, rule.other, &cell_at(solver, place, rule.size)->loaded);
        break;
    case RULE_STORE:
        solver_copy(solver, &cell_at(solver, place, rule.size)->stored, rule.other);
        break;
    case RULE_CALL:
        solver->on_call(solver, rule.call, place->object);
        break;
    }
}

// Applying a rule may saturate the node. Then `propagated` starts again, and all is seen anew.
static void add_rule(struct solver *solver, struct node *node, struct rule rule)
{
    PUSH(node->rules, rule);
    for (unsigned i = 0; i < node->propagated; i++)
        apply(solver, rule, node->places.items[i]);
}

void solver_copy(struct solver *solver, struct node *to, struct node *from)
{
    // A saturated set never changes, so it needs no lasting rule.
    if (from->saturated)
        solver_add(solver, to, from->places.items[0]);
    else if (to != from && !(from->rules.count && LAST(from->rules).kind == RULE_COPY &&
                             LAST(from->rules).other == to))
        add_rule(solver, from, (struct rule){.kind = RULE_COPY, .other = to});
}

void solver_offset(struct solver *solver, struct node *to, struct node *from, struct shape step)
{
    add_rule(solver, from, (struct rule){.kind = RULE_OFFSET, .other = to, .step = step});
}

void solver_load(struct solver *solver, struct node *to, struct node *address, uint32_t size)
{
    add_rule(solver, address, (struct rule){.kind = RULE_LOAD, .other = to, .size = size});
}

void solver_store(struct solver *solver, struct node *address, uint32_t size, struct node *from)
{
    add_rule(solver, address, (struct rule){.kind = RULE_STORE, .other = from, .size = size});
}

void solver_call(struct solver *solver, struct node *callee, void *call)
{
    add_rule(solver, callee, (struct rule){.kind = RULE_CALL, .call = call});
}

static void open_to_outside(struct solver *solver, struct object *object)
{
    struct cell *whole = cell_at(solver, solver_place(solver, object, SHAPE_ANYWHERE), 1);
    solver_copy(solver, &solver->outside, &whole->loaded);
    solver_copy(solver, &whole->stored, &solver->outside);
    if (object->kind == OBJECT_FUNCTION)
        solver->on_external_function(solver, object);
}

static void propagate(struct solver *solver, struct node *node)
{
    while (node->propagated < node->places.count) {
        struct place *place = node->places.items[node->propagated++];
        // A rule that is added meanwhile has seen this place already.
        for (unsigned i = 0, count = node->rules.count; i < count; i++)
            apply(solver, node->rules.items[i], place);
    }
    node->queued = false;
}

void solver_run(struct solver *solver)
{
    while (solver->queue.count || solver->newly_external.count) {
        while (solver->newly_external.count)
            open_to_outside(solver, POP(solver->newly_external));
        __typeof__(solver->queue) round = solver->queue;
        memset(&solver->queue, 0, sizeof solver->queue);
        FOR_EACH (node, round)
            propagate(solver, node);
        free(round.items);
    }
}
