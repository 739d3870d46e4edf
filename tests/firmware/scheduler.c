// More threads than harts, moves between harts, sleeping and the clocks.
#include "cases.h"

#include <sys/time.h>

static unsigned crowd(void)
{
    return sysconf(_SC_NPROCESSORS_ONLN) + 3;
}

static atomic_uint turn;

// The last thread to start goes first, and nobody yields, so only the timer can let it run.
static void *spin_for_turn(void *number)
{
    unsigned count = crowd(), own = count - 1 - (uintptr_t)number;
    for (unsigned lap = 0; lap < 2; lap++) {
        while (turn != lap * count + own)
            continue;
        turn++;
    }
    return NULL;
}

static void spinning_threads_are_preempted(void)
{
    together(crowd(), spin_for_turn);
    CHECK(turn == 2 * crowd());
}

// Keeps many registers live, for longer than one turn.
static void *churn(void *seed)
{
    uint32_t v[16];
    for (unsigned i = 0; i < COUNT(v); i++)
        v[i] = (uintptr_t)seed + i;
    for (int round = 0; round < 300; round++)
#pragma GCC unroll 16
        for (unsigned i = 0; i < COUNT(v); i++)
            v[i] += v[(i + 1) % COUNT(v)] ^ v[(i + 5) % COUNT(v)] >> 3;
    return (void *)(uintptr_t)v[0];
}

static void preemption_keeps_the_registers(void)
{
    void *volatile seed = (void *)1;
    void *alone = churn(seed);
    pthread_t threads[crowd()];
    for (size_t i = 0; i < COUNT(threads); i++)
        threads[i] = start(churn, seed);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(finish(threads[i]) == alone);
}

static void *visit_every_hart(void *unused)
{
    volatile unsigned private[24] = {0};
    unsigned harts = sysconf(_SC_NPROCESSORS_ONLN);
    for (unsigned visit = 0; visit < 2 * harts; visit++) {
        cpu_set_t set;
        CPU_ZERO(&set);
        CPU_SET(visit % harts, &set);
        OK(pthread_setaffinity_np(pthread_self(), sizeof set, &set));
        CHECK(sched_getcpu() == (int)(visit % harts));
        for (size_t i = 0; i < COUNT(private); i++)
            CHECK(private[i]++ == visit);
    }
    return unused;
}

static void a_thread_takes_its_stack_to_another_hart(void)
{
    together(2, visit_every_hart);
}

static pthread_barrier_t everyone;

static void *meet(void *unused)
{
    pthread_barrier_wait(&everyone);
    turn++;
    return unused;
}

static void a_hundred_threads_live_at_once(void)
{
    turn = 0;
    OK(pthread_barrier_init(&everyone, NULL, 100));
    together(100, meet);
    CHECK(turn == 100);
}

static void *nap(void *number)
{
    long microseconds = 400 - (intptr_t)number * 50;
    struct timespec end = from_now(microseconds);
    OK(usleep(microseconds));
    CHECK(has_passed(end));
    return NULL;
}

static void sleepers_wake_no_sooner_than_asked(void)
{
    together(7, nap);
    FAILS(nanosleep(&(struct timespec){.tv_nsec = 1000000000}, NULL), EINVAL);
}

static int64_t nanoseconds(clockid_t clock)
{
    struct timespec time;
    OK(clock_gettime(clock, &time));
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static void the_clocks_agree(void)
{
    struct timeval day;
    int64_t before = nanoseconds(CLOCK_REALTIME);
    OK(gettimeofday(&day, NULL));
    time_t seconds = time(NULL);
    int64_t after = nanoseconds(CLOCK_REALTIME), between = day.tv_sec * 1000000LL + day.tv_usec;
    CHECK(before / 1000 <= between && between <= after / 1000);
    CHECK(before / 1000000000 - 1 <= seconds && seconds <= after / 1000000000);

    int64_t wall = nanoseconds(CLOCK_MONOTONIC), busy = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    clock_t used = clock();
    OK(usleep(1000));
    busy = nanoseconds(CLOCK_THREAD_CPUTIME_ID) - busy;
    wall = nanoseconds(CLOCK_MONOTONIC) - wall;
    CHECK(wall >= 1000000 && busy > 0 && busy < wall);
    CHECK(clock() > used);
    FAILS(clock_gettime(1234, &(struct timespec){0}), EINVAL);
}

MAIN(CASE(spinning_threads_are_preempted), CASE(preemption_keeps_the_registers),
     CASE(a_thread_takes_its_stack_to_another_hart), CASE(a_hundred_threads_live_at_once),
     CASE(sleepers_wake_no_sooner_than_asked), CASE(the_clocks_agree))
