// Mutexes, condition variables, barriers, rwlocks, spin locks and semaphores.
#include "cases.h"

#include <semaphore.h>

enum {
    THREADS = 6,
    ROUNDS = 12
};

static pthread_mutex_t mutex;
static volatile unsigned counter;

// Loses updates unless the caller keeps the others out.
static void count_slowly(void)
{
    unsigned seen = counter;
    sched_yield();
    counter = seen + 1;
}

static void make_mutex(int type)
{
    pthread_mutexattr_t attributes;
    OK(pthread_mutexattr_init(&attributes));
    OK(pthread_mutexattr_settype(&attributes, type));
    OK(pthread_mutex_init(&mutex, &attributes));
}

static void *count_under_mutex(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        OK(pthread_mutex_lock(&mutex));
        count_slowly();
        OK(pthread_mutex_unlock(&mutex));
    }
    return unused;
}

static void every_kind_of_mutex_excludes(void)
{
    const int types[] = {PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK};
    for (size_t i = 0; i < COUNT(types); i++) {
        make_mutex(types[i]);
        counter = 0;
        together(THREADS, count_under_mutex);
        CHECK(counter == THREADS * ROUNDS);
        OK(pthread_mutex_destroy(&mutex));
    }
}

static void *find_it_held(void *has_owner)
{
    struct timespec deadline = from_now(100);
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY);
    CHECK(pthread_mutex_timedlock(&mutex, &deadline) == ETIMEDOUT);
    CHECK(has_passed(deadline));
    if (has_owner)
        CHECK(pthread_mutex_unlock(&mutex) == EPERM);
    return NULL;
}

static void a_normal_mutex_can_be_tried(void)
{
    make_mutex(PTHREAD_MUTEX_NORMAL);
    OK(pthread_mutex_trylock(&mutex));
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY);
    finish(start(find_it_held, NULL));
    OK(pthread_mutex_unlock(&mutex));
    OK(pthread_mutex_destroy(&mutex));
}

static void a_recursive_mutex_counts(void)
{
    make_mutex(PTHREAD_MUTEX_RECURSIVE);
    OK(pthread_mutex_lock(&mutex));
    OK(pthread_mutex_lock(&mutex));
    OK(pthread_mutex_trylock(&mutex));
    OK(pthread_mutex_unlock(&mutex));
    OK(pthread_mutex_unlock(&mutex));
    finish(start(find_it_held, &mutex));
    OK(pthread_mutex_unlock(&mutex));
    CHECK(pthread_mutex_unlock(&mutex) == EPERM);
}

static void an_error_checking_mutex_refuses(void)
{
    make_mutex(PTHREAD_MUTEX_ERRORCHECK);
    CHECK(pthread_mutex_unlock(&mutex) == EPERM);
    OK(pthread_mutex_lock(&mutex));
    CHECK(pthread_mutex_lock(&mutex) == EDEADLK);
    finish(start(find_it_held, &mutex));
    OK(pthread_mutex_unlock(&mutex));
}

static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void *take_turns(void *number)
{
    OK(pthread_mutex_lock(&mutex));
    for (int i = 0; i < 3; i++) {
        while (counter % THREADS != (uintptr_t)number)
            OK(pthread_cond_wait(&changed, &mutex));
        counter++;
        OK(pthread_cond_broadcast(&changed));
    }
    OK(pthread_mutex_unlock(&mutex));
    return NULL;
}

static void broadcast_wakes_every_waiter(void)
{
    make_mutex(PTHREAD_MUTEX_ERRORCHECK);
    counter = 0;
    together(THREADS, take_turns);
    CHECK(counter == 3 * THREADS);
}

// Waiters that time out leave the queue while signals arrive, and must swallow none.
static void *give_or_take(void *number)
{
    for (int i = 0; i < ROUNDS; i++) {
        OK(pthread_mutex_lock(&mutex));
        if ((uintptr_t)number % 2) {
            counter++;
            OK(pthread_cond_signal(&changed));
        } else {
            for (struct timespec soon = from_now(i * 5); !counter; soon = from_now(50))
                number ? pthread_cond_wait(&changed, &mutex)
                       : pthread_cond_timedwait(&changed, &mutex, &soon);
            counter--;
        }
        OK(pthread_mutex_unlock(&mutex));
        if ((uintptr_t)number % 2)
            usleep(40);
    }
    return NULL;
}

static void no_signal_is_lost(void)
{
    make_mutex(PTHREAD_MUTEX_NORMAL);
    counter = 0;
    together(THREADS, give_or_take);
    CHECK(counter == 0);
}

static void a_timed_wait_returns_with_the_mutex(void)
{
    make_mutex(PTHREAD_MUTEX_ERRORCHECK);
    struct timespec deadline = from_now(300), bad = {.tv_nsec = -1};
    OK(pthread_mutex_lock(&mutex));
    CHECK(pthread_cond_timedwait(&changed, &mutex, &bad) == EINVAL);
    CHECK(pthread_cond_timedwait(&changed, &mutex, &deadline) == ETIMEDOUT);
    CHECK(has_passed(deadline));
    OK(pthread_mutex_unlock(&mutex));
}

static pthread_barrier_t barrier;
static atomic_uint arrivals, serial_threads;

static void *meet(void *unused)
{
    for (unsigned round = 1; round <= ROUNDS; round++) {
        arrivals++;
        // NOLINTNEXTLINE(bugprone-posix-return): this one result is negative
        serial_threads += pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
        CHECK(arrivals >= round * THREADS);
    }
    return unused;
}

static void a_barrier_holds_all_and_picks_one(void)
{
    CHECK(pthread_barrier_init(&barrier, NULL, 0) == EINVAL);
    OK(pthread_barrier_init(&barrier, NULL, THREADS));
    together(THREADS, meet);
    CHECK(serial_threads == ROUNDS);
    OK(pthread_barrier_destroy(&barrier));
}

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

static void *read_and_write(void *unused)
{
    OK(pthread_rwlock_rdlock(&rwlock));
    pthread_barrier_wait(&barrier); // so all are readers at once
    CHECK(pthread_rwlock_trywrlock(&rwlock) == EBUSY);
    pthread_barrier_wait(&barrier);
    OK(pthread_rwlock_unlock(&rwlock));
    for (int i = 0; i < ROUNDS; i++) {
        OK(pthread_rwlock_wrlock(&rwlock));
        count_slowly();
        OK(pthread_rwlock_unlock(&rwlock));
        OK(pthread_rwlock_rdlock(&rwlock));
        unsigned seen = counter;
        sched_yield();
        CHECK(counter == seen);
        OK(pthread_rwlock_unlock(&rwlock));
    }
    return unused;
}

static void *find_a_writer(void *unused)
{
    struct timespec deadline = from_now(50);
    CHECK(pthread_rwlock_tryrdlock(&rwlock) == EBUSY);
    CHECK(pthread_rwlock_timedrdlock(&rwlock, &deadline) == ETIMEDOUT);
    CHECK(pthread_rwlock_timedwrlock(&rwlock, &deadline) == ETIMEDOUT);
    return unused;
}

static void readers_share_and_writers_exclude(void)
{
    OK(pthread_rwlock_wrlock(&rwlock));
    finish(start(find_a_writer, NULL));
    OK(pthread_rwlock_unlock(&rwlock));
    OK(pthread_barrier_init(&barrier, NULL, THREADS));
    counter = 0;
    together(THREADS, read_and_write);
    CHECK(counter == THREADS * ROUNDS);
}

static pthread_spinlock_t spin;

static void *count_under_spin_lock(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        OK(pthread_spin_lock(&spin));
        CHECK(pthread_spin_trylock(&spin) == EBUSY);
        count_slowly();
        OK(pthread_spin_unlock(&spin));
    }
    return unused;
}

static void a_spin_lock_excludes(void)
{
    OK(pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE));
    counter = 0;
    together(THREADS, count_under_spin_lock);
    CHECK(counter == THREADS * ROUNDS);
    OK(pthread_spin_destroy(&spin));
}

static sem_t seats;

static void *take_a_seat(void *unused)
{
    static atomic_uint seated;
    for (int i = 0; i < ROUNDS; i++) {
        OK(sem_wait(&seats));
        CHECK(++seated <= 2);
        sched_yield();
        seated--;
        OK(sem_post(&seats));
    }
    return unused;
}

static void a_semaphore_counts(void)
{
    int value;
    OK(sem_init(&seats, 0, 2));
    together(THREADS, take_a_seat);
    OK(sem_getvalue(&seats, &value));
    CHECK(value == 2);
    OK(sem_trywait(&seats));
    OK(sem_trywait(&seats));
    FAILS(sem_trywait(&seats), EAGAIN);
    struct timespec deadline = from_now(100);
    FAILS(sem_timedwait(&seats, &deadline), ETIMEDOUT);
    OK(sem_destroy(&seats));
}

MAIN(CASE(every_kind_of_mutex_excludes), CASE(a_normal_mutex_can_be_tried),
     CASE(a_recursive_mutex_counts), CASE(an_error_checking_mutex_refuses),
     CASE(broadcast_wakes_every_waiter), CASE(no_signal_is_lost),
     CASE(a_timed_wait_returns_with_the_mutex), CASE(a_barrier_holds_all_and_picks_one),
     CASE(readers_share_and_writers_exclude), CASE(a_spin_lock_excludes), CASE(a_semaphore_counts))
