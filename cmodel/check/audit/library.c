// A rule acts when a function is entered, when it returns, or both. A release belongs to the entry
// and an acquire to the return, so each lies on the safe side of the function's real atomics.
//
// Most of these functions are quiet: their own accesses and calls do not count, and the rule says
// what they stand for. So the scheduler's lock and the heap's lock order nothing.
#include "library.h"
#include "memory.h"
#include "threads.h"

#include <bulk/system.h>

#include <fnmatch.h>

enum {
    WORD = 4,
    PAGE = 4096,
    FIRST_FILE = 3,       // the descriptors below it are the console's
    GUEST_OWNERDEAD = 142 // picolibc's number; the mutex has been taken
};

// The values of memory_order.
enum {
    ORDER_RELAXED,
    ORDER_CONSUME,
    ORDER_ACQUIRE,
    ORDER_RELEASE,
    ORDER_ACQ_REL
};

struct call {
    struct bulk_audit *audit;
    struct bulk_followed_thread *thread;
    struct bulk_followed_frame *frame;
    const uint32_t *arguments;
    unsigned operand; // the rule's
    uint32_t result;
};

static void access(struct call call, uint32_t address, uint32_t size, unsigned flags)
{
    bulk_memory_library_access(call.audit, call.thread, address, size, flags);
}

// Synchronisation. An object outside RAM has no state, and the function will trap.

static struct bulk_sync *sync_at(struct call call, uint32_t address)
{
    return bulk_shadow_sync(&call.audit->shadow, address);
}

// The use of an object races with its initialisation and its end, and not with other uses.
static void use_object(struct call call)
{
    access(call, call.arguments[0], 1, BULK_SHADOW_ATOMIC);
}

static void destroy_object(struct call call)
{
    access(call, call.arguments[0], 1, BULK_SHADOW_WRITES);
}

static void acquire_at(struct call call, uint32_t address)
{
    const struct bulk_sync *sync = sync_at(call, address);
    if (sync)
        bulk_clock_acquire(call.frame->clock, &sync->released);
}

static void release_at(struct call call, uint32_t address)
{
    struct bulk_sync *sync = sync_at(call, address);
    if (sync)
        bulk_clock_release(call.frame->clock, &sync->released);
}

static void acquire(struct call call)
{
    acquire_at(call, call.arguments[0]);
}

static void acquire_if_taken(struct call call)
{
    // The owner of a robust mutex has ended without a release.
    if (call.result == GUEST_OWNERDEAD)
        bulk_thread_follow_all(call.audit, call.thread);
    if (call.result == 0 || call.result == GUEST_OWNERDEAD) {
        use_object(call);
        acquire(call);
    }
}

static void release(struct call call)
{
    use_object(call);
    release_at(call, call.arguments[0]);
}

static void lock_for_writing(struct call call)
{
    struct bulk_sync *lock = sync_at(call, call.arguments[0]);
    acquire_if_taken(call);
    if (lock && call.result == 0) {
        bulk_clock_acquire(call.frame->clock, &lock->second);
        lock->is_write_locked = true;
    }
}

static void unlock_rwlock(struct call call)
{
    struct bulk_sync *lock = sync_at(call, call.arguments[0]);
    use_object(call);
    if (lock) {
        bulk_clock_release(call.frame->clock,
                           lock->is_write_locked ? &lock->released : &lock->second);
        lock->is_write_locked = false;
    }
}

// A wait may end without a signal, so only its mutex orders anything.
static void begin_wait(struct call call)
{
    use_object(call);
    release_at(call, call.arguments[1]);
}

static void end_wait(struct call call)
{
    acquire_at(call, call.arguments[1]);
}

static void make_barrier(struct call call)
{
    struct bulk_sync *barrier = sync_at(call, call.arguments[0]);
    if (barrier) {
        bulk_sync_free(barrier);
        barrier->parties = call.arguments[2];
    }
}

static void arrive(struct call call)
{
    struct bulk_sync *barrier = sync_at(call, call.arguments[0]);
    use_object(call);
    if (barrier)
        call.frame->arrival = bulk_clock_arrive(call.frame->clock, barrier);
}

static void depart(struct call call)
{
    struct bulk_sync *barrier = sync_at(call, call.arguments[0]);
    if (barrier)
        bulk_clock_depart(call.frame->clock, barrier, call.frame->arrival);
}

// Threads, signals and files.

static void begin_create(struct call call)
{
    // Only a timer starts a thread from outside the program's functions.
    if (!call.frame->caller)
        bulk_clock_acquire(call.frame->clock, &call.audit->signals);
    access(call, call.arguments[0], WORD, BULK_SHADOW_WRITES);
}

static void begin_join(struct call call)
{
    call.thread->joining = bulk_thread_with_handle(call.audit, call.arguments[0]);
}

static void end_join(struct call call)
{
    if (call.result == 0) {
        bulk_thread_join(call.thread);
        access(call, call.arguments[1], WORD, BULK_SHADOW_WRITES);
    }
    call.thread->joining = NULL;
}

static void send_signal(struct call call)
{
    bulk_clock_release(call.frame->clock, &call.audit->signals);
}

static void receive_signal(struct call call)
{
    bulk_clock_acquire(call.frame->clock, &call.audit->signals);
}

static void register_for_exit(struct call call)
{
    bulk_clock_release(call.frame->clock, &call.audit->exit_handlers);
}

static void end_thread(struct call call)
{
    call.frame->ends_thread = true;
}

// The thread that ends last calls exit from pthread_exit.
static void begin_exit(struct call call)
{
    bulk_clock_acquire(call.frame->clock, &call.audit->exit_handlers);
    for (uint32_t i = call.thread->depth; i > call.frame->caller; i--)
        if (call.thread->frames[i].ends_thread)
            bulk_thread_follow_all(call.audit, call.thread);
}

// What passes through a file or a pipe orders its writer before its reader, as in ThreadSanitizer,
// unless stdio made the calls.
static bool passes_order(struct call call)
{
    return bulk_thread_is_in_direct_call(call.thread) && call.arguments[0] >= FIRST_FILE;
}

static void release_files(struct call call)
{
    if (passes_order(call))
        bulk_clock_release(call.frame->clock, &call.audit->files);
}

static void acquire_files(struct call call)
{
    if ((int32_t)call.result >= 0 && passes_order(call))
        bulk_clock_acquire(call.frame->clock, &call.audit->files);
}

static void end_poll(struct call call)
{
    if ((int32_t)call.result > 0)
        bulk_clock_acquire(call.frame->clock, &call.audit->files);
}

// The host moves the bytes, so no instruction shows it.
static void begin_write(struct call call)
{
    access(call, call.arguments[1], call.arguments[2], 0);
    release_files(call);
}

static void end_read(struct call call)
{
    acquire_files(call);
    if ((int32_t)call.result > 0)
        access(call, call.arguments[1], call.result, BULK_SHADOW_WRITES);
}

// The stream's lock guards the buffer from now on, and the clocks leave that lock out.
static void lend_buffer(struct call call)
{
    struct bulk_block *block = bulk_memory_block(call.audit, call.arguments[1]);
    if (block)
        block->is_lent = call.audit->has_lent_block = true;
}

// Memory.

static void add_block(struct call call, uint32_t base, uint32_t size)
{
    if (!base || base == UINT32_MAX) // NULL or MAP_FAILED
        return;
    struct bulk_block *block = bulk_memory_allocate(call.audit, call.thread, base, size);
    block->object = call.audit->tables.sites[block->origin.site].object;
    block->is_librarys =
        !block->object && !bulk_thread_is_in_direct_call(call.thread) && !call.frame->gives_memory;
}

// The operand is the argument that gives the size.
static void allocate(struct call call)
{
    add_block(call, call.result, call.arguments[call.operand]);
}

static void allocate_array(struct call call)
{
    add_block(call, call.result, call.arguments[0] * call.arguments[1]);
}

static void allocate_pages(struct call call)
{
    add_block(call, call.result, (call.arguments[call.operand] + PAGE - 1) & -PAGE);
}

static void allocate_into(struct call call)
{
    if (call.result == 0) {
        add_block(call, call.frame->stored, call.arguments[2]);
        access(call, call.arguments[0], WORD, BULK_SHADOW_WRITES);
    }
}

// The block that the first argument is, or NULL.
static struct bulk_block *given_block(struct call call)
{
    struct bulk_block *block = bulk_blocks_find(&call.audit->blocks, call.arguments[0]);
    return block && block->kind == BULK_BLOCK_HEAP && block->base == call.arguments[0] ? block
                                                                                       : NULL;
}

// A block ends at the entry, since another thread may be given its memory before the return.
static void deallocate(struct call call)
{
    struct bulk_block *block = given_block(call);
    if (!block)
        return;
    call.frame->old_block.size = block->size;
    call.frame->old_block.object = block->object;
    bulk_memory_deallocate(call.audit, call.thread, block);
}

static void end_reallocate(struct call call)
{
    if (call.result || !call.arguments[0] || !call.arguments[1]) {
        add_block(call, call.result, call.arguments[1]);
        return;
    }
    // It failed, and the old block lives on.
    bulk_memory_allocate(call.audit, call.thread, call.arguments[0], call.frame->old_block.size)
        ->object = call.frame->old_block.object;
}

static void unmap(struct call call)
{
    const struct bulk_block *block = given_block(call);
    if (block && (uint64_t)call.arguments[1] + PAGE > block->size)
        deallocate(call);
}

// The program may now use all of the block.
static void widen_block(struct call call)
{
    const struct bulk_block *block = given_block(call);
    if (!block || call.result <= block->size)
        return;
    struct bulk_block wider = *block;
    wider.size = call.result;
    bulk_shadow_forget(&call.audit->shadow, block->base + block->size, wider.size - block->size);
    bulk_blocks_add(&call.audit->blocks, wider);
}

// Atomics of more than a word, which take a lock. The operand is the argument that gives the order.

static void access_atomically(struct call call, uint32_t address, uint32_t size, bool reads,
                              bool writes)
{
    struct bulk_sync *variable = sync_at(call, address);
    uint32_t order = call.arguments[call.operand];
    if (variable && reads)
        bulk_clock_load(call.frame->clock, variable,
                        order != ORDER_RELAXED && order != ORDER_RELEASE);
    access(call, address, size, BULK_SHADOW_ATOMIC | (writes ? BULK_SHADOW_WRITES : 0));
    if (variable && writes)
        bulk_clock_store(&call.audit->clocks, call.frame->clock, variable, order >= ORDER_RELEASE,
                         true);
}

static void write_8(struct call call)
{
    access_atomically(call, call.arguments[0], sizeof(uint64_t), false, true);
}

static void read_8(struct call call)
{
    access_atomically(call, call.arguments[0], sizeof(uint64_t), true, false);
}

static void write_sized(struct call call)
{
    access_atomically(call, call.arguments[1], call.arguments[0], false, true);
}

static void read_sized(struct call call)
{
    access_atomically(call, call.arguments[1], call.arguments[0], true, false);
}

enum rule_flag {
    QUIET = 1,
    SYNCHRONIZES = 2, // with other threads or with signal handlers
    ON_OBJECT = 4,    // its first argument, which may be the library's own
    ONLY_DIRECT = 8,  // the library's own calls do not count
    GIVES_MEMORY = 16,
    SCANS_TEXT = 32,
    RUNS_ONCE = 64, // the function that it calls back happens before every return

    ON_LOCK = QUIET | SYNCHRONIZES | ON_OBJECT
};

static const struct rule {
    const char *names; // patterns for fnmatch, separated by spaces; the first rule that fits counts
    unsigned flags;
    void (*enter)(struct call call), (*leave)(struct call call);
    unsigned operand;
} rules[] = {
    {.names = ""},
    {"pthread_mutex_unlock pthread_spin_unlock sem_post", ON_LOCK, .enter = release},
    {"pthread_mutex_*lock pthread_spin_*lock pthread_rwlock_*rdlock sem_*wait", ON_LOCK,
     .leave = acquire_if_taken},
    {"pthread_rwlock_*wrlock", ON_LOCK, .leave = lock_for_writing},
    {"pthread_rwlock_unlock", ON_LOCK, .enter = unlock_rwlock},
    {"pthread_cond_*wait", ON_LOCK, .enter = begin_wait, .leave = end_wait},
    {"pthread_barrier_init", 0, .enter = make_barrier},
    {"pthread_barrier_wait", ON_LOCK, .enter = arrive, .leave = depart},
    {"pthread_once", ON_LOCK | RUNS_ONCE, .leave = acquire},
    {"sem_getvalue", ON_LOCK, .leave = acquire_if_taken},
    {"pthread_mutex_destroy pthread_spin_destroy pthread_rwlock_destroy pthread_cond_destroy "
     "pthread_barrier_destroy sem_destroy",
     ON_LOCK, .enter = destroy_object},
    {"pthread_cond_signal pthread_cond_broadcast pthread_mutex_consistent* "
     "pthread_mutex_?etprioceiling",
     ON_LOCK, .enter = use_object},
    {"flockfile", ON_LOCK | ONLY_DIRECT, .leave = acquire},
    {"ftrylockfile", ON_LOCK | ONLY_DIRECT, .leave = acquire_if_taken},
    {"funlockfile", ON_LOCK | ONLY_DIRECT, .enter = release},

    {"pthread_create", QUIET | SYNCHRONIZES, .enter = begin_create},
    {"pthread_join pthread_*join_np", QUIET | SYNCHRONIZES, .enter = begin_join, .leave = end_join},
    {"sigaction signal sigset pthread_kill kill* raise *sigqueue alarm ualarm setitimer "
     "timer_settime",
     SYNCHRONIZES, .enter = send_signal},
    {"sigwait sigwaitinfo sigtimedwait", SYNCHRONIZES, .leave = receive_signal},
    {"pthread_sigmask sigprocmask sigsuspend pause", .flags = SYNCHRONIZES},
    {"write pwrite", QUIET, .enter = begin_write},
    {"read pread", QUIET, .leave = end_read},
    {"writev pwritev close", 0, .enter = release_files},
    {"readv preadv", QUIET, .leave = acquire_files},
    {"poll ppoll select pselect", 0, .leave = end_poll},
    {"atexit on_exit at_quick_exit", 0, .enter = register_for_exit},
    {"pthread_exit", 0, .enter = end_thread},
    {"exit quick_exit", 0, .enter = begin_exit},
    {"setvbuf setbuf setbuffer", 0, .enter = lend_buffer},

    {"malloc valloc bulk_heap_allocate", QUIET, .leave = allocate, .operand = 0},
    {"memalign aligned_alloc", QUIET, .leave = allocate, .operand = 1},
    {"calloc", QUIET, .leave = allocate_array},
    {"posix_memalign", QUIET, .leave = allocate_into},
    {"pvalloc", QUIET, .leave = allocate_pages, .operand = 0},
    {"mmap", QUIET, .leave = allocate_pages, .operand = 1},
    {"realloc", QUIET, .enter = deallocate, .leave = end_reallocate},
    {"free bulk_heap_release", QUIET, .enter = deallocate},
    {"munmap", QUIET, .enter = unmap},
    {"malloc_usable_size", QUIET, .leave = widen_block},
    {"bulk_heap_*", .flags = QUIET},
    {"strdup strndup wcsdup reallocarray reallocf asprintf vasprintf getline getdelim realpath",
     .flags = GIVES_MEMORY},
    {"str* stp* rawmemchr", .flags = SCANS_TEXT},

    {"__atomic_load_8", QUIET, .leave = read_8, .operand = 1},
    {"__atomic_store_8", QUIET, .enter = write_8, .operand = 3},
    {"__atomic_compare_exchange_8", QUIET, .enter = write_8, .leave = read_8, .operand = 4},
    {"__atomic_*_8", QUIET, .enter = write_8, .leave = read_8, .operand = 3},
    {"__atomic_load", QUIET, .leave = read_sized, .operand = 3},
    {"__atomic_store", QUIET, .enter = write_sized, .operand = 3},
    {"__atomic_exchange __atomic_compare_exchange", QUIET, .enter = write_sized,
     .leave = read_sized, .operand = 4},
};

static bool fits(const char *patterns, const char *name)
{
    while (*patterns) {
        char pattern[64];
        int length = (int)strcspn(patterns, " ");
        snprintf(pattern, sizeof pattern, "%.*s", length, patterns);
        if (fnmatch(pattern, name, 0) == 0)
            return true;
        patterns += length + (patterns[length] == ' ');
    }
    return false;
}

uint32_t bulk_library_rule(const char *name)
{
    for (uint32_t i = 1; i < BULK_COUNT(rules); i++)
        if (fits(rules[i].names, name))
            return i;
    return 0;
}

static struct call call_of(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                           struct bulk_followed_frame *frame, uint32_t result)
{
    return (struct call){audit, thread, frame, frame->arguments, rules[frame->rule].operand,
                         result};
}

// mtx_lock passes on the program's mutex, and printf takes one of the library's. The locks of
// native code cannot be told from the library's, so with such code they all count.
static bool is_internal(const struct bulk_audit *audit, const struct bulk_followed_thread *thread,
                        const struct rule *rule, uint32_t object)
{
    if (bulk_thread_is_in_direct_call(thread) || !(rule->flags & ON_OBJECT))
        return false;
    return rule->flags & ONLY_DIRECT ||
           !(audit->tables.flags & BULK_CLAIMS_NATIVE || bulk_memory_is_programs(audit, object));
}

void bulk_library_enter(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                        uint32_t index, const uint32_t arguments[BULK_KEPT_ARGUMENTS])
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    const struct rule *rule = &rules[index];
    // After a tail call the second function's rule counts, unless the first has work left to do.
    if (!thread->depth || frame->in_program || frame->is_quiet || rules[frame->rule].leave)
        return;
    frame->is_quiet = rule->flags & QUIET;
    frame->gives_memory |= (rule->flags & GIVES_MEMORY) != 0;
    frame->scans_text = rule->flags & SCANS_TEXT;
    if (is_internal(audit, thread, rule, arguments[0]))
        return;
    frame->rule = index;
    memcpy(frame->arguments, arguments, sizeof frame->arguments);
    if (rule->flags & SYNCHRONIZES)
        bulk_thread_settle_handlers(thread);
    if (rule->enter)
        rule->enter(call_of(audit, thread, frame, 0));
}

// The innermost call with a rule between the program's function in the top frame and its caller.
static struct bulk_followed_frame *find_calling_back(struct bulk_followed_thread *thread)
{
    for (uint32_t i = thread->depth; --i > bulk_top_frame(thread)->caller;) {
        if (thread->frames[i].calls_handler)
            return NULL;
        if (thread->frames[i].rule)
            return &thread->frames[i];
    }
    return NULL;
}

// A thread that is cancelled in a wait takes the mutex again before its cleanup handlers run.
void bulk_library_calls_back(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    struct bulk_followed_frame *frame = find_calling_back(thread);
    if (frame && (rules[frame->rule].leave == end_wait || rules[frame->rule].flags & RUNS_ONCE))
        rules[frame->rule].leave(call_of(audit, thread, frame, 0));
}

void bulk_library_return(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                         uint32_t result)
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    const struct rule *rule = &rules[frame->rule];
    if (rule->flags & SYNCHRONIZES)
        bulk_thread_settle_handlers(thread);
    if (rule->leave)
        rule->leave(call_of(audit, thread, frame, result));
    if (frame->in_program && (frame = find_calling_back(thread)) &&
        rules[frame->rule].flags & RUNS_ONCE)
        release_at(call_of(audit, thread, frame, 0), frame->arguments[0]);
}
