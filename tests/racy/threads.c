// A cast of threads. It is written in the order of one possible run: each step starts threads,
// joins them, has some meet at a barrier or wait at a gate, or gives them roles, and adds its code
// to the end of their routines. So every wait is for something that comes no later in that order,
// and none is for ever.
//
// Some steps only look like synchronisation: a join of part of a team, or of a handle that was
// overwritten; a barrier that lets each thread pass alone; a call under a condition that is false.
#include "barriers.h"
#include "cast.h"

#include <assert.h>

enum {
    HARTS = 4, // so many threads are busy at once, at most
    MAX_ROUTINES = 12,
    MAX_TEAM = 3,
    MAX_BARRIERS = 8,
    MAX_FACTS = 64,
};

// A fact is that a role has ended, or that a barrier has been passed. A set of them is a word.
typedef uint64_t facts;

// The code of main, of one thread, or of a team whose threads have numbers from `first_id`.
struct routine {
    int number, size, first_id;
    const char *bound;  // of a team's loop; NULL if it is no team
    const char *tally;  // of the threads that its loop has started, or else the bound
    const char *handle; // a team has an array of them
    bool is_c11;        // started by thrd_create
    struct routine *parent;
    enum {
        OPEN,
        CLOSED,
        JOINED
    } state;    // nothing more is added to one that is closed
    int joined; // of its threads, from the first
    struct text code;
    facts knows[MAX_TEAM]; // by thread: what has surely happened when it gets to the code's end
};

struct actor {
    struct routine *routine;
    int index;
};

struct barrier {
    const char *wait;
    int count;
    facts last_passage;
};

struct cast {
    struct writer *w;
    struct routine routines[MAX_ROUTINES], *main;
    struct barrier barriers[MAX_BARRIERS];
    int routine_count, barrier_count, fact_count;
    bool is_persistent; // the threads stay for all the rounds, with barriers between
    bool has_handler;
};

#define FOR_EACH_ROUTINE(routine, cast)                                                            \
    for (struct routine * (routine) = (cast)->routines;                                            \
         (routine) < (cast)->routines + (cast)->routine_count; (routine)++)

// Once there is no room for more, facts are forgotten. That only allows more outcomes.
static facts new_fact(struct cast *cast)
{
    return cast->fact_count < MAX_FACTS ? UINT64_C(1) << cast->fact_count++ : 0;
}

static facts *knowledge(struct actor actor)
{
    return &actor.routine->knows[actor.index];
}

// The threads that can still be given code, in a random order.
static int open_actors(struct cast *cast, struct actor actors[HARTS])
{
    int count = 0;
    FOR_EACH_ROUTINE (routine, cast) {
        for (int i = 0; routine->state == OPEN && i < routine->size; i++) {
            assert(count < HARTS);
            int place = below(cast->w, count + 1);
            if (place < count)
                actors[count] = actors[place];
            actors[place] = (struct actor){routine, i};
            count++;
        }
    }
    return count;
}

static void put_for(struct cast *cast, struct actor actor, const char *statement)
{
    struct routine *routine = actor.routine;
    if (routine->bound)
        put(cast->w, &routine->code, "if (id == %d) ", routine->first_id + actor.index);
    put(cast->w, &routine->code, "%s\n", statement);
}

// ---- Starting and joining

static struct routine *new_routine(struct cast *cast, struct routine *parent, int size)
{
    struct routine *routine = &cast->routines[cast->routine_count++];
    *routine = (struct routine){.number = new_number(cast->w), .size = size, .parent = parent};
    routine->handle = format(cast->w, "thread%d", routine->number);
    for (int i = 0; i < size; i++)
        routine->knows[i] = parent->knows[0];
    return routine;
}

// Main may have to join a thread that another started, so such a handle is global.
static void declare_handle(struct cast *cast, const struct routine *routine, const char *suffix)
{
    struct writer *w = cast->w;
    bool is_global = routine->parent != cast->main || one_in(w, 4);
    put(w, is_global ? &w->top : &cast->main->code, "%s%s %s%s;\n", is_global ? "static " : "",
        routine->is_c11 ? "thrd_t" : "pthread_t", routine->handle, suffix);
    put(w, &w->top, "static %sroutine%d(void *argument);\n", routine->is_c11 ? "int " : "void *",
        routine->number);
}

// A thread of main's whose handle may be overwritten, once it has been copied.
static struct routine *handle_donor(struct cast *cast)
{
    FOR_EACH_ROUTINE (routine, cast)
        if (routine->parent == cast->main && routine->state == OPEN && !routine->bound &&
            !routine->is_c11)
            return routine;
    return NULL;
}

static void start_thread(struct cast *cast, struct routine *parent)
{
    static const struct form starts[] = {
        {{"start"}, "pthread_create(&$h, NULL, $R, $a);"},
        {{"start: under a condition"}, "if (!z) pthread_create(&$h, NULL, $R, $a);"},
        {{"start: tried again"},
         "if (pthread_create(&$h, NULL, $R, $a)) pthread_create(&$h, NULL, $R, $a);"},
        {{"start: in a helper"},
         "start$N(&$h, $R, $a);",
         "NOINLINE void start$N(pthread_t *handle, void *routine(void *), void *argument)\n"
         "{\npthread_create(handle, NULL, routine, argument);\n}"},
        {{"start: through a pointer"},
         "create$N(&$h, NULL, $R, $a);",
         "__typeof__(pthread_create) *create$N = pthread_create;"},
    };
    static const struct form c11_start = {.code = "thrd_create(&$h, $R, $a);"};
    struct writer *w = cast->w;
    struct routine *donor = parent == cast->main && one_in(w, 4) ? handle_donor(cast) : NULL;
    struct routine *routine = new_routine(cast, parent, 1);
    routine->is_c11 = !donor && one_in(w, 2) && takes_option(w, "start: thrd_create");
    declare_handle(cast, routine, "");
    if (donor) {
        const char *overwritten = donor->handle;
        put(w, &parent->code, "%s = %s;\n", routine->handle, overwritten);
        donor->handle = routine->handle;
        routine->handle = overwritten;
    }
    const struct form *start = routine->is_c11 ? &c11_start : PICK(w, starts, 0);
    put(w, &parent->code, "%s\n",
        use_form(w, start,
                 ARGUMENTS(['h'] = routine->handle, ['a'] = argument_for(w, "0"),
                           ['R'] = format(w, "routine%d", routine->number))));
}

// The loop runs from `first_id` up to `end`, which may be below it.
static struct routine *start_team(struct cast *cast, int first_id, int end, bool hides_size)
{
    struct writer *w = cast->w;
    struct routine *team = new_routine(cast, cast->main, end > first_id ? end - first_id : 0);
    team->first_id = first_id;
    team->bound = format(w, "%d", end);
    if (hides_size) {
        team->bound = format(w, "bound%d", team->number);
        put(w, &w->top, "static int %s;\n", team->bound);
        put(w, &w->setup, "%s = %d + z;\n", team->bound, end);
    }
    declare_handle(cast, team, "[MAX_IDS]");
    team->tally = team->bound;
    const char *loop = "for (int i = $f; i < $b; i++) pthread_create(&$h[i], NULL, $R, $a);\n";
    if (one_in(w, 2) && takes_option(w, "start: with a tally")) {
        team->tally = format(w, "started%d", team->number);
        loop = "int $t = $f;\nfor (int left = $b - $f; left > 0; left--) {\nint i = $t++;\n"
               "pthread_create(&$h[i], NULL, $R, $a);\n}\n";
    }
    put(w, &cast->main->code, "%s",
        expand(w, loop,
               ARGUMENTS(['f'] = format(w, "%d", first_id), ['b'] = team->bound,
                         ['t'] = team->tally, ['h'] = team->handle, ['a'] = argument_for(w, "i"),
                         ['R'] = format(w, "routine%d", team->number))));
    return team;
}

static bool has_room(const struct cast *cast)
{
    return cast->routine_count < MAX_ROUTINES;
}

static void start_some(struct cast *cast)
{
    struct writer *w = cast->w;
    struct actor actors[HARTS];
    int idle_harts = HARTS - open_actors(cast, actors);
    if (!idle_harts || !has_room(cast))
        return;
    struct routine *parent = actors[0].routine;
    if (idle_harts >= 2 && one_in(w, 3)) {
        int first_id = below(w, 2), size = 2 + below(w, idle_harts - 1);
        start_team(cast, first_id, first_id + size, one_in(w, 2));
    } else if (parent->parent == cast->main && !parent->bound && !cast->is_persistent) {
        start_thread(cast, parent);
    } else {
        start_thread(cast, cast->main);
    }
}

// Who may join it now: its parent, or main once that has joined the parent. Otherwise NULL.
static struct routine *joiner_of(struct cast *cast, const struct routine *routine)
{
    if (!routine->parent || routine->state == JOINED || routine->parent->state == CLOSED)
        return NULL;
    return routine->parent->state == OPEN ? routine->parent : cast->main;
}

static const char *join_call(struct cast *cast, const struct routine *routine, const char *handle)
{
    static const struct form joins[] = {
        {{"join"}, "pthread_join($h, NULL);"},
        {{"join: pthread_tryjoin_np"}, "while (pthread_tryjoin_np($h, NULL)) sched_yield();"},
        {{"join: in a helper"},
         "finish$N($h);",
         "NOINLINE void finish$N(pthread_t handle) { pthread_join(handle, NULL); }"},
    };
    if (routine->is_c11)
        return format(cast->w, "thrd_join(%s, NULL);", handle);
    return use_form(cast->w, PICK(cast->w, joins, 0), ARGUMENTS(['h'] = handle));
}

// Joins its threads but for the last `spared`.
static void join(struct cast *cast, struct routine *routine, int spared)
{
    struct writer *w = cast->w;
    struct routine *joiner = joiner_of(cast, routine);
    if (routine->bound)
        put(w, &joiner->code, "for (int i = %d; i < %s%s; i++) %s\n",
            routine->first_id + routine->joined, routine->tally, spared ? " - 1" : "",
            join_call(cast, routine, format(w, "%s[i]", routine->handle)));
    else
        put(w, &joiner->code, "%s\n", join_call(cast, routine, routine->handle));
    for (; routine->joined < routine->size - spared; routine->joined++)
        joiner->knows[0] |= routine->knows[routine->joined];
    routine->state = spared ? CLOSED : JOINED;
}

static void join_some(struct cast *cast, struct routine *routine)
{
    struct writer *w = cast->w;
    struct routine *joiner = joiner_of(cast, routine);
    if (!joiner)
        return;
    if (!routine->bound && one_in(w, 4))
        put(w, &joiner->code, "if (z) %s\n", join_call(cast, routine, routine->handle));
    else
        join(cast, routine, routine->size > 1 && !routine->joined && one_in(w, 2));
}

// A parent comes before its children.
static void join_all(struct cast *cast)
{
    FOR_EACH_ROUTINE (routine, cast)
        if (joiner_of(cast, routine))
            join(cast, routine, 0);
}

// ---- Barriers

// The routines are a set, by index. The text is the number of their threads, if no team is empty.
static const char *count_of(struct cast *cast, unsigned members, int *count)
{
    struct text sum = {0};
    int constant = *count = 0;
    FOR_EACH_ROUTINE (routine, cast) {
        if (!(members >> (routine - cast->routines) & 1))
            continue;
        *count += routine->size;
        constant += routine->bound ? -routine->first_id : 1;
        if (routine->bound)
            put(cast->w, &sum, "%s + ", routine->bound);
    }
    return format(cast->w, "%s%d", text_of(&sum), constant);
}

static void put_waits(struct cast *cast, unsigned members, const char *condition, const char *wait)
{
    FOR_EACH_ROUTINE (routine, cast)
        if (members >> (routine - cast->routines) & 1)
            put(cast->w, &routine->code, "%s%s\n", condition, wait);
}

static unsigned open_routines(struct cast *cast)
{
    unsigned set = 0;
    FOR_EACH_ROUTINE (routine, cast)
        set |= (unsigned)(routine->state == OPEN) << (routine - cast->routines);
    return set;
}

// Other threads may use a barrier again if none can arrive before its last passage.
static struct barrier *barrier_for(struct cast *cast, unsigned members, facts known_to_all)
{
    int count;
    const char *count_text = count_of(cast, members, &count);
    for (int i = 0; i < cast->barrier_count; i++)
        if (cast->barriers[i].count == count && cast->barriers[i].last_passage & known_to_all)
            return &cast->barriers[i];
    // The list only saves barriers, so when it is full the last entry is given up.
    cast->barrier_count += cast->barrier_count < MAX_BARRIERS;
    struct barrier *barrier = &cast->barriers[cast->barrier_count - 1];
    *barrier = (struct barrier){put_barrier(cast->w, count_text), count, 0};
    return barrier;
}

static void meet(struct cast *cast, unsigned members, bool is_real)
{
    struct actor actors[HARTS];
    int count = open_actors(cast, actors);
    facts known_to_all = ~(facts)0, known_to_any = 0;
    for (int i = 0; i < count; i++) {
        if (members >> (actors[i].routine - cast->routines) & 1) {
            known_to_all &= *knowledge(actors[i]);
            known_to_any |= *knowledge(actors[i]);
        }
    }
    struct barrier *barrier = barrier_for(cast, members, known_to_all);
    put_waits(cast, members, is_real ? "" : "if (z) ", barrier->wait);
    if (!is_real)
        return;
    barrier->last_passage = new_fact(cast);
    for (int i = 0; i < count; i++)
        if (members >> (actors[i].routine - cast->routines) & 1)
            *knowledge(actors[i]) = known_to_any | barrier->last_passage;
}

// A leaky barrier, or one with a count of 1. That may be the sum of the teams' sizes, if one is
// negative.
static void meet_in_vain(struct cast *cast, unsigned members)
{
    int count;
    const char *count_text = "1", *true_count = count_of(cast, members, &count);
    if (one_in(cast->w, 2)) {
        put_waits(cast, members, "", put_leaky_barrier(cast->w, true_count));
        return;
    }
    if (!cast->is_persistent && has_room(cast) && one_in(cast->w, 2)) {
        struct routine *empty = start_team(cast, count, 1, true);
        empty->state = CLOSED;
        members |= 1U << (empty - cast->routines);
        count_text = count_of(cast, members, &count);
    }
    put_waits(cast, members, "", put_barrier(cast->w, count_text));
}

static void meet_some(struct cast *cast)
{
    struct writer *w = cast->w;
    unsigned members = open_routines(cast);
    if (one_in(w, 3))
        members &= ~(1U << below(w, cast->routine_count));
    int count;
    count_of(cast, members, &count);
    if (count < 2)
        return;
    if (one_in(w, 5))
        meet_in_vain(cast, members);
    else
        meet(cast, members, !one_in(w, 5));
}

// Main opens a gate, at which all the other threads wait, as those of a pool do for work.
static void open_gate(struct cast *cast)
{
    bool is_leaky = one_in(cast->w, 3);
    struct gate gate = put_gate(cast->w, is_leaky);
    FOR_EACH_ROUTINE (routine, cast) {
        if (routine->state != OPEN)
            continue;
        put(cast->w, &routine->code, "%s", routine == cast->main ? gate.open : gate.await);
        for (int i = 0; i < routine->size && !is_leaky; i++)
            routine->knows[i] |= cast->main->knows[0];
    }
}

// One step of synchronisation, which is likely to involve `subject`.
static void synchronise(struct cast *cast, struct routine *subject)
{
    struct writer *w = cast->w;
    if (!subject || one_in(w, 4))
        subject = &cast->routines[below(w, cast->routine_count)];
    if (subject == cast->main && one_in(w, 2) && takes_option(w, "gate"))
        open_gate(cast);
    else if (cast->is_persistent || one_in(w, 3))
        meet_some(cast);
    else if (subject == cast->main || one_in(w, 4))
        start_some(cast);
    else
        join_some(cast, subject);
}

// ---- Scenes

// `ends` has the fact of each role that is already in place.
static void note_role(struct cast *cast, struct scene *scene, int role, struct actor actor,
                      facts *ends)
{
    for (int other = 0; other < role; other++)
        if (*knowledge(actor) & ends[other])
            scene->after[role] |= 1U << other;
    ends[role] = new_fact(cast);
    *knowledge(actor) |= ends[role];
}

static void play_together(struct cast *cast, const struct actor *actors, int count)
{
    struct writer *w = cast->w;
    struct casting casting = {.most_roles = count, .is_together = true};
    if (!cast->has_handler && one_in(w, 2) && takes_option(w, "signal from another thread")) {
        casting.most_roles = 2;
        casting.has_handler = cast->has_handler = true;
    }
    struct scene *scene = scene_make(w, casting);
    scene_emit(w, scene, true);
    for (int role = 0; role < scene->role_count; role++)
        put_for(cast, actors[role], scene_call(w, scene, role, NULL));
    scene_emit_judge(w, scene);
}

static void play_apart(struct cast *cast)
{
    struct writer *w = cast->w;
    struct scene *scene = scene_make(w, (struct casting){.most_roles = 3});
    scene_emit(w, scene, false);
    facts ends[MAX_ROLES];
    struct actor previous = {0};
    for (int role = 0; role < scene->role_count; role++) {
        for (int steps = role ? 1 + one_in(w, 3) : 0; steps > 0; steps--)
            synchronise(cast, previous.routine);
        struct actor actors[HARTS];
        int count = open_actors(cast, actors);
        bool is_same = actors[0].routine == previous.routine && actors[0].index == previous.index;
        previous = actors[is_same && count > 1];
        put_for(cast, previous, scene_call(w, scene, role, NULL));
        note_role(cast, scene, role, previous, ends);
    }
    scene_emit_judge(w, scene);
}

static void play_as_team(struct cast *cast, struct routine *team)
{
    struct writer *w = cast->w;
    if (!one_in(w, 3)) {
        const char *shares = put_shares(w, team->bound);
        put(w, &team->code, "%s(id);\n", shares);
        // Main takes the number that the loop skips, or one that a thread has too.
        if (one_in(w, 2))
            put(w, &cast->main->code, "%s(%d);\n", shares, one_in(w, 4));
        return;
    }
    struct scene *scene = scene_make(
        w, (struct casting){.most_roles = team->size, .is_together = true, .is_symmetric = true});
    scene_emit(w, scene, true);
    put(w, &team->code, "%s\n", scene_call(w, scene, 0, format(w, "id - %d", team->first_id)));
    scene_emit_judge(w, scene);
}

static void play_scene(struct cast *cast)
{
    struct writer *w = cast->w;
    struct actor actors[HARTS];
    if (open_actors(cast, actors) < 2)
        start_some(cast);
    else if (one_in(w, 3))
        synchronise(cast, NULL);
    int count = open_actors(cast, actors);
    if (actors[0].routine->bound && one_in(w, 2))
        play_as_team(cast, actors[0].routine);
    else if (count < 2 || one_in(w, 3))
        play_apart(cast);
    else
        play_together(cast, actors, count);
}

// In a persistent cast every thread has the loop of rounds. Otherwise main alone has.
static void put_around_rounds(struct cast *cast, const char *text)
{
    FOR_EACH_ROUTINE (routine, cast)
        if (routine == cast->main || cast->is_persistent)
            put(cast->w, &routine->code, "%s", text);
}

const char *cast_threads(struct writer *w, int scenes)
{
    struct cast cast = {w, .routines = {{.size = 1}}, .routine_count = 1};
    cast.main = cast.routines;
    cast.is_persistent = one_in(w, 3);
    for (int starts = cast.is_persistent ? 1 + below(w, 3) : 0; starts > 0; starts--)
        start_some(&cast);

    // The scenes add to `reset` and `judge`, so main's code has marks where those will go.
    put_around_rounds(&cast, "EACH_ROUND {\n");
    put(w, &cast.main->code, "$R");
    if (cast.is_persistent)
        meet(&cast, open_routines(&cast), true);
    while (scenes--)
        play_scene(&cast);
    if (cast.is_persistent)
        meet(&cast, open_routines(&cast), true);
    else
        join_all(&cast);
    put(w, &cast.main->code, "$J");
    put_around_rounds(&cast, "}\n");
    join_all(&cast);

    FOR_EACH_ROUTINE (routine, &cast)
        if (routine != cast.main)
            put(w, &w->top, "\nstatic %sroutine%d(void *argument)\n{\n%s%sreturn 0;\n}\n",
                routine->is_c11 ? "int " : "void *", routine->number, routine_start(w),
                text_of(&routine->code));
    return expand(w, text_of(&cast.main->code),
                  ARGUMENTS(['R'] = text_of(&w->reset), ['J'] = text_of(&w->judge)));
}
