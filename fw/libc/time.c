// Clocks and sleeping. Every clock counts from reset, so that runs repeat.
#include "thread/thread.h"

#include <sys/time.h>
#include <sys/times.h>
#include <unistd.h>

#define NANOSECONDS 1000000000

static struct timespec time_of(uint64_t ticks)
{
    uint32_t rate = bulk_machine.ticks_per_second;
    return (struct timespec){(time_t)(ticks / rate), (long)(ticks % rate * NANOSECONDS / rate)};
}

int bulk_deadline(const struct timespec *time, uint64_t *deadline)
{
    uint64_t rate = bulk_machine.ticks_per_second;
    if (time->tv_nsec < 0 || time->tv_nsec >= NANOSECONDS)
        return EINVAL;
    if (time->tv_sec < 0 || time->tv_sec > INT32_MAX)
        *deadline = time->tv_sec < 0 ? 0 : FOREVER;
    else
        *deadline = time->tv_sec * rate + (time->tv_nsec * rate + NANOSECONDS - 1) / NANOSECONDS;
    return 0;
}

// A thread's CPU-time clock is the address of its record.
int pthread_getcpuclockid(pthread_t thread, clockid_t *clock)
{
    *clock = thread;
    return 0;
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock >= BULK_RAM_BASE)
        *time = time_of(bulk_ticks_run((struct bulk_strand *)clock));
    else if (clock == CLOCK_THREAD_CPUTIME_ID || clock == CLOCK_PROCESS_CPUTIME_ID)
        *time = time_of(bulk_ticks_run(clock == CLOCK_THREAD_CPUTIME_ID ? bulk_current : NULL));
    else if (clock <= CLOCK_BOOTTIME)
        *time = time_of(bulk_now());
    else
        return bulk_posix_result(EINVAL);
    return 0;
}

int clock_getres(clockid_t clock, struct timespec *resolution)
{
    (void)clock;
    if (resolution)
        *resolution = (struct timespec){0, (NANOSECONDS - 1) / bulk_machine.ticks_per_second + 1};
    return 0;
}

int timespec_get(struct timespec *time, int base)
{
    return base == TIME_UTC && !clock_gettime(CLOCK_REALTIME, time) ? base : 0;
}

int gettimeofday(struct timeval *time, void *zone)
{
    (void)zone;
    struct timespec now = time_of(bulk_now());
    if (time)
        *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

clock_t clock(void)
{
    return bulk_ticks_run(NULL) * CLOCKS_PER_SEC / bulk_machine.ticks_per_second;
}

clock_t times(struct tms *used)
{
    if (used)
        *used = (struct tms){.tms_utime = clock()};
    return bulk_now() * CLOCKS_PER_SEC / bulk_machine.ticks_per_second;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
    (void)clock;
    uint64_t deadline;
    if (bulk_deadline(time, &deadline) || time->tv_sec < 0)
        return EINVAL;
    if (!(flags & TIMER_ABSTIME) && deadline != FOREVER)
        deadline += bulk_now();
    int error;
    do
        error = bulk_wait(&bulk_self()->ended, 0, deadline, WAIT_CANCELLABLE);
    while (!error);
    pthread_testcancel();
    uint64_t now = bulk_now();
    if (error == EINTR && left)
        *left = time_of(deadline > now ? deadline - now : 0);
    return error == EINTR ? EINTR : 0;
}

int nanosleep(const struct timespec *time, struct timespec *left)
{
    return bulk_posix_result(clock_nanosleep(CLOCK_MONOTONIC, 0, time, left));
}

int usleep(useconds_t microseconds)
{
    return nanosleep(&(struct timespec){microseconds / 1000000, microseconds % 1000000 * 1000},
                     NULL);
}

unsigned sleep(unsigned seconds)
{
    struct timespec left = {0};
    nanosleep(&(struct timespec){seconds, 0}, &left);
    return left.tv_sec + (left.tv_nsec > 0);
}
