/* picolibc's <sched.h>, with Linux's sets of processors. A processor is a hart. */
#ifndef BULK_SCHED_H
#define BULK_SCHED_H

#include_next <sched.h>

#define CPU_SETSIZE 64

typedef struct {
    unsigned long long __harts;
} cpu_set_t;

static __inline__ unsigned long long __bulk_cpu_bit(size_t __cpu)
{
    return __cpu < CPU_SETSIZE ? 1ULL << __cpu : 0;
}

#define CPU_ZERO(set)       ((void)((set)->__harts = 0))
#define CPU_SET(cpu, set)   ((void)((set)->__harts |= __bulk_cpu_bit(cpu)))
#define CPU_CLR(cpu, set)   ((void)((set)->__harts &= ~__bulk_cpu_bit(cpu)))
#define CPU_ISSET(cpu, set) (((set)->__harts & __bulk_cpu_bit(cpu)) != 0)
#define CPU_COUNT(set)      __builtin_popcountll((set)->__harts)
#define CPU_EQUAL(a, b)     ((a)->__harts == (b)->__harts)
#define CPU_AND(to, a, b)   ((void)((to)->__harts = (a)->__harts & (b)->__harts))
#define CPU_OR(to, a, b)    ((void)((to)->__harts = (a)->__harts | (b)->__harts))
#define CPU_XOR(to, a, b)   ((void)((to)->__harts = (a)->__harts ^ (b)->__harts))

int sched_setaffinity(pid_t, size_t, const cpu_set_t *);
int sched_getaffinity(pid_t, size_t, cpu_set_t *);
int sched_yield(void);
int sched_getcpu(void);
int sched_setscheduler(pid_t, int, const struct sched_param *);
int sched_getscheduler(pid_t);
int sched_setparam(pid_t, const struct sched_param *);
int sched_getparam(pid_t, struct sched_param *);
int sched_get_priority_min(int);
int sched_get_priority_max(int);

#endif
