// The heap. The first two functions need no thread-local storage, so boot can use them.
#ifndef BULK_FW_HEAP_H
#define BULK_FW_HEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    HEAP_ALIGNMENT = 16,
    HEAP_OVERHEAD = 4
};

void bulk_heap_init(uintptr_t start, uintptr_t end);
void *bulk_heap_allocate(size_t bytes, size_t alignment);
void bulk_heap_release(void *pointer);
bool bulk_heap_resize(void *pointer, size_t bytes); // in place

// Cuts one allocation into `count` blocks, each `stride` bytes from the last and freed on its own.
void *bulk_heap_allocate_run(size_t stride, unsigned count);

// Stops the program unless the pointer is a block in use.
size_t bulk_heap_capacity(const void *pointer);
size_t bulk_heap_peak(void);

#endif
