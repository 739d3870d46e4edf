// A thread, and what the files of the thread library share.
//
// A thread's real stack is private to it, and the firmware's locals lie there. So whatever another
// thread may touch is in the thread's record or in the heap.
#ifndef BULK_FW_THREAD_H
#define BULK_FW_THREAD_H

#include "kernel/lock.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>

#define BULK_PROCESS_ID   1
#define THREAD_NAME_BYTES 16
#define STACK_ALIGNMENT   16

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

    // From here on, the record is cleared for each new thread.
    unsigned number;
    char name[THREAD_NAME_BYTES];
    void *(*function)(void *);
    void *argument, *result;
    atomic_uint owner, ended;
    char *given_stack; // the program's own memory for the shared stack, or NULL
    size_t given_stack_bytes;
    atomic_int scheduling; // see scheduling.c
    bool is_service;       // the firmware's own: it does not keep the program alive
    struct robust_mutexes *robust;

    // signal.c's lock guards every change to these.
    atomic_uint pending_signals, blocked_signals;
    sigset_t awaited_signals; // by sigwait()
    sigset_t process_signals; // those of the pending ones that any thread could have taken
    atomic_bool takes_signals;

    // Only the thread itself writes the rest, but for `cancelled`.
    LINE_ALIGNED atomic_bool cancelled;
    bool cancel_disabled, cancel_at_once;
    bool missed_attention; // while it was deferred
    bool was_interrupted;  // a handler without SA_RESTART has run
    unsigned deferrals;
    struct __bulk_cleanup *cleanup;
    _Atomic(const void *) using; // see bulk_await_users()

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

// The compiler takes a call that only tries or looks, and the end of a successful LR/SC, for an
// access in its place in program order. Acquire and release alone would not make it one.
static inline void full_fence(void)
{
    atomic_thread_fence(memory_order_seq_cst);
}

// The thread library calls the C library only through these, which boot sets.
struct bulk_thread_hooks {
    void (*thread_ends)(void); // the last thing that an ending thread does
    void (*exit)(int status);  // ends the program, once its last thread has ended
};

extern struct bulk_thread_hooks bulk_thread_hooks;

// thread.c

extern _Atomic(struct bulk_thread *) bulk_newest_thread;

#define FOR_EACH_THREAD(thread)                                                                    \
    for (struct bulk_thread *thread = load_acquire(&bulk_newest_thread); thread;                   \
         thread = thread->older)

struct bulk_thread *bulk_thread_create_first(void *(*function)(void *));
// Starts a thread of the firmware's own, with every signal blocked. Returns 0 or EAGAIN.
int bulk_thread_create_service(void *(*function)(void *), const char *name);
// NULL once the thread has been joined.
struct bulk_thread *bulk_thread_of(pthread_t handle);

// POSIX lets a program destroy a barrier or a condition variable while threads that it has released
// are still on their way out. Such a thread names the object in its `using`, which costs it no
// access to a shared line, and the destroyer waits here until none does.
void bulk_await_users(const void *object);

// cancel.c. The first two are the kernel's hooks of the same names.

bool bulk_thread_needs_attention(enum bulk_wait_kind kind);
int bulk_thread_attend(enum bulk_wait_kind kind);

// Between these two, which nest, no signal handler runs on the thread and it is not cancelled. A
// cancellable wait still ends with EINTR or ECANCELED, and leaves the rest for later.
static inline void bulk_defer_attention(void)
{
    bulk_self()->deferrals++;
    atomic_signal_fence(memory_order_seq_cst);
}

static inline void bulk_resume_attention(void)
{
    struct bulk_thread *self = bulk_self();
    atomic_signal_fence(memory_order_seq_cst);
    unsigned left = --self->deferrals;
    atomic_signal_fence(memory_order_seq_cst);
    if (self->missed_attention && !left)
        bulk_thread_attend(WAIT_PLAIN);
}

// For a lock that a signal handler may want too.
void bulk_lock_quietly(atomic_uint *word);
void bulk_unlock_quietly(atomic_uint *word);

// stacks.c

// Takes the private stacks from the end of free RAM, and returns the new end.
uintptr_t bulk_stacks_init(uintptr_t start, uintptr_t end);
size_t bulk_stacks_default_size(unsigned live_threads);
bool bulk_stacks_allocate(struct bulk_thread_memory *memory, size_t bytes);
// Gives the strand its stack pointer and fresh thread-local variables.
void bulk_stacks_prepare(struct bulk_thread *thread);
// The new thread's own first step.
void bulk_stacks_enter(const struct bulk_thread *thread);
extern _Thread_local char *__bulk_shared_sp, *__bulk_shared_limit;

// keys.c
void bulk_keys_destroy(void);

// scheduling.c. A policy and a priority, in one word; negative if they do not go together.
int bulk_scheduling_of(int policy, int priority);

// signal.c

// Runs the handlers of the pending signals, even if attention is deferred, and says whether it ran
// any.
bool bulk_signals_deliver(void);
// Sends a signal to the process. Returns false if one with that number was still pending.
bool bulk_signal_process(const siginfo_t *information);
// An ending thread passes on the signals that another could take.
void bulk_signals_leave(void);

// report.c
_Noreturn void bulk_report_trap(uintptr_t ra, uintptr_t sp);
_Noreturn void bulk_report_deadlock(void);
_Noreturn void __bulk_shared_stack_overflow(void);

// mutex.c

// The parts of a mutex's __type. It is zero for a plain mutex, which records no owner.
enum {
    MUTEX_KIND = 3, // PTHREAD_MUTEX_NORMAL or the like
    MUTEX_ROBUST = 4,
    MUTEX_HAS_CEILING = 8,
    MUTEX_CEILING_SHIFT = 8
};

int bulk_mutex_lock_slowly(pthread_mutex_t *mutex);
int bulk_mutex_unlock_owned(pthread_mutex_t *mutex);
#define SPIN_WORD(lock) ((atomic_uint *)(lock))
void bulk_spin_lock_slowly(pthread_spinlock_t *lock);
// An ending thread gives up the robust mutexes that it holds.
void bulk_mutex_abandon_robust(void);

// time.c. Every clock but those of processor time shows the ticks since reset.

// The tick at which a clock shows `time`, or that long from now. Both return 0 or EINVAL.
int bulk_deadline(const struct timespec *time, uint64_t *deadline);
int bulk_deadline_after(const struct timespec *time, uint64_t *deadline);
struct timespec bulk_time_of(uint64_t ticks);
// Returns false if there is no such clock.
bool bulk_clock_ticks(clockid_t clock, uint64_t *ticks);
bool bulk_is_processor_clock(clockid_t clock);
// A cancellable wait for nothing. Returns ETIMEDOUT, EINTR or ECANCELED.
int bulk_sleep_until(uint64_t deadline);

// The clocks by which a wait on a lock, a condition or a semaphore may time out.
static inline bool bulk_is_wait_clock(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

#endif
