// buffer [MESSAGES [WORDS]]: half the threads fill messages and half digest them. Full and empty
// messages pass through two bounded buffers, each a mutex and two condition variables.
#include "bench.h"

enum {
    POOL = 128,
    CAPACITY = 64
};

struct message {
    unsigned number;
    uint32_t digest, words[];
};

struct queue {
    OWN_LINE pthread_mutex_t lock;
    unsigned head, count, capacity;
    pthread_cond_t not_empty, not_full;
    struct message *slots[POOL];
};

#define QUEUE(size)                                                                                \
    {.lock = PTHREAD_MUTEX_INITIALIZER,                                                            \
     .capacity = (size),                                                                           \
     .not_empty = PTHREAD_COND_INITIALIZER,                                                        \
     .not_full = PTHREAD_COND_INITIALIZER}

static unsigned producers, consumers, messages, words;
static struct queue full = QUEUE(CAPACITY), empty = QUEUE(POOL);
static uint32_t sent[MAX_THREADS], received[MAX_THREADS];

static void put(struct queue *queue, struct message *message)
{
    pthread_mutex_lock(&queue->lock);
    while (queue->count == queue->capacity)
        pthread_cond_wait(&queue->not_full, &queue->lock);
    queue->slots[(queue->head + queue->count++) % POOL] = message;
    pthread_cond_signal(&queue->not_empty);
    pthread_mutex_unlock(&queue->lock);
}

static struct message *get(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while (queue->count == 0)
        pthread_cond_wait(&queue->not_empty, &queue->lock);
    struct message *message = queue->slots[queue->head++ % POOL];
    queue->count--;
    pthread_cond_signal(&queue->not_full);
    pthread_mutex_unlock(&queue->lock);
    return message;
}

static void produce(unsigned self)
{
    unsigned fresh = POOL / producers, end = share(messages, self + 1, producers), length = words;
    uint32_t sum = 0;
    for (unsigned i = share(messages, self, producers); i < end; i++) {
        struct message *message =
            fresh ? (struct message *)ALLOCATE(uint32_t, length + 2) : get(&empty);
        fresh -= fresh > 0;
        uint32_t random = mix(i), digest = 0;
        for (unsigned w = 0; w < length; w++)
            digest = mix(digest ^ (message->words[w] = next_random(&random)));
        message->number = i;
        message->digest = digest;
        sum += digest + i;
        put(&full, message);
    }
    sent[self] = sum;
}

static void consume(unsigned self)
{
    unsigned count = share(messages, self + 1, consumers) - share(messages, self, consumers);
    uint32_t sum = 0;
    for (unsigned length = words; count; count--) {
        struct message *message = get(&full);
        uint32_t digest = 0;
        for (unsigned w = 0; w < length; w++)
            digest = mix(digest ^ message->words[w]);
        CHECK(digest == message->digest);
        sum += digest + message->number;
        put(&empty, message);
    }
    received[self] = sum;
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    if (self < producers)
        produce(self);
    else
        consume(self - producers);
    return NULL;
}

int main(int argc, char **argv)
{
    messages = size_argument(argc, argv, 1, 800, 1, 1 << 30);
    words = size_argument(argc, argv, 2, 62, 1, 1 << 16);
    unsigned threads = processors();
    producers = threads > 1 ? threads / 2 : 1;
    consumers = threads > 1 ? threads - producers : 1;
    run_team(producers + consumers, worker);
    uint32_t in = 0, out = 0;
    for (unsigned i = 0; i < MAX_THREADS; i++) {
        in += sent[i];
        out += received[i];
    }
    CHECK(in == out);
    printf("buffer: %u messages, sum %08x\n", messages, (unsigned)out);
    return 0;
}
