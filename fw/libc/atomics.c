// The atomics that RV32A cannot do in one instruction: those of 8 bytes and more. Each holds a lock
// chosen by the object's address, between two fences, and so is sequentially consistent.
#include "thread/thread.h"

#include <string.h>

#define LOCKS 16

static struct {
    LINE_ALIGNED atomic_uint word;
} locks[LOCKS];

static atomic_uint *enter(const void *object)
{
    atomic_uint *lock = &locks[(uintptr_t)object / BULK_LINE_BYTES % LOCKS].word;
    atomic_thread_fence(memory_order_seq_cst);
    bulk_lock(lock);
    return lock;
}

static void leave(atomic_uint *lock)
{
    bulk_unlock(lock);
    atomic_thread_fence(memory_order_seq_cst);
}

// The compiler keeps the real names for its built-ins. The trailing memory orders are left out.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists
#define DEFINE(type, name, parameters)                                                             \
    type bulk_atomic_##name parameters __asm__("__atomic_" #name);                                 \
    type bulk_atomic_##name parameters

#define UPDATE(name, result)                                                                       \
    DEFINE(uint64_t, name##_8, (uint64_t *object, uint64_t value))                                 \
    {                                                                                              \
        atomic_uint *lock = enter(object);                                                         \
        uint64_t old = *object;                                                                    \
        *object = result;                                                                          \
        leave(lock);                                                                               \
        return old;                                                                                \
    }
// NOLINTEND(bugprone-macro-parentheses)

UPDATE(store, value)
UPDATE(exchange, value)
UPDATE(fetch_add, (old + value))
UPDATE(fetch_sub, (old - value))
UPDATE(fetch_and, (old & value))
UPDATE(fetch_or, (old | value))
UPDATE(fetch_xor, (old ^ value))
UPDATE(fetch_nand, (~(old & value)))

DEFINE(void, load, (size_t size, const void *object, void *result))
{
    atomic_uint *lock = enter(object);
    memcpy(result, object, size);
    leave(lock);
}

DEFINE(void, store, (size_t size, void *object, const void *value))
{
    atomic_uint *lock = enter(object);
    memcpy(object, value, size);
    leave(lock);
}

DEFINE(void, exchange, (size_t size, char *object, const char *value, char *result))
{
    atomic_uint *lock = enter(object);
    for (size_t i = 0; i < size; i++) {
        char old = object[i];
        object[i] = value[i];
        result[i] = old;
    }
    leave(lock);
}

DEFINE(bool, compare_exchange, (size_t size, void *object, void *expected, const void *desired))
{
    atomic_uint *lock = enter(object);
    bool same = memcmp(object, expected, size) == 0;
    memcpy(same ? object : expected, same ? desired : object, size);
    leave(lock);
    return same;
}

DEFINE(uint64_t, load_8, (const uint64_t *object))
{
    atomic_uint *lock = enter(object);
    uint64_t value = *object;
    leave(lock);
    return value;
}

DEFINE(bool, compare_exchange_8, (uint64_t *object, uint64_t *expected, uint64_t desired))
{
    return bulk_atomic_compare_exchange(sizeof desired, object, expected, &desired);
}

DEFINE(bool, is_lock_free, (size_t size, const void *object))
{
    return (size == 1 || size == 2 || size == 4) && (uintptr_t)object % size == 0;
}
