// A heap with boundary tags, and a list of free blocks for each power of two. One lock guards it;
// libc/malloc.c keeps threads off that lock for small blocks.
//
// A block starts with its size and two flags. A free one also holds its links, and its size again
// in its last word. Free space at the end belongs to no block.
#include "kernel/heap.h"

#include "kernel/lock.h"

#define IN_USE         1U
#define PREVIOUS_FREE  2U
#define SMALLEST_BLOCK 16U

struct block {
    atomic_uint tag; // its owner reads the size without the lock
    struct block *next, **link;
};

static struct {
    LINE_ALIGNED atomic_uint lock;
    char *top, *peak;
    struct block *bins[32];
    LINE_ALIGNED char *start;
    char *end;
} heap;

static size_t size_of(const struct block *block)
{
    return load_relaxed(&block->tag) & -HEAP_ALIGNMENT;
}

static struct block *at(const void *base, size_t offset)
{
    return (struct block *)((char *)base + offset);
}

static void set_size(struct block *block, size_t size)
{
    store_relaxed(&block->tag, size | IN_USE | (load_relaxed(&block->tag) & PREVIOUS_FREE));
}

static unsigned bin_of(size_t size)
{
    unsigned bin = 0;
    while (size >>= 1)
        bin++;
    return bin;
}

void bulk_heap_init(uintptr_t start, uintptr_t end)
{
    heap.start = (char *)align_up(start + HEAP_OVERHEAD, HEAP_ALIGNMENT) - HEAP_OVERHEAD;
    heap.top = heap.peak = heap.start;
    heap.end = (char *)end;
}

static void unlink_block(struct block *block)
{
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
}

static void release_block(struct block *block)
{
    size_t size = size_of(block);
    unsigned tag = atomic_fetch_and_explicit(&block->tag, ~IN_USE, memory_order_relaxed);
    if (tag & PREVIOUS_FREE) {
        size_t before = ((size_t *)block)[-1];
        unlink_block(block = at(block, -before));
        size += before;
    }
    struct block *next = at(block, size);
    if ((char *)next == heap.top) {
        heap.top = (char *)block;
        return;
    }
    if (!(load_relaxed(&next->tag) & IN_USE)) {
        unlink_block(next);
        next = at(block, size += size_of(next));
    }
    store_relaxed(&next->tag, load_relaxed(&next->tag) | PREVIOUS_FREE);
    store_relaxed(&block->tag, size);
    ((size_t *)next)[-1] = size;
    block->link = &heap.bins[bin_of(size)];
    if ((block->next = *block->link))
        block->next->link = &block->next;
    *block->link = block;
}

// Returns the rest, which is in use too.
static struct block *split(struct block *block, size_t size)
{
    struct block *rest = at(block, size);
    store_relaxed(&rest->tag, (size_of(block) - size) | IN_USE);
    set_size(block, size);
    return rest;
}

static void trim(struct block *block, size_t size)
{
    if (size_of(block) >= size + SMALLEST_BLOCK)
        release_block(split(block, size));
}

// Only stores to the new tags, so it does not wait for their lines.
static void cut_run(struct block *block, size_t stride)
{
    size_t left = size_of(block);
    unsigned flags = load_relaxed(&block->tag) & (IN_USE | PREVIOUS_FREE);
    for (; left >= 2 * stride; left -= stride, block = at(block, stride), flags = IN_USE)
        store_relaxed(&block->tag, stride | flags);
    store_relaxed(&block->tag, left | flags);
}

static void take_free(struct block *block)
{
    struct block *next = at(block, size_of(block));
    unlink_block(block);
    set_size(block, size_of(block));
    store_relaxed(&next->tag, load_relaxed(&next->tag) & ~PREVIOUS_FREE);
}

static bool grow(size_t size)
{
    if (size > (size_t)(heap.end - heap.top))
        return false;
    heap.top += size;
    heap.peak = heap.top > heap.peak ? heap.top : heap.peak;
    return true;
}

// Only a few blocks of the size's own bin are tried, unless there is nothing else.
static struct block *take_block(size_t size)
{
    unsigned own = bin_of(size), tries = size > (size_t)(heap.end - heap.top) ? UINT_MAX : 8;
    struct block *block = heap.bins[own];
    while (block && size_of(block) < size)
        block = --tries ? block->next : NULL;
    for (unsigned bin = own + 1; !block && bin < 32; bin++)
        block = heap.bins[bin];
    if (block) {
        take_free(block);
        return block;
    }
    block = (struct block *)heap.top;
    if (!grow(size))
        return NULL;
    store_relaxed(&block->tag, size | IN_USE);
    return block;
}

static size_t block_size(size_t bytes)
{
    return align_up(bytes + HEAP_OVERHEAD, HEAP_ALIGNMENT);
}

static void *allocate(size_t bytes, size_t alignment, size_t stride)
{
    if (bytes > bulk_machine.ram_bytes || alignment > bulk_machine.ram_bytes)
        return NULL;
    size_t slack = alignment > HEAP_ALIGNMENT ? alignment - HEAP_ALIGNMENT : 0;
    bulk_lock(&heap.lock);
    struct block *block = take_block(block_size(bytes) + slack);
    if (block) {
        size_t gap = -((uintptr_t)block + HEAP_OVERHEAD) & (alignment - 1);
        if (gap) {
            block = split(block, gap);
            release_block(at(block, -gap));
        }
        trim(block, block_size(bytes));
        if (stride)
            cut_run(block, stride);
    }
    bulk_unlock(&heap.lock);
    return block ? at(block, HEAP_OVERHEAD) : NULL;
}

void *bulk_heap_allocate(size_t bytes, size_t alignment)
{
    return allocate(bytes, alignment, 0);
}

void *bulk_heap_allocate_run(size_t stride, unsigned count)
{
    return allocate(stride * count - HEAP_OVERHEAD, BULK_LINE_BYTES, stride);
}

size_t bulk_heap_capacity(const void *pointer)
{
    const struct block *block = at(pointer, -HEAP_OVERHEAD);
    if ((char *)block < heap.start || (char *)block >= heap.end ||
        (uintptr_t)pointer % HEAP_ALIGNMENT || !(load_relaxed(&block->tag) & IN_USE) ||
        size_of(block) - 1 >= (size_t)(heap.end - (char *)block))
        bulk_fatal(EXIT_ABORT, "heap: %p is not an allocated block, or was freed twice", pointer);
    return size_of(block) - HEAP_OVERHEAD;
}

void bulk_heap_release(void *pointer)
{
    if (!pointer)
        return;
    bulk_lock(&heap.lock);
    release_block(at(pointer, -HEAP_OVERHEAD));
    bulk_unlock(&heap.lock);
}

bool bulk_heap_resize(void *pointer, size_t bytes)
{
    if (bytes > bulk_machine.ram_bytes)
        return false;
    struct block *block = at(pointer, -HEAP_OVERHEAD), *next = at(block, size_of(block));
    size_t size = block_size(bytes);
    bulk_lock(&heap.lock);
    if (size > size_of(block) && (char *)next == heap.top) {
        if (grow(size - size_of(block)))
            set_size(block, size);
    } else if (size > size_of(block) && !(load_relaxed(&next->tag) & IN_USE) &&
               size <= size_of(block) + size_of(next)) {
        take_free(next);
        set_size(block, size_of(block) + size_of(next));
    }
    bool fits = size <= size_of(block);
    trim(block, size);
    bulk_unlock(&heap.lock);
    return fits;
}

size_t bulk_heap_peak(void)
{
    bulk_lock(&heap.lock);
    size_t peak = heap.peak - heap.start;
    bulk_unlock(&heap.lock);
    return peak;
}
