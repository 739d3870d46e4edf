/* clang's <stdatomic.h>, as lenient as GCC's.
 *
 * GCC applies C11's operations to plain objects, and its own __atomic and __sync built-ins to
 * _Atomic ones. clang refuses both. So each built-in gets its pointer cast to the kind it wants.
 */
#ifndef BULK_STDATOMIC_H
#define BULK_STDATOMIC_H

#include_next <stdatomic.h>

/* `pointer` as a pointer to `to` if it points to `from`, with the same qualifiers. Both types may
 * use __value, the pointee's type without _Atomic and qualifiers, which the comma takes off. */
#define __BULK_RETYPE(pointer, from, to)                                                           \
    ((__typeof__(__extension__({                                                                   \
        __typeof__(&*(pointer)) __pointer = 0;                                                     \
        typedef __typeof__((void)0, *__pointer) __value;                                           \
        _Generic(__pointer,                                                                        \
            from *: (to *)0,                                                                       \
            const from *: (const to *)0,                                                           \
            volatile from *: (volatile to *)0,                                                     \
            const volatile from *: (const volatile to *)0,                                         \
            default: __pointer);                                                                   \
    })))(pointer))
#define __BULK_ATOMIC(pointer) __BULK_RETYPE(pointer, __value, _Atomic(__value))
#define __BULK_PLAIN(pointer)  __BULK_RETYPE(pointer, _Atomic(__value), __value)

#define __c11_atomic_init(p, ...)     __c11_atomic_init(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_load(p, ...)     __c11_atomic_load(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_store(p, ...)    __c11_atomic_store(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_exchange(p, ...) __c11_atomic_exchange(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_compare_exchange_strong(p, ...)                                               \
    __c11_atomic_compare_exchange_strong(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_compare_exchange_weak(p, ...)                                                 \
    __c11_atomic_compare_exchange_weak(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_fetch_add(p, ...) __c11_atomic_fetch_add(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_fetch_sub(p, ...) __c11_atomic_fetch_sub(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_fetch_and(p, ...) __c11_atomic_fetch_and(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_fetch_or(p, ...)  __c11_atomic_fetch_or(__BULK_ATOMIC(p), __VA_ARGS__)
#define __c11_atomic_fetch_xor(p, ...) __c11_atomic_fetch_xor(__BULK_ATOMIC(p), __VA_ARGS__)

#define __atomic_load(p, ...)             __atomic_load(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_load_n(p, ...)           __atomic_load_n(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_store(p, ...)            __atomic_store(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_store_n(p, ...)          __atomic_store_n(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_exchange(p, ...)         __atomic_exchange(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_exchange_n(p, ...)       __atomic_exchange_n(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_compare_exchange(p, ...) __atomic_compare_exchange(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_compare_exchange_n(p, ...)                                                        \
    __atomic_compare_exchange_n(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_fetch_add(p, ...)  __atomic_fetch_add(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_fetch_sub(p, ...)  __atomic_fetch_sub(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_fetch_and(p, ...)  __atomic_fetch_and(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_fetch_or(p, ...)   __atomic_fetch_or(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_fetch_xor(p, ...)  __atomic_fetch_xor(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_fetch_nand(p, ...) __atomic_fetch_nand(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_add_fetch(p, ...)  __atomic_add_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_sub_fetch(p, ...)  __atomic_sub_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_and_fetch(p, ...)  __atomic_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_or_fetch(p, ...)   __atomic_or_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_xor_fetch(p, ...)  __atomic_xor_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __atomic_nand_fetch(p, ...) __atomic_nand_fetch(__BULK_PLAIN(p), __VA_ARGS__)

#define __sync_fetch_and_add(p, ...)  __sync_fetch_and_add(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_fetch_and_sub(p, ...)  __sync_fetch_and_sub(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_fetch_and_and(p, ...)  __sync_fetch_and_and(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_fetch_and_or(p, ...)   __sync_fetch_and_or(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_fetch_and_xor(p, ...)  __sync_fetch_and_xor(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_fetch_and_nand(p, ...) __sync_fetch_and_nand(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_add_and_fetch(p, ...)  __sync_add_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_sub_and_fetch(p, ...)  __sync_sub_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_and_and_fetch(p, ...)  __sync_and_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_or_and_fetch(p, ...)   __sync_or_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_xor_and_fetch(p, ...)  __sync_xor_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_nand_and_fetch(p, ...) __sync_nand_and_fetch(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_bool_compare_and_swap(p, ...)                                                       \
    __sync_bool_compare_and_swap(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_val_compare_and_swap(p, ...)                                                        \
    __sync_val_compare_and_swap(__BULK_PLAIN(p), __VA_ARGS__)
#define __sync_lock_test_and_set(p, ...) __sync_lock_test_and_set(__BULK_PLAIN(p), __VA_ARGS__)

#define __sync_lock_release(p) __sync_lock_release(__BULK_PLAIN(p))

#endif
