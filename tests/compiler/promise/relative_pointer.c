// The difference of two addresses leads from one object to the other.
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int sum;
static int target;
static uintptr_t link; // a self-relative pointer

int main(int argc, char **argv)
{
    link = (uintptr_t)&target - (uintptr_t)&link;
    fflush(stdout);
    for (int i = 1; i <= 100; i++) {
        pthread_mutex_lock(&lock);
        *(int *)((uintptr_t)&link + link) = i;
        sum += target;
        pthread_mutex_unlock(&lock);
    }
    printf("%d\n", sum);
    return sum != 5050;
}
