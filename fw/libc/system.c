// What a program can learn about the machine and itself.
#include "libc/heap.h"
#include "thread/thread.h"

#include <stdio.h>
#include <string.h>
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
        return FOPEN_MAX;
    case _SC_THREAD_KEYS_MAX:
        return PTHREAD_KEYS_MAX;
    case _SC_THREAD_STACK_MIN:
        return PTHREAD_STACK_MIN;
    case _SC_THREAD_THREADS_MAX:
        return -1;
    case _SC_THREADS:
    case _SC_BARRIERS:
    case _SC_SEMAPHORES:
    case _SC_MONOTONIC_CLOCK:
        return _POSIX_THREADS;
    default:
        return bulk_posix_result(EINVAL);
    }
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

pid_t getpid(void)
{
    return 1;
}

int gethostname(char *name, size_t size)
{
    return bulk_posix_result(strlcpy(name, "openbulk", size) < size ? 0 : ENAMETOOLONG);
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
                                        : resource == RLIMIT_NOFILE ? FOPEN_MAX
                                                                    : bulk_machine.ram_bytes;
    return 0;
}

int setrlimit(int resource, const struct rlimit *wanted)
{
    struct rlimit limit;
    getrlimit(resource, &limit);
    return bulk_posix_result(wanted->rlim_cur <= limit.rlim_max ? 0 : EPERM);
}
