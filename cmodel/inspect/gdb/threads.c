// A thread is on the hart whose tp is its own, since a context switch loads tp last. The program
// may have damaged any record, so nothing that is read from one is trusted.
#include "threads.h"

#include <bulk/system.h>

#include <jansson.h>
#include <stdlib.h>

enum {
    FIRST_HART_ID = 1000000000, // of the harts that run no pthread
    MOST_RECORDS = 1 << 16,     // ends the walk of a list that has become a circle
    MOST_NAME_BYTES = 64,
};

static uint32_t word_at(const struct target *target, uint32_t address)
{
    uint32_t word = 0;
    bulk_memory_read(target->memory, address, &word, sizeof word);
    return word;
}

static struct thread hart_as_thread(const struct target *target, unsigned hart)
{
    return (struct thread){(target->has_pthreads ? FIRST_HART_ID : 1) + hart, .hart = (int)hart};
}

static int by_id(const void *left, const void *right)
{
    uint32_t a = ((const struct thread *)left)->id, b = ((const struct thread *)right)->id;
    return (a > b) - (a < b);
}

// Every record that has been given a stack, in the order of creation. Leaves room for each hart.
static struct thread *read_records(const struct target *target, size_t *count)
{
    const struct bulk_thread_layout *layout = &target->layout;
    struct thread *threads = bulk_allocate(MOST_RECORDS + BULK_MAX_HARTS, sizeof *threads);
    uint32_t record = target->has_pthreads ? word_at(target, layout->newest) : 0;
    *count = 0;
    for (size_t seen = 0; record && seen < MOST_RECORDS; seen++) {
        uint32_t id = MAIN_THREAD + word_at(target, record + layout->number);
        uint32_t tp = word_at(target, record + layout->tp);
        if (tp && word_at(target, record + layout->sp) && id && id < FIRST_HART_ID)
            threads[(*count)++] = (struct thread){id, record, tp, NO_HART};
        record = word_at(target, record + layout->older);
    }
    qsort(threads, *count, sizeof *threads, by_id);
    return threads;
}

// The newest thread with the hart's tp, since an ended one may have had the same memory.
static struct thread *owner_of(const struct bulk_hart *hart, struct thread *threads, size_t count)
{
    while (count--)
        if (threads[count].tp == hart->x[BULK_REG_TP])
            return &threads[count];
    return NULL;
}

static uint32_t state_of(const struct target *target, const struct thread *thread)
{
    return word_at(target, thread->record + target->layout.state);
}

// Every thread and every hart is in this list, once.
static struct thread *list_all(const struct target *target, size_t *count)
{
    size_t records;
    struct thread *threads = read_records(target, &records);
    size_t total = records;
    for (unsigned hart = 0; hart < target->hart_count; hart++) {
        struct thread *owner = owner_of(target->harts[hart], threads, records);
        if (owner && owner->hart == NO_HART)
            owner->hart = (int)hart;
        else
            threads[total++] = hart_as_thread(target, hart);
    }
    // The boot code stands in for main()'s thread, until that exists.
    if (!records)
        threads[0].id = MAIN_THREAD;
    *count = 0;
    for (size_t i = 0; i < total; i++) {
        bool is_gone = threads[i].hart == NO_HART &&
                       state_of(target, &threads[i]) == target->layout.ended_state;
        if (!is_gone && !(*count && threads[*count - 1].id == threads[i].id))
            threads[(*count)++] = threads[i];
    }
    return threads;
}

struct thread *bulk_target_threads(const struct target *target, uint32_t also, size_t *count)
{
    size_t total;
    struct thread *threads = list_all(target, &total);
    *count = 0;
    for (size_t i = 0; i < total; i++)
        if (threads[i].id < FIRST_HART_ID || threads[i].id == also)
            threads[(*count)++] = threads[i];
    return threads;
}

struct thread bulk_target_thread(const struct target *target, uint32_t id)
{
    if (target->has_pthreads && id - FIRST_HART_ID < target->hart_count)
        return hart_as_thread(target, id - FIRST_HART_ID);
    size_t count;
    struct thread *threads = list_all(target, &count), found = {.hart = NO_HART};
    for (size_t i = 0; i < count; i++)
        if (threads[i].id == id)
            found = threads[i];
    free(threads);
    return found;
}

struct thread bulk_target_thread_on(const struct target *target, unsigned hart)
{
    size_t count;
    struct thread *threads = list_all(target, &count), found = hart_as_thread(target, hart);
    for (size_t i = 0; i < count; i++)
        if (threads[i].hart == (int)hart)
            found = threads[i];
    free(threads);
    return found;
}

struct bulk_hart bulk_thread_registers(const struct target *target, const struct thread *thread)
{
    static const uint8_t s_registers[] = {8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27};
    if (thread->hart != NO_HART)
        return *target->harts[thread->hart];
    const struct bulk_thread_layout *layout = &target->layout;
    struct bulk_hart registers = {.pc = word_at(target, thread->record + layout->ra)};
    registers.x[BULK_REG_RA] = registers.pc;
    registers.x[BULK_REG_SP] = word_at(target, thread->record + layout->sp);
    registers.x[BULK_REG_GP] = target->harts[0]->x[BULK_REG_GP];
    registers.x[BULK_REG_TP] = thread->tp;
    for (uint32_t i = 0; i < BULK_COUNT(s_registers); i++)
        registers.x[s_registers[i]] = word_at(target, thread->record + layout->saved + 4 * i);
    return registers;
}

static bool is_utf8(const char *text)
{
    json_t *string = json_string(text);
    json_decref(string);
    return string != NULL;
}

char *bulk_thread_name(const struct target *target, const struct thread *thread)
{
    char name[MOST_NAME_BYTES + 1] = "";
    uint32_t size = target->layout.name_bytes;
    if (thread->record)
        bulk_memory_read(target->memory, thread->record + target->layout.name, name,
                         size < MOST_NAME_BYTES ? size : MOST_NAME_BYTES);
    bool is_text = is_utf8(name);
    for (char *letter = name; *letter; letter++)
        if ((uint8_t)*letter < ' ' || (!is_text && (uint8_t)*letter > '~'))
            *letter = '?';
    return bulk_format("%s", name);
}

static char *describe_wait(const struct target *target, const struct thread *thread)
{
    uint32_t word = word_at(target, thread->record + target->layout.awaited), joined = 0;
    size_t count;
    struct thread *threads = list_all(target, &count);
    for (size_t i = 0; i < count; i++)
        if (threads[i].record && word == threads[i].record + target->layout.ended)
            joined = threads[i].id;
    free(threads);
    if (joined)
        return bulk_format("joining Thread %u", joined);
    if (word == thread->record + target->layout.signalled)
        return bulk_format("waiting on a condition variable");
    const struct bulk_symbol *symbol = bulk_program_symbol_at(target->program, word);
    if (symbol && word - symbol->address < symbol->size && is_utf8(symbol->name))
        return bulk_format("waiting on %s", symbol->name);
    return word ? bulk_format("waiting on 0x%08x", word) : bulk_format("asleep");
}

char *bulk_thread_activity(const struct target *target, const struct thread *thread)
{
    if (thread->hart != NO_HART)
        return bulk_format("hart %d", thread->hart);
    if (state_of(target, thread) == target->layout.blocked_state)
        return describe_wait(target, thread);
    return bulk_format("ready");
}
