/* The types behind picolibc's <threads.h>: those of pthreads. */
#ifndef BULK_MACHINE_THREADS_H
#define BULK_MACHINE_THREADS_H

#include <sys/types.h>

typedef pthread_t thrd_t;
typedef pthread_mutex_t mtx_t;
typedef pthread_cond_t cnd_t;
typedef pthread_key_t tss_t;
typedef pthread_once_t once_flag;

#define ONCE_FLAG_INIT      0
#define TSS_DTOR_ITERATIONS 4

#endif
