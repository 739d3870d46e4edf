// hashmap [OPERATIONS [KEYS]]: all threads look up (80%), add to (15%) and remove (5%) random keys
// in one chained hash map, with a lock for each bucket.
#include "bench.h"

struct entry {
    struct entry *next;
    uint32_t key, value, seal; // the seal is key ^ value, whenever the bucket is unlocked
};

struct bucket {
    OWN_LINE pthread_mutex_t lock;
    struct entry *first;
};

static unsigned threads, operations, keys, bucket_count;
static struct bucket *buckets;
static pthread_barrier_t barrier;
static uint32_t added[MAX_THREADS], accounted[MAX_THREADS];

static struct bucket *bucket_for(uint32_t key)
{
    return &buckets[below(mix(key), bucket_count)];
}

static struct entry **find(struct bucket *bucket, uint32_t key)
{
    struct entry **link = &bucket->first;
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    return link;
}

static bool is_whole(uint32_t key)
{
    struct bucket *bucket = bucket_for(key);
    pthread_mutex_lock(&bucket->lock);
    const struct entry *entry = *find(bucket, key);
    bool whole = !entry || entry->seal == (key ^ entry->value);
    pthread_mutex_unlock(&bucket->lock);
    return whole;
}

static void add(uint32_t key, uint32_t amount)
{
    struct bucket *bucket = bucket_for(key);
    pthread_mutex_lock(&bucket->lock);
    struct entry **link = find(bucket, key), *entry = *link;
    if (!entry) {
        entry = allocated(malloc(sizeof *entry));
        *entry = (struct entry){.key = key};
        *link = entry;
    }
    entry->value += amount;
    entry->seal = key ^ entry->value;
    pthread_mutex_unlock(&bucket->lock);
}

static uint32_t take(uint32_t key)
{
    struct bucket *bucket = bucket_for(key);
    pthread_mutex_lock(&bucket->lock);
    struct entry **link = find(bucket, key), *entry = *link;
    if (entry)
        *link = entry->next;
    pthread_mutex_unlock(&bucket->lock);
    uint32_t value = entry ? entry->value : 0;
    free(entry);
    return value;
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    unsigned first = share(bucket_count, self, threads);
    unsigned last = share(bucket_count, self + 1, threads);
    for (unsigned i = first; i < last; i++)
        buckets[i] = (struct bucket){.lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_barrier_wait(&barrier);

    uint32_t put = 0, got = 0;
    unsigned end = share(operations, self + 1, threads);
    for (unsigned i = share(operations, self, threads); i < end; i++) {
        uint32_t random = mix(i), kind = below(random, 100);
        uint32_t key = below(next_random(&random), keys);
        if (kind < 80) {
            CHECK(is_whole(key));
        } else if (kind < 95) {
            add(key, random);
            put += random;
        } else {
            got += take(key);
        }
    }
    pthread_barrier_wait(&barrier);

    for (unsigned i = first; i < last; i++)
        for (const struct entry *entry = buckets[i].first; entry; entry = entry->next)
            got += entry->value;
    added[self] = put;
    accounted[self] = got;
    return NULL;
}

int main(int argc, char **argv)
{
    operations = size_argument(argc, argv, 1, 16000, 1, 1 << 30);
    keys = size_argument(argc, argv, 2, 2048, 2, 1 << 20);
    threads = processors();
    bucket_count = keys / 2;
    buckets = ALLOCATE(struct bucket, bucket_count);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    uint32_t put = 0, got = 0;
    for (unsigned i = 0; i < threads; i++) {
        put += added[i];
        got += accounted[i];
    }
    CHECK(put == got);
    printf("hashmap: %u operations, sum %08x\n", operations, (unsigned)got);
    return 0;
}
