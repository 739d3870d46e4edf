#include "barriers.h"

// `$C` is the count. The waiters' code goes between these.
#define MEETING                                                                                    \
    "static struct {\npthread_mutex_t lock;\npthread_cond_t all;\nint size, count, round;\n"       \
    "} meeting$N;\nstatic void meet$N(void)\n{\n__auto_type b = &meeting$N;\n"                     \
    "pthread_mutex_lock(&b->lock);\n"
#define END   "\npthread_mutex_unlock(&b->lock);\n}"
#define SLEEP "pthread_cond_wait(&b->all, &b->lock);"
#define WAKE  "pthread_cond_broadcast(&b->all);"
#define SIZE  "meeting$N.size = $C;"
#define BY_ROUND(is_last, restart, waits)                                                          \
    MEETING "int round = b->round;\nif (" is_last ") {\nb->count = " restart                       \
            ";\nb->round++;\n" WAKE "\n} else {\nwhile (" waits ") " SLEEP "\n}" END

static const struct form barriers[] = {
    {{"barrier"},
     "pthread_barrier_wait(&barrier$N);",
     "static pthread_barrier_t barrier$N;",
     "pthread_barrier_init(&barrier$N, NULL, $C);"},
    {{"barrier: by its round"},
     "meet$N();",
     BY_ROUND("++b->count == b->size", "0", "round == b->round"),
     SIZE},
    {{"barrier: counting down"},
     "meet$N();",
     BY_ROUND("--b->count == 0", "b->size", "round == b->round"),
     "meeting$N.count = " SIZE},
    {{"barrier: by its signal"},
     "meet$N();",
     MEETING "if (++b->count < b->size) {\n" SLEEP "\n} else {\nb->count = 0;\n" WAKE "\n}" END,
     SIZE},
};

static const struct form leaky_barriers[] = {
    {{"leaky barrier"},
     "meet$N();",
     BY_ROUND("++b->count != b->size", "0", "round == b->round"),
     SIZE},
    {{"leaky barrier: released early"},
     "meet$N();",
     BY_ROUND("++b->count == b->size || !zero", "0", "round == b->round"),
     SIZE},
    {{"leaky barrier: nobody waits"},
     "meet$N();",
     BY_ROUND("++b->count == b->size", "0", "round == b->round && zero"),
     SIZE},
    {{"leaky barrier: nearly full"},
     "meet$N();",
     BY_ROUND("++b->count == b->size", "b->size - 1", "round == b->round"),
     SIZE "\nmeeting$N.count = $C - 1;"},
};

const char *put_barrier(struct writer *w, const char *count)
{
    return use_form(w, PICK(w, barriers, 0), ARGUMENTS(['C'] = count));
}

const char *put_leaky_barrier(struct writer *w, const char *count)
{
    return use_form(w, PICK(w, leaky_barriers, 0), ARGUMENTS(['C'] = count));
}

struct gate put_gate(struct writer *w, bool is_leaky)
{
    static const char *const waits[] = {
        "while (!gate$G) pthread_cond_wait(&opened$G, &latch$G);\n",
        "for (;;) {\nif (gate$G > 0) break;\npthread_cond_wait(&opened$G, &latch$G);\n}\n",
    };
    static const char *const leaky_waits[] = {
        "while (!gate$G && z) pthread_cond_wait(&opened$G, &latch$G);\n",
        "gate$G += !z;\nwhile (!gate$G) pthread_cond_wait(&opened$G, &latch$G);\n",
    };
    struct arguments *arguments = ARGUMENTS(['G'] = format(w, "%d", new_number(w)));
    put(w, &w->top, "%s",
        expand(w,
               "static pthread_mutex_t latch$G;\nstatic pthread_cond_t opened$G;\n"
               "static int gate$G;\n",
               arguments));
    // The first round leaves the gate to its initialiser.
    put(w, &w->judge, "%s", expand(w, "if (ROUNDS > 1) gate$G = 0;\n", arguments));
    const char *wait = (is_leaky ? leaky_waits : waits)[below(w, BULK_COUNT(waits))];
    arguments->of['W'] = expand(w, wait, arguments);
    return (struct gate){
        expand(w,
               "pthread_mutex_lock(&latch$G);\ngate$G++;\npthread_cond_broadcast(&opened$G);\n"
               "pthread_mutex_unlock(&latch$G);\n",
               arguments),
        expand(w, "pthread_mutex_lock(&latch$G);\n$Wpthread_mutex_unlock(&latch$G);\n", arguments),
    };
}
