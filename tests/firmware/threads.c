// The life of a thread: creation, attributes, ending, keys, cancellation and signals.
#include "cases.h"

#include <semaphore.h>
#include <signal.h>
#include <threads.h>

static sem_t done;
static atomic_uint calls;

static void *increment(void *pointer)
{
    ++*(int *)pointer;
    return pointer;
}

static void join_gives_the_result(void)
{
    int local = 41;
    CHECK(finish(start(increment, &local)) == &local);
    CHECK(local == 42);
    CHECK(pthread_join(pthread_self(), NULL) == EDEADLK);
}

static void *who(void *place)
{
    *(pthread_t *)place = pthread_self();
    return NULL;
}

static void self_is_the_handle(void)
{
    pthread_t seen, thread = start(who, &seen);
    CHECK(!pthread_equal(thread, pthread_self()));
    finish(thread);
    CHECK(pthread_equal(seen, thread));
}

static void *post(void *unused)
{
    OK(sem_post(&done));
    return unused;
}

// Forty stacks of this size are more than RAM holds.
static void detached_threads_give_back_their_stacks(void)
{
    pthread_attr_t attributes;
    OK(sem_init(&done, 0, 0));
    OK(pthread_attr_init(&attributes));
    OK(pthread_attr_setstacksize(&attributes, 2 << 20));
    for (int i = 0; i < 40; i++) {
        pthread_t thread;
        OK(pthread_attr_setdetachstate(&attributes,
                                       i % 2 ? PTHREAD_CREATE_DETACHED : PTHREAD_CREATE_JOINABLE));
        OK(pthread_create(&thread, &attributes, post, NULL));
        if (i % 2 == 0)
            OK(pthread_detach(thread));
        OK(sem_wait(&done));
        usleep(10);
    }
    OK(pthread_attr_destroy(&attributes));
}

static void *use_a_megabyte(void *unused)
{
    volatile char large[1 << 20];
    large[0] = large[sizeof large - 1] = 1;
    CHECK(large[0] == 1);
    return unused;
}

static void attributes_are_kept_and_obeyed(void)
{
    pthread_attr_t attributes;
    pthread_t thread;
    size_t size;
    int state;
    OK(pthread_attr_init(&attributes));
    OK(pthread_attr_getdetachstate(&attributes, &state));
    CHECK(state == PTHREAD_CREATE_JOINABLE);
    CHECK(pthread_attr_setdetachstate(&attributes, 77) == EINVAL);
    CHECK(pthread_attr_setstacksize(&attributes, 1) == EINVAL);
    OK(pthread_attr_setscope(&attributes, PTHREAD_SCOPE_SYSTEM));
    OK(pthread_attr_setstacksize(&attributes, 3 << 19));
    OK(pthread_attr_getstacksize(&attributes, &size));
    CHECK(size == 3 << 19);
    OK(pthread_create(&thread, &attributes, use_a_megabyte, NULL));
    finish(thread);
    OK(pthread_attr_setstacksize(&attributes, SIZE_MAX / 2));
    CHECK(pthread_create(&thread, &attributes, use_a_megabyte, NULL) == EAGAIN);
}

static void append_digit(void *digit)
{
    calls = calls * 10 + (uintptr_t)digit;
}

static void *exit_inside_handlers(void *result)
{
    pthread_cleanup_push(append_digit, (void *)1);
    pthread_cleanup_push(append_digit, (void *)2);
    pthread_cleanup_push(append_digit, (void *)3);
    pthread_cleanup_pop(false);
    pthread_exit(result);
    pthread_cleanup_pop(false);
    pthread_cleanup_pop(false);
}

static void exit_runs_the_cleanup_handlers(void)
{
    calls = 0;
    CHECK(finish(start(exit_inside_handlers, &done)) == &done);
    CHECK(calls == 21);
}

static pthread_key_t key;

// Setting the key again asks for another round.
static void destroy(void *value)
{
    calls += (uintptr_t)value;
    CHECK(!pthread_getspecific(key));
    if ((uintptr_t)value < 100)
        OK(pthread_setspecific(key, (void *)100));
}

static void *use_key(void *number)
{
    void *own = (void *)((uintptr_t)number + 1);
    CHECK(!pthread_getspecific(key));
    OK(pthread_setspecific(key, own));
    sched_yield();
    CHECK(pthread_getspecific(key) == own);
    return NULL;
}

static void keys_are_per_thread_and_destroyed(void)
{
    calls = 0;
    OK(pthread_key_create(&key, destroy));
    OK(pthread_setspecific(key, &key));
    together(5, use_key);
    CHECK(calls == 15 + 5 * 100);
    CHECK(pthread_getspecific(key) == &key);
    OK(pthread_key_delete(key));
    OK(pthread_key_create(&key, NULL));
    CHECK(!pthread_getspecific(key));
}

static void initialise_slowly(void)
{
    usleep(200);
    calls++;
}

static void *need_initialisation(void *unused)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    OK(pthread_once(&once, initialise_slowly));
    CHECK(calls == 1);
    return unused;
}

static void once_runs_once_and_the_others_wait(void)
{
    calls = 0;
    together(6, need_initialisation);
}

static pthread_mutex_t lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static void unlock(void *mutex)
{
    OK(pthread_mutex_unlock(mutex));
}

static void *wait_for_ever(void *condition)
{
    OK(pthread_mutex_lock(&lock));
    pthread_cleanup_push(unlock, &lock);
    OK(sem_post(&done));
    for (;;)
        pthread_cond_wait(condition, &lock);
    pthread_cleanup_pop(false);
}

static void cancelling_a_waiter_gives_it_the_mutex(void)
{
    static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    OK(sem_init(&done, 0, 0));
    pthread_t thread = start(wait_for_ever, &never);
    OK(sem_wait(&done));
    CHECK(pthread_tryjoin_np(thread, NULL) == EBUSY);
    OK(pthread_cancel(thread));
    CHECK(finish(thread) == PTHREAD_CANCELED);
    OK(pthread_mutex_trylock(&lock));
    unlock(&lock);
    OK(pthread_cond_destroy(&never));
}

static _Thread_local volatile sig_atomic_t caught;

static void note_signal(int number)
{
    caught = number;
}

static void *await_signal(void *unused)
{
    OK(sem_post(&done));
    while (caught != SIGUSR1)
        continue;
    return unused;
}

static void a_signal_reaches_its_thread(void)
{
    OK(sem_init(&done, 0, 0));
    CHECK(signal(SIGUSR1, note_signal) != SIG_ERR);
    pthread_t thread = start(await_signal, NULL);
    OK(sem_wait(&done));
    OK(pthread_kill(thread, SIGUSR1));
    finish(thread);
    CHECK(!caught);
}

static int negate(void *pointer)
{
    return -*(int *)pointer;
}

static void c11_threads(void)
{
    thrd_t thread;
    int value = 7, result;
    CHECK(thrd_create(&thread, negate, &value) == thrd_success);
    CHECK(thrd_join(thread, &result) == thrd_success);
    CHECK(result == -7);
}

MAIN(CASE(join_gives_the_result), CASE(self_is_the_handle),
     CASE(detached_threads_give_back_their_stacks), CASE(attributes_are_kept_and_obeyed),
     CASE(exit_runs_the_cleanup_handlers), CASE(keys_are_per_thread_and_destroyed),
     CASE(once_runs_once_and_the_others_wait), CASE(cancelling_a_waiter_gives_it_the_mutex),
     CASE(a_signal_reaches_its_thread), CASE(c11_threads))
