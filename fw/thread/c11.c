// <threads.h>, on pthreads.
#include "thread/thread.h"

#include <threads.h>

static int status(int error)
{
    return !error               ? thrd_success
           : error == EBUSY     ? thrd_busy
           : error == ETIMEDOUT ? thrd_timedout
           : error == EAGAIN    ? thrd_nomem
                                : thrd_error;
}

// An int and a pointer are returned in the same register.
int thrd_create(thrd_t *thread, thrd_start_t function, void *argument)
{
    return status(pthread_create(thread, NULL, (void *(*)(void *))(uintptr_t)function, argument));
}

int thrd_join(thrd_t thread, int *result)
{
    void *pointer;
    int error = pthread_join(thread, &pointer);
    if (!error && result)
        *result = (int)pointer;
    return status(error);
}

void thrd_exit(int result)
{
    pthread_exit((void *)result);
}

int mtx_init(mtx_t *mutex, int type)
{
    pthread_mutexattr_t attributes = {.__type = type & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE : 0};
    return status(pthread_mutex_init(mutex, &attributes));
}

int thrd_sleep(const struct timespec *time, struct timespec *left)
{
    int error = clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);
    return !error ? 0 : error == EINTR ? -1 : -2;
}

// clang-format off
#define AS(declaration, ...) declaration { __VA_ARGS__; }
AS(thrd_t thrd_current(void), return pthread_self())
AS(int thrd_detach(thrd_t t), return status(pthread_detach(t)))
AS(int thrd_equal(thrd_t a, thrd_t b), return a == b)
AS(void thrd_yield(void), bulk_yield())
AS(void call_once(once_flag *once, void (*function)(void)), pthread_once(once, function))
AS(void mtx_destroy(mtx_t *m), pthread_mutex_destroy(m))
AS(int mtx_lock(mtx_t *m), return status(pthread_mutex_lock(m)))
AS(int mtx_trylock(mtx_t *m), return status(pthread_mutex_trylock(m)))
AS(int mtx_timedlock(mtx_t *m, const struct timespec *t), return status(pthread_mutex_timedlock(m, t)))
AS(int mtx_unlock(mtx_t *m), return status(pthread_mutex_unlock(m)))
AS(int cnd_init(cnd_t *c), return status(pthread_cond_init(c, NULL)))
AS(void cnd_destroy(cnd_t *c), pthread_cond_destroy(c))
AS(int cnd_signal(cnd_t *c), return status(pthread_cond_signal(c)))
AS(int cnd_broadcast(cnd_t *c), return status(pthread_cond_broadcast(c)))
AS(int cnd_wait(cnd_t *c, mtx_t *m), return status(pthread_cond_wait(c, m)))
AS(int cnd_timedwait(cnd_t *c, mtx_t *m, const struct timespec *t), return status(pthread_cond_timedwait(c, m, t)))
AS(int tss_create(tss_t *key, tss_dtor_t destructor), return status(pthread_key_create(key, destructor)))
AS(void tss_delete(tss_t key), pthread_key_delete(key))
AS(void *tss_get(tss_t key), return pthread_getspecific(key))
AS(int tss_set(tss_t key, void *value), return status(pthread_setspecific(key, value)))
// clang-format on
