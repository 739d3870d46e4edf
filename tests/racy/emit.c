// Writes a case as C: its cells, its threads, the outcomes that SC allows, and a driver of the
// case's shape. In the texts below, `@` stands for the case's number, which keeps names apart.

#include "case.h"

#include <bulk/system.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

struct writer {
    FILE *out;
    const struct racy_case *test;
    int number;
};

static const char *const cell_names[CELLS] = {
    "word@",     "byte@",   "(*heap@)", "(*stack@)", "array@[0]",
    "array@[8]", "pair@.a", "pair@.b",  "flag@",
};

__attribute__((format(printf, 2, 3))) static void put(struct writer *w, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (const char *c = text; *c; c++) {
        if (*c == '@')
            fprintf(w->out, "%d", w->number);
        else
            fputc(*c, w->out);
    }
}

static char *lvalue(const struct statement *code)
{
    switch (code->route) {
    case ROUTE_POINTER:
        return bulk_format("*pointer@");
    case ROUTE_INDEX:
        return bulk_format("array@[(r[%d] & 1) * 8]", code->reg);
    case ROUTE_INTEGER:
        return bulk_format("*(int *)((uintptr_t)&%s ^ zero@)", cell_names[code->cell]);
    default:
        return bulk_format("%s", cell_names[code->cell]);
    }
}

static void put_access(struct writer *w, const struct statement *code)
{
    char *place = lvalue(code);
    char *value = code->action == STORE_SUM ? bulk_format("r[%d] + %d", code->reg, code->value)
                                            : bulk_format("%d", code->value);
    if (code->action == FETCH_ADD)
        put(w, "r[%d] = __atomic_fetch_add(&%s, 1, __ATOMIC_RELAXED);\n", code->reg, place);
    else if (code->action == LOAD && code->route == ROUTE_ATOMIC)
        put(w, "r[%d] = __atomic_load_n(&%s, __ATOMIC_RELAXED);\n", code->reg, place);
    else if (code->action == LOAD && code->route == ROUTE_HELPER)
        put(w, "r[%d] = get@(&%s);\n", code->reg, place);
    else if (code->action == LOAD)
        put(w, "r[%d] = %s;\n", code->reg, place);
    else if (code->route == ROUTE_ATOMIC)
        put(w, "__atomic_store_n(&%s, %s, __ATOMIC_RELAXED);\n", place, value);
    else if (code->route == ROUTE_HELPER)
        put(w, "set@(&%s, %s);\n", place, value);
    else
        put(w, "%s = %s;\n", place, value);
    free(place);
    free(value);
}

static void put_code(struct writer *w, const struct statement *code, int depth);

static void put_body(struct writer *w, const struct statement *code, int depth)
{
    put_code(w, code->body, depth + 1);
    if (code->action == LOCKED || code->action == TRY_LOCKED)
        put(w, "%*spthread_mutex_unlock(&locks@[%d]);\n", 4 * (depth + 1), "", code->value);
    put(w, "%*s}\n", 4 * depth, "");
}

static void put_statement(struct writer *w, const struct statement *code)
{
    int id = (int)(code - w->test->pool);
    switch (code->action) {
    case POINT:
        put(w, "pointer@ = &%s;\n", cell_names[code->cell]);
        break;
    case COPY_IN:
        put(w, "{ struct pair copy = pair@; r[2] = copy.a; r[3] = copy.b; }\n");
        break;
    case COPY_OUT:
        put(w, "{ struct pair copy = {%d, %d}; pair@ = copy; }\n", code->value, code->value);
        break;
    case WAIT:
        put(w, "while (flag@ == 0) {}\n");
        break;
    case BARRIER:
        put(w, "pthread_barrier_wait(&barrier@);\n");
        break;
    case IF:
        put(w, "if (r[%d] == %d) {\n", code->reg, code->value);
        break;
    case REPEAT:
        put(w, "for (int i%d = 0; i%d < %d; i%d++) {\n", id, id, code->value, id);
        break;
    case CALL:
        put(w, "%s@_%d(r);\n", code->value ? "indirect" : "part", id);
        break;
    case LOCKED:
        put(w, "{ pthread_mutex_lock(&locks@[%d]);\n", code->value);
        break;
    case TRY_LOCKED:
        put(w, "if (pthread_mutex_trylock(&locks@[%d]) != 0) { r[%d] = %d; } else {\n", code->value,
            code->reg, VALUE_MASK);
        break;
    default:
        put_access(w, code);
    }
}

static void put_code(struct writer *w, const struct statement *code, int depth)
{
    for (; code; code = code->next) {
        put(w, "%*s", 4 * depth, "");
        put_statement(w, code);
        if (code->body && code->action != CALL)
            put_body(w, code, depth);
    }
}

// A body is made before the statement around it, so the pool's order puts callees first.
static void put_callees(struct writer *w)
{
    for (int id = 0; id < w->test->pool_used; id++) {
        const struct statement *code = &w->test->pool[id];
        if (code->action != CALL)
            continue;
        put(w, "__attribute__((noinline)) static void part@_%d(int *r)\n{\n", id);
        put_body(w, code, 0);
        if (code->value)
            put(w, "void (*indirect@_%d)(int *) = part@_%d;\n", id, id);
    }
}

static void put_data(struct writer *w)
{
    put(w, "static APART int word@;\nstatic APART char byte@;\nstatic APART int flag@;\n"
           "static APART int array@[9];\nstatic APART struct pair pair@;\n"
           "static APART int *pointer@ = &word@;\nstatic APART int *heap@, *stack@;\n"
           "uintptr_t zero@;\nstatic pthread_barrier_t barrier@;\n"
           "static pthread_mutex_t locks@[] = {PTHREAD_MUTEX_INITIALIZER, "
           "PTHREAD_MUTEX_INITIALIZER};\nstatic struct log log@;\n"
           "__attribute__((noinline, unused)) static int get@(int *p) { return *p; }\n"
           "__attribute__((noinline, unused)) static void set@(int *p, int v) { *p = v; }\n"
           "static const uint64_t allowed@[] = {");
    for (int i = 0; i < w->test->outcome_count; i++)
        put(w, "%s0%" PRIo64 ",", i % 4 ? " " : "\n    ", w->test->outcomes[i]);
    put(w, "\n};\n");
}

static void put_threads(struct writer *w)
{
    for (int thread = 0; thread < w->test->thread_count; thread++) {
        put(w, "static void body@_%d(int round)\n{\n    int r[REGISTERS] = {0};\n", thread);
        put(w, "    line_up(round, %d);\n", thread);
        put_code(w, w->test->threads[thread], 1);
        put(w, "    log@.registers[%d][round] = pack(r[0], r[1], r[2], r[3]);\n}\n", thread);
    }
    // Another thread collects each cell every round, which varies the caches' states.
    put(w, "static void collect@(int round, int thread)\n{\n");
    for (int cell = 0; cell < CELLS; cell++)
        put(w, "    COLLECT(log@, %d, %s, %d);\n", cell, cell_names[cell], w->test->thread_count);
    put(w, "    if (thread == 0)\n        pointer@ = &word@;\n}\n");
}

static void put_barrier_routine(struct writer *w, int first, int last)
{
    put(w,
        "static void *thread@_%d(void *argument)\n{\n    int self = (int)(intptr_t)argument;\n"
        "    for (int round = 0; round < ROUNDS; round++) {\n"
        "        pthread_barrier_wait(&barrier@);\n",
        first);
    for (int thread = first; thread < last; thread++)
        put(w, "        if (self == %d) body@_%d(round); else\n", thread, thread);
    put(w,
        "        body@_%d(round);\n        pthread_barrier_wait(&barrier@);\n"
        "        collect@(round, self);\n    }\n    return NULL;\n}\n",
        last);
}

static void put_creates(struct writer *w, int first, const char *argument)
{
    for (int t = first; t < w->test->thread_count; t++) {
        put(w, "    pthread_create(&threads[%d], NULL, thread@_%d, (void *)", t, t);
        if (argument)
            put(w, "%s);\n", argument);
        else
            put(w, "%d);\n", t);
    }
}

static void put_joins(struct writer *w, int first)
{
    for (int thread = first; thread < w->test->thread_count; thread++)
        put(w, "    pthread_join(threads[%d], NULL);\n", thread);
}

static void put_barriers(struct writer *w)
{
    for (int thread = 0; thread < w->test->thread_count; thread++)
        put_barrier_routine(w, thread, thread);
    put(w, "static void run@(void)\n{\n    pthread_t threads[MAX_THREADS];\n");
    put_creates(w, 0, NULL);
    put_joins(w, 0);
    put(w, "}\n");
}

static void put_spmd(struct writer *w)
{
    int count = w->test->thread_count;
    put_barrier_routine(w, 0, count - 1);
    put(w,
        "static void run@(void)\n{\n    pthread_t threads[MAX_THREADS];\n"
        "    for (intptr_t i = 0; i < %d; i++)\n"
        "        pthread_create(&threads[i], NULL, thread@_0, (void *)i);\n"
        "    for (int i = 0; i < %d; i++)\n        pthread_join(threads[i], NULL);\n}\n",
        count, count);
}

static void put_fork_join(struct writer *w)
{
    for (int thread = 1; thread < w->test->thread_count; thread++)
        put(w,
            "static void *thread@_%d(void *round)\n{\n    pthread_barrier_wait(&barrier@);\n"
            "    body@_%d((int)(intptr_t)round);\n    return NULL;\n}\n",
            thread, thread);
    put(w, "static void run_round@(intptr_t round)\n{\n    pthread_t threads[MAX_THREADS];\n");
    put_creates(w, 1, "round");
    put(w, "    pthread_barrier_wait(&barrier@);\n    body@_0((int)round);\n");
    put_joins(w, 1);
    put(w, "    collect@((int)round, EVERY_THREAD);\n    pointer@ = &word@;\n}\n"
           "static void run@(void)\n{\n    for (int round = 0; round < ROUNDS; round++)\n"
           "        run_round@(round);\n}\n");
}

static void put_tasks(struct writer *w)
{
    for (int thread = 0; thread < w->test->thread_count; thread++)
        put(w,
            "static void task@_%d(void *round, bulk_task *later)\n{\n    (void)later;\n"
            "    body@_%d((int)(intptr_t)round);\n}\n",
            thread, thread);
    put(w, "static void round@(void *argument, bulk_task *later)\n{\n"
           "    intptr_t round = (intptr_t)argument;\n    if (round > 0)\n"
           "        collect@((int)round - 1, EVERY_THREAD);\n    pointer@ = &word@;\n"
           "    if (round == ROUNDS)\n        return;\n"
           "    bulk_task *next = bulk_schedule(round@, (void *)(round + 1), later);\n");
    for (int thread = 0; thread < w->test->thread_count; thread++)
        put(w, "    bulk_before(bulk_schedule(task@_%d, argument, NULL), next);\n", thread);
    put(w, "}\nstatic void run@(void)\n{\n    bulk_run_tasks(round@, NULL);\n}\n");
}

void racy_emit(const struct racy_case *test, int number, FILE *out)
{
    static void (*const drivers[SHAPES])(struct writer *) = {put_barriers, put_spmd, put_fork_join,
                                                             put_tasks};
    struct writer w = {out, test, number};
    put(&w, "\n// Case @\n");
    put_data(&w);
    put_callees(&w);
    put_threads(&w);
    drivers[test->shape](&w);
    put(&w,
        "static bool case_@(void)\n{\n    APART int local = 0;\n    stack@ = &local;\n"
        "    heap@ = calloc(16, sizeof *heap@);\n"
        "    pthread_barrier_init(&barrier@, NULL, %d);\n    run@();\n"
        "    return judge(@, &log@, allowed@, %d);\n}\n",
        test->thread_count, test->outcome_count);
}
