// The kinds of lock. A trylock is listed only where it cannot fail while the lock is free.
#include "spelling.h"

#define MUTEX(type)                                                                                \
    "pthread_mutex_t", "init_mutex($p, PTHREAD_MUTEX_" #type ")", "pthread_mutex_lock($p)",        \
        "pthread_mutex_unlock($p)", "pthread_mutex_trylock($p)"

static const struct lock_kind kinds[] = {
    {{"lock: mutex"},
     "pthread_mutex_t",
     "pthread_mutex_init($p, NULL)",
     "pthread_mutex_lock($p)",
     "pthread_mutex_unlock($p)",
     "pthread_mutex_trylock($p)"},
    {{"lock: normal mutex"}, MUTEX(NORMAL)},
    {{"lock: recursive mutex"}, MUTEX(RECURSIVE), .is_recursive = true},
    {{"lock: error-checking mutex"}, MUTEX(ERRORCHECK), .checks_errors = true},
    {{"lock: timed mutex"},
     "pthread_mutex_t",
     "pthread_mutex_init($p, NULL)",
     "pthread_mutex_timedlock($p, &far_future)",
     "pthread_mutex_unlock($p)"},
    {{"lock: spin lock"},
     "pthread_spinlock_t",
     "pthread_spin_init($p, 0)",
     "pthread_spin_lock($p)",
     "pthread_spin_unlock($p)",
     "pthread_spin_trylock($p)"},
    {{"lock: rwlock"},
     "pthread_rwlock_t",
     "pthread_rwlock_init($p, NULL)",
     "pthread_rwlock_wrlock($p)",
     "pthread_rwlock_unlock($p)",
     .read_lock = "pthread_rwlock_rdlock($p)"},
    {{"lock: mtx_t"}, "mtx_t", "mtx_init($p, mtx_plain)", "mtx_lock($p)", "mtx_unlock($p)"},
    {{"lock: semaphore"}, "sem_t", "sem_init($p, 0, 1)", "sem_wait($p)", "sem_post($p)"},
    // Under SC, the relaxed exchange and the plain store are enough.
    {{"lock: the program's own"},
     "int",
     "*$p = 0",
     "while (__atomic_exchange_n($p, 1, __ATOMIC_RELAXED)) {}",
     "*$p = 0"},
};

const struct lock_kind *pick_lock_kind(struct writer *w)
{
    return PICK(w, kinds, 0);
}

const struct lock_kind *plain_mutex(void)
{
    return &kinds[0];
}
