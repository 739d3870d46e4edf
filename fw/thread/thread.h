// A thread, and what the files of the thread library share.
#ifndef BULK_FW_THREAD_H
#define BULK_FW_THREAD_H

#include "kernel/kernel.h"

#include <errno.h>
#include <pthread.h>

// Who will release a thread's record once it has ended. A record is used again, never freed.
enum {
    OWNER_NONE,
    OWNER_JOINER,
    OWNER_JOINING,
    OWNER_ITSELF
};

struct bulk_thread_memory {
    char *stack, *shared_stack; // their lowest addresses
    size_t stack_bytes;
    void *tls;
};

struct bulk_thread {
    LINE_ALIGNED struct bulk_strand strand;
    struct bulk_thread *older;
    struct bulk_thread_memory memory;
    unsigned number;
    char name[16];

    void *(*function)(void *);
    void *argument, *result;
    atomic_uint owner, ended;

    atomic_uint pending_signals, blocked_signals;
    atomic_bool cancelled;
    bool cancel_disabled, cancel_at_once;
    struct __bulk_cleanup *cleanup;

    LINE_ALIGNED atomic_uint signalled; // while it waits on a condition variable
    struct bulk_thread *next_waiter;
};

static inline struct bulk_thread *bulk_self(void)
{
    return (struct bulk_thread *)bulk_current;
}

// Turns an error number into the -1 and errno of the older calls.
static inline int bulk_posix_result(int error)
{
    if (error)
        errno = error;
    return error ? -1 : 0;
}

// thread.c
struct bulk_thread *bulk_thread_create_first(void *(*function)(void *));
struct bulk_thread *bulk_all_threads(void); // the newest

// stacks.c. Takes the private stacks from the end of free RAM, and returns the new end.
uintptr_t bulk_stacks_init(uintptr_t start, uintptr_t end);
void bulk_stacks_set_private_range(void);
size_t bulk_stacks_default_size(unsigned live_threads);
bool bulk_stacks_allocate(struct bulk_thread_memory *memory, size_t bytes);
// Gives the strand its stack pointer and fresh thread-local variables.
void bulk_stacks_prepare(struct bulk_thread *thread);
// The new thread's own first step.
void bulk_stacks_enter(const struct bulk_thread_memory *memory);
_Noreturn void __bulk_shared_stack_overflow(void);

// keys.c
void bulk_keys_destroy(void);

// signal.c. Runs the handlers of the pending signals, and says whether there were any.
bool bulk_signals_deliver(void);

// mutex.c. A lock of one word, which is zero when free.
enum {
    LOCK_HELD = 1,
    LOCK_AWAITED = 2
};
int bulk_lock_contended(atomic_uint *word, uint64_t deadline);
int bulk_mutex_lock_slowly(pthread_mutex_t *mutex);
int bulk_mutex_unlock_owned(pthread_mutex_t *mutex);
void bulk_spin_lock_slowly(pthread_spinlock_t *lock);

static inline void bulk_lock(atomic_uint *word)
{
    if (atomic_fetch_or_explicit(word, LOCK_HELD, memory_order_acquire))
        bulk_lock_contended(word, FOREVER);
}

static inline void bulk_unlock(atomic_uint *word)
{
    if (atomic_exchange_explicit(word, 0, memory_order_release) & LOCK_AWAITED)
        bulk_wake(word, 1);
}

// libc/time.c. The tick at which a clock shows `time`. Returns 0 or EINVAL.
int bulk_deadline(const struct timespec *time, uint64_t *deadline);

#endif
