// What a program can ask of the scheduler: to yield, and to keep a thread on certain harts.
// Priorities are accepted and have no effect.
#include "thread/thread.h"

#include <string.h>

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

int sched_get_priority_min(int policy)
{
    return policy != SCHED_OTHER;
}

int sched_get_priority_max(int policy)
{
    return policy == SCHED_OTHER ? 0 : 99;
}

int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param *parameters)
{
    return thread && parameters && policy >= SCHED_OTHER && policy <= SCHED_RR ? 0 : EINVAL;
}

int pthread_getschedparam(pthread_t thread, int *policy, struct sched_param *parameters)
{
    *policy = SCHED_OTHER;
    parameters->sched_priority = 0;
    return thread ? 0 : ESRCH;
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
