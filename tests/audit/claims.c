// The program whose claims test_audit.py falsifies. With an argument it breaks one by itself.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static int racy, guarded, left[2], right[2];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

__attribute__((noinline)) static void *worker(void *block)
{
    racy = 1; // worker's racy write
    pthread_mutex_lock(&lock);
    guarded++; // worker's guarded write
    pthread_mutex_unlock(&lock);
    return block;
}

static void *write_through(void *pointer)
{
    **(int **)pointer = 1; // write through a copy
    return NULL;
}

// The analyses do not follow a pointer that is copied as text.
__attribute__((noinline)) static void copy_as_text(int **to, int *const *from)
{
    for (size_t i = 0; i < sizeof *to; i++)
        strncpy((char *)to + i, (const char *)from + i, 1);
}

static void smuggle(int *hidden)
{
    static int *seen = left;
    pthread_t thread;
    copy_as_text(&seen, &hidden);
    pthread_create(&thread, NULL, write_through, &seen);
    pthread_join(thread, NULL);
}

int main(int argc, char **argv)
{
    int local = 0; // the local
    if (argc > 1)
        smuggle(argv[1][0] == 'l' ? &local : right);

    pthread_t thread;
    char *block = malloc(8); // the block
    pthread_create(&thread, NULL, worker, block);
    racy = 2; // main's racy write
    pthread_mutex_lock(&lock);
    guarded++; // main's guarded write
    pthread_mutex_unlock(&lock);
    strncpy(block + 2, argv[0], 4); // the library's write
    pthread_join(thread, NULL);
    return local + guarded - 2;
}
