// What a program can learn about the machine, and its share of it.
#include "kernel/heap.h"
#include "thread/thread.h"

#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

long sysconf(int name)
{
    switch (name) {
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN:
        return (long)bulk_machine.harts;
    case _SC_PAGESIZE:
        return PAGE_BYTES;
    case _SC_PHYS_PAGES:
        return (long)(bulk_machine.ram_bytes / PAGE_BYTES);
    case _SC_AVPHYS_PAGES:
        return (long)((bulk_machine.ram_bytes - bulk_heap_peak()) / PAGE_BYTES);
    case _SC_LEVEL1_ICACHE_LINESIZE:
    case _SC_LEVEL1_DCACHE_LINESIZE:
        return BULK_LINE_BYTES;
    case _SC_CLK_TCK:
        return CLOCKS_PER_SEC;
    case _SC_OPEN_MAX:
        return OPEN_MAX;
    case _SC_THREAD_KEYS_MAX:
        return PTHREAD_KEYS_MAX;
    case _SC_THREAD_STACK_MIN:
        return PTHREAD_STACK_MIN;
    case _SC_THREAD_DESTRUCTOR_ITERATIONS:
        return PTHREAD_DESTRUCTOR_ITERATIONS;
    case _SC_SEM_VALUE_MAX:
        return SEM_VALUE_MAX;
    case _SC_TIMER_MAX:
        return TIMER_MAX;
    case _SC_DELAYTIMER_MAX:
        return DELAYTIMER_MAX;
    case _SC_IOV_MAX:
        return IOV_MAX;
    case _SC_HOST_NAME_MAX:
        return HOST_NAME_MAX;
    case _SC_ARG_MAX:
        return ARG_MAX;
    case _SC_LINE_MAX:
        return LINE_MAX;
    case _SC_VERSION:
    case _SC_BARRIERS:
    case _SC_CLOCK_SELECTION:
    case _SC_CPUTIME:
    case _SC_FSYNC:
    case _SC_MONOTONIC_CLOCK:
    case _SC_READER_WRITER_LOCKS:
    case _SC_SEMAPHORES:
    case _SC_SPIN_LOCKS:
    case _SC_THREADS:
    case _SC_THREAD_ATTR_STACKADDR:
    case _SC_THREAD_ATTR_STACKSIZE:
    case _SC_THREAD_CPUTIME:
    case _SC_THREAD_SAFE_FUNCTIONS:
    case _SC_TIMEOUTS:
    case _SC_TIMERS:
        return _POSIX_VERSION;
    default:
        // Without an error, -1 says that there is no such option, or no limit.
        return name >= 0 && name <= _SC_POSIX_26_VERSION ? -1 : bulk_posix_result(EINVAL);
    }
}

long fpathconf(int descriptor, int name)
{
    (void)descriptor;
    return name == _PC_NAME_MAX   ? NAME_MAX
           : name == _PC_PATH_MAX ? PATH_MAX
           : name == _PC_PIPE_BUF ? PIPE_BUF
                                  : bulk_posix_result(EINVAL);
}

long pathconf(const char *path, int name)
{
    (void)path;
    return fpathconf(-1, name);
}

int get_nprocs(void)
{
    return (int)bulk_machine.harts;
}

int get_nprocs_conf(void)
{
    return get_nprocs();
}

int getpagesize(void)
{
    return PAGE_BYTES;
}

int getrusage(int who, struct rusage *usage)
{
    struct timespec time = {0};
    if (who != RUSAGE_CHILDREN)
        clock_gettime(who == RUSAGE_THREAD ? CLOCK_THREAD_CPUTIME_ID : CLOCK_PROCESS_CPUTIME_ID,
                      &time);
    *usage = (struct rusage){.ru_utime = {time.tv_sec, time.tv_nsec / 1000},
                             .ru_maxrss = (long)(bulk_heap_peak() / 1024)};
    return 0;
}

int getrlimit(int resource, struct rlimit *limit)
{
    limit->rlim_cur = limit->rlim_max = resource == RLIMIT_STACK    ? bulk_stacks_default_size(0)
                                        : resource == RLIMIT_NOFILE ? OPEN_MAX
                                                                    : bulk_machine.ram_bytes;
    return 0;
}

int setrlimit(int resource, const struct rlimit *wanted)
{
    struct rlimit limit;
    getrlimit(resource, &limit);
    return bulk_posix_result(wanted->rlim_cur <= limit.rlim_max ? 0 : EPERM);
}
