// An address one past a member array is the base for an access inside it.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int sum;
static struct {
    int depth, slot[4];
} stack;

int main(int argc, char **argv)
{
    stack.depth = 3 + argc; // full
    for (int i = 1; i <= 100; i++) {
        pthread_mutex_lock(&lock);
        int *top = &stack.slot[stack.depth]; // one past the end, which C allows
        top[-1] = i;
        sum += stack.slot[3];
        pthread_mutex_unlock(&lock);
    }
    printf("%d\n", sum);
    return sum != 5050;
}
