// A cast of tasks: a random tree, with random constraints among each task's children and the task
// that it was handed as `later`. Some constraints stand under a condition that is false, and some
// hold only the last of the tasks that a loop makes.
#include "cast.h"

enum {
    MAX_TASKS = 16,
    MAX_CHILDREN = 3,
    MAX_DEPTH = 3,
    LOOP_COPIES = 2,
    NONE = -1,
};

// A function, which runs as one task or as several that a loop makes.
struct routine {
    int number, first_task, copies;
    struct text roles, scheduling;
};

struct cast {
    struct writer *w;
    struct routine routines[MAX_TASKS], *routine_of[MAX_TASKS];
    int routine_count, task_count;
    unsigned after[MAX_TASKS]; // a bit for each task that ends before this one starts
};

static struct routine *new_routine(struct cast *cast, int copies)
{
    struct routine *routine = &cast->routines[cast->routine_count++];
    *routine = (struct routine){new_number(cast->w), cast->task_count, copies, {0}, {0}};
    while (copies--)
        cast->routine_of[cast->task_count++] = routine;
    put(cast->w, &cast->w->top, "static void task%d(void *argument, bulk_task *later);\n",
        routine->number);
    return routine;
}

static int last_task(const struct routine *routine)
{
    return routine->first_task + routine->copies - 1;
}

static void order(struct cast *cast, int first, int second)
{
    cast->after[second] |= 1U << first;
}

static const char *handle_of(struct cast *cast, const struct routine *routine)
{
    return format(cast->w, "handle%d", routine->number);
}

// Makes the constraint, or only seems to, or leaves it out.
static void perhaps_order(struct cast *cast, struct text *code, const struct routine *first,
                          const char *handle, int second)
{
    struct writer *w = cast->w;
    if (one_in(w, 3))
        return;
    bool is_real = !one_in(w, 4);
    put(w, code, "%sbulk_before(%s, %s);\n", is_real ? "" : "if (z) ", handle_of(cast, first),
        handle);
    if (is_real)
        order(cast, last_task(first), second);
}

// The child gets `later`, and is ordered before it, so that it may order its own children likewise.
static void schedule(struct cast *cast, struct routine *parent, const struct routine *child,
                     const char *later_handle, int later)
{
    struct writer *w = cast->w;
    struct text *code = &parent->scheduling;
    const char *handle = handle_of(cast, child);
    bool is_loop = child->copies > 1, is_chained = is_loop && one_in(w, 2);
    put(w, code, "bulk_task *%s = NULL;\n", handle);
    if (is_loop)
        put(w, code, "for (int i = 0; i < %d%s; i++) {\nbulk_task *previous = %s;\n", child->copies,
            ONE_OF(w, "", " + z"), handle);
    put(w, code, "%s = bulk_schedule(task%d, %s, %s);\n", handle, child->number,
        argument_for(w, is_loop ? "i" : "0"), later_handle);
    if (later != NONE)
        put(w, code, "bulk_before(%s, %s);\n", handle, later_handle);
    if (is_loop)
        put(w, code, "%sbulk_before(previous, %s);\n}\n", is_chained ? "" : "if (z) ", handle);
    for (int task = child->first_task; task <= last_task(child); task++) {
        order(cast, parent->first_task, task);
        if (later != NONE)
            order(cast, task, later);
        if (is_chained && task > child->first_task)
            order(cast, task - 1, task);
    }
}

// Constraints go from a child to one that was made before it, so they form no cycle.
static void add_children(struct cast *cast, struct routine *parent, int later, int depth)
{
    struct writer *w = cast->w;
    struct routine *children[MAX_CHILDREN];
    int count = depth == 1 ? 2 + below(w, MAX_CHILDREN - 1) : below(w, MAX_CHILDREN);
    for (int i = 0; i < count && cast->task_count + LOOP_COPIES <= MAX_TASKS; i++) {
        struct routine *child = children[i] = new_routine(cast, one_in(w, 4) ? LOOP_COPIES : 1);
        int handed = NONE;
        const char *handed_handle = "NULL";
        if (i > 0 && one_in(w, 2)) {
            const struct routine *sibling = children[below(w, i)];
            handed = last_task(sibling);
            handed_handle = handle_of(cast, sibling);
        } else if (later != NONE && one_in(w, 3)) {
            handed = later;
            handed_handle = "later";
        }
        schedule(cast, parent, child, handed_handle, handed);
        for (int j = 0; j < i; j++)
            if (last_task(children[j]) != handed)
                perhaps_order(cast, &parent->scheduling, child, handle_of(cast, children[j]),
                              last_task(children[j]));
        if (later != NONE && later != handed)
            perhaps_order(cast, &parent->scheduling, child, "later", later);
        if (child->copies == 1 && depth + 1 < MAX_DEPTH)
            add_children(cast, child, handed, depth + 1);
    }
}

static void close_order(struct cast *cast)
{
    for (int middle = 0; middle < cast->task_count; middle++)
        for (int task = 0; task < cast->task_count; task++)
            if (cast->after[task] >> middle & 1)
                cast->after[task] |= cast->after[middle];
}

// Tasks need not run at the same time, so their roles cannot wait for each other.
static void play_scene(struct cast *cast)
{
    struct writer *w = cast->w;
    struct routine *some = cast->routine_of[below(w, cast->task_count)];
    bool is_symmetric = some->copies > 1 && one_in(w, 2);
    struct scene *scene = scene_make(
        w, (struct casting){is_symmetric ? some->copies : 3, .is_symmetric = is_symmetric});
    int tasks[MAX_ROLES];
    for (int role = 0; role < scene->role_count; role++)
        tasks[role] = is_symmetric ? some->first_task + role : 1 + below(w, cast->task_count - 1);

    bool is_ordered = false;
    for (int role = 0; role < scene->role_count; role++) {
        for (int other = 0; other < scene->role_count; other++)
            if (tasks[other] == tasks[role] ? other < role
                                            : cast->after[tasks[role]] >> tasks[other] & 1)
                scene->after[role] |= 1U << other;
        is_ordered |= scene->after[role] != 0;
    }
    scene_emit(w, scene, !is_ordered);
    for (int role = 0; role < (is_symmetric ? 1 : scene->role_count); role++) {
        struct routine *routine = cast->routine_of[tasks[role]];
        if (routine->copies > 1 && !is_symmetric)
            put(w, &routine->roles, "if (id == %d) ", tasks[role] - routine->first_task);
        put(w, &routine->roles, "%s\n", scene_call(w, scene, role, is_symmetric ? "id" : NULL));
    }
    scene_emit_judge(w, scene);
}

const char *cast_tasks(struct writer *w, int scenes)
{
    struct cast cast = {.w = w};
    struct routine *root = new_routine(&cast, 1);
    add_children(&cast, root, NONE, 1);
    close_order(&cast);
    while (scenes--)
        play_scene(&cast);
    for (const struct routine *r = cast.routines; r < cast.routines + cast.routine_count; r++)
        put(w, &w->top, "\nstatic void task%d(void *argument, bulk_task *later)\n{\n%s%s%s}\n",
            r->number, routine_start(w), text_of(&r->roles), text_of(&r->scheduling));
    return format(w, "EACH_ROUND {\n%sbulk_run_tasks(task%d, %s);\n%s}\n", text_of(&w->reset),
                  root->number, argument_for(w, "0"), text_of(&w->judge));
}
