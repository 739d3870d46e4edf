// lexer [FILES [TOKENS]]: tokenises text through a reader and a string buffer that lock on every
// character, and counts names in a shared symbol table. One thread writes a file, another reads it.
#include "bench.h"

enum {
    LONGEST = 8,
    NAMES = 512,
    BUCKETS = 256,
    END = -1
};

struct buffer {
    OWN_LINE pthread_mutex_t lock;
    char *text;
    unsigned length, position;
};

struct symbol {
    struct symbol *next;
    unsigned uses;
    char name[LONGEST + 1];
};

struct totals {
    uint32_t names, numbers, operators;
};

static unsigned threads, file_count, tokens;
static struct buffer *files;
static struct {
    OWN_LINE pthread_mutex_t lock;
    struct symbol *first;
} buckets[BUCKETS];
static struct totals written[MAX_THREADS], found[MAX_THREADS];
static pthread_barrier_t barrier;

static int buffer_read(struct buffer *buffer)
{
    pthread_mutex_lock(&buffer->lock);
    int c = buffer->position < buffer->length ? buffer->text[buffer->position++] : END;
    pthread_mutex_unlock(&buffer->lock);
    return c;
}

static void buffer_append(struct buffer *buffer, char c)
{
    pthread_mutex_lock(&buffer->lock);
    buffer->text[buffer->length++] = c;
    pthread_mutex_unlock(&buffer->lock);
}

static void buffer_clear(struct buffer *buffer)
{
    pthread_mutex_lock(&buffer->lock);
    buffer->length = 0;
    pthread_mutex_unlock(&buffer->lock);
}

static void open_buffer(struct buffer *buffer, unsigned capacity)
{
    *buffer = (struct buffer){.lock = PTHREAD_MUTEX_INITIALIZER, .text = ALLOCATE(char, capacity)};
}

static uint32_t hash_step(uint32_t hash, char c)
{
    return hash * 31 + c;
}

static uint32_t hash_name(const char *name)
{
    uint32_t hash = 0;
    while (*name)
        hash = hash_step(hash, *name++);
    return hash;
}

static void write_file(unsigned index, struct totals *totals)
{
    open_buffer(&files[index], tokens * (LONGEST + 1));
    char *start = files[index].text, *out = start;
    uint32_t random = mix(index);
    for (unsigned i = tokens; i; i--) {
        unsigned kind = below(next_random(&random), 10);
        uint32_t value = 0;
        if (kind < 4) {
            uint32_t letters = mix(below(next_random(&random), NAMES));
            for (unsigned length = 3 + below(letters, LONGEST - 2); length; length--, letters >>= 4)
                value = hash_step(value, *out++ = 'a' + letters % 16);
            totals->names += value;
        } else if (kind < 6) {
            for (unsigned length = 1 + below(next_random(&random), 5); length; length--)
                value = value * 10 + (*out++ = '0' + below(next_random(&random), 10)) - '0';
            totals->numbers += value;
        } else {
            totals->operators += *out++ = "+-*/=;()"[below(next_random(&random), 8)];
        }
        *out++ = ' ';
    }
    files[index].length = out - start;
}

static bool same_name(const char *a, const char *b)
{
    for (; *a == *b; a++, b++)
        if (!*a)
            return true;
    return false;
}

static void intern(const char *name)
{
    unsigned index = hash_name(name) % BUCKETS;
    pthread_mutex_lock(&buckets[index].lock);
    struct symbol *symbol = buckets[index].first;
    while (symbol && !same_name(symbol->name, name))
        symbol = symbol->next;
    if (!symbol) {
        symbol = allocated(malloc(sizeof *symbol));
        *symbol = (struct symbol){.next = buckets[index].first};
        for (unsigned i = 0; name[i]; i++)
            symbol->name[i] = name[i];
        buckets[index].first = symbol;
    }
    symbol->uses++;
    pthread_mutex_unlock(&buckets[index].lock);
}

static void scan(struct buffer *file, struct buffer *word, struct totals *totals)
{
    for (int c = buffer_read(file); c != END;) {
        if (c >= 'a' && c <= 'z') {
            buffer_clear(word);
            for (; c >= 'a' && c <= 'z'; c = buffer_read(file))
                buffer_append(word, c);
            buffer_append(word, 0);
            intern(word->text);
        } else if (c >= '0' && c <= '9') {
            uint32_t value = 0;
            for (; c >= '0' && c <= '9'; c = buffer_read(file))
                value = value * 10 + c - '0';
            totals->numbers += value;
        } else {
            totals->operators += c == ' ' ? 0 : c;
            c = buffer_read(file);
        }
    }
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    struct totals wrote = {0}, saw = {0};
    for (unsigned i = self; i < BUCKETS; i += threads)
        pthread_mutex_init(&buckets[i].lock, NULL);
    for (unsigned i = self; i < file_count; i += threads)
        write_file(i, &wrote);
    pthread_barrier_wait(&barrier);

    struct buffer *word = ALLOCATE(struct buffer, 1);
    open_buffer(word, LONGEST + 1);
    for (unsigned i = (self + 1) % threads; i < file_count; i += threads)
        scan(&files[i], word, &saw);
    pthread_barrier_wait(&barrier);

    for (unsigned i = self; i < BUCKETS; i += threads)
        for (const struct symbol *symbol = buckets[i].first; symbol; symbol = symbol->next)
            saw.names += symbol->uses * hash_name(symbol->name);
    written[self] = wrote;
    found[self] = saw;
    return NULL;
}

static struct totals sum(const struct totals *parts)
{
    struct totals all = {0};
    for (unsigned i = 0; i < threads; i++) {
        all.names += parts[i].names;
        all.numbers += parts[i].numbers;
        all.operators += parts[i].operators;
    }
    return all;
}

int main(int argc, char **argv)
{
    file_count = size_argument(argc, argv, 1, 64, 1, 4096);
    tokens = size_argument(argc, argv, 2, 128, 1, 1 << 16);
    threads = processors();
    files = ALLOCATE(struct buffer, file_count);
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    struct totals wrote = sum(written), saw = sum(found);
    CHECK(saw.names == wrote.names);
    CHECK(saw.numbers == wrote.numbers);
    CHECK(saw.operators == wrote.operators);
    printf("lexer: %u tokens, names %08x\n", file_count * tokens, (unsigned)saw.names);
    return 0;
}
