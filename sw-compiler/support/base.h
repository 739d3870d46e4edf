// Diagnostics, allocation and growable arrays.
//
// bulkcc runs once and exits, so an error ends the process on the spot, and what lives as long as
// the program under compilation is never freed.
#ifndef BULKCC_SUPPORT_BASE_H
#define BULKCC_SUPPORT_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define PRINTF_LIKE  __attribute__((format(printf, 1, 2)))
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b)    ((a) < (b) ? (a) : (b))
#define MAX(a, b)    ((a) > (b) ? (a) : (b))

// What messages start with.
extern const char *tool_name;
_Noreturn void fatal(const char *pattern, ...) PRINTF_LIKE;
void warn(const char *pattern, ...) PRINTF_LIKE;

// Zeroed memory. Never NULL.
void *allocate(size_t count, size_t size);
#define NEW(type)              ((type *)allocate(1, sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)allocate(count, sizeof(type)))

char *format(const char *pattern, ...) PRINTF_LIKE;
bool equal(const char *a, const char *b);
// What follows `prefix` in `text`, or NULL if `text` starts otherwise.
const char *after_prefix(const char *text, const char *prefix);
// Whether `word` is one of the space-separated `words`.
bool is_one_of(const char *word, const char *words);

// A growable array; all zeros is an empty one.
#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        unsigned count, capacity;                                                                  \
    }

void *vector_grow(void *items, unsigned count, unsigned *capacity, size_t item_size);

#define PUSH(vector, ...)                                                                          \
    do {                                                                                           \
        __typeof__(*(vector).items) pushed_ = __VA_ARGS__;                                         \
        (vector).items = vector_grow((vector).items, (vector).count, &(vector).capacity,           \
                                     sizeof(__typeof__(pushed_)));                                 \
        (vector).items[(vector).count++] = pushed_;                                                \
    } while (0)
#define POP(vector)  ((vector).items[--(vector).count])
#define LAST(vector) ((vector).items[(vector).count - 1])

// Declares `item` as a copy of each element in turn, those pushed meanwhile included. `break` and
// `continue` work as usual.
// NOLINTBEGIN(bugprone-macro-parentheses): `item` is a name that the macro declares
#define FOR_EACH(item, vector)                                                                     \
    for (unsigned item##_at = 0, item##_go = 1; item##_go && item##_at < (vector).count;           \
         item##_at++)                                                                              \
        for (__typeof__(*(vector).items) item = (item##_go = 0, (vector).items[item##_at]);        \
             !item##_go; item##_go = 1)
// NOLINTEND(bugprone-macro-parentheses)

typedef VECTOR(const char *) string_list;
typedef VECTOR(unsigned) index_list;

#endif
