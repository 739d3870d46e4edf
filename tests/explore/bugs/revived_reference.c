// Use after free: a look-up takes a reference to an object whose count has reached zero.
// Status 134.
#include "bug.h"

static struct entry {
    atomic_int references;
    int value;
} *cached;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct entry *look_up(void)
{
    pthread_mutex_lock(&lock);
    struct entry *entry = cached;
    if (entry)
        entry->references++;
    pthread_mutex_unlock(&lock);
    return entry;
}

static void release(struct entry *entry)
{
    bool is_last = !IS_MENDED && --entry->references == 0;
    pthread_mutex_lock(&lock);
    is_last |= IS_MENDED && --entry->references == 0;
    if (is_last)
        cached = NULL;
    pthread_mutex_unlock(&lock);
    if (is_last)
        free(entry); // <-
}

static void *read_entry(void *unused)
{
    struct entry *entry = look_up();
    if (entry) {
        assert(entry->value == 7);
        release(entry);
    }
    return unused;
}

int main(void)
{
    struct entry *entry = cached = malloc(sizeof *entry);
    *entry = (struct entry){1, 7};
    pthread_t reader = start(read_entry, 0);
    release(entry);
    join(reader);
}
