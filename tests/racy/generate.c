// Makes a random case. Accesses picked blindly seldom have an outcome that SC forbids, so a case
// grows around a ring: each thread touches its own cell and then its neighbour's. The ring is then
// hidden in loops, branches, calls and locks, among stray accesses and bait for an optimiser.

#include "case.h"

#include <bulk/system.h>

#include <string.h>

struct maker {
    struct racy_case *test;
    uint64_t *random;
    enum cell ring[MAX_THREADS];
    int loads; // in the current thread
};

static int below(struct maker *m, int limit)
{
    return (int)(bulk_random(m->random) % (unsigned)limit);
}

static bool one_in(struct maker *m, int odds)
{
    return below(m, odds) == 0;
}

static struct statement *make(struct maker *m, struct statement value)
{
    struct statement *statement = &m->test->pool[m->test->pool_used++];
    *statement = value;
    return statement;
}

static struct statement *then(struct statement *first, struct statement *second)
{
    struct statement **end = &first;
    while (*end)
        end = &(*end)->next;
    *end = second;
    return first;
}

static int next_register(struct maker *m)
{
    return m->loads++ % REGISTERS;
}

static enum route pick_route(struct maker *m, enum cell cell)
{
    if (cell == CELL_BYTE || !one_in(m, 3))
        return ROUTE_DIRECT;
    // The shared pointer starts at CELL_INT, and a register at zero.
    if (cell == CELL_INT && one_in(m, 2))
        return ROUTE_POINTER;
    if (cell == CELL_ARRAY_0 && one_in(m, 2))
        return ROUTE_INDEX;
    return (enum route)(ROUTE_HELPER + below(m, 3));
}

static struct statement *touch(struct maker *m, enum cell cell, bool write)
{
    if ((cell == CELL_PAIR_A || cell == CELL_PAIR_B) && one_in(m, 2))
        return make(m, (struct statement){write ? COPY_OUT : COPY_IN, .value = 1 + below(m, 3)});
    struct statement access = {write ? STORE : LOAD, pick_route(m, cell), cell, .value = 0};
    access.reg = write ? below(m, REGISTERS) : next_register(m);
    access.value = 1 + below(m, 3);
    if (write && one_in(m, 5))
        access.action = STORE_SUM;
    else if (write && access.route == ROUTE_ATOMIC && one_in(m, 2))
        access = (struct statement){FETCH_ADD, ROUTE_ATOMIC, cell, .reg = next_register(m)};
    return make(m, access);
}

static struct statement *stray(struct maker *m)
{
    enum cell cell =
        one_in(m, 2) ? m->ring[below(m, m->test->thread_count)] : (enum cell)below(m, CELL_FLAG);
    if (cell != CELL_BYTE && one_in(m, 5))
        return make(m, (struct statement){POINT, .cell = cell});
    return touch(m, cell, one_in(m, 2));
}

// Lock 0 is only ever taken outside lock 1, so that the two cannot deadlock.
static struct statement *disguise(struct maker *m, struct statement *body, int lock)
{
    struct statement outer = {.body = body, .reg = below(m, REGISTERS)};
    switch (below(m, 12)) {
    case 0:
        outer.action = IF;
        break;
    case 1:
    case 2:
        outer.action = REPEAT;
        outer.value = 2;
        break;
    case 3:
    case 4:
        outer.action = CALL;
        outer.value = one_in(m, 2);
        break;
    case 5:
    case 6:
        outer.action = one_in(m, 4) ? TRY_LOCKED : LOCKED;
        outer.value = lock;
        break;
    default:
        return body;
    }
    return make(m, outer);
}

static struct statement *make_thread(struct maker *m, int thread, bool first_writes,
                                     bool second_writes)
{
    enum cell own = m->ring[thread], next = m->ring[(thread + 1) % m->test->thread_count];
    m->loads = 0;

    // An optimiser would like to merge two accesses to one cell, across the one between them.
    struct statement *code = NULL;
    if (one_in(m, 2))
        code = touch(m, next, second_writes);
    code = then(code, disguise(m, touch(m, own, first_writes), 1));
    if (one_in(m, 3))
        code = then(code, disguise(m, stray(m), 1));
    code = then(code, disguise(m, touch(m, next, second_writes), 1));
    if (one_in(m, 4))
        code = then(code, touch(m, own, first_writes));
    return disguise(m, code, 0);
}

static void insert_anywhere(struct maker *m, int thread, struct statement statement)
{
    struct statement **place = &m->test->threads[thread];
    while (*place && !one_in(m, 3))
        place = &(*place)->next;
    statement.next = *place;
    *place = make(m, statement);
}

static void pick_ring(struct maker *m)
{
    unsigned taken = 0;
    for (int thread = 0; thread < m->test->thread_count;) {
        enum cell cell = (enum cell)below(m, CELL_FLAG);
        if (!(taken >> cell & 1))
            m->ring[thread++] = cell;
        taken |= 1U << cell;
    }
}

void racy_generate(struct racy_case *test, uint64_t *random)
{
    struct maker m = {.test = test, .random = random};
    memset(test, 0, sizeof *test);
    test->seed = *random;
    test->shape = (enum shape)below(&m, SHAPES);
    int threads = test->thread_count = one_in(&m, 4) ? 3 : 2;
    pick_ring(&m);

    // At least one of the two accesses to each cell of the ring writes it.
    bool owner_writes[MAX_THREADS], neighbour_writes[MAX_THREADS];
    for (int i = 0; i < threads; i++) {
        owner_writes[i] = !one_in(&m, 3);
        neighbour_writes[i] = !owner_writes[i] || one_in(&m, 4);
    }
    for (int i = 0; i < threads; i++)
        test->threads[i] = make_thread(&m, i, owner_writes[i], neighbour_writes[(i + 1) % threads]);

    // Tasks need not run at the same time, so they cannot wait for each other.
    if (test->shape == SHAPE_TASKS)
        return;
    if (one_in(&m, 6)) {
        insert_anywhere(&m, 0, (struct statement){STORE, .cell = CELL_FLAG, .value = 1});
        insert_anywhere(&m, 1, (struct statement){WAIT, .cell = CELL_FLAG});
    } else if (one_in(&m, 6)) {
        for (int i = 0; i < threads; i++)
            insert_anywhere(&m, i, (struct statement){.action = BARRIER});
    }
}
