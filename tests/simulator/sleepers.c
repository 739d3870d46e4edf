// More threads than harts, each asleep in its own way by the time that main() reaches settled().
// An argument then chooses how the program fails.
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <unistd.h>

_Thread_local volatile int mine = 5;
pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;
sem_t arrived;
volatile int spins, released, target;
volatile int *volatile pointer = &target;
char typed[8];

static void begin(const char *name, int value)
{
    pthread_setname_np(pthread_self(), name);
    mine = value;
    sem_post(&arrived);
}

static void *lock_gate(void *unused)
{
    begin("a<b&'#$*}", 11);
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);
    return unused;
}

static void *wait_for_ever(void *unused)
{
    static pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
    begin("größe", 22);
    pthread_mutex_lock(&own);
    pthread_cond_wait(&never, &own);
    return unused;
}

static void *spin(void *unused)
{
    begin("spinner", 33);
    while (!released)
        spins++;
    pointer = NULL; // the culprit
    return unused;
}

__attribute__((noinline)) static void settled(void)
{
    released = 1;
}

int main(int argc, char **argv)
{
    void *(*functions[])(void *) = {lock_gate, wait_for_ever, spin};
    pthread_t threads[3];
    read(STDIN_FILENO, typed, sizeof typed - 1);
    sem_init(&arrived, 0, 0);
    pthread_mutex_lock(&gate);
    for (int i = 0; i < 3; i++) {
        pthread_create(&threads[i], NULL, functions[i], NULL);
        sem_wait(&arrived);
    }
    while (spins < 10)
        sched_yield();
    settled();
    pthread_mutex_unlock(&gate);
    pthread_join(threads[0], NULL);
    pthread_join(threads[2], NULL);
    puts("joined");
    char failure = argc > 1 ? *argv[1] : 0;
    if (failure == 'c')
        *pointer = 1; // crashes
    if (failure == 'd')
        pthread_join(threads[1], NULL);
    assert(failure != 'a');
    return 0;
}
