// Collects a run's story. Only a few turns, and a few events in each, have room. Those that stay
// are the last ones and the *key* ones, which are about the words that a thread had just used or
// was about to use when it was preempted, or when the run failed.
#include "story.h"

#include <bulk/system.h>

#include <stdlib.h>

enum relevance {
    RELEVANCE_NONE,
    RELEVANCE_SHARED,
    RELEVANCE_KEY,
};

enum {
    KEY_EVENTS = 2,  // at the end of a turn
    KEPT_EVENTS = 4, // likewise
    KEPT_TURNS = 4,  // at the end of the story
    LOCK_BYTES = 16, // a lock's word lies this close to the start of its pthread object
};

struct story *bulk_story_new(const struct run *run)
{
    struct story *story = bulk_allocate(1, sizeof *story);
    bulk_memory_init(&story->relevance, run->memory.size);
    bulk_memory_init(&story->owners, run->memory.size);
    return story;
}

void bulk_story_free(struct story *story)
{
    bulk_memory_free(&story->relevance);
    bulk_memory_free(&story->owners);
    free(story->blocks);
    free(story);
}

// Words and blocks

static uint32_t look_up(const struct bulk_memory *table, uint32_t address)
{
    return bulk_memory_holds(table, address) ? bulk_memory_load(table, address & ~3u, 4) : 0;
}

static void raise_relevance(struct story *story, uint32_t address, enum relevance relevance)
{
    if (bulk_memory_holds(&story->relevance, address) &&
        look_up(&story->relevance, address) < relevance)
        bulk_memory_store(&story->relevance, address & ~3u, 4, relevance);
}

static struct block *block_at(const struct story *story, uint32_t address)
{
    uint32_t owner = look_up(&story->owners, address);
    struct block *block = owner ? &story->blocks[owner - 1] : NULL;
    return block && address - block->address < block->size ? block : NULL;
}

struct object bulk_story_object(const struct story *story, uint32_t address)
{
    const struct block *block = block_at(story, address);
    return (struct object){address, block ? *block : (struct block){0}};
}

void bulk_story_allocate(struct run *run, const struct thread *thread, uint32_t address,
                         uint32_t size)
{
    struct story *story = run->story;
    struct block *block = block_at(story, address);
    if (!block || block->address != address) {
        if (story->block_count == story->block_capacity) {
            story->block_capacity = 2 * story->block_capacity + 16;
            story->blocks = bulk_reallocate(story->blocks, story->block_capacity, sizeof *block);
        }
        block = &story->blocks[story->block_count++];
    }
    *block = (struct block){.number = ++story->allocations,
                            .address = address,
                            .size = size,
                            .allocator = thread->id,
                            .is_stack = thread->library.role == ROLE_CREATE,
                            .allocated = bulk_calls_place(thread, thread->allocator.pc)};
    for (uint32_t offset = 0; offset < size; offset += 4)
        bulk_memory_store(&story->owners, address + offset, 4, block - story->blocks + 1);
}

// Turns

static bool has_key_event(const struct story_turn *turn)
{
    for (unsigned i = 0; i < turn->event_count; i++)
        if (turn->events[i].is_key)
            return true;
    return false;
}

static unsigned turn_weight(const struct story_turn *turn)
{
    return (turn->halt.kind == HALT_PREEMPTED ? 2 : 0) + has_key_event(turn);
}

// Of the lightest turns, the one nearest to the middle goes.
static void omit_turn(struct story *story)
{
    struct story_turn *turns = story->turns;
    unsigned chosen = STORY_TURNS / 2;
    for (unsigned n = 0, count = STORY_TURNS - KEPT_TURNS; n < count; n++) {
        unsigned i = (STORY_TURNS / 2 + n) % count;
        chosen = turn_weight(&turns[i]) < turn_weight(&turns[chosen]) ? i : chosen;
    }
    turns[chosen + 1].omitted += turns[chosen].omitted + 1;
    memmove(&turns[chosen], &turns[chosen + 1], (--story->turn_count - chosen) * sizeof *turns);
}

static struct story_turn *last_turn(struct story *story)
{
    return &story->turns[story->turn_count - 1];
}

static void mark_key_words(struct story *story, uint32_t next_address)
{
    const struct story_turn *turn = last_turn(story);
    raise_relevance(story, next_address, RELEVANCE_KEY);
    for (unsigned i = turn->event_count, left = KEY_EVENTS; i-- && left;) {
        const struct event *event = &turn->events[i];
        if (event->kind <= EVENT_UPDATE && event->object.address != next_address) {
            raise_relevance(story, event->object.address, RELEVANCE_KEY);
            left--;
        }
    }
}

void bulk_story_turn(struct run *run, const struct thread *thread)
{
    struct story *story = run->story;
    const struct thread *previous = run->current;
    bool is_same = story->turn_count && last_turn(story)->thread == thread->id;
    if (story->turn_count && !is_same && previous && run->is_mid_turn) {
        last_turn(story)->halt = bulk_story_find_halt(run, previous);
        mark_key_words(story, previous->point.address);
        story->preemptions++;
    }
    if (!is_same) {
        story->switches += story->turn_count > 0;
        if (story->turn_count == STORY_TURNS)
            omit_turn(story);
        story->turns[story->turn_count++] =
            (struct story_turn){.thread = thread->id, .function = thread->function};
    }
    last_turn(story)->halt.kind = HALT_LAST;
}

static const struct held_lock *find_wanted_lock(const struct run *run, const struct thread *thread,
                                                uint32_t awaited)
{
    const struct call *call = &thread->library;
    bool is_locking = call->role == ROLE_SLOW_LOCK || role_has_object(call->role);
    for (unsigned i = run->held_count; i--;) {
        const struct held_lock *lock = &run->held[i];
        if (lock->address == awaited ||
            (is_locking && lock->address == call->a0 && awaited - call->a0 < LOCK_BYTES))
            return lock;
    }
    return NULL;
}

struct halt bulk_story_find_halt(struct run *run, const struct thread *thread)
{
    const struct bulk_thread_layout *layout = &run->subject->layout;
    const struct call *call = &thread->library;
    struct halt halt = {HALT_PREEMPTED, .place = bulk_calls_place(thread, thread->stop_pc)};
    uint32_t awaited = 0;
    if (thread->blocked) {
        halt.kind = HALT_BLOCKED;
        halt.function = call->role ? call->entry : 0;
        awaited = run_peek(run, thread->record + layout->awaited);
        halt.object = bulk_story_object(run->story, role_has_object(call->role) ? call->a0 : 0);
    } else if (thread->poll.parked) {
        halt.kind = HALT_POLLS;
        awaited = call->role == ROLE_SLOW_LOCK ? call->a0 : thread->poll.address;
        halt.object = bulk_story_object(run->story, awaited);
    }
    for (unsigned i = 0; thread->blocked && awaited && i < run->live_count; i++) {
        if (awaited == run->live[i]->record + layout->ended) {
            halt.kind = HALT_JOINS;
            halt.other = run->live[i]->id;
        }
    }
    const struct held_lock *lock = awaited ? find_wanted_lock(run, thread, awaited) : NULL;
    if (lock) {
        halt.kind = HALT_LOCK;
        halt.object = bulk_story_object(run->story, lock->address);
        halt.other = lock->thread;
        halt.taken = lock->place;
    }
    return halt;
}

void bulk_story_halt(struct run *run, const struct thread *thread)
{
    last_turn(run->story)->halt = bulk_story_find_halt(run, thread);
}

void bulk_story_end_thread(struct run *run, const struct thread *thread)
{
    if (last_turn(run->story)->thread == thread->id)
        last_turn(run->story)->halt.kind = HALT_ENDED;
}

void bulk_story_rewind(struct run *run)
{
    struct story *story = run->story;
    if (story->turn_count)
        mark_key_words(story, run->culprit.is_known ? run->culprit.address : 0);
    bulk_memory_clear(&story->owners);
    story->block_count = story->allocations = story->turn_count = 0;
    story->switches = story->preemptions = 0;
}

// Events

static void omit_event(struct story_turn *turn)
{
    struct event *events = turn->events;
    unsigned chosen = 0;
    while (chosen < TURN_EVENTS - KEPT_EVENTS && events[chosen].is_key)
        chosen++;
    if (chosen == TURN_EVENTS - KEPT_EVENTS)
        chosen /= 2;
    events[chosen + 1].omitted += events[chosen].omitted + events[chosen].repeats + 1;
    memmove(&events[chosen], &events[chosen + 1], (--turn->event_count - chosen) * sizeof *events);
}

static bool is_repeat(const struct event *a, const struct event *b)
{
    return a->kind == b->kind && a->place.pcs[0] == b->place.pcs[0] &&
           a->object.address == b->object.address && a->value.address == b->value.address &&
           a->old == b->old && (a->number == b->number || a->kind == EVENT_CREATE);
}

static void add_event(struct story *story, struct event event)
{
    struct story_turn *turn = last_turn(story);
    if (turn->event_count && is_repeat(&turn->events[turn->event_count - 1], &event)) {
        turn->events[turn->event_count - 1].repeats++;
        return;
    }
    if (turn->event_count == TURN_EVENTS)
        omit_event(turn);
    event.is_key |= look_up(&story->relevance, event.object.address) == RELEVANCE_KEY;
    turn->events[turn->event_count++] = event;
}

// What the library does inside a call is told as that call.
void bulk_story_access(struct run *run, const struct thread *thread, const struct bulk_step *step,
                       uint32_t old, bool is_shared)
{
    struct story *story = run->story;
    if (is_shared)
        raise_relevance(story, step->address, RELEVANCE_SHARED);
    if (thread->library.role || thread->is_failing || !look_up(&story->relevance, step->address) ||
        (step->kind == BULK_STEP_SC && !step->writes))
        return;
    bool is_update = step->kind == BULK_STEP_AMO;
    add_event(story, (struct event){
                         is_update      ? EVENT_UPDATE
                         : step->writes ? EVENT_WRITE
                                        : EVENT_READ,
                         bulk_calls_place(thread, step->pc),
                         bulk_story_object(story, step->address),
                         bulk_story_object(story, step->writes ? step->data : step->value),
                         .old = is_update ? old : 0,
                         .size = step->size,
                     });
}

void bulk_story_call(struct run *run, const struct thread *thread)
{
    const struct call *call = &thread->library;
    if (thread->is_failing || !(role_has_object(call->role) || call->role == ROLE_SLEEP))
        return;
    add_event(run->story,
              (struct event){EVENT_CALL, bulk_calls_place(thread, call->pc),
                             bulk_story_object(run->story, call->role == ROLE_SLEEP ? 0 : call->a0),
                             .number = call->entry});
}

void bulk_story_create(struct run *run, const struct thread *child)
{
    const struct thread *parent = run->current;
    if (parent)
        add_event(run->story,
                  (struct event){EVENT_CREATE, bulk_calls_place(parent, parent->stop_pc),
                                 .value.address = child->function, .number = child->id});
}

void bulk_story_release(struct run *run, const struct thread *thread, uint32_t address,
                        bool is_shared)
{
    struct story *story = run->story;
    struct block *block = block_at(story, address);
    if (!block)
        return;
    block->is_freed = true;
    block->freer = thread->id;
    block->freed = bulk_calls_place(thread, thread->allocator.pc);
    enum relevance relevance = is_shared ? RELEVANCE_SHARED : RELEVANCE_NONE;
    for (uint32_t offset = 0; offset < block->size; offset += 4)
        if (look_up(&story->relevance, address + offset) > relevance)
            relevance = look_up(&story->relevance, address + offset);
    if (relevance && !thread->library.role)
        add_event(story, (struct event){EVENT_FREE, block->freed, bulk_story_object(story, address),
                                        .is_key = relevance == RELEVANCE_KEY});
}

void bulk_story_early_wake(struct run *run, const struct thread *thread, uint64_t cycles)
{
    add_event(run->story,
              (struct event){EVENT_EARLY_WAKE, bulk_calls_place(thread, thread->stop_pc),
                             .number = cycles, .is_key = true});
}
