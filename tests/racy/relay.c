// Main hands a word to a team, and takes it back after the joins. Each of the two steps is ordered,
// or only looks so. A cast has all these means too, but seldom puts a conflict right across one.
// Only the audit judges this code.
#include "barriers.h"
#include "cast.h"

static const char *const starts[] = {
    "int started = 2 + z;\n"
    "for (int i = 0; i < 2 + z; i++) pthread_create(&team[i], NULL, runner$N, NULL);\n",
    "int started = 0;\n"
    "for (int left = 2 + z; left > 0; left--) "
    "pthread_create(&team[started++], NULL, runner$N, NULL);\n",
};

const char *put_relay(struct writer *w)
{
    int number = new_number(w);
    bool is_leaky = one_in(w, 2), has_gate = one_in(w, 2);
    struct gate gate;
    if (has_gate)
        gate = put_gate(w, is_leaky);
    else
        gate.open = gate.await = (is_leaky ? put_leaky_barrier : put_barrier)(w, "3");
    struct arguments *arguments =
        ARGUMENTS(['N'] = format(w, "%d", number), ['O'] = gate.open, ['A'] = gate.await);
    arguments->of['s'] = one_in(w, 2) ? " - 1" : "";
    // A barrier's count must be seen to be the team's size.
    arguments->of['S'] =
        expand(w,
               has_gate ? starts[below(w, BULK_COUNT(starts))]
                        : "enum { started = 2 };\nfor (int i = 0; i < started; i++) "
                          "pthread_create(&team[i], NULL, runner$N, NULL);\n",
               arguments);
    put(w, &w->top, "%s",
        expand(
            w,
            "\n// Relay $N\nstatic int baton$N, prize$N;\n"
            "static void *runner$N(void *argument)\n{\nconst int z = zero;\n$A\n"
            "return (void *)(intptr_t)(baton$N + prize$N);\n}\n"
            "static void relay$N(void)\n{\nconst int z = zero;\npthread_t team[2];\n$S"
            "baton$N = 1;\n$O\nfor (int i = 0; i < started$s; i++) pthread_join(team[i], NULL);\n"
            "prize$N = 1;\nif (started$s < 2) pthread_join(team[1], NULL);\n}\n",
            arguments));
    return format(w, "relay%d();\n", number);
}
