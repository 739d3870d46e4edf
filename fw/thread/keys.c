// Thread-specific data. A key's generation is odd while it exists, so a deleted key's values are
// simply out of date.
#include "thread/thread.h"

#include "kernel/heap.h"

#include <string.h>

static struct {
    atomic_uint generation;
    void (*destructor)(void *);
} keys[PTHREAD_KEYS_MAX];

static _Thread_local struct value {
    unsigned generation;
    void *pointer;
} *values;

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    for (unsigned i = 0; i < PTHREAD_KEYS_MAX; i++) {
        if (!(atomic_fetch_or(&keys[i].generation, 1) & 1)) {
            keys[i].destructor = destructor;
            *key = i;
            return 0;
        }
    }
    return EAGAIN;
}

static bool exists(pthread_key_t key)
{
    return key < PTHREAD_KEYS_MAX && load_relaxed(&keys[key].generation) & 1;
}

int pthread_key_delete(pthread_key_t key)
{
    if (!exists(key))
        return EINVAL;
    atomic_fetch_add(&keys[key].generation, 1);
    return 0;
}

void *pthread_getspecific(pthread_key_t key)
{
    return values && exists(key) && values[key].generation == load_relaxed(&keys[key].generation)
               ? values[key].pointer
               : NULL;
}

int pthread_setspecific(pthread_key_t key, const void *pointer)
{
    if (!exists(key))
        return EINVAL;
    if (!values) {
        const size_t bytes = PTHREAD_KEYS_MAX * sizeof *values;
        if (!(values = bulk_heap_allocate(bytes, HEAP_ALIGNMENT)))
            return ENOMEM;
        memset(values, 0, bytes);
    }
    values[key] = (struct value){load_relaxed(&keys[key].generation), (void *)pointer};
    return 0;
}

void bulk_keys_destroy(void)
{
    bool again = values;
    for (unsigned round = 0; again && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        again = false;
        for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
            void *pointer = pthread_getspecific(key);
            if (pointer && keys[key].destructor) {
                values[key].pointer = NULL;
                keys[key].destructor(pointer);
                again = true;
            }
        }
    }
    bulk_heap_release(values);
    values = NULL;
}
