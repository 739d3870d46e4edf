// Two threads add to a total under a lock. The files beside this one were made from it.
#include <pthread.h>
#include <unistd.h>

#define ROUNDS 40

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void *add(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&lock);
        total++;
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

int main(void)
{
    pthread_t other;
    pthread_create(&other, NULL, add, NULL);
    add(NULL);
    pthread_join(other, NULL);
    const char digits[] = {(char)('0' + total / 10), (char)('0' + total % 10), '\n'};
    return write(STDOUT_FILENO, digits, sizeof digits) == sizeof digits ? 7 : 1;
}
