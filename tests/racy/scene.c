// Makes a random scene. Accesses picked blindly seldom have an outcome that SC forbids, and seldom
// come close to being race-free, so most scenes grow around a plot. The plot is then hidden in
// loops, branches, calls and locks, among stray accesses and bait for an optimiser.
//
// No scene can deadlock: lock 1 is never held while lock 0 is taken, and nothing waits under a
// lock.
#include "scene.h"

#include "spelling.h"

struct maker {
    struct writer *w;
    struct scene *scene;
    bool pauses;   // long gaps show what a compiler moved; a write buffer needs short ones
    bool may_lock; // in disguises
    int loads;     // so far in this role
};

static struct statement *make(struct maker *m, struct statement value)
{
    struct statement *statement = allocate(m->w, sizeof *statement);
    *statement = value;
    return statement;
}

static struct statement *simple(struct maker *m, enum action action, int value)
{
    return make(m, (struct statement){action, .value = value});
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

static int any_cell(struct maker *m)
{
    return below(m->w, m->scene->cell_count);
}

static bool have_one_type(const struct maker *m, int cell, int other)
{
    return m->scene->types[cell] == m->scene->types[other];
}

// ---- Accesses

static void choose_selector(struct maker *m, struct statement *access)
{
    int other = any_cell(m);
    if (m->scene->has_pointer && access->cell == 0 && one_in(m->w, 2)) {
        access->selector = SELECT_BY_POINTER;
    } else if (other != access->cell && have_one_type(m, access->cell, other) && one_in(m->w, 5)) {
        access->selector = SELECT_BY_REGISTER;
        access->other = other;
        access->chooser = below(m->w, REGISTERS);
    }
}

static enum action choose_write(struct maker *m, const struct type *type)
{
    static const enum action updates[] = {FETCH_ADD, FETCH_ADD, EXCHANGE, COMPARE_SWAP};
    if (type->is_always_atomic
            ? one_in(m->w, 2)
            : type->traits & INTEGER && one_in(m->w, 3) && takes_option(m->w, "atomic update"))
        return updates[below(m->w, BULK_COUNT(updates))];
    return one_in(m->w, 4) ? INCREMENT : one_in(m->w, 5) ? STORE_SUM : STORE;
}

static struct statement *with_action(struct maker *m, int cell, enum action action)
{
    struct statement *access = make(m, (struct statement){action, .cell = cell});
    bool sets_register =
        action != STORE && action != STORE_SUM && action != INCREMENT && action != FENCE;
    access->reg = sets_register ? next_register(m) : below(m->w, REGISTERS);
    access->value = 1 + below(m->w, 3);
    if (action != FENCE)
        choose_selector(m, access);
    return m->pauses && one_in(m->w, 2) ? then(access, simple(m, PAUSE, 0)) : access;
}

static struct statement *touch(struct maker *m, int cell, bool writes)
{
    if (m->scene->has_pair && cell < 2 && one_in(m->w, 2))
        return simple(m, writes ? COPY_OUT : COPY_IN, 1 + below(m->w, 3));
    if (writes)
        return with_action(m, cell, choose_write(m, m->scene->types[cell]));
    return with_action(m, cell, one_in(m->w, 4) ? ACCUMULATE : LOAD);
}

static struct statement *stray(struct maker *m)
{
    int cell = any_cell(m);
    if (m->scene->has_pointer && have_one_type(m, cell, 0) && one_in(m->w, 2))
        return make(m, (struct statement){POINT, .cell = cell});
    if (one_in(m->w, 4) && takes_option(m->w, "fence"))
        return simple(m, FENCE, 0);
    return touch(m, cell, one_in(m->w, 2));
}

static struct statement *strays(struct maker *m, int count)
{
    struct statement *code = NULL;
    while (count--)
        code = then(code, stray(m));
    return code;
}

// ---- Disguises

static struct statement *repeated(struct maker *m, struct statement *body, int times)
{
    return make(m, (struct statement){REPEAT, .value = times, .body = body});
}

static struct statement *between(struct maker *m, enum action take, int lock,
                                 struct statement *body)
{
    if (lock >= m->scene->lock_count)
        m->scene->lock_count = lock + 1;
    return then(then(simple(m, take, lock), body), simple(m, UNLOCK, lock));
}

static struct statement *locked(struct maker *m, struct statement *body, int lock)
{
    const struct lock_kind *kind = m->scene->locks[lock];
    if (kind->is_recursive && one_in(m->w, 2)) {
        // The lock is still held after the inner unlock.
        struct statement *inner = between(m, LOCK, lock, one_in(m->w, 2) ? stray(m) : NULL);
        body = then(inner, body);
    } else if (kind->checks_errors && one_in(m->w, 2)) {
        body =
            then(make(m, (struct statement){RELOCK, .reg = next_register(m), .value = lock}), body);
    }
    // A condition's waiter takes its lock again at times of its own, which a trylock could see.
    bool may_try = kind->try_lock && m->scene->event != EVENT_CONDITION;
    if (may_try && one_in(m->w, 3) && takes_option(m->w, "trylock")) {
        m->scene->lock_count = LOCKS;
        return make(m, (struct statement){TRY_LOCKED, .reg = next_register(m), .value = lock,
                                          .body = body});
    }
    return between(m, kind->read_lock && one_in(m->w, 2) ? READ_LOCK : LOCK, lock, body);
}

static struct statement *disguise(struct maker *m, struct statement *body, int lock)
{
    switch (below(m->w, 12)) {
    case 0:
        return make(m, (struct statement){IF, .reg = below(m->w, REGISTERS), .body = body});
    case 1:
    case 2:
        return repeated(m, body, 2);
    case 3:
    case 4:
        return m->may_lock ? locked(m, body, lock) : body;
    default:
        return body;
    }
}

// Moves runs of statements into functions. A run may take a lock that its caller releases.
static void outline(struct maker *m, struct statement **code, int odds)
{
    for (; *code; code = &(*code)->next) {
        if (one_in(m->w, odds)) {
            struct statement *last = *code;
            while (last->next && one_in(m->w, 2))
                last = last->next;
            *code = make(m, (struct statement){CALL, .body = *code, .next = last->next});
            last->next = NULL;
        }
        outline(m, &(*code)->body, 2 * odds);
    }
}

// ---- Plots

// Each role writes its own cell and reads its neighbour's: the one ring that the relaxed machine
// breaks by itself, and so the one that tests fences. Between the two may stand something that a
// compiler could mistake for a fence.
static void plot_store_buffering(struct maker *m)
{
    static const enum action lookalikes[] = {FENCE, FETCH_ADD, LOAD, STORE};
    struct scene *scene = m->scene;
    m->pauses = false;
    scene->warms_up = true;
    for (int own = 0; own < scene->role_count; own++) {
        m->loads = 0;
        struct statement *code = with_action(m, own, one_in(m->w, 4) ? INCREMENT : STORE);
        code = one_in(m->w, 3) ? disguise(m, code, own % LOCKS) : code;
        if (one_in(m->w, 3)) {
            enum action action = lookalikes[below(m->w, BULK_COUNT(lookalikes))];
            int cell = scene->cell_count - 1;
            if (action != FETCH_ADD || scene->types[cell]->traits & INTEGER)
                code = then(code, with_action(m, cell, action));
        }
        struct statement *read = with_action(m, (own + 1) % scene->role_count, LOAD);
        scene->roles[own] = then(code, one_in(m->w, 3) ? disguise(m, read, own % LOCKS) : read);
    }
}

// Each role touches its own cell and then its neighbour's: the cycle of a litmus test.
static void plot_ring(struct maker *m)
{
    int count = m->scene->role_count;
    // At least one of the two accesses to each cell writes it.
    bool owner_writes[MAX_ROLES], neighbour_writes[MAX_ROLES];
    for (int cell = 0; cell < count; cell++) {
        owner_writes[cell] = !one_in(m->w, 3);
        neighbour_writes[cell] = !owner_writes[cell] || one_in(m->w, 4);
    }
    for (int own = 0; own < count; own++) {
        int next = (own + 1) % count;
        m->loads = 0;
        // An optimiser would like to merge two accesses to one cell, across the one between them.
        struct statement *code = one_in(m->w, 2) ? touch(m, next, neighbour_writes[next]) : NULL;
        code = then(code, disguise(m, touch(m, own, owner_writes[own]), 1));
        if (one_in(m->w, 4))
            code = then(code, disguise(m, stray(m), 1));
        code = then(code, disguise(m, touch(m, next, neighbour_writes[next]), 1));
        if (one_in(m->w, 4))
            code = then(code, touch(m, own, owner_writes[own]));
        m->scene->roles[own] = disguise(m, code, 0);
    }
}

static struct statement *perhaps_stray(struct maker *m)
{
    return one_in(m->w, 3) ? disguise(m, stray(m), 1) : NULL;
}

// Role 1 writes cell 0 and then lets role 0 go on to read it.
static void plot_handover(struct maker *m)
{
    struct scene *scene = m->scene;
    bool may_block = !scene->casting.has_handler;
    scene->role_count = 2;
    scene->has_barrier = may_block && one_in(m->w, 6);
    scene->has_flag = !scene->has_barrier;
    if (scene->has_flag && may_block && one_in(m->w, 3))
        scene->event = one_in(m->w, 3) ? EVENT_SEMAPHORE : EVENT_CONDITION;
    if (scene->event == EVENT_CONDITION)
        scene->locks[0] = plain_mutex();

    for (int role = 0; role < 2; role++) {
        m->loads = 0;
        struct statement *code = role == 1 || one_in(m->w, 2) ? touch(m, 0, role == 1) : NULL;
        code = then(code, perhaps_stray(m));
        code = then(code, simple(m, scene->has_barrier ? BARRIER : role ? RAISE : WAIT, 0));
        if (role == 0 || one_in(m->w, 3))
            code = then(code, touch(m, 0, role == 1));
        if (scene->event == EVENT_CONDITION)
            code = between(m, LOCK, 0, code);
        scene->roles[role] = then(code, perhaps_stray(m));
    }
}

// Takes lock 0, then lock 1, and releases them in the same order.
static struct statement *hand_over_hand(struct maker *m, struct statement *body)
{
    struct statement *first = between(m, LOCK, 0, then(stray(m), simple(m, LOCK, 1)));
    m->scene->lock_count = LOCKS;
    return then(then(first, body), simple(m, UNLOCK, 1));
}

// The roles work on the cells in critical sections. Now and then one takes the wrong lock, or
// touches a cell outside.
static void plot_sections(struct maker *m)
{
    for (int role = 0; role < m->scene->role_count; role++) {
        m->loads = 0;
        int cell = one_in(m->w, 4) ? any_cell(m) : 0;
        struct statement *code = with_action(m, cell, one_in(m->w, 4) ? LOAD : INCREMENT);
        if (one_in(m->w, 3))
            code = then(code, stray(m));
        if (!one_in(m->w, 3))
            code = then(code, with_action(m, cell, ACCUMULATE));
        code = one_in(m->w, 8) ? hand_over_hand(m, code) : locked(m, code, one_in(m->w, 6));
        if (one_in(m->w, 5))
            code = then(code, touch(m, cell, one_in(m->w, 2)));
        m->scene->roles[role] = one_in(m->w, 3) ? code : repeated(m, code, 2 + below(m->w, 2));
    }
}

// A lone role writes and reads its cells in a loop that a region can hold. It has one outcome,
// unless the region takes two names of one cell for two cells.
static void plot_aliases(struct maker *m)
{
    struct statement *code = NULL;
    m->pauses = false;
    m->scene->has_only_plain_accesses = true;
    m->scene->locks[0] = plain_mutex();
    for (int pairs = 1 + below(m->w, 3); pairs > 0; pairs--) {
        int cell = any_cell(m);
        code = then(code, with_action(m, cell, one_in(m->w, 3) ? STORE_SUM : INCREMENT));
        code = then(code, with_action(m, cell, ACCUMULATE));
    }
    m->scene->roles[0] = repeated(m, between(m, LOCK, 0, code), 3 + below(m->w, 4));
}

// One role writes cell 0 and the others touch it. Whether they race is up to their threads.
static void plot_conflict(struct maker *m)
{
    int writer = below(m->w, m->scene->role_count);
    for (int role = 0; role < m->scene->role_count; role++) {
        m->loads = 0;
        m->scene->roles[role] = touch(m, 0, role == writer || one_in(m->w, 4));
    }
}

static void plot_crowd(struct maker *m)
{
    for (int role = 0; role < m->scene->role_count; role++) {
        m->loads = 0;
        struct statement *code = NULL;
        for (int runs = 1 + below(m->w, 3); runs > 0; runs--)
            code = then(code, disguise(m, strays(m, 1 + below(m->w, 2)), 1));
        m->scene->roles[role] = disguise(m, code, 0);
    }
}

static const struct plot {
    const char *name;
    void (*make)(struct maker *m);
    int fewest_cells; // 0 for one to each role
    // Its share of the scenes whose roles play together, that have a handler, and of the rest.
    int together, with_handler, apart;
} plots[] = {
    {"store buffering", plot_store_buffering, 0, 5, 0, 1},
    {"ring", plot_ring, 0, 4, 1, 1},
    {"handover", plot_handover, 1, 7, 2, 0},
    {"sections", plot_sections, 1, 4, 0, 1},
    {"aliases", plot_aliases, 1, 3, 0, 2},
    {"conflict", plot_conflict, 1, 1, 1, 8},
    {"crowd", plot_crowd, 3, 1, 1, 1},
};

static const struct plot *choose_plot(struct writer *w, struct casting casting)
{
    for (;;) {
        const struct plot *plot = &plots[below(w, BULK_COUNT(plots))];
        int share = casting.has_handler   ? plot->with_handler
                    : casting.is_together ? plot->together
                                          : plot->apart;
        bool is_alike = plot->make != plot_handover && plot->make != plot_aliases;
        if (below(w, 8) < share && (is_alike || !casting.is_symmetric))
            return plot;
    }
}

static int choose_role_count(struct writer *w, const struct plot *plot, struct casting casting)
{
    if (casting.is_symmetric || plot->make == plot_crowd)
        return casting.most_roles;
    if (plot->make == plot_aliases)
        return 1;
    return casting.most_roles > 2 && one_in(w, 5) ? 3 : 2;
}

static void choose_types(struct writer *w, struct scene *scene)
{
    unsigned given = scene->casting.has_handler ? 0 : NOT_IN_HANDLER;
    scene->types[0] = pick_type(w, given);
    for (int cell = 1; cell < CELLS; cell++)
        scene->types[cell] = one_in(w, 2) ? scene->types[0] : pick_type(w, given);
    scene->locks[0] = one_in(w, 3) ? plain_mutex() : pick_lock_kind(w);
    scene->locks[1] = one_in(w, 2) ? scene->locks[0] : pick_lock_kind(w);
    scene->has_pointer = scene->cell_count > 1 && one_in(w, 2) && takes_option(w, "racy pointer");
    scene->has_pair = scene->cell_count > 1 &&
                      scene->types[0]->traits & scene->types[1]->traits & ONE_BYTE &&
                      one_in(w, 2) && takes_option(w, "copy of two cells");
}

struct scene *scene_make(struct writer *w, struct casting casting)
{
    const struct plot *plot = choose_plot(w, casting);
    struct scene *scene = allocate(w, sizeof *scene);
    *scene = (struct scene){.number = new_number(w), .plot = plot->name, .casting = casting};
    scene->role_count = choose_role_count(w, plot, casting);
    scene->cell_count = plot->fewest_cells ? plot->fewest_cells : scene->role_count;
    scene->cell_count += one_in(w, 3);
    choose_types(w, scene);

    struct maker m = {w, scene, .pauses = one_in(w, 2), .may_lock = !casting.has_handler};
    plot->make(&m);
    int odds = 3 << below(w, 4);
    for (int role = 0; role < scene->role_count && plot->make != plot_aliases; role++) {
        if (casting.is_symmetric && role > 0)
            scene->roles[role] = scene->roles[0];
        else
            outline(&m, &scene->roles[role], odds);
    }
    return scene;
}
