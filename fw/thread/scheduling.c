// What a program can ask of the scheduler: to yield, and to keep a thread on certain harts.
// Policies and priorities are remembered, and have no effect.
#include "thread/thread.h"

#include <string.h>

#define TOP_PRIORITY 99
#define PRIORITIES   128

static atomic_int concurrency;

static struct bulk_thread *thread_of(pthread_t handle)
{
    return (struct bulk_thread *)handle;
}

int sched_yield(void)
{
    bulk_yield();
    return 0;
}

int pthread_yield(void)
{
    return sched_yield();
}

int sched_getcpu(void)
{
    return (int)csr_read(mhartid);
}

int pthread_setaffinity_np(pthread_t thread, size_t size, const cpu_set_t *set)
{
    if (size < sizeof *set || !(set->__harts & all_harts()))
        return EINVAL;
    bulk_strand_set_affinity(&thread_of(thread)->strand, set->__harts & all_harts());
    return 0;
}

int pthread_getaffinity_np(pthread_t thread, size_t size, cpu_set_t *set)
{
    if (size < sizeof *set)
        return EINVAL;
    set->__harts = bulk_strand_affinity(&thread_of(thread)->strand);
    return 0;
}

int sched_setaffinity(pid_t process, size_t size, const cpu_set_t *set)
{
    (void)process;
    return bulk_posix_result(pthread_setaffinity_np(pthread_self(), size, set));
}

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *set)
{
    (void)process;
    return bulk_posix_result(pthread_getaffinity_np(pthread_self(), size, set));
}

static bool is_policy(int policy)
{
    return policy == SCHED_OTHER || policy == SCHED_FIFO || policy == SCHED_RR;
}

int sched_get_priority_min(int policy)
{
    return is_policy(policy) ? policy != SCHED_OTHER : bulk_posix_result(EINVAL);
}

int sched_get_priority_max(int policy)
{
    return !is_policy(policy)      ? bulk_posix_result(EINVAL)
           : policy == SCHED_OTHER ? 0
                                   : TOP_PRIORITY;
}

int bulk_scheduling_of(int policy, int priority)
{
    bool is_valid = is_policy(policy) && priority >= sched_get_priority_min(policy) &&
                    priority <= sched_get_priority_max(policy);
    return is_valid ? policy * PRIORITIES + priority : -1;
}

int pthread_setschedparam(pthread_t handle, int policy, const struct sched_param *parameters)
{
    struct bulk_thread *thread = bulk_thread_of(handle);
    int scheduling = parameters ? bulk_scheduling_of(policy, parameters->sched_priority) : -1;
    if (!thread || scheduling < 0)
        return thread ? EINVAL : ESRCH;
    atomic_store(&thread->scheduling, scheduling);
    return 0;
}

int pthread_getschedparam(pthread_t handle, int *policy, struct sched_param *parameters)
{
    struct bulk_thread *thread = bulk_thread_of(handle);
    if (!thread)
        return ESRCH;
    int scheduling = atomic_load(&thread->scheduling);
    *policy = scheduling / PRIORITIES;
    parameters->sched_priority = scheduling % PRIORITIES;
    return 0;
}

int pthread_setschedprio(pthread_t thread, int priority)
{
    int policy, error = pthread_getschedparam(thread, &policy, &(struct sched_param){0});
    return error ? error : pthread_setschedparam(thread, policy, &(struct sched_param){priority});
}

// As on Linux, the calls that name a process act on the calling thread.

int sched_setscheduler(pid_t process, int policy, const struct sched_param *parameters)
{
    (void)process;
    return bulk_posix_result(pthread_setschedparam(pthread_self(), policy, parameters));
}

int sched_getscheduler(pid_t process)
{
    (void)process;
    return atomic_load(&bulk_self()->scheduling) / PRIORITIES;
}

int sched_setparam(pid_t process, const struct sched_param *parameters)
{
    return sched_setscheduler(process, sched_getscheduler(process), parameters);
}

int sched_getparam(pid_t process, struct sched_param *parameters)
{
    (void)process;
    return pthread_getschedparam(pthread_self(), &(int){0}, parameters);
}

int pthread_setconcurrency(int level)
{
    if (level < 0)
        return EINVAL;
    store_relaxed(&concurrency, level);
    return 0;
}

int pthread_getconcurrency(void)
{
    return load_relaxed(&concurrency);
}

int pthread_setname_np(pthread_t thread, const char *name)
{
    if (strlen(name) >= sizeof thread_of(thread)->name)
        return ERANGE;
    memcpy(thread_of(thread)->name, name, strlen(name) + 1);
    return 0;
}

int pthread_getname_np(pthread_t thread, char *name, size_t size)
{
    return strlcpy(name, thread_of(thread)->name, size) < size ? 0 : ERANGE;
}
