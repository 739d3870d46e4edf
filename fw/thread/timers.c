// alarm(), interval timers and POSIX timers. One thread of the firmware's serves them all. It
// starts with the first timer that is set, and sleeps until the next one is due.
#include "thread/thread.h"

#include <sys/time.h>
#include <unistd.h>

// setitimer() has the first three, and timer_create() the others.
#define INTERVAL_TIMERS (ITIMER_PROF + 1)
#define TIMERS          (INTERVAL_TIMERS + TIMER_MAX)

// The least wait for a clock of processor time, which may stand still.
#define PROCESSOR_CLOCK_TICKS 2000

struct timer {
    bool exists;
    clockid_t clock;
    uint64_t due, interval; // in ticks of its clock; `due` is 0 unless it is set
    int overruns;
    struct sigevent event;
    pthread_attr_t attributes; // of the threads of SIGEV_THREAD
};

static struct {
    LINE_ALIGNED atomic_uint lock;
    atomic_uint changes; // wakes the server
    bool has_server;
    struct timer all[TIMERS];
} timers;

static uint64_t now_of(const struct timer *timer)
{
    uint64_t ticks = 0;
    bulk_clock_ticks(timer->clock, &ticks);
    return ticks;
}

// A union sigval is passed as its pointer is, and nobody joins the thread for its result.
static void start_thread(const struct timer *timer)
{
    pthread_t thread;
    pthread_create(&thread, &timer->attributes,
                   (void *(*)(void *))(uintptr_t)timer->event.sigev_notify_function,
                   timer->event.sigev_value.sival_ptr);
}

static void expire(struct timer *timer, uint64_t now)
{
    uint64_t missed = timer->interval ? (now - timer->due) / timer->interval : 0;
    timer->due = timer->interval ? timer->due + (missed + 1) * timer->interval : 0;
    const siginfo_t signal = {.si_signo = timer->event.sigev_signo,
                              .si_code =
                                  timer < timers.all + INTERVAL_TIMERS ? SI_KERNEL : SI_TIMER,
                              .si_value = timer->event.sigev_value};
    if (timer->event.sigev_notify == SIGEV_SIGNAL && !bulk_signal_process(&signal))
        missed += 1ULL + timer->overruns;
    timer->overruns = missed < DELAYTIMER_MAX ? (int)missed : DELAYTIMER_MAX;
    if (timer->event.sigev_notify == SIGEV_THREAD)
        start_thread(timer);
}

// Returns the tick at which to look at the timer again.
static uint64_t serve_one(struct timer *timer)
{
    uint64_t now = now_of(timer);
    if (now >= timer->due)
        expire(timer, now);
    if (!timer->due || timer->due == FOREVER)
        return FOREVER;
    if (!bulk_is_processor_clock(timer->clock))
        return timer->due;
    // That is the soonest that the clock can get there, with every hart at work.
    return bulk_now() + (timer->due - now) / bulk_machine.harts + PROCESSOR_CLOCK_TICKS;
}

static void *serve(void *unused)
{
    (void)unused;
    for (;;) {
        uint64_t deadline = FOREVER;
        bulk_lock(&timers.lock);
        unsigned seen = load_relaxed(&timers.changes);
        for (struct timer *timer = timers.all; timer < timers.all + TIMERS; timer++) {
            uint64_t next = timer->due ? serve_one(timer) : FOREVER;
            deadline = next < deadline ? next : deadline;
        }
        bulk_unlock(&timers.lock);
        bulk_wait(&timers.changes, seen, deadline, WAIT_PLAIN);
    }
}

// The functions from here to use() need the lock held.

// One that is due, and that the server has yet to see, still shows the least time left.
static struct itimerspec setting_of(const struct timer *timer)
{
    uint64_t now = now_of(timer), left = !timer->due ? 0 : timer->due > now ? timer->due - now : 1;
    return (struct itimerspec){bulk_time_of(timer->interval), bulk_time_of(left)};
}

static int set(struct timer *timer, int flags, const struct itimerspec *setting)
{
    uint64_t due, interval;
    if (setting->it_value.tv_sec < 0 || setting->it_interval.tv_sec < 0 ||
        bulk_deadline(&setting->it_value, &due) || bulk_deadline(&setting->it_interval, &interval))
        return EINVAL;
    if (due && !timers.has_server) {
        int error = bulk_thread_create_service(serve, "timers");
        if (error)
            return error;
        timers.has_server = true;
    }
    timer->due = !due || due == FOREVER || flags & TIMER_ABSTIME ? due : now_of(timer) + due;
    timer->interval = interval == FOREVER ? 0 : interval;
    timer->overruns = 0;
    atomic_fetch_add(&timers.changes, 1);
    bulk_wake(&timers.changes, 1);
    return 0;
}

static struct timer *find(timer_t id)
{
    return id >= INTERVAL_TIMERS && id < TIMERS && timers.all[id].exists ? &timers.all[id] : NULL;
}

// Reads the timer, sets it, or both.
static int use(struct timer *timer, int flags, const struct itimerspec *setting,
               struct itimerspec *old)
{
    if (!timer)
        return EINVAL;
    struct itimerspec previous = setting_of(timer);
    int error = setting ? set(timer, flags, setting) : 0;
    if (old && !error)
        *old = previous;
    return error;
}

// POSIX timers

static bool is_valid(const struct sigevent *event)
{
    return event->sigev_notify == SIGEV_SIGNAL ? event->sigev_signo > 0 && event->sigev_signo < NSIG
           : event->sigev_notify == SIGEV_THREAD ? event->sigev_notify_function != NULL
                                                 : event->sigev_notify == SIGEV_NONE;
}

int timer_create(clockid_t clock, struct sigevent *event, timer_t *result)
{
    if (clock == CLOCK_THREAD_CPUTIME_ID)
        pthread_getcpuclockid(pthread_self(), &clock);
    if (!bulk_clock_ticks(clock, &(uint64_t){0}) || (event && !is_valid(event)))
        return bulk_posix_result(EINVAL);
    struct timer timer = {.exists = true, .clock = clock};
    if (event) {
        timer.event.sigev_notify = event->sigev_notify;
        timer.event.sigev_signo = event->sigev_signo;
        timer.event.sigev_value = event->sigev_value;
    }
    if (event && event->sigev_notify == SIGEV_THREAD) {
        timer.event.sigev_notify_function = event->sigev_notify_function;
        if (event->sigev_notify_attributes)
            timer.attributes = *event->sigev_notify_attributes;
        timer.attributes.__detach_state = PTHREAD_CREATE_DETACHED;
    }

    bulk_lock_quietly(&timers.lock);
    timer_t id = INTERVAL_TIMERS;
    while (id < TIMERS && timers.all[id].exists)
        id++;
    if (!event)
        timer.event = (struct sigevent){
            .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGALRM, .sigev_value.sival_int = id};
    if (id < TIMERS)
        timers.all[ *result = id] = timer;
    bulk_unlock_quietly(&timers.lock);
    return bulk_posix_result(id < TIMERS ? 0 : EAGAIN);
}

int timer_delete(timer_t id)
{
    bulk_lock_quietly(&timers.lock);
    struct timer *timer = find(id);
    if (timer) {
        set(timer, 0, &(struct itimerspec){0});
        timer->exists = false;
    }
    bulk_unlock_quietly(&timers.lock);
    return bulk_posix_result(timer ? 0 : EINVAL);
}

int timer_settime(timer_t id, int flags, const struct itimerspec *setting, struct itimerspec *old)
{
    bulk_lock_quietly(&timers.lock);
    int error = use(find(id), flags, setting, old);
    bulk_unlock_quietly(&timers.lock);
    return bulk_posix_result(error);
}

int timer_gettime(timer_t id, struct itimerspec *setting)
{
    return timer_settime(id, 0, NULL, setting);
}

int timer_getoverrun(timer_t id)
{
    bulk_lock_quietly(&timers.lock);
    const struct timer *timer = find(id);
    int overruns = timer ? timer->overruns : 0;
    bulk_unlock_quietly(&timers.lock);
    return timer ? overruns : bulk_posix_result(EINVAL);
}

// Interval timers

static struct timespec from_timeval(struct timeval time)
{
    bool is_valid = time.tv_usec >= 0 && time.tv_usec < 1000000;
    return (struct timespec){time.tv_sec, is_valid ? time.tv_usec * 1000 : -1};
}

// Zero would say that the timer is not set.
static struct timeval to_timeval(struct timespec time)
{
    long microseconds = time.tv_nsec / 1000;
    return (struct timeval){time.tv_sec,
                            !time.tv_sec && !microseconds ? time.tv_nsec > 0 : microseconds};
}

int setitimer(int which, const struct itimerval *setting, struct itimerval *old)
{
    static const uint8_t numbers[] = {
        [ITIMER_REAL] = SIGALRM, [ITIMER_VIRTUAL] = SIGVTALRM, [ITIMER_PROF] = SIGPROF};
    if (which < 0 || which >= INTERVAL_TIMERS)
        return bulk_posix_result(EINVAL);
    struct itimerspec exact, previous;
    if (setting)
        exact = (struct itimerspec){from_timeval(setting->it_interval),
                                    from_timeval(setting->it_value)};
    bulk_lock_quietly(&timers.lock);
    struct timer *timer = &timers.all[which];
    timer->clock = which == ITIMER_REAL ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID;
    timer->event.sigev_notify = SIGEV_SIGNAL;
    timer->event.sigev_signo = numbers[which];
    int error = use(timer, 0, setting ? &exact : NULL, &previous);
    bulk_unlock_quietly(&timers.lock);
    if (old && !error)
        *old = (struct itimerval){to_timeval(previous.it_interval), to_timeval(previous.it_value)};
    return bulk_posix_result(error);
}

int getitimer(int which, struct itimerval *setting)
{
    return setitimer(which, NULL, setting);
}

// The time left is rounded to the nearest second, but not to 0.
unsigned alarm(unsigned seconds)
{
    struct itimerval old = {0};
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {seconds, 0}}, &old);
    struct timeval left = old.it_value;
    return left.tv_sec + (left.tv_usec >= 500000 || (!left.tv_sec && left.tv_usec));
}

useconds_t ualarm(useconds_t first, useconds_t interval)
{
    struct itimerval old = {0};
    setitimer(ITIMER_REAL,
              &(struct itimerval){{interval / 1000000, interval % 1000000},
                                  {first / 1000000, first % 1000000}},
              &old);
    return old.it_value.tv_sec * 1000000 + old.it_value.tv_usec;
}
