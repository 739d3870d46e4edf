// Every way out of a section: break, goto, return, longjmp, pthread_exit and exit.
#include "team.h"

#include <setjmp.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned count;

static OPAQUE void jump_out(jmp_buf target, unsigned rounds)
{
    for (unsigned i = 0;; i++) {
        pthread_mutex_lock(&lock);
        count++;
        if (i + 1 == rounds)
            longjmp(target, 1);
        pthread_mutex_unlock(&lock);
    }
}

static OPAQUE unsigned leave_locked(unsigned how)
{
    for (unsigned i = 0; i < 100; i++) {
        pthread_mutex_lock(&lock);
        count++;
        if (i == 9 && how == 0)
            break;
        if (i == 9 && how == 1)
            goto out;
        if (i == 9)
            return 2;
        pthread_mutex_unlock(&lock);
    }
    return 0;
out:
    return 1;
}

static OPAQUE void release(void)
{
    assert(pthread_mutex_trylock(&lock) == EBUSY);
    pthread_mutex_unlock(&lock);
}

static OPAQUE void count_and_end(void (*end)(void), unsigned rounds)
{
    for (unsigned i = 1;; i++) {
        pthread_mutex_lock(&lock);
        count++;
        pthread_mutex_unlock(&lock);
        if (i == rounds)
            end();
    }
}

static void end_thread(void)
{
    pthread_exit(NULL);
}

static void end_program(void)
{
    exit(count == (THREADS * 5 + 1) * 10 ? 0 : 1);
}

static void *worker(void *argument)
{
    jmp_buf target;
    if (!setjmp(target))
        jump_out(target, 10);
    release();
    for (unsigned how = 0; how < 3; how++) {
        assert(leave_locked(how) == how);
        release();
    }
    count_and_end(end_thread, 10);
    return argument;
}

int main(void)
{
    run_team(THREADS, worker);
    count_and_end(end_program, 10);
    return 1;
}
