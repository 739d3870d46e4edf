// The last array of a structure may be longer than its declaration says.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int sum;
static struct message {
    int last, body[2]; // allocated longer; gcc and clang treat any last array as flexible
} *message;

int main(int argc, char **argv)
{
    message = calloc(1, 64);
    message->last = 4 + argc;
    for (int i = 1; i <= 100; i++) {
        pthread_mutex_lock(&lock);
        message->body[message->last] = i;
        sum += message->body[5];
        pthread_mutex_unlock(&lock);
    }
    printf("%d\n", sum);
    return sum != 5050;
}
