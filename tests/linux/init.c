// The first process. Pairs of tasks share memory and run racy tests without any fence, each task on
// a hart of its own. With the argument `console`, it then takes commands.
#include "system.h"

#include <bulk/chunk.h>

enum {
    MOST_PAIRS = 4,
    ROUNDS = 200,
    STACK_BYTES = 4096,
};

#define OWN_LINE _Alignas(64)

// Volatile keeps the compiler from moving these accesses. Only the machine could.
static volatile struct pair {
    struct {
        OWN_LINE unsigned arrived;
        OWN_LINE unsigned mark; // for store buffering
        OWN_LINE bool saw_old[ROUNDS];
        OWN_LINE bool wants; // for Peterson's lock
        unsigned hart;
    } tasks[2];
    OWN_LINE unsigned turn;
    OWN_LINE unsigned counter;
} pairs[MOST_PAIRS];

static void meet(volatile struct pair *pair, unsigned self)
{
    unsigned meeting = ++pair->tasks[self].arrived;
    while (pair->tasks[!self].arrived < meeting)
        bulk_pause();
}

// Under sequential consistency at least one of the two sees the other's store.
static void store_buffering(volatile struct pair *pair, unsigned self)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        meet(pair, self);
        // The one that arrives last leaves first. This sweeps the two past each other.
        for (unsigned delay = self ? round % 16 : round / 16; delay; delay--)
            __asm__ volatile("");
        pair->tasks[self].mark = round + 1;
        pair->tasks[self].saw_old[round] = pair->tasks[!self].mark <= round;
    }
}

static void peterson(volatile struct pair *pair, unsigned self)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        pair->tasks[self].wants = true;
        pair->turn = !self;
        while (pair->tasks[!self].wants && pair->turn != self)
            bulk_pause();
        pair->counter++;
        pair->tasks[self].wants = false;
    }
}

static void race(unsigned task)
{
    volatile struct pair *pair = &pairs[task / 2];
    move_to_hart(task);
    pair->tasks[task % 2].hart = current_hart();
    store_buffering(pair, task % 2);
    meet(pair, task % 2);
    peterson(pair, task % 2);
}

// Returns whether both outcomes are those of sequential consistency.
static bool report(volatile struct pair *pair)
{
    unsigned forbidden = 0, lost = 2 * ROUNDS - pair->counter;
    for (unsigned round = 0; round < ROUNDS; round++)
        forbidden += pair->tasks[0].saw_old[round] && pair->tasks[1].saw_old[round];
    print("init: harts ");
    print_number(pair->tasks[0].hart);
    print(" and ");
    print_number(pair->tasks[1].hart);
    print(": store buffering broke SC ");
    print_number(forbidden);
    print(" times, Peterson's lock lost ");
    print_number(lost);
    print(" updates\n");
    pair->counter = 0;
    return !forbidden && !lost;
}

static bool run_tests(void)
{
    static _Alignas(16) char stacks[2 * MOST_PAIRS][STACK_BYTES];
    unsigned harts = count_harts(), count = harts / 2 < MOST_PAIRS ? harts / 2 : MOST_PAIRS;
    if (!count)
        print("init: the tests need two harts\n");
    for (unsigned task = 0; task < 2 * count; task++) {
        pairs[task / 2].tasks[task % 2].mark = 0;
        if (!start_task(race, task, stacks[task] + STACK_BYTES)) {
            print("init: cannot start a task\n");
            return false;
        }
    }
    for (unsigned task = 0; task < 2 * count; task++)
        await_task();
    bool passed = count;
    for (unsigned i = 0; i < count; i++)
        passed &= report(&pairs[i]);
    print(passed ? "init: passed\n" : "init: FAILED\n");
    return passed;
}

static bool is(const char *text, const char *word)
{
    while (*text && *text == *word)
        text++, word++;
    return *text == *word;
}

int main(int argc, char **argv)
{
    bool passed = run_tests();
    if (argc < 2 || !is(argv[1], "console"))
        return !passed;
    for (char line[80]; print("race or off? "), read_line(line, sizeof line) && !is(line, "off");)
        if (is(line, "race"))
            passed &= run_tests();
    return !passed;
}
