// Semaphores. The count and the sign that somebody sleeps share one word, so sem_post() learns all
// that it needs from its one addition. The thread that it releases may free the semaphore at once.
#include "kernel/heap.h"
#include "thread/thread.h"

#include <semaphore.h>
#include <stdarg.h>
#include <string.h>

#define AWAITED 1U
#define UNIT    2U

// Keeps each semaphore's AWAITED in step with its number of sleepers.
static struct {
    LINE_ALIGNED atomic_uint lock;
} sleepers;

int sem_init(sem_t *semaphore, int shared, unsigned value)
{
    (void)shared;
    if (value > SEM_VALUE_MAX)
        return bulk_posix_result(EINVAL);
    *semaphore = (sem_t){value * UNIT, 0};
    return 0;
}

int sem_destroy(sem_t *semaphore)
{
    return bulk_posix_result(semaphore ? 0 : EINVAL);
}

static bool take(sem_t *semaphore)
{
    unsigned word = atomic_load(&semaphore->__value);
    while (word >= UNIT && !atomic_compare_exchange_weak(&semaphore->__value, &word, word - UNIT))
        continue;
    full_fence();
    return word >= UNIT;
}

static void count_sleeper(sem_t *semaphore, int change)
{
    bulk_lock(&sleepers.lock);
    unsigned before = load_relaxed(&semaphore->__sleepers);
    store_relaxed(&semaphore->__sleepers, before + change);
    if (!before || before + change == 0)
        atomic_fetch_xor(&semaphore->__value, AWAITED);
    bulk_unlock(&sleepers.lock);
}

// Handlers run once the thread no longer counts as a sleeper, so they may leave by longjmp.
static int sleep_on(sem_t *semaphore, uint64_t deadline)
{
    struct bulk_thread *self = bulk_self();
    self->was_interrupted = false;
    bulk_defer_attention();
    count_sleeper(semaphore, 1);
    int error = bulk_wait(&semaphore->__value, AWAITED, deadline, WAIT_CANCELLABLE);
    count_sleeper(semaphore, -1);
    bool was_handled = error == EINTR && bulk_signals_deliver();
    bulk_resume_attention();
    // As on Linux, SA_RESTART does not resume a wait with a timeout.
    bool resumes = !was_handled || (!self->was_interrupted && deadline == FOREVER);
    return error == EINTR && resumes ? 0 : error;
}

static int wait_until(sem_t *semaphore, uint64_t deadline)
{
    pthread_testcancel();
    int error = 0;
    while (!error && !take(semaphore))
        if (!bulk_spin_while(&semaphore->__value, ~AWAITED, 0))
            error = sleep_on(semaphore, deadline);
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

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time)
{
    return bulk_is_wait_clock(clock) ? sem_timedwait(semaphore, time) : bulk_posix_result(EINVAL);
}

int sem_post(sem_t *semaphore)
{
    if (load_relaxed(&semaphore->__value) / UNIT == SEM_VALUE_MAX)
        return bulk_posix_result(EOVERFLOW);
    if (atomic_fetch_add(&semaphore->__value, UNIT) & AWAITED)
        bulk_wake(&semaphore->__value, 1);
    return 0;
}

int sem_getvalue(sem_t *semaphore, int *value)
{
    *value = (int)(atomic_load(&semaphore->__value) / UNIT);
    return 0;
}

// Named semaphores. One lasts while it has a name or is open.

static struct named {
    sem_t semaphore;
    struct named *next;
    unsigned opened;
    bool is_unlinked;
    char name[];
} *all_named;

static atomic_uint names_lock;

static const char *without_slashes(const char *name)
{
    return name + strspn(name, "/");
}

static int check_name(const char *name)
{
    name = without_slashes(name);
    return strlen(name) > NAME_MAX ? ENAMETOOLONG : !*name || strchr(name, '/') ? EINVAL : 0;
}

static struct named *find(const char *name)
{
    struct named *named = all_named;
    while (named && (named->is_unlinked || strcmp(named->name, without_slashes(name)) != 0))
        named = named->next;
    return named;
}

static int add(const char *name, unsigned value)
{
    if (value > SEM_VALUE_MAX)
        return EINVAL;
    size_t name_bytes = strlen(name = without_slashes(name)) + 1;
    struct named *named = bulk_heap_allocate(sizeof *named + name_bytes, HEAP_ALIGNMENT);
    if (!named)
        return ENOMEM;
    *named = (struct named){.next = all_named};
    sem_init(&named->semaphore, false, value);
    memcpy(named->name, name, name_bytes);
    all_named = named;
    return 0;
}

static void discard_if_unused(struct named *named)
{
    if (named->opened || !named->is_unlinked)
        return;
    struct named **link = &all_named;
    while (*link != named)
        link = &(*link)->next;
    *link = named->next;
    bulk_heap_release(named);
}

sem_t *sem_open(const char *name, int flags, ...)
{
    if (bulk_posix_result(check_name(name)))
        return SEM_FAILED;
    bulk_lock(&names_lock);
    struct named *named = find(name);
    int error = named ? (flags & O_CREAT && flags & O_EXCL ? EEXIST : 0) : ENOENT;
    if (!named && flags & O_CREAT) {
        va_list rest;
        va_start(rest, flags);
        (void)va_arg(rest, int); // the mode
        error = add(name, va_arg(rest, unsigned));
        va_end(rest);
        named = all_named;
    }
    if (!error)
        named->opened++;
    bulk_unlock(&names_lock);
    return bulk_posix_result(error) ? SEM_FAILED : &named->semaphore;
}

int sem_close(sem_t *semaphore)
{
    bulk_lock(&names_lock);
    struct named *named = all_named;
    while (named && &named->semaphore != semaphore)
        named = named->next;
    bool is_open = named && named->opened;
    if (is_open) {
        named->opened--;
        discard_if_unused(named);
    }
    bulk_unlock(&names_lock);
    return bulk_posix_result(is_open ? 0 : EINVAL);
}

int sem_unlink(const char *name)
{
    if (check_name(name) == ENAMETOOLONG)
        return bulk_posix_result(ENAMETOOLONG);
    bulk_lock(&names_lock);
    struct named *named = find(name);
    if (named) {
        named->is_unlinked = true;
        discard_if_unused(named);
    }
    bulk_unlock(&names_lock);
    return bulk_posix_result(named ? 0 : ENOENT);
}
