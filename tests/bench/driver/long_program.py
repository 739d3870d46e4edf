"""Writes a long threaded program, to time the compiler on."""

FUNCTION_LINES = 10
OBJECTS = 64
GROUP = 50  # functions that one other calls

HEAD = f"""#include <pthread.h>
#include <stdio.h>
struct account {{ pthread_mutex_t lock; unsigned balance, history[16]; }};
static struct account accounts[{OBJECTS}];
static unsigned counts[{OBJECTS}], table[256], rounds;
"""

LOCKING = """static unsigned step{n}(unsigned seed) {{
    for (unsigned i = 0; i < rounds; i++) {{
        struct account *account = &accounts[(seed + {n}) % {objects}];
        pthread_mutex_lock(&account->lock);
        account->balance += seed ^ {n};
        seed = seed * {odd} + account->history[i % 16]++;
        pthread_mutex_unlock(&account->lock);
    }}
    return seed;
}}
"""

RACING = """static unsigned step{n}(unsigned seed) {{
    for (unsigned i = 0; i < rounds; i++) {{
        unsigned old = table[(seed + i) % 256];
        if (old & {odd})
            counts[{n} % {objects}] += old;
        table[(old + {n}) % 256] = seed;
        seed = seed * {odd} + old;
    }}
    return seed;
}}
"""

TAIL = """static void *worker(void *argument) {
    unsigned seed = (unsigned)(unsigned long)argument;
    for (unsigned i = 0; i < sizeof groups / sizeof *groups; i++)
        seed = groups[i](seed);
    printf("%u\\n", seed);
    return NULL;
}
int main(int argc, char **argv) {
    pthread_t other;
    rounds = 4 * argc;
    pthread_create(&other, NULL, worker, argv);
    worker(NULL);
    return pthread_join(other, NULL);
}
"""

KINDS = {"locking": LOCKING, "racing": RACING}


def source(kind: str, lines: int) -> str:
    """Every function is a loop that locks, or one that races."""
    count = lines // FUNCTION_LINES
    steps = [KINDS[kind].format(n=n, odd=2 * n + 3, objects=OBJECTS) for n in range(count)]
    firsts = range(0, count, GROUP)
    groups = [
        f"static unsigned group{first}(unsigned seed) {{ "
        + "".join(f"seed = step{n}(seed); " for n in range(first, min(first + GROUP, count)))
        + "return seed; }\n"
        for first in firsts
    ]
    names = ", ".join(f"group{first}" for first in firsts)
    index = f"static unsigned (*const groups[])(unsigned) = {{{names}}};\n"
    return "".join([HEAD, *steps, *groups, index, TAIL])
