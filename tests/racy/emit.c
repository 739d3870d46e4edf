// Writes a scene as C: its objects, a function for each role, and the check of its outcome.
//
// A role keeps its registers in a `struct frame`, which the functions that it calls get as `f`.
#include "spelling.h"

// The function that is being written.
struct function {
    struct writer *w;
    const struct scene *scene;
    struct text early; // addresses that are worked out at its start, long before their use
    struct text body;
    unsigned given; // the needs of options that it meets
};

// Ways to run the function `$F` once, on the frame `f`.
#define IN_CHILD(routine)                                                                          \
    "pthread_t child$N;\npthread_create(&child$N, NULL, " routine ", f);\n"                        \
    "pthread_join(child$N, NULL);"
#define OTHER_THREAD (NOT_IN_HANDLER | NO_LOCKING | ANY_THREAD)

static const struct form calls[] = {
    {{"call"}, "$F(f);"},
    {{"call: through a pointer"}, "call$N(f);", "void (*call$N)(struct frame *) = $F;"},
    {{"call: through a table"},
     "calls$N[z + 1](f);",
     "static void idle$N(struct frame *f) {}\n"
     "static void (*const calls$N[])(struct frame *) = {idle$N, $F};"},
    {{"call: passed as an argument"},
     "apply$N($F, f);",
     "NOINLINE void apply$N(void (*run)(struct frame *), struct frame *f) { run(f); }"},
    {{"call: recursion"},
     "descend$N(f, z + 2);",
     "static void descend$N(struct frame *f, int n)\n{\nif (n) descend$N(f, n - 1); else $F(f);\n"
     "f->noise += n;\n}"},
    {{"call: after a naked function"},
     "naked$N();\n$F(f);",
     "__attribute__((naked)) static void naked$N(void) { __asm__(\"ret\"); }"},
    {{"call: in a switch"}, "switch (z) {\ncase 1: f->noise++;\ncase 0: $F(f);\ncase 2: break;\n}"},
    {{"call: in a loop with two entries"},
     "int again$N = z;\nif (!z) goto inside$N;\n"
     "do {\nf->noise++;\ninside$N: $F(f);\n} while (again$N--);"},
    {{"call: after a computed goto"}, "goto *(z ? &&skip$N : &&run$N);\nrun$N: $F(f);\nskip$N:;"},
    {{"call: cleanup attribute"},
     "{ __attribute__((cleanup(clean$N))) struct frame *guard = f; }",
     "static void clean$N(struct frame **f) { $F(*f); }"},
    {{"call: left by longjmp", NOT_IN_HANDLER},
     "attempt$N(f);",
     "NOINLINE void leave$N(struct frame *f, jmp_buf out) { $F(f); longjmp(out, 1); }\n"
     "NOINLINE void attempt$N(struct frame *f) { jmp_buf out; if (!setjmp(out)) leave$N(f, out); "
     "}"},
    {{"callback: bsearch", NOT_IN_HANDLER},
     "f->noise += !bsearch(f, \"\", 1, 1, compare$N);",
     "static int compare$N(const void *f, const void *b) { $F((struct frame *)f); return 0; }"},
    {{"callback: qsort", NOT_IN_HANDLER},
     "struct frame *due$N = f, **items$N[2] = {&due$N, &due$N};\n"
     "qsort(items$N, 2, sizeof *items$N, compare$N);",
     "static int compare$N(const void *a, const void *b)\n{\n"
     "struct frame **due = *(struct frame **const *)a;\nif (*due) $F(*due);\n*due = NULL;\n"
     "return 0;\n}"},
    {{"callback: pthread_once", NOT_IN_HANDLER},
     "pthread_once_t *once$N = malloc(sizeof *once$N);\n"
     "*once$N = (pthread_once_t)PTHREAD_ONCE_INIT;\nframe$N = f;\npthread_once(once$N, first$N);\n"
     "free(once$N);",
     "static _Thread_local struct frame *frame$N;\nstatic void first$N(void) { $F(frame$N); }"},
    {{"callback: cleanup handler", NOT_IN_HANDLER},
     "pthread_cleanup_push(clean$N, f);\npthread_cleanup_pop(1);",
     "static void clean$N(void *f) { $F(f); }"},
    {{"callback: raise", NOT_IN_HANDLER},
     "run_in_handler($F, f);",
     .setup = "install_raise_handler();"},
    {{"callback: new thread", OTHER_THREAD},
     IN_CHILD("run$N"),
     "static void *run$N(void *f) { $F(f); return NULL; }"},
    {{"callback: key destructor", OTHER_THREAD},
     IN_CHILD("run$N"),
     "static pthread_key_t key$N;\nstatic void destroy$N(void *f) { $F(f); }\n"
     "static void *run$N(void *f) { pthread_setspecific(key$N, f); return NULL; }",
     "pthread_key_create(&key$N, destroy$N);"},
};

static void put_code(struct function *fn, const struct statement *code);

static struct site here(struct function *fn)
{
    return (struct site){&fn->body, fn->given, "f->env", fn->scene->has_only_plain_accesses};
}

static const char *lvalue_of(struct function *fn, const struct member *member)
{
    struct site site = here(fn);
    if (one_in(fn->w, 2))
        site.code = &fn->early;
    return member_lvalue(fn->w, site, member);
}

static const char *selected_cell(struct function *fn, const struct statement *code)
{
    struct writer *w = fn->w;
    const struct scene *scene = fn->scene;
    if (code->selector == SELECT_NONE)
        return lvalue_of(fn, scene->cell_members[code->cell]);
    struct arguments *arguments = ARGUMENTS(['T'] = scene->types[code->cell]->name);
    arguments->of['q'] = format(w, "p%d", new_number(w));
    const char *pattern = format(w, "$T *$q = pointer%d;\n", scene->number);
    if (code->selector == SELECT_BY_REGISTER) {
        arguments->of['a'] = lvalue_of(fn, scene->cell_members[code->cell]);
        arguments->of['b'] = lvalue_of(fn, scene->cell_members[code->other]);
        arguments->of['r'] = format(w, "f->r[%d] & 1", code->chooser);
        pattern = ONE_OF(w, "$T *$q = $r ? &$b : &$a;\n", "$T *$q = &$a;\nif ($r) $q = &$b;\n",
                         "$T *$q = ($T *[]){&$a, &$b}[$r];\n");
    }
    put(w, &fn->body, "%s", expand(w, pattern, arguments));
    return format(w, "(*%s)", arguments->of['q']);
}

static void put_access(struct function *fn, const struct statement *code)
{
    struct writer *w = fn->w;
    const struct type *type = fn->scene->types[code->cell];
    const char *cell = selected_cell(fn, code), *reg = format(w, "f->r[%d]", code->reg), *value;
    switch (code->action) {
    case LOAD:
        put(w, &fn->body, "%s = %s;\n", reg, put_load(w, here(fn), type, cell));
        break;
    case ACCUMULATE:
        value = put_load(w, here(fn), type, cell);
        put(w, &fn->body, "%s = (%s + %s) & %d;\n", reg, reg, value, SUM_MASK);
        break;
    case STORE:
        put_store(w, here(fn), type, cell, format(w, "%d", code->value));
        break;
    case STORE_SUM:
        put_store(w, here(fn), type, cell, format(w, "(%s + %d) & %d", reg, code->value, SUM_MASK));
        break;
    case INCREMENT:
        value = format(w, "%s + 1", put_load(w, here(fn), type, cell));
        if (code->selector == SELECT_NONE && one_in(w, 2)) {
            // The store spells the address in a way of its own.
            int number = new_number(w);
            put(w, &fn->body, "int sum%d = %s;\n", number, value);
            value = format(w, "sum%d", number);
            cell = selected_cell(fn, code);
        }
        put_store(w, here(fn), type, cell, value);
        break;
    default:
        value = put_update(w, here(fn), type, cell, code->action, code->value);
        put(w, &fn->body, "%s = %s;\n", reg, value);
    }
}

static void put_pair_copy(struct function *fn, const struct statement *code)
{
    struct writer *w = fn->w;
    struct member *const *members = fn->scene->cell_members;
    const char *pair = group_lvalue(w, here(fn), members[0]);
    const char *copy = format(w, "copy%d", new_number(w));
    put(w, &fn->body, "%s %s = %s;\n", group_type(members[0]), copy,
        code->action == COPY_IN ? pair : "{0}");
    for (int cell = 0; cell < 2; cell++) {
        const struct type *type = fn->scene->types[cell];
        const char *part = lvalue_in_group(w, members[cell], copy);
        if (code->action == COPY_IN)
            put(w, &fn->body, "f->r[%d] = %s;\n", cell, plain_read(w, type, part));
        else
            put(w, &fn->body, "%s;\n", plain_write(w, type, part, format(w, "%d", code->value)));
    }
    if (code->action == COPY_OUT)
        put(w, &fn->body, "%s = %s;\n", pair, copy);
}

// `operation` is one of the texts of the lock's kind.
static const char *on_lock(struct function *fn, const char *operation, int lock)
{
    const char *lvalue = lvalue_of(fn, fn->scene->lock_members[lock]);
    return expand(fn->w, operation, ARGUMENTS(['p'] = format(fn->w, "(&%s)", lvalue)));
}

static void put_event(struct function *fn, bool raises)
{
    struct writer *w = fn->w;
    const struct scene *scene = fn->scene;
    if (scene->event == EVENT_SEMAPHORE) {
        put(w, &fn->body, "sem_%s(&event%d);\n", raises ? "post" : "wait", scene->number);
        return;
    }
    struct site site = here(fn);
    site.given |= ON_FLAG;
    const char *flag = lvalue_of(fn, scene->cell_members[FLAG]);
    if (raises) {
        put_store(w, site, scene->types[FLAG], flag, "1");
        if (scene->event == EVENT_CONDITION)
            put(w, &fn->body, "pthread_cond_%s(&event%d);\n", ONE_OF(w, "signal", "broadcast"),
                scene->number);
        return;
    }
    put(w, &fn->body, "for (;;) {\n");
    put(w, &fn->body, "if (%s) break;\n", put_load(w, site, scene->types[FLAG], flag));
    if (scene->event == EVENT_CONDITION) {
        const char *wait = format(w,
                                  ONE_OF(w, "pthread_cond_wait(&event%d, $p)",
                                         "pthread_cond_timedwait(&event%d, $p, &far_future)"),
                                  scene->number);
        put(w, &fn->body, "%s;\n", on_lock(fn, wait, 0));
    }
    put(w, &fn->body, "}\n");
}

static void put_lock_operation(struct function *fn, const struct statement *code)
{
    struct writer *w = fn->w;
    int lock = code->value;
    const struct lock_kind *kind = fn->scene->locks[lock];
    if (code->action == RELOCK) {
        put(w, &fn->body, "f->r[%d] = %s == EDEADLK;\n", code->reg, on_lock(fn, kind->lock, lock));
    } else if (code->action == TRY_LOCKED) {
        put(w, &fn->body, "if (%s != 0) {\nf->r[%d] = %d;\n} else {\n",
            on_lock(fn, kind->try_lock, lock), code->reg, TRY_FAILED);
        put_code(fn, code->body);
        put(w, &fn->body, "%s;\n}\n", on_lock(fn, kind->unlock, lock));
    } else {
        const char *operation = code->action == LOCK        ? kind->lock
                                : code->action == READ_LOCK ? kind->read_lock
                                                            : kind->unlock;
        put(w, &fn->body, "%s;\n", on_lock(fn, operation, lock));
    }
}

static bool is_lock_operation(enum action action)
{
    return action == LOCK || action == READ_LOCK || action == UNLOCK || action == RELOCK ||
           action == TRY_LOCKED;
}

static bool uses_locks(const struct statement *code)
{
    // A wait may be for a condition.
    for (; code; code = code->next)
        if (is_lock_operation(code->action) || code->action == WAIT || uses_locks(code->body))
            return true;
    return false;
}

static const char *attributes(struct writer *w)
{
    return one_in(w, 3) ? "NOINLINE" : "static";
}

static void put_call(struct function *fn, const struct statement *body)
{
    struct writer *w = fn->w;
    struct function callee = {w, fn->scene, .given = fn->given};
    put_code(&callee, body);
    const char *name = format(w, "part%d", new_number(w));
    put(w, &w->top, "%s void %s(struct frame *f)\n{\nconst int z = zero;\n%s%s}\n", attributes(w),
        name, text_of(&callee.early), text_of(&callee.body));
    const struct form *call = PICK(w, calls, fn->given | (uses_locks(body) ? 0 : NO_LOCKING));
    put(w, &fn->body, "%s\n", use_form(w, call, ARGUMENTS(['F'] = name)));
}

static void put_statement(struct function *fn, const struct statement *code)
{
    struct writer *w = fn->w;
    switch (code->action) {
    case POINT:
        put(w, &fn->body, "pointer%d = &%s;\n", fn->scene->number, selected_cell(fn, code));
        break;
    case COPY_IN:
    case COPY_OUT:
        put_pair_copy(fn, code);
        break;
    case RAISE:
    case WAIT:
        put_event(fn, code->action == RAISE);
        break;
    case BARRIER:
        put(w, &fn->body, "pthread_barrier_wait(&event%d);\n", fn->scene->number);
        break;
    case PAUSE:
        put(w, &fn->body, "f->noise = pause_a_while(f->noise);\n");
        break;
    case FENCE:
        put(w, &fn->body, "__atomic_%s_fence(", ONE_OF(w, "thread", "thread", "signal"));
        put(w, &fn->body, "__ATOMIC_%s);\n", ONE_OF(w, "ACQUIRE", "RELEASE", "ACQ_REL", "SEQ_CST"));
        break;
    case IF:
    case REPEAT:
        if (code->action == IF)
            put(w, &fn->body, "if (f->r[%d] == %d) {\n", code->reg, code->value);
        else
            put(w, &fn->body, "for (int n = 0; n < %d%s; n++) {\n", code->value,
                ONE_OF(w, "", " + z", " + z"));
        put_code(fn, code->body);
        put(w, &fn->body, "}\n");
        break;
    case CALL:
        put_call(fn, code->body);
        break;
    default:
        if (is_lock_operation(code->action))
            put_lock_operation(fn, code);
        else
            put_access(fn, code);
    }
}

static void put_code(struct function *fn, const struct statement *code)
{
    for (; code; code = code->next)
        put_statement(fn, code);
}

static void put_role(struct writer *w, const struct scene *scene, int role, bool lines_up)
{
    bool is_handler = scene->casting.has_handler && role == 1;
    struct function fn = {w, scene,
                          .given = (is_handler ? 0 : NOT_IN_HANDLER) |
                                   (scene->is_thread_local ? 0 : ANY_THREAD)};
    put_code(&fn, scene->roles[role]);
    int number = scene->number;
    put(w, &w->top, "%s void scene%d_role%d(struct env *env, int role)\n{\n", attributes(w), number,
        role);
    put(w, &w->top, "const int z = zero;\n");
    put(w, &w->top, "struct frame frame = {env, noise_for(%d, role)}, *f = &frame;\n", number);
    for (int cell = 0; lines_up && scene->warms_up && cell < scene->cell_count; cell++)
        if (!scene->types[cell]->is_always_atomic)
            put(w, &w->top, "f->noise += %s;\n",
                plain_read(w, scene->types[cell], plain_lvalue(w, scene->cell_members[cell])));
    if (lines_up)
        put(w, &w->top, "START_TOGETHER(meeting%d, %d);\n", number, scene->role_count);
    put(w, &w->top, "%s%s", text_of(&fn.early), text_of(&fn.body));
    put(w, &w->top, "LOG_REGISTERS(outcome%d, %s);\n}\n", number,
        scene->casting.is_symmetric ? "role" : format(w, "%d", role));
}

static struct member *new_member(struct writer *w, const char *type)
{
    struct member *member = allocate(w, sizeof *member);
    member->type = type;
    return member;
}

// Deals the cells and locks out to objects.
static void put_objects(struct writer *w, struct scene *scene)
{
    enum reach reach = scene->is_thread_local       ? REACH_THREAD_LOCAL
                       : scene->casting.has_handler ? REACH_WITHOUT_ENV
                                                    : REACH_ANY;
    struct member *members[CELLS + LOCKS];
    int count = 0, first = 0;
    for (int cell = 0; cell < CELLS; cell++)
        if (cell < scene->cell_count || (cell == FLAG && scene->has_flag))
            members[count++] = scene->cell_members[cell] = new_member(w, scene->types[cell]->name);
    for (int lock = 0; lock < scene->lock_count; lock++)
        members[count++] = scene->lock_members[lock] = new_member(w, scene->locks[lock]->type);
    if (scene->has_pair) {
        place_members(w, members, 2, true, reach);
        first = 2;
    }
    bool is_one_object = one_in(w, 4);
    for (int end = first + 1; end <= count; end++) {
        if (end == count || !(is_one_object || one_in(w, 3))) {
            place_members(w, members + first, end - first, false, reach);
            first = end;
        }
    }
}

static void put_resets(struct writer *w, struct text *code, const struct scene *scene)
{
    for (int cell = 0; cell < CELLS; cell++) {
        const struct member *member = scene->cell_members[cell];
        if (member)
            put(w, code, "%s;\n", plain_write(w, scene->types[cell], plain_lvalue(w, member), "0"));
    }
    if (scene->has_pointer)
        put(w, code, "pointer%d = &%s;\n", scene->number, plain_lvalue(w, scene->cell_members[0]));
}

static void put_synchronisers(struct writer *w, const struct scene *scene)
{
    int number = scene->number;
    for (int lock = 0; lock < scene->lock_count; lock++) {
        const char *address = format(w, "(&%s)", plain_lvalue(w, scene->lock_members[lock]));
        put(w, &w->setup, "%s;\n", expand(w, scene->locks[lock]->init, ARGUMENTS(['p'] = address)));
    }
    if (scene->has_barrier) {
        put(w, &w->top, "static pthread_barrier_t event%d;\n", number);
        put(w, &w->setup, "pthread_barrier_init(&event%d, NULL, %d);\n", number, scene->role_count);
    } else if (scene->event == EVENT_SEMAPHORE) {
        put(w, &w->top, "static sem_t event%d;\n", number);
        put(w, &w->setup, "sem_init(&event%d, 0, 0);\n", number);
    } else if (scene->event == EVENT_CONDITION) {
        put(w, &w->top, "static pthread_cond_t event%d = PTHREAD_COND_INITIALIZER;\n", number);
    }
}

// The thread of role 0 is interrupted by role 1. That of role 1 only sends the signal.
static void put_interruption(struct writer *w, const struct scene *scene)
{
    static const struct form interruption = {
        .definition = "static volatile struct interruption interruption$S;\n"
                      "static void handler$S(int number)\n{\nscene$S_role1(NULL, 1);\n"
                      "interruption$S.is_handled = true;\n}\n"
                      "static void scene$S_host(struct env *env)\n{\nconst int z = zero;\n$R"
                      "invite_signal(&interruption$S);\nscene$S_role0(env, 0);\n"
                      "await_signal(&interruption$S);\n}",
        .setup = "signal(SIGUSR1, handler$S);",
        .code = "interruption$S = (struct interruption){0};\n",
    };
    struct text resets = {0};
    if (scene->is_thread_local)
        put_resets(w, &resets, scene);
    put(w, &w->reset, "%s",
        use_form(w, &interruption,
                 ARGUMENTS(['S'] = format(w, "%d", scene->number), ['R'] = text_of(&resets))));
}

void scene_emit(struct writer *w, struct scene *scene, bool lines_up)
{
    int number = scene->number;
    lines_up &= scene->role_count > 1 && !scene->casting.has_handler;
    scene->is_thread_local = scene->casting.has_handler && one_in(w, 2);
    put(w, &w->top, "\n// Scene %d: %s\n", number, scene->plot);
    int usual_indirection = w->indirection;
    if (scene->has_only_plain_accesses)
        w->indirection = MOST_INDIRECTION;
    put_objects(w, scene);
    put_synchronisers(w, scene);
    put(w, &w->top, "static APART struct outcome outcome%d;\n", number);
    if (scene->has_pointer)
        put(w, &w->top, "static APART %s *pointer%d;\n", scene->types[0]->name, number);
    if (lines_up) {
        put(w, &w->top, "static APART volatile unsigned meeting%d[MAX_ROLES];\n", number);
        put(w, &w->reset, "clear_meeting(meeting%d);\n", number);
    }
    if (!scene->is_thread_local)
        put_resets(w, &w->reset, scene);
    for (int role = 0; role < (scene->casting.is_symmetric ? 1 : scene->role_count); role++)
        put_role(w, scene, role, lines_up);
    if (scene->casting.has_handler)
        put_interruption(w, scene);
    w->indirection = usual_indirection;
}

const char *scene_call(struct writer *w, const struct scene *scene, int role, const char *index)
{
    if (scene->casting.has_handler)
        return format(w, role ? "send_signal(&interruption%d);" : "scene%d_host(env);",
                      scene->number);
    return format(w, "scene%d_role%d(env, %s);", scene->number, role,
                  index ? index : format(w, "%d", role));
}

void scene_emit_judge(struct writer *w, const struct scene *scene)
{
    struct outcomes *outcomes = allocate(w, sizeof *outcomes);
    int number = scene->number, registers = scene->role_count * REGISTERS;
    if (!scene_enumerate(scene, outcomes)) {
        put(w, &w->top, "// Scene %d has too many outcomes to list.\n", number);
        put(w, &w->judge, "keep(&outcome%d);\n", number);
        return;
    }
    put(w, &w->top, "static const char allowed%d[][%d] = {", number, outcomes->width);
    for (int i = 0; i < outcomes->count; i++) {
        put(w, &w->top, "%s\"", i % 6 ? " " : "\n");
        for (int j = 0; j < outcomes->width; j++)
            put(w, &w->top, "%c", VALUE_DIGITS[outcomes->values[i][j]]);
        put(w, &w->top, "\",");
    }
    put(w, &w->top, "\n};\n");
    for (int cell = 0; registers + cell < outcomes->width; cell++)
        put(w, &w->judge, "outcome%d.values[%d] = %s;\n", number, registers + cell,
            plain_read(w, scene->types[cell], plain_lvalue(w, scene->cell_members[cell])));
    put(w, &w->judge, "judge(%d, &outcome%d, (const char *)allowed%d, %d, %d);\n", number, number,
        number, outcomes->count, outcomes->width);
}
