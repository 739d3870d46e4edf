// dbsort [RECORDS]: sorts a table by name through vectors that lock on every access. Each thread
// shell-sorts one vector, then merges one range of names from all of them.
#include "bench.h"

enum {
    NAME_LENGTH = 8,
    PREFIXES = 26 * 26
};

struct record {
    OWN_LINE char name[NAME_LENGTH + 1];
    unsigned id;
};

struct vector {
    OWN_LINE pthread_mutex_t lock;
    unsigned size;
    struct record **elements;
};

static unsigned threads, records;
static struct record *table, **sorted;
static struct vector vectors[MAX_THREADS];
static pthread_barrier_t barrier;
static uint32_t id_sums[MAX_THREADS], expected_sums[MAX_THREADS];

static unsigned vector_size(struct vector *vector)
{
    pthread_mutex_lock(&vector->lock);
    unsigned size = vector->size;
    pthread_mutex_unlock(&vector->lock);
    return size;
}

static struct record *vector_get(struct vector *vector, unsigned index)
{
    pthread_mutex_lock(&vector->lock);
    struct record *record = index < vector->size ? vector->elements[index] : NULL;
    pthread_mutex_unlock(&vector->lock);
    return record;
}

static void vector_set(struct vector *vector, unsigned index, struct record *record)
{
    pthread_mutex_lock(&vector->lock);
    if (index < vector->size)
        vector->elements[index] = record;
    pthread_mutex_unlock(&vector->lock);
}

static void vector_add(struct vector *vector, struct record *record)
{
    pthread_mutex_lock(&vector->lock);
    vector->elements[vector->size++] = record;
    pthread_mutex_unlock(&vector->lock);
}

static bool precedes(const struct record *a, const struct record *b)
{
    for (unsigned i = 0; i < NAME_LENGTH; i++)
        if (a->name[i] != b->name[i])
            return a->name[i] < b->name[i];
    return false;
}

static void shell_sort(struct vector *vector)
{
    unsigned gap = 1;
    while (gap < vector_size(vector) / 9)
        gap = 3 * gap + 1;
    for (; gap; gap /= 3) {
        for (unsigned i = gap; i < vector_size(vector); i++) {
            struct record *moving = vector_get(vector, i), *other;
            unsigned at = i;
            for (; at >= gap && precedes(moving, other = vector_get(vector, at - gap)); at -= gap)
                vector_set(vector, at, other);
            vector_set(vector, at, moving);
        }
    }
}

// The index of the first record whose first two letters, as a number, are `prefix` or more.
static unsigned find_prefix(struct vector *vector, int prefix)
{
    unsigned low = 0, high = vector_size(vector);
    while (low < high) {
        unsigned middle = (low + high) / 2;
        const char *name = vector_get(vector, middle)->name;
        if ((name[0] - 'a') * 26 + name[1] - 'a' < prefix)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void merge_range(unsigned self)
{
    struct record *heads[MAX_THREADS];
    unsigned next[MAX_THREADS], out = 0, end = 0, count = threads;
    for (unsigned i = 0; i < count; i++) {
        out += next[i] = find_prefix(&vectors[i], share(PREFIXES, self, count));
        end += find_prefix(&vectors[i], share(PREFIXES, self + 1, count));
        heads[i] = vector_get(&vectors[i], next[i]);
    }
    for (; out < end; out++) {
        unsigned best = 0;
        for (unsigned i = 1; i < count; i++)
            if (heads[i] && (!heads[best] || precedes(heads[i], heads[best])))
                best = i;
        sorted[out] = heads[best];
        heads[best] = vector_get(&vectors[best], ++next[best]);
    }
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    unsigned first = share(records, self, threads), end = share(records, self + 1, threads);
    struct vector *vector = &vectors[self];
    pthread_mutex_init(&vector->lock, NULL);
    vector->elements = ALLOCATE(struct record *, end - first);
    for (unsigned i = first; i < end; i++) {
        uint32_t random = table[i].id = mix(i);
        for (unsigned letter = 0; letter < NAME_LENGTH; letter++)
            table[i].name[letter] = 'a' + below(next_random(&random), 26);
        table[i].name[NAME_LENGTH] = 0;
        vector_add(vector, &table[i]);
    }
    shell_sort(vector);
    pthread_barrier_wait(&barrier);
    merge_range(self);
    pthread_barrier_wait(&barrier);

    uint32_t sum = 0, expected = 0;
    for (unsigned i = first; i < end; i++) {
        CHECK(i == 0 || !precedes(sorted[i], sorted[i - 1]));
        sum += sorted[i]->id;
        expected += mix(i);
    }
    id_sums[self] = sum;
    expected_sums[self] = expected;
    return NULL;
}

int main(int argc, char **argv)
{
    records = size_argument(argc, argv, 1, 2400, 1, 1 << 20);
    threads = processors();
    table = ALLOCATE(struct record, records);
    sorted = ALLOCATE(struct record *, records);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    uint32_t difference = 0;
    for (unsigned i = 0; i < threads; i++)
        difference += id_sums[i] - expected_sums[i];
    CHECK(difference == 0);
    printf("dbsort: %u records, median %s\n", records, sorted[records / 2]->name);
    return 0;
}
