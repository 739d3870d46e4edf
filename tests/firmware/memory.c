// The heap, thread-local storage and atomics.
#include "cases.h"

#include <stddef.h>
#include <sys/mman.h>

#ifdef __clang__
#pragma clang diagnostic ignored "-Watomic-alignment" // atomics wider than a word are the point
#endif

enum {
    THREADS = 6,
    SLOTS = 24,
    ROUNDS = 40
};

static _Thread_local _Alignas(256) char aligned[3] = "ab";
static _Thread_local _Alignas(1024) unsigned zeroed;

struct block {
    size_t size;
    unsigned char bytes[];
};

static _Atomic(struct block *) slots[SLOTS];

// Hides a pointer's origin, so that the compiler cannot answer a check about it.
static void *opaque(void *pointer)
{
    void *volatile copy = pointer;
    return copy;
}

static struct block *mark(struct block *block, size_t size)
{
    CHECK(block && (uintptr_t)opaque(block) % _Alignof(max_align_t) == 0);
    block->size = size;
    for (size_t i = size; i > 0; i /= 2)
        block->bytes[i - 1] = size + i;
    return block;
}

static void verify(const struct block *block)
{
    for (size_t i = block->size; i > 0; i /= 2)
        CHECK(block->bytes[i - 1] == (unsigned char)(block->size + i));
}

// Blocks change hands through the slots, so most are resized or freed by another thread.
static void *trade_blocks(void *number)
{
    CHECK((uintptr_t)opaque(aligned) % 256 == 0 && (uintptr_t)opaque(&zeroed) % 1024 == 0);
    CHECK(!strcmp(aligned, "ab") && zeroed == 0);
    aligned[0] = zeroed = (uintptr_t)number + 1;
    for (uint32_t i = 0, random = (uintptr_t)number; i < ROUNDS; i++) {
        random = random * 1664525 + 1013904223;
        size_t size = 1 + (random >> 20) % (random >> 8 & 1 ? 100 : 700);
        struct block *block = atomic_exchange(&slots[(random >> 12) % SLOTS], NULL);
        if (block && random >> 9 & 1 && size > block->size) {
            struct block *larger = realloc(block, sizeof *block + size);
            CHECK(larger);
            verify(block = larger);
        } else {
            if (block)
                verify(block);
            free(block);
            block = random >> 10 & 3 ? malloc(sizeof *block + size)
                                     : aligned_alloc(64, (size + 127) & -64);
        }
        free(atomic_exchange(&slots[(random >> 16) % SLOTS], mark(block, size)));
    }
    CHECK(*(char *)opaque(aligned) == (char)((uintptr_t)number + 1));
    CHECK(*(unsigned *)opaque(&zeroed) == (uintptr_t)number + 1);
    return NULL;
}

// The second team gets the first one's memory, and must find it as new.
static void aligned_thread_locals_and_malloc_at_once(void)
{
    together(THREADS, trade_blocks);
    together(2, trade_blocks);
    CHECK(!strcmp(aligned, "ab") && zeroed == 0);
    for (size_t i = 0; i < SLOTS; i++) {
        if (slots[i])
            verify(slots[i]);
        free(slots[i]);
    }
}

static void freed_neighbours_merge(void)
{
    void *parts[8];
    for (size_t i = 0; i < COUNT(parts); i++)
        CHECK(parts[i] = opaque(malloc(5 << 20)));
    void *after = opaque(malloc(1 << 20));
    for (size_t i = 0; i < COUNT(parts); i++)
        free(parts[i * 3 % COUNT(parts)]);
    void *whole = opaque(malloc(39 << 20));
    CHECK(whole);
    free(whole);
    free(after);
}

static void impossible_requests_fail(void)
{
    volatile size_t huge = SIZE_MAX - 2;
    void *block = opaque(malloc(8)), *other;
    CHECK(!opaque(malloc(huge)));
    CHECK(!opaque(calloc(huge / 2 + 3, 2)));
    CHECK(!opaque(realloc(block, huge)));
    CHECK(posix_memalign(&other, 24, 8) == EINVAL);
}

static void calloc_and_mmap_give_zeros(void)
{
    free(opaque(memset(opaque(malloc(400)), 0xff, 400)));
    const uint32_t *words = opaque(calloc(100, sizeof *words));
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(page != MAP_FAILED && (uintptr_t)page % 4096 == 0);
    for (int i = 0; i < 100; i++)
        CHECK(words[i] == 0 && page[i * 40] == 0);
    OK(munmap(page, 4096));
}

static pthread_barrier_t barrier;

static void *keep_errno(void *number)
{
    errno = (intptr_t)number;
    pthread_barrier_wait(&barrier);
    CHECK(*(int *)opaque(&errno) == (intptr_t)number);
    return NULL;
}

static void errno_is_per_thread(void)
{
    OK(pthread_barrier_init(&barrier, NULL, 3));
    together(3, keep_errno);
}

struct quad {
    uint32_t a, b, c, d;
};

// The first three share a word.
static struct {
    _Atomic uint8_t up, down;
    _Atomic uint16_t half;
    _Atomic uint32_t word;
    _Atomic uint64_t wide;
    _Atomic struct quad quad;
} counters;

static void *count_in_every_width(void *unused)
{
    for (int i = 0; i < ROUNDS / 4; i++) {
        counters.up++;
        counters.down--;
        counters.half += 1001;
        counters.word += 100001;
        counters.wide += 0xffffffff;
        struct quad old = counters.quad;
        do
            CHECK(old.b == 2 * old.a && old.c == 3 * old.a);
        while (!atomic_compare_exchange_weak(
            &counters.quad, &old, ((struct quad){old.a + 1, old.b + 2, old.c + 3, old.d})));
    }
    return unused;
}

static void atomics_of_every_width_lose_nothing(void)
{
    const unsigned n = THREADS * (ROUNDS / 4);
    together(THREADS, count_in_every_width);
    struct quad quad = counters.quad;
    CHECK(counters.up == n && counters.down == 256 - n && counters.half == n * 1001);
    CHECK(counters.word == n * 100001 && counters.wide == n * 0xffffffffULL && quad.c == 3 * n);
}

#define EVERY_OPERATION(type, object)                                                              \
    do {                                                                                           \
        const type top = (type)1 << (8 * sizeof(type) - 1);                                        \
        type expected = 0;                                                                         \
        atomic_store(object, top | 12);                                                            \
        CHECK(atomic_fetch_and(object, top | 6) == (top | 12));                                    \
        CHECK(atomic_fetch_or(object, 3) == (top | 4));                                            \
        CHECK(atomic_fetch_xor(object, top | 1) == (top | 7));                                     \
        CHECK(atomic_fetch_sub(object, 7) == 6);                                                   \
        CHECK(atomic_exchange(object, top) == (type) - 1);                                         \
        CHECK(!atomic_compare_exchange_strong(object, &expected, 5) && expected == top);           \
        CHECK(atomic_compare_exchange_strong(object, &expected, 5) && atomic_load(object) == 5);   \
    } while (0)

static void atomics_give_the_right_values(void)
{
    EVERY_OPERATION(uint8_t, &counters.down);
    EVERY_OPERATION(uint16_t, &counters.half);
    EVERY_OPERATION(uint32_t, &counters.word);
    EVERY_OPERATION(uint64_t, &counters.wide);
}

MAIN(CASE(aligned_thread_locals_and_malloc_at_once), CASE(freed_neighbours_merge),
     CASE(impossible_requests_fail), CASE(calloc_and_mmap_give_zeros), CASE(errno_is_per_thread),
     CASE(atomics_of_every_width_lose_nothing), CASE(atomics_give_the_right_values))
