// A case for each kind of synchronisation, and for each way to miss it. The lines that must be
// reported end in "// races", and no others may be. The host's ThreadSanitizer runs the file too.
#define _GNU_SOURCE
#include "../firmware/cases.h"

#include <semaphore.h>
#include <signal.h>

// Puts the threads in a fixed order that synchronises nothing.
static atomic_int stage;

static void reach(int value)
{
    atomic_store_explicit(&stage, value, memory_order_relaxed);
}

static void await(int value)
{
    while (atomic_load_explicit(&stage, memory_order_relaxed) < value)
        sched_yield();
}

static volatile int data;
static atomic_int flag;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, other_mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_spinlock_t spin;
static pthread_barrier_t barrier;
static sem_t semaphore;
static int ends[2];

// The new thread runs `first`, and after that main runs `second`.
#define IN_TURN(name, first, second)                                                               \
    static void *name##_thread(void *unused)                                                       \
    {                                                                                              \
        first;                                                                                     \
        reach(1);                                                                                  \
        return unused;                                                                             \
    }                                                                                              \
    static void name(void)                                                                         \
    {                                                                                              \
        pthread_spin_init(&spin, 0);                                                               \
        sem_init(&semaphore, 0, 0);                                                                \
        OK(pipe(ends));                                                                            \
        pthread_t thread = start(name##_thread, NULL);                                             \
        await(1);                                                                                  \
        second;                                                                                    \
        finish(thread);                                                                            \
    }

#define LOCKED(take, give, lock, code) (OK(take(lock)), (code), OK(give(lock)))
#define WITH(lock, code)               LOCKED(pthread_mutex_lock, pthread_mutex_unlock, lock, code)
#define READING(code)                  LOCKED(pthread_rwlock_rdlock, pthread_rwlock_unlock, &rwlock, code)
#define WRITING(code)                  LOCKED(pthread_rwlock_wrlock, pthread_rwlock_unlock, &rwlock, code)
#define SPINNING(code)                 LOCKED(pthread_spin_lock, pthread_spin_unlock, &spin, code)
#define STORE(order)                   atomic_store_explicit(&flag, 1, memory_order_##order)
#define LOAD(order)                    atomic_load_explicit(&flag, memory_order_##order)
#define ADD(order)                     atomic_fetch_add_explicit(&flag, 1, memory_order_##order)
#define FENCE(order)                   atomic_thread_fence(memory_order_##order)

static volatile char bytes[4];
static char text[64] = "text";
static _Atomic long long wide;
static _Thread_local volatile int own;
static volatile size_t length = 40;

// clang-format off
IN_TURN(two_writes, data = 1, data = 2) // races
IN_TURN(read_then_write, (void)data, data = 2) // races
IN_TURN(two_reads, (void)data, (void)data)
IN_TURN(neighbouring_bytes, bytes[0] = 1, bytes[1] = 1)
IN_TURN(thread_locals, own = 1, own = 2)
IN_TURN(one_mutex, WITH(&mutex, data = 1), WITH(&mutex, data = 2))
IN_TURN(two_mutexes, WITH(&mutex, data = 1), WITH(&other_mutex, data = 2)) // races
IN_TURN(trylock, WITH(&mutex, data = 1), LOCKED(pthread_mutex_trylock, pthread_mutex_unlock, &mutex, data = 2))
IN_TURN(spin_lock, SPINNING(data = 1), SPINNING(data = 2))
IN_TURN(writer_then_reader, WRITING(data = 1), READING((void)data))
IN_TURN(reader_then_writer, READING((void)data), WRITING(data = 2))
IN_TURN(writes_under_read_lock, READING(data = 1), READING(data = 2)) // races
IN_TURN(post_and_wait, (data = 1, sem_post(&semaphore)), (sem_wait(&semaphore), data = 2))
IN_TURN(write_after_post, (sem_post(&semaphore), data = 1), (sem_wait(&semaphore), data = 2)) // races
IN_TURN(release_acquire, (data = 1, STORE(release)), (LOAD(acquire), data = 2))
IN_TURN(release_relaxed, (data = 1, STORE(release)), (LOAD(relaxed), data = 2)) // races
IN_TURN(relaxed_acquire, (data = 1, STORE(relaxed)), (LOAD(acquire), data = 2)) // races
IN_TURN(updates, (data = 1, ADD(acq_rel)), (ADD(seq_cst), data = 2))
IN_TURN(release_sequence, (data = 1, STORE(release)), (ADD(relaxed), LOAD(acquire), data = 2))
IN_TURN(fences, (data = 1, FENCE(release), STORE(relaxed)), (LOAD(relaxed), FENCE(acquire), data = 2))
IN_TURN(one_fence, (data = 1, FENCE(release), STORE(relaxed)), (LOAD(relaxed), data = 2)) // races
IN_TURN(wide_atomic, (data = 1, wide = 1), ((void)(wide + 1), data = 2))
IN_TURN(atomic_and_plain, STORE(seq_cst), *(volatile int *)&flag = 2) // races
IN_TURN(fill_and_read, memset(text, 1, length), data = text[33]) // races
IN_TURN(fill_and_neighbour, memset(text, 1, length), data = text[40])
IN_TURN(library_reads, text[2] = 'X', data = (int)strlen(text)) // races
IN_TURN(printf_orders_nothing, (data = 1, printf("%zu", length)), (printf("%zu", length), data = 2)) // races
IN_TURN(malloc_orders_nothing, (data = 1, free(malloc(length))), (free(malloc(length)), data = 2)) // races
IN_TURN(through_pipe, (data = 1, write(ends[1], "x", 1)), (read(ends[0], text, 1), data = 2))
IN_TURN(destroy_in_use, WITH(&mutex, 0), pthread_mutex_destroy(&mutex)) // races
// clang-format on

static void *write_data(void *unused)
{
    data = 1;
    return unused;
}

static void create_and_join(void)
{
    for (int i = 0; i < 200; i++) {
        data = 0;
        finish(start(write_data, NULL));
    }
}

static void *signal_ready(void *unused)
{
    data = 1;
    WITH(&mutex, (bytes[0] = 1, pthread_cond_signal(&condition)));
    return unused;
}

static void wait_for_condition(void)
{
    OK(pthread_mutex_lock(&mutex));
    pthread_t thread = start(signal_ready, NULL);
    while (!bytes[0])
        OK(pthread_cond_wait(&condition, &mutex));
    OK(pthread_mutex_unlock(&mutex));
    data = 2;
    finish(thread);
}

static void *take_turns(void *number)
{
    for (uintptr_t round = 0; round < 6; round++) {
        if (round % 3 == (uintptr_t)number)
            data++;
        pthread_barrier_wait(&barrier);
    }
    return NULL;
}

static void barrier_rounds(void)
{
    OK(pthread_barrier_init(&barrier, NULL, 3));
    together(3, take_turns);
}

static void *between_barriers(void *unused)
{
    pthread_barrier_wait(&barrier);
    data++; // races in one_phase
    pthread_barrier_wait(&barrier);
    return unused;
}

static void one_phase(void)
{
    OK(pthread_barrier_init(&barrier, NULL, 3));
    together(3, between_barriers);
}

static void set_data(void)
{
    data = 1;
}

static void *initialise(void *unused)
{
    static pthread_once_t control = PTHREAD_ONCE_INIT;
    OK(pthread_once(&control, set_data));
    CHECK(data == 1);
    return unused;
}

static void once(void)
{
    together(3, initialise);
}

static void *use_block(void *block)
{
    *(volatile int *)block = 1; // races in free_in_use, local_in_use
    reach(1);
    return NULL;
}

static void free_in_use(void)
{
    void *block = malloc(length);
    pthread_t thread = start(use_block, block);
    await(1);
    free(block); // races in free_in_use
    finish(thread);
}

static void local_in_use(void)
{
    volatile int local = 0;
    pthread_t thread = start(use_block, (void *)&local);
    await(1);
    data = local; // races in local_in_use
    finish(thread);
}

static void *churn(void *unused)
{
    for (int i = 0; i < 50; i++) {
        volatile char *block = malloc(length + 100 * i);
        block[0] = 1;
        block = realloc((void *)block, 5000);
        block[4000] = 1;
        free((void *)block);
    }
    return unused;
}

static void memory_used_again(void)
{
    together(6, churn);
}

static void *fill_stack(void *unused)
{
    volatile int local[8];
    local[length % 8] = own = 1;
    atomic_fetch_add_explicit(&stage, 1, memory_order_relaxed);
    return unused;
}

static void stacks_used_again(void)
{
    for (int i = 1; i < 100; i++) {
        OK(pthread_detach(start(fill_stack, NULL)));
        await(i);
    }
}

static void count_signal(int number)
{
    data += number;
}

static void *raise_signal(void *unused)
{
    data = 1;
    OK(raise(SIGUSR1));
    data = 2;
    return unused;
}

static void handler_in_own_thread(void)
{
    signal(SIGUSR1, count_signal);
    finish(start(raise_signal, NULL));
}

static void unlock_after_write(void *unused)
{
    (void)unused;
    data = 2;
    pthread_mutex_unlock(&mutex);
}

static void *wait_for_ever(void *unused)
{
    OK(pthread_mutex_lock(&mutex));
    pthread_cleanup_push(unlock_after_write, NULL);
    for (reach(1);;)
        pthread_cond_wait(&condition, &mutex);
    pthread_cleanup_pop(false);
    return unused;
}

static void cancelled_wait(void)
{
    pthread_t thread = start(wait_for_ever, NULL);
    await(1);
    WITH(&mutex, (data = 1, pthread_cancel(thread)));
    finish(thread);
}

static void *die_holding(void *robust)
{
    OK(pthread_mutex_lock(robust));
    data = 1;
    reach(1);
    return NULL;
}

static void dead_owner(void)
{
    pthread_mutexattr_t attributes;
    OK(pthread_mutexattr_init(&attributes));
    OK(pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST));
    OK(pthread_mutex_init(&other_mutex, &attributes));
    pthread_t thread = start(die_holding, &other_mutex);
    await(1);
    CHECK(pthread_mutex_lock(&other_mutex) == EOWNERDEAD);
    data = 2;
    finish(thread);
}

static void on_timer(union sigval unused)
{
    (void)unused;
    data++;
    sem_post(&semaphore);
}

static void timer_threads(void)
{
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = on_timer};
    OK(sem_init(&semaphore, 0, 0));
    OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
    for (int round = 0; round < 2; round++) {
        data++;
        OK(timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000}, NULL));
        OK(sem_wait(&semaphore));
    }
}

MAIN(CASE(through_pipe), CASE(dead_owner), CASE(timer_threads), CASE(two_writes),
     CASE(read_then_write), CASE(two_reads), CASE(neighbouring_bytes), CASE(thread_locals),
     CASE(one_mutex), CASE(two_mutexes), CASE(trylock), CASE(spin_lock), CASE(writer_then_reader),
     CASE(reader_then_writer), CASE(writes_under_read_lock), CASE(post_and_wait),
     CASE(write_after_post), CASE(release_acquire), CASE(release_relaxed), CASE(relaxed_acquire),
     CASE(updates), CASE(release_sequence), CASE(fences), CASE(one_fence), CASE(wide_atomic),
     CASE(atomic_and_plain), CASE(fill_and_read), CASE(fill_and_neighbour), CASE(library_reads),
     CASE(printf_orders_nothing), CASE(malloc_orders_nothing), CASE(destroy_in_use),
     CASE(create_and_join), CASE(wait_for_condition), CASE(barrier_rounds), CASE(one_phase),
     CASE(once), CASE(free_in_use), CASE(local_in_use), CASE(memory_used_again),
     CASE(stacks_used_again), CASE(handler_in_own_thread), CASE(cancelled_wait))
