// The task runtime. Each bulk_run_tasks has a thread on every hart, taking tasks from one queue. A
// task enters the queue when the last task that it waits for ends; its creator is one of those.
//
// The compiler removes fences on the strength of bulk_before, so a constraint is either kept or
// reported. One lock guards everything here, and orders a task's accesses before its successors'.
//
// A handle is a slot's index and generation, not an address. So a slot can be used again as soon as
// its task ends, and an old handle still means "ended".

#include <bulk/task.h>

#include "kernel/marks.h"

#include <bulk/chunk.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    GENERATION_BITS = 12,
    LAST_GENERATION = (1 << GENERATION_BITS) - 1,
    MAX_SLOTS = 1 << (32 - GENERATION_BITS),
    NO_TASK = 0,       // slot 0 is never used, so no handle is NULL
    IDLE_POLLS = 2000, // before a worker sleeps: waking it costs more than most gaps last
    CYCLE_TASKS_SHOWN = 16,
};

struct run {
    uint32_t head, tail; // the ready queue
    unsigned unfinished, running;
    atomic_uint news; // changes when an idle worker has something to look at
    pthread_cond_t wake;
};

struct slot {
    bulk_task_fn *fn;
    void *arg;
    bulk_task *later;
    struct run *run; // NULL while the slot is free
    uint32_t generation;
    uint32_t waits_for; // how many tasks
    uint32_t link;      // the next in the ready queue or the free list
    uint32_t *successors, successor_count, successor_room;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct slot *slots;
static uint32_t slot_count, slot_room, free_slots;
static unsigned active_runs;
// Once the linker has dropped this variable, gdb 13 would take it to lie at address 1, and warn of
// every pointer with that value.
__attribute__((nodebug)) static _Thread_local uint32_t current;

static _Noreturn void fail(const char *message)
{
    fprintf(stderr, "%s\n", message);
    abort();
}

static void *grow(void *array, uint32_t *room, size_t size)
{
    *room = *room ? 2 * *room : 4;
    void *larger = realloc(array, *room * size);
    if (!larger)
        fail("bulk tasks: out of memory");
    return larger;
}

static uint32_t take_slot(void)
{
    uint32_t index = free_slots;
    if (index != NO_TASK) {
        free_slots = slots[index].link;
        return index;
    }
    index = slot_count ? slot_count : 1;
    if (index == MAX_SLOTS)
        fail("bulk_schedule: too many tasks");
    if (index >= slot_room)
        slots = grow(slots, &slot_room, sizeof *slots);
    slots[index] = (struct slot){0};
    slot_count = index + 1;
    return index;
}

static uint32_t new_task(struct run *run, bulk_task_fn *fn, void *arg, bulk_task *later)
{
    if (!fn)
        fail("bulk tasks: a task's function is NULL");
    uint32_t index = take_slot();
    struct slot *task = &slots[index];
    task->fn = fn;
    task->arg = arg;
    task->later = later;
    task->run = run;
    run->unfinished++;
    return index;
}

// NO_TASK if the task has ended.
static uint32_t find_task(bulk_task *handle)
{
    uint32_t index = (uintptr_t)handle >> GENERATION_BITS;
    uint32_t generation = (uintptr_t)handle & LAST_GENERATION;
    if (index == NO_TASK || index >= slot_count || generation > slots[index].generation)
        fail("bulk_before: not a task handle");
    return generation == slots[index].generation && slots[index].run ? index : NO_TASK;
}

static void add_edge(uint32_t first, uint32_t second)
{
    struct slot *task = &slots[first];
    if (task->successor_count == task->successor_room)
        task->successors = grow(task->successors, &task->successor_room, sizeof(uint32_t));
    task->successors[task->successor_count++] = second;
    slots[second].waits_for++;
}

static void make_ready(struct run *run, uint32_t index)
{
    slots[index].link = NO_TASK;
    if (run->head == NO_TASK)
        run->head = index;
    else
        slots[run->tail].link = index;
    run->tail = index;
}

// Every task that is left waits for another, so walking backwards must come round.
static _Noreturn void report_cycle(const struct run *run)
{
    uint32_t task = NO_TASK;
    for (uint32_t index = 1; index < slot_count; index++)
        for (uint32_t i = 0; slots[index].run == run && i < slots[index].successor_count; i++) {
            task = slots[index].successors[i];
            slots[task].link = index;
        }
    for (unsigned steps = 0; steps < run->unfinished; steps++)
        task = slots[task].link;

    fprintf(stderr, "bulk_run_tasks: cycle of constraints; %u tasks can never start\n",
            run->unfinished);
    uint32_t start = task;
    for (int shown = 0; shown < CYCLE_TASKS_SHOWN; shown++) {
        fprintf(stderr, "  function %p, argument %p, waits for\n", (void *)slots[task].fn,
                slots[task].arg);
        if ((task = slots[task].link) == start)
            break;
    }
    fail(task == start ? "  the first of these" : "  ...");
}

static void end_task(struct run *run, uint32_t index)
{
    struct slot *task = &slots[index];
    for (uint32_t i = 0; i < task->successor_count; i++) {
        uint32_t successor = task->successors[i];
        mark_task_successor(successor);
        if (--slots[successor].waits_for == 0)
            make_ready(run, successor);
    }
    task->successor_count = 0;
    task->run = NULL;
    if (task->generation < LAST_GENERATION) {
        task->generation++;
        task->link = free_slots;
        free_slots = index;
    }

    run->running--;
    run->unfinished--;
    if (run->unfinished > 0 && run->running == 0 && run->head == NO_TASK)
        report_cycle(run);
    // This worker takes the first ready task itself.
    if (run->unfinished == 0 || (run->head != NO_TASK && run->head != run->tail)) {
        atomic_fetch_add_explicit(&run->news, 1, memory_order_relaxed);
        pthread_cond_broadcast(&run->wake);
    }
}

static bool has_news(struct run *run, unsigned seen)
{
    return atomic_load_explicit(&run->news, memory_order_relaxed) != seen;
}

static void idle(struct run *run)
{
    unsigned seen = atomic_load_explicit(&run->news, memory_order_relaxed);
    pthread_mutex_unlock(&lock);
    for (int polls = 0; polls < IDLE_POLLS && !has_news(run, seen); polls++)
        bulk_pause();
    pthread_mutex_lock(&lock);
    if (!has_news(run, seen))
        pthread_cond_wait(&run->wake, &lock);
}

static void *work(void *argument)
{
    struct run *run = argument;
    pthread_mutex_lock(&lock);
    while (run->unfinished > 0) {
        if (run->head == NO_TASK) {
            idle(run);
            continue;
        }
        current = run->head;
        struct slot task = slots[current];
        run->head = task.link;
        run->running++;
        pthread_mutex_unlock(&lock);
        mark_task_start(current);
        task.fn(task.arg, task.later);
        mark_task_end(current);
        pthread_mutex_lock(&lock);
        end_task(run, current);
    }
    current = NO_TASK;
    pthread_mutex_unlock(&lock);
    return NULL;
}

bulk_task *bulk_schedule(bulk_task_fn *fn, void *arg, bulk_task *later)
{
    if (current == NO_TASK)
        fail("bulk_schedule: called outside a task");
    pthread_mutex_lock(&lock);
    uint32_t index = new_task(slots[current].run, fn, arg, later);
    add_edge(current, index);
    uintptr_t handle = index << GENERATION_BITS | slots[index].generation;
    pthread_mutex_unlock(&lock);
    return (bulk_task *)handle;
}

void bulk_before(bulk_task *first, bulk_task *second)
{
    if (!first || !second)
        return;
    if (current == NO_TASK)
        fail("bulk_before: called outside a task");
    pthread_mutex_lock(&lock);
    uint32_t from = find_task(first), to = find_task(second);
    if (to == NO_TASK || slots[to].waits_for == 0)
        fail("bulk_before: the second task may have started already; this is a cycle of "
             "constraints, or the calling task was not ordered before it");
    if (from != NO_TASK && slots[from].run != slots[to].run)
        fail("bulk_before: the tasks belong to different calls of bulk_run_tasks");
    mark_task_order(from, to);
    if (from != NO_TASK)
        add_edge(from, to);
    pthread_mutex_unlock(&lock);
}

static void begin_run(struct run *run, bulk_task_fn *root, void *arg)
{
    pthread_mutex_lock(&lock);
    active_runs++;
    make_ready(run, new_task(run, root, arg, NULL));
    pthread_mutex_unlock(&lock);
}

static void end_run(void)
{
    pthread_mutex_lock(&lock);
    if (--active_runs == 0) {
        for (uint32_t index = 1; index < slot_count; index++)
            free(slots[index].successors);
        free(slots);
        slots = NULL;
        slot_count = slot_room = free_slots = 0;
    }
    pthread_mutex_unlock(&lock);
}

void bulk_run_tasks(bulk_task_fn *root, void *arg)
{
    struct run *run = calloc(1, sizeof *run); // not a local: a stack may be private to its thread
    long helpers = sysconf(_SC_NPROCESSORS_ONLN) - 1, started = 0;
    pthread_t *threads = calloc(helpers + 1, sizeof *threads);
    if (!run || !threads)
        fail("bulk_run_tasks: out of memory");
    pthread_cond_init(&run->wake, NULL);

    // The compiler counts the call as a full fence.
    atomic_thread_fence(memory_order_seq_cst);
    begin_run(run, root, arg);

    // Without memory for another thread, the tasks still run, on fewer harts.
    while (started < helpers && pthread_create(&threads[started], NULL, work, run) == 0)
        started++;
    uint32_t outer = current;
    work(run);
    current = outer;
    while (started > 0)
        pthread_join(threads[--started], NULL);

    end_run();
    pthread_cond_destroy(&run->wake);
    free(threads);
    free(run);
}
