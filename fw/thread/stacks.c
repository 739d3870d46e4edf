// A thread has two stacks. The real one holds only what the compiler has proved private, and lies
// in the range that the hardware is told is private. Locals whose address escapes are on the
// shared stack, in the heap.
#include "kernel/heap.h"
#include "kernel/marks.h"
#include "thread/thread.h"

#include <string.h>

#define SMALLEST_DEFAULT (16 * 1024)
#define MAIN_FACTOR      16

// Room below the limit, so that stacks of one size do not all start in the same cache set.
#define COLOUR_BYTES (13 * BULK_LINE_BYTES)

_Thread_local char *__bulk_shared_sp, *__bulk_shared_limit;

// bulkcc defines it when it has compiled all the code that uses these stacks.
extern const int __bulk_private_stacks __attribute__((weak));

extern const char __bulk_tls_template[], __bulk_tls_initialised[], __bulk_tls_size[],
    __bulk_tls_alignment[];

static struct {
    uintptr_t base, top;
    size_t usual_size;
} stacks;

uintptr_t bulk_stacks_init(uintptr_t start, uintptr_t end)
{
    stacks.usual_size = (end - start) / 256 & -BULK_LINE_BYTES;
    stacks.base = (end - (end - start) / 8) & -BULK_LINE_BYTES;
    stacks.top = end;
    if (bulk_machine.is_openbulk && &__bulk_private_stacks) {
        bulk_machine.private_base = stacks.base;
        bulk_machine.private_limit = end;
    }
    return stacks.base;
}

// A crowd of threads gets smaller stacks, so that hundreds fit.
size_t bulk_stacks_default_size(unsigned live_threads)
{
    if (live_threads == 0)
        return MAIN_FACTOR * stacks.usual_size;
    size_t size = stacks.usual_size;
    for (unsigned crowd = 16; crowd < live_threads; crowd *= 2)
        size /= 2;
    return size > SMALLEST_DEFAULT ? size : SMALLEST_DEFAULT;
}

// Once the private range is used up, a stack comes from the heap and is treated as shared.
bool bulk_stacks_allocate(struct bulk_thread_memory *memory, size_t bytes)
{
    if (bytes > bulk_machine.ram_bytes)
        return false;
    bytes = align_up(bytes, BULK_LINE_BYTES);
    size_t alignment = (size_t)__bulk_tls_alignment, padded = bytes + COLOUR_BYTES;
    bool is_private = stacks.top - stacks.base >= padded;
    char *block = bulk_heap_allocate(is_private ? padded : 2 * padded, BULK_LINE_BYTES);
    void *tls = bulk_heap_allocate(align_up((size_t)__bulk_tls_size, BULK_LINE_BYTES),
                                   alignment > BULK_LINE_BYTES ? alignment : BULK_LINE_BYTES);
    if (!block || !tls) {
        bulk_heap_release(block);
        bulk_heap_release(tls);
        return false;
    }
    stacks.top -= is_private ? padded : 0;
    char *stack = is_private ? (char *)stacks.top : block + padded;
    *memory = (struct bulk_thread_memory){stack + COLOUR_BYTES, block + COLOUR_BYTES, bytes, tls};
    return true;
}

void bulk_stacks_prepare(struct bulk_thread *thread)
{
    const struct bulk_thread_memory *memory = &thread->memory;
    size_t initialised = (size_t)__bulk_tls_initialised;
    memcpy(memory->tls, __bulk_tls_template, initialised);
    memset((char *)memory->tls + initialised, 0, (size_t)__bulk_tls_size - initialised);
    mark_thread(thread, memory->tls, memory->stack, memory->stack_bytes);
    thread->strand.context.tp = (uintptr_t)memory->tls;
    thread->strand.context.sp = (uintptr_t)memory->stack + memory->stack_bytes;
    thread->strand.context.stack_limit = bulk_machine.is_openbulk ? (uintptr_t)memory->stack : 0;
}

// A stack that the program supplies cannot be in the private range, so it serves as the shared one.
// That is where the locals lie whose addresses the program can see.
void bulk_stacks_enter(const struct bulk_thread *thread)
{
    char *base = thread->given_stack ? thread->given_stack : thread->memory.shared_stack;
    size_t bytes = thread->given_stack ? thread->given_stack_bytes : thread->memory.stack_bytes;
    __bulk_shared_limit = base;
    mark_shared_stack(base, bytes);
    __bulk_shared_sp = (char *)((uintptr_t)(base + bytes) & -STACK_ALIGNMENT);
}
