// radix [KEYS]: ../radix.c with tasks. Each digit takes four stages: count, sum, scatter, copy
// back.
#include "../bench.h"

#include <bulk/task.h>

enum {
    DIGIT_BITS = 8,
    DIGITS = 3,
    RADIX = 1 << DIGIT_BITS
};

static unsigned parts, count, shift;
static uint32_t *keys, *scattered;
static OWN_LINE unsigned ranks[MAX_THREADS][RADIX];
static uint32_t differences[MAX_THREADS];

static void fill(void *argument, bulk_task *later)
{
    (void)later;
    unsigned part = (uintptr_t)argument, end = share(count, part + 1, parts);
    uint32_t squares = 0;
    for (unsigned i = share(count, part, parts); i < end; i++) {
        uint32_t key = keys[i] = mix(i) >> (32 - DIGITS * DIGIT_BITS);
        squares += key * key;
    }
    differences[part] = squares;
}

static void count_digits(void *argument, bulk_task *later)
{
    (void)later;
    unsigned part = (uintptr_t)argument, end = share(count, part + 1, parts), seen[RADIX] = {0};
    for (unsigned i = share(count, part, parts); i < end; i++)
        seen[keys[i] >> shift & (RADIX - 1)]++;
    memcpy(ranks[part], seen, sizeof seen);
}

static void sum_counts(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
    for (unsigned digit = 0, before = 0; digit < RADIX; digit++) {
        for (unsigned part = 0; part < parts; part++) {
            unsigned own = ranks[part][digit];
            ranks[part][digit] = before;
            before += own;
        }
    }
}

static void scatter(void *argument, bulk_task *later)
{
    (void)later;
    unsigned part = (uintptr_t)argument, end = share(count, part + 1, parts), next[RADIX];
    memcpy(next, ranks[part], sizeof next);
    for (unsigned i = share(count, part, parts); i < end; i++) {
        uint32_t key = keys[i];
        scattered[next[key >> shift & (RADIX - 1)]++] = key;
    }
}

static void copy_back(void *argument, bulk_task *later)
{
    (void)later;
    unsigned part = (uintptr_t)argument, first = share(count, part, parts);
    memcpy(keys + first, scattered + first, (share(count, part + 1, parts) - first) * sizeof *keys);
}

static void barrier(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
}

static void check(void *argument, bulk_task *later)
{
    (void)later;
    unsigned part = (uintptr_t)argument;
    unsigned first = share(count, part, parts), end = share(count, part + 1, parts);
    uint32_t previous = first ? keys[first - 1] : 0, squares = 0;
    for (unsigned i = first; i < end; i++) {
        uint32_t key = keys[i];
        CHECK(previous <= key);
        squares += key * key;
        previous = key;
    }
    differences[part] -= squares;
}

static void sort_by_digit(void *argument, bulk_task *later)
{
    (void)later;
    uintptr_t digit = (uintptr_t)argument, part = 0;
    if (digit == DIGITS) {
        for (; part < parts; part++)
            bulk_schedule(check, (void *)part, NULL);
        return;
    }
    shift = digit * DIGIT_BITS;
    bulk_task *sum = bulk_schedule(sum_counts, NULL, NULL);
    bulk_task *all_scattered = bulk_schedule(barrier, NULL, NULL);
    bulk_task *next = bulk_schedule(sort_by_digit, (void *)(digit + 1), NULL);
    do {
        bulk_before(bulk_schedule(count_digits, (void *)part, NULL), sum);
        bulk_task *move = bulk_schedule(scatter, (void *)part, NULL);
        bulk_before(sum, move);
        bulk_before(move, all_scattered);
        bulk_task *copy = bulk_schedule(copy_back, (void *)part, NULL);
        bulk_before(all_scattered, copy);
        bulk_before(copy, next);
    } while (++part < parts);
}

static void begin(void *argument, bulk_task *later)
{
    (void)argument;
    (void)later;
    bulk_task *first = bulk_schedule(sort_by_digit, NULL, NULL);
    for (uintptr_t part = 0; part < parts; part++)
        bulk_before(bulk_schedule(fill, (void *)part, NULL), first);
}

int main(int argc, char **argv)
{
    count = size_argument(argc, argv, 1, 16384, 1, 1 << 22);
    parts = processors();
    keys = ALLOCATE(uint32_t, count);
    scattered = ALLOCATE(uint32_t, count);
    bulk_run_tasks(begin, NULL);
    uint32_t difference = 0;
    for (unsigned i = 0; i < parts; i++)
        difference += differences[i];
    CHECK(difference == 0);
    printf("radix: %u keys, median %u\n", count, (unsigned)keys[count / 2]);
    return 0;
}
