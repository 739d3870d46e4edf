// The attribute objects. Scheduling is always round-robin, and there is one process, so most of
// these are only remembered.
#include "thread/thread.h"

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names
#define OBJECT(kind, ...)                                                                          \
    int pthread_##kind##_init(pthread_##kind##_t *object)                                          \
    {                                                                                              \
        *object = (pthread_##kind##_t){__VA_ARGS__};                                               \
        return 0;                                                                                  \
    }                                                                                              \
    int pthread_##kind##_destroy(pthread_##kind##_t *object)                                       \
    {                                                                                              \
        return object ? 0 : EINVAL;                                                                \
    }

#define ATTRIBUTE(kind, name, type, field, is_valid)                                               \
    int pthread_##kind##_set##name(pthread_##kind##_t *object, type value)                         \
    {                                                                                              \
        if (!(is_valid))                                                                           \
            return EINVAL;                                                                         \
        object->field = value;                                                                     \
        return 0;                                                                                  \
    }                                                                                              \
    int pthread_##kind##_get##name(const pthread_##kind##_t *object, type *value)                  \
    {                                                                                              \
        *value = object->field;                                                                    \
        return 0;                                                                                  \
    }
// NOLINTEND(bugprone-macro-parentheses)

#define UP_TO(most) (value >= 0 && value <= (most))

OBJECT(attr, .__policy = SCHED_OTHER)
ATTRIBUTE(attr, detachstate, int, __detach_state, UP_TO(PTHREAD_CREATE_DETACHED))
ATTRIBUTE(attr, scope, int, __scope, UP_TO(PTHREAD_SCOPE_PROCESS))
ATTRIBUTE(attr, inheritsched, int, __inherit, UP_TO(PTHREAD_EXPLICIT_SCHED))
ATTRIBUTE(attr, schedpolicy, int, __policy, UP_TO(SCHED_RR))
ATTRIBUTE(attr, guardsize, size_t, __guard_size, true)

OBJECT(mutexattr, .__type = PTHREAD_MUTEX_DEFAULT, .__ceiling = 1)
ATTRIBUTE(mutexattr, type, int, __type, UP_TO(PTHREAD_MUTEX_ERRORCHECK))
ATTRIBUTE(mutexattr, pshared, int, __shared, UP_TO(PTHREAD_PROCESS_SHARED))
ATTRIBUTE(mutexattr, protocol, int, __protocol, UP_TO(PTHREAD_PRIO_PROTECT))
ATTRIBUTE(mutexattr, prioceiling, int, __ceiling, bulk_scheduling_of(SCHED_FIFO, value) >= 0)
ATTRIBUTE(mutexattr, robust, int, __robust, UP_TO(PTHREAD_MUTEX_ROBUST))

OBJECT(condattr, .__clock = CLOCK_REALTIME)
ATTRIBUTE(condattr, clock, clockid_t, __clock, bulk_is_wait_clock(value))
ATTRIBUTE(condattr, pshared, int, __shared, UP_TO(PTHREAD_PROCESS_SHARED))

OBJECT(rwlockattr, 0)
ATTRIBUTE(rwlockattr, pshared, int, __shared, UP_TO(PTHREAD_PROCESS_SHARED))

OBJECT(barrierattr, 0)
ATTRIBUTE(barrierattr, pshared, int, __shared, UP_TO(PTHREAD_PROCESS_SHARED))

int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t size)
{
    if (size < PTHREAD_STACK_MIN)
        return EINVAL;
    attributes->__stack_size = size;
    return 0;
}

int pthread_attr_getstacksize(const pthread_attr_t *attributes, size_t *size)
{
    *size = attributes->__stack_size ? attributes->__stack_size : bulk_stacks_default_size(1);
    return 0;
}

int pthread_attr_setstack(pthread_attr_t *attributes, void *stack, size_t size)
{
    if (size < PTHREAD_STACK_MIN || ((uintptr_t)stack | size) % sizeof(double))
        return EINVAL;
    attributes->__stack = stack;
    attributes->__stack_size = size;
    return 0;
}

int pthread_attr_getstack(const pthread_attr_t *attributes, void **stack, size_t *size)
{
    *stack = attributes->__stack;
    return pthread_attr_getstacksize(attributes, size);
}

int pthread_attr_setschedparam(pthread_attr_t *attributes, const struct sched_param *parameters)
{
    if (bulk_scheduling_of(attributes->__policy, parameters->sched_priority) < 0 &&
        bulk_scheduling_of(SCHED_FIFO, parameters->sched_priority) < 0)
        return EINVAL;
    attributes->__priority = parameters->sched_priority;
    return 0;
}

int pthread_attr_getschedparam(const pthread_attr_t *attributes, struct sched_param *parameters)
{
    parameters->sched_priority = attributes->__priority;
    return 0;
}

int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t size, const cpu_set_t *set)
{
    attributes->__affinity = set->__harts;
    return size >= sizeof *set ? 0 : EINVAL;
}

int pthread_attr_getaffinity_np(const pthread_attr_t *attributes, size_t size, cpu_set_t *set)
{
    set->__harts = attributes->__affinity ? attributes->__affinity : all_harts();
    return size >= sizeof *set ? 0 : EINVAL;
}

int pthread_getattr_np(pthread_t handle, pthread_attr_t *attributes)
{
    struct bulk_thread *thread = bulk_thread_of(handle);
    if (!thread)
        return ESRCH;
    struct sched_param parameters;
    bool is_given = thread->given_stack;
    *attributes = (pthread_attr_t){.__affinity = bulk_strand_affinity(&thread->strand),
                                   .__stack = is_given ? thread->given_stack : thread->memory.stack,
                                   .__stack_size = is_given ? thread->given_stack_bytes
                                                            : thread->memory.stack_bytes,
                                   .__detach_state = load_relaxed(&thread->owner) == OWNER_ITSELF};
    pthread_getschedparam(handle, &attributes->__policy, &parameters);
    attributes->__priority = parameters.sched_priority;
    return 0;
}

// Readers always come first.
int pthread_rwlockattr_setkind_np(pthread_rwlockattr_t *attributes, int kind)
{
    (void)attributes;
    return kind >= 0 && kind <= PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP ? 0 : EINVAL;
}
