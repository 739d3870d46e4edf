#include "thread/thread.h"

#include <semaphore.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

int sem_init(sem_t *semaphore, int shared, unsigned value)
{
    (void)shared;
    *semaphore = (sem_t){value, 0};
    return bulk_posix_result(value > SEM_VALUE_MAX ? EINVAL : 0);
}

int sem_destroy(sem_t *semaphore)
{
    return bulk_posix_result(semaphore ? 0 : EINVAL);
}

static bool take(sem_t *semaphore)
{
    unsigned value = atomic_load(&semaphore->__value);
    while (value && !atomic_compare_exchange_weak(&semaphore->__value, &value, value - 1))
        continue;
    return value;
}

static int wait_until(sem_t *semaphore, uint64_t deadline)
{
    pthread_testcancel();
    int error = 0;
    while (!error && !take(semaphore)) {
        if (bulk_spin_while(&semaphore->__value, UINT_MAX, 0))
            continue;
        atomic_fetch_add(&semaphore->__sleepers, 1);
        error = bulk_wait(&semaphore->__value, 0, deadline, WAIT_CANCELLABLE);
        atomic_fetch_sub(&semaphore->__sleepers, 1);
    }
    if (error == ECANCELED)
        pthread_testcancel();
    return bulk_posix_result(error);
}

int sem_wait(sem_t *semaphore)
{
    return wait_until(semaphore, FOREVER);
}

int sem_trywait(sem_t *semaphore)
{
    return bulk_posix_result(take(semaphore) ? 0 : EAGAIN);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *time)
{
    uint64_t deadline;
    if (bulk_deadline(time, &deadline))
        return bulk_posix_result(take(semaphore) ? 0 : EINVAL);
    return wait_until(semaphore, deadline);
}

int sem_post(sem_t *semaphore)
{
    if (load_relaxed(&semaphore->__value) == SEM_VALUE_MAX)
        return bulk_posix_result(EOVERFLOW);
    atomic_fetch_add(&semaphore->__value, 1);
    if (atomic_load(&semaphore->__sleepers))
        bulk_wake(&semaphore->__value, 1);
    return 0;
}

int sem_getvalue(sem_t *semaphore, int *value)
{
    *value = (int)atomic_load(&semaphore->__value);
    return 0;
}

// Named semaphores last as long as the program. An unlinked one only loses its name.

static struct named {
    sem_t semaphore;
    struct named *next;
    char name[];
} *all_named;

static atomic_uint names_lock;

static struct named *find(const char *name)
{
    struct named *named = all_named;
    while (named && strcmp(named->name, name) != 0)
        named = named->next;
    return named;
}

static struct named *add(const char *name, unsigned value)
{
    struct named *named = malloc(sizeof *named + strlen(name) + 1);
    if (!named)
        return NULL;
    *named = (struct named){{value, 0}, all_named};
    memcpy(named->name, name, strlen(name) + 1);
    return all_named = named;
}

sem_t *sem_open(const char *name, int flags, ...)
{
    bulk_lock(&names_lock);
    struct named *named = find(name);
    int error = named ? (flags & O_CREAT && flags & O_EXCL ? EEXIST : 0) : ENOENT;
    if (!named && flags & O_CREAT) {
        va_list rest;
        va_start(rest, flags);
        (void)va_arg(rest, int); // the mode
        error = (named = add(name, va_arg(rest, unsigned))) ? 0 : ENOMEM;
        va_end(rest);
    }
    bulk_unlock(&names_lock);
    return bulk_posix_result(error) ? SEM_FAILED : &named->semaphore;
}

int sem_close(sem_t *semaphore)
{
    return sem_destroy(semaphore);
}

int sem_unlink(const char *name)
{
    bulk_lock(&names_lock);
    struct named *named = find(name);
    if (named)
        named->name[0] = 0;
    bulk_unlock(&names_lock);
    return bulk_posix_result(named ? 0 : ENOENT);
}
