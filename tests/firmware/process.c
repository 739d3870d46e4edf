// What shows from outside: arguments, the console, the exit status and fatal errors. The first
// argument chooses what to do.
#include "cases.h"

#include <assert.h>

#define SEPARATE __attribute__((noinline))

static char **arguments;
static int *volatile nowhere = (int *)0x40;
static void *volatile leaked;

static void echo(void)
{
    for (char **argument = arguments; *argument; argument++)
        printf("[%s]", *argument);
}

static void describe(void)
{
    printf("%ld harts, %ld MiB\n", sysconf(_SC_NPROCESSORS_ONLN),
           sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) >> 20);
}

static void add_input(void)
{
    long sum = 0;
    for (long number; scanf("%ld", &number) == 1;)
        sum += number;
    printf("%ld %s\n", sum, feof(stdin) ? "at the end" : "before the end");
}

static void formats(void)
{
    printf("%lld %.3f %g %5s|%-3x|\n", -(1LL << 40), strtod("2.5e1", NULL) / 8, 1e-7, "ab", 10);
    fputs("to standard error\n", stderr);
}

static void *print_lines(void *number)
{
    for (int line = 0; line < 4; line++)
        printf("thread %d %s line %d\n", (int)(intptr_t)number, "prints", line);
    return NULL;
}

static void chorus(void)
{
    together(6, print_lines);
}

static void open_file(void)
{
    puts(fopen(arguments[0], "r") ? "opened" : "refused");
}

static void say_goodbye(void)
{
    printf("goodbye");
}

static void *exit_with_7(void *unused)
{
    (void)unused;
    exit(7);
}

static void exit_from_thread(void)
{
    OK(atexit(say_goodbye));
    finish(start(exit_with_7, NULL));
}

static void *outlive(void *first)
{
    finish((pthread_t)first);
    say_goodbye();
    return NULL;
}

static void main_ends_first(void)
{
    start(outlive, (void *)pthread_self());
    pthread_exit(NULL);
}

SEPARATE static void *store_wildly(void *unused)
{
    *nowhere = 1;
    return unused;
}

static void wild_store(void)
{
    printf("unfinished line");
    finish(start(store_wildly, NULL));
}

SEPARATE static void wild_load(void)
{
    printf("%d", *nowhere);
}

static void wild_call(void)
{
    ((void (*)(void))(uintptr_t)nowhere)();
}

SEPARATE static void illegal(void)
{
    __asm__ volatile("unimp");
}

SEPARATE static int recurse(int depth)
{
    volatile int kept = depth;
    return depth < 0 ? 0 : recurse(depth + 1) + kept;
}

static void *overflow_private_stack(void *unused)
{
    printf("%d", recurse(0));
    return unused;
}

static void overflow(void)
{
    pthread_attr_t attributes;
    pthread_t thread;
    OK(pthread_attr_init(&attributes));
    OK(pthread_attr_setstacksize(&attributes, 8192));
    OK(pthread_create(&thread, &attributes, overflow_private_stack, NULL));
    finish(thread);
}

SEPARATE static int recurse_escaping(int depth)
{
    char frame[4000];
    leaked = frame;
    frame[0] = depth;
    return depth < 0 ? 0 : recurse_escaping(depth + 1) + frame[0];
}

static void *overflow_shared_stack(void *unused)
{
    printf("%d", recurse_escaping(0));
    return unused;
}

static void shared_overflow(void)
{
    finish(start(overflow_shared_stack, NULL));
}

static void *lock(void *mutex)
{
    pthread_mutex_lock(mutex);
    return NULL;
}

static void deadlock(void)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    lock(&mutex);
    finish(start(lock, &mutex));
}

static void false_assertion(void)
{
    assert(nowhere == NULL);
}

// With another block between, so that this one is not the last that was freed.
static void double_free(void)
{
    void *volatile first = malloc(24), *volatile second = malloc(24);
    free(first);
    free(second);
    free(first);
}

int main(int argc, char **argv)
{
    static const struct test_case cases[] = {
        CASE(echo),       CASE(describe),        CASE(add_input),        CASE(formats),
        CASE(chorus),     CASE(open_file),       CASE(exit_from_thread), CASE(main_ends_first),
        CASE(wild_store), CASE(wild_load),       CASE(wild_call),        CASE(illegal),
        CASE(overflow),   CASE(shared_overflow), CASE(deadlock),         CASE(false_assertion),
        CASE(double_free)};
    CHECK(argc > 1 && !argv[argc]);
    arguments = argv + 2;
    for (size_t i = 0; i < COUNT(cases); i++)
        if (!strcmp(argv[1], cases[i].name))
            cases[i].run();
    return 0;
}
