// Atomicity over two variables: a reader sees a new length with the old text. Status 134.
#include "bug.h"

#include <string.h>

static char text[16] = "ab";
static size_t length = 2;
static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;

static void *edit(void *unused)
{
    if (IS_MENDED)
        pthread_rwlock_wrlock(&lock);
    else
        pthread_rwlock_rdlock(&lock);
    length = 6;
    strcpy(text, "abcdef");
    pthread_rwlock_unlock(&lock);
    return unused;
}

static void *show(void *unused)
{
    pthread_rwlock_rdlock(&lock);
    assert(strlen(text) == length); // <-
    pthread_rwlock_unlock(&lock);
    return unused;
}

int main(void)
{
    run_pair(edit, show);
}
