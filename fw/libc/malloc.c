// malloc and its family. Each thread keeps some small blocks, cut from runs of its own, so that
// threads seldom meet on the heap's lock or share a line by accident.
#include "kernel/heap.h"
#include "libc/libc.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define CLASSES       16 // of 16 bytes each
#define SMALL_CLASSES 2  // whose runs are longer
#define RUN_BLOCKS    8
#define MOST_CACHED   32

// A cached block. The mark makes it cheap to see that a block is not in the cache.
struct spare {
    struct spare *next;
    const void *mark;
};

static _Thread_local struct {
    struct spare *first[CLASSES];
    uint8_t count[CLASSES];
} cache;

static size_t class_of(size_t bytes)
{
    return bytes / HEAP_ALIGNMENT + (bytes % HEAP_ALIGNMENT + HEAP_OVERHEAD - 1) / HEAP_ALIGNMENT;
}

static void keep(void *block, size_t class)
{
    *(struct spare *)block = (struct spare){cache.first[class], &cache};
    cache.first[class] = block;
    cache.count[class]++;
}

static void *take(size_t class)
{
    struct spare *spare = cache.first[class];
    cache.first[class] = spare->next;
    cache.count[class]--;
    spare->mark = NULL;
    return spare;
}

static bool is_cached(const struct spare *block, size_t class)
{
    const struct spare *spare = block->mark == &cache ? cache.first[class] : NULL;
    while (spare && spare != block)
        spare = spare->next;
    return spare;
}

static unsigned run_blocks(size_t class)
{
    return class < SMALL_CLASSES ? MOST_CACHED : RUN_BLOCKS;
}

static void *checked(void *block)
{
    if (!block)
        errno = ENOMEM;
    return block;
}

// Apart from malloc, which then needs no frame.
__attribute__((noinline)) static void *allocate_uncached(size_t bytes, size_t class)
{
    size_t stride = (class + 1) * HEAP_ALIGNMENT;
    unsigned count = class < CLASSES ? run_blocks(class) : 0;
    char *run = count ? bulk_heap_allocate_run(stride, count) : NULL;
    if (!run)
        return checked(bulk_heap_allocate(bytes, HEAP_ALIGNMENT));
    while (--count)
        keep(run + count * stride, class);
    return run;
}

void *malloc(size_t bytes)
{
    size_t class = class_of(bytes);
    return class < CLASSES && cache.first[class] ? take(class) : allocate_uncached(bytes, class);
}

void free(void *block)
{
    if (!block)
        return;
    size_t class = class_of(bulk_heap_capacity(block));
    if (class < CLASSES && is_cached(block, class))
        bulk_fatal(EXIT_ABORT, "heap: %p was freed twice", block);
    if (class < CLASSES && cache.count[class] < MOST_CACHED)
        keep(block, class);
    else
        bulk_heap_release(block);
}

void bulk_malloc_leave(void)
{
    for (size_t class = 0; class < CLASSES; class ++)
        while (cache.first[class])
            bulk_heap_release(take(class));
}

void *calloc(size_t count, size_t size)
{
    size_t bytes;
    uint32_t *words = __builtin_mul_overflow(count, size, &bytes) ? checked(NULL) : malloc(bytes);
    return words ? memset(words, 0, bytes) : NULL;
}

void *realloc(void *block, size_t bytes)
{
    if (!block)
        return malloc(bytes);
    size_t capacity = bulk_heap_capacity(block);
    if (class_of(bytes) == class_of(capacity) || bulk_heap_resize(block, bytes))
        return block;
    void *larger = malloc(bytes);
    if (larger) {
        memcpy(larger, block, capacity < bytes ? capacity : bytes);
        free(block);
    }
    return larger;
}

void *memalign(size_t alignment, size_t bytes)
{
    if (!alignment || alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    return checked(bulk_heap_allocate(bytes, alignment));
}

void *aligned_alloc(size_t alignment, size_t bytes)
{
    return memalign(alignment, bytes);
}

int posix_memalign(void **result, size_t alignment, size_t bytes)
{
    void *block = alignment < sizeof(void *) ? NULL : memalign(alignment, bytes);
    if (block)
        *result = block;
    return block ? 0 : alignment < sizeof(void *) ? EINVAL : errno;
}

void *valloc(size_t bytes)
{
    return memalign(PAGE_BYTES, bytes);
}

size_t malloc_usable_size(void *block)
{
    return block ? bulk_heap_capacity(block) : 0;
}
