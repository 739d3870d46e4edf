// Clocks and sleeping. Every clock counts from reset, so that runs repeat.
#include "thread/thread.h"

#include <sys/time.h>
#include <sys/times.h>
#include <unistd.h>

#define NANOSECONDS 1000000000

struct timespec bulk_time_of(uint64_t ticks)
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

int bulk_deadline_after(const struct timespec *time, uint64_t *deadline)
{
    if (time->tv_sec < 0 || bulk_deadline(time, deadline))
        return EINVAL;
    if (*deadline != FOREVER)
        *deadline += bulk_now();
    return 0;
}

// A thread's clock of processor time is the address of its record.
int pthread_getcpuclockid(pthread_t thread, clockid_t *clock)
{
    *clock = thread;
    return bulk_thread_of(thread) ? 0 : ESRCH;
}

int clock_getcpuclockid(pid_t process, clockid_t *clock)
{
    *clock = CLOCK_PROCESS_CPUTIME_ID;
    return process == 0 || process == BULK_PROCESS_ID ? 0 : ESRCH;
}

bool bulk_is_processor_clock(clockid_t clock)
{
    return clock == CLOCK_THREAD_CPUTIME_ID || clock == CLOCK_PROCESS_CPUTIME_ID ||
           clock >= BULK_RAM_BASE;
}

bool bulk_clock_ticks(clockid_t clock, uint64_t *ticks)
{
    if (!bulk_is_processor_clock(clock)) {
        *ticks = bulk_now();
        return clock <= CLOCK_BOOTTIME;
    }
    const struct bulk_strand *strand = clock == CLOCK_THREAD_CPUTIME_ID ? bulk_current : NULL;
    if (clock >= BULK_RAM_BASE) {
        FOR_EACH_THREAD(thread)
        if ((clockid_t)thread == clock)
            strand = &thread->strand;
        if (!strand)
            return false;
    }
    *ticks = bulk_ticks_run(strand);
    return true;
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    uint64_t ticks;
    if (!bulk_clock_ticks(clock, &ticks))
        return bulk_posix_result(EINVAL);
    *time = bulk_time_of(ticks);
    return 0;
}

int clock_getres(clockid_t clock, struct timespec *resolution)
{
    if (!bulk_clock_ticks(clock, &(uint64_t){0}))
        return bulk_posix_result(EINVAL);
    if (resolution)
        *resolution = (struct timespec){0, (NANOSECONDS - 1) / bulk_machine.ticks_per_second + 1};
    return 0;
}

int clock_settime(clockid_t clock, const struct timespec *time)
{
    uint64_t ticks;
    return bulk_posix_result(clock != CLOCK_REALTIME || bulk_deadline(time, &ticks) ? EINVAL
                                                                                    : EPERM);
}

int timespec_get(struct timespec *time, int base)
{
    return base == TIME_UTC && !clock_gettime(CLOCK_REALTIME, time) ? base : 0;
}

int gettimeofday(struct timeval *time, void *zone)
{
    (void)zone;
    struct timespec now = bulk_time_of(bulk_now());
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

// Nothing changes `ended` while the thread lives.
int bulk_sleep_until(uint64_t deadline)
{
    int error;
    do
        error = bulk_wait(&bulk_self()->ended, 0, deadline, WAIT_CANCELLABLE);
    while (!error);
    return error;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
    uint64_t deadline;
    bool is_absolute = flags & TIMER_ABSTIME;
    if (clock > CLOCK_BOOTTIME || bulk_is_processor_clock(clock) || time->tv_sec < 0 ||
        (is_absolute ? bulk_deadline : bulk_deadline_after)(time, &deadline))
        return clock == CLOCK_PROCESS_CPUTIME_ID ? ENOTSUP : EINVAL;
    int error = bulk_sleep_until(deadline);
    pthread_testcancel();
    uint64_t now = bulk_now();
    if (error == EINTR && left && !is_absolute)
        *left = bulk_time_of(deadline > now ? deadline - now : 0);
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
