// Finds the accesses that are worth a point, by the locks that were held (Eraser's locksets).
//
// Two accesses of different threads conflict if they are to one word and one of them writes. They
// race unless a lock covers both, both are synchronisation, or one came before the creation of the
// other's thread. That calls many an ordered pair a race, which only costs a needless point. But it
// does not depend on the order of the locks in this run, so one run shows most races.
//
// The table of words is a cache: words that collide forget each other.
#include "run.h"

#include <bulk/system.h>

enum {
    TABLE_BITS = 19,
    LOCK_BITS = 16,
    SYNCHRONISES = 1, // added to the pc
};

struct access {
    uint32_t era; // an era ends when a thread is created
    uint32_t pc;
    uint16_t thread, locks;
};

struct word_history {
    uint32_t address; // with the low bit set once threads have shared it
    struct access write;
    struct access reads[2]; // the last, and the last by another thread
};

void bulk_sharing_init(struct run *run)
{
    run->words = bulk_allocate((size_t)1 << TABLE_BITS, sizeof *run->words);
}

void bulk_sharing_forget(struct run *run)
{
    run->first_era = ++run->era;
}

static bool is_recent(const struct run *run, const struct access *access)
{
    return access->era >= run->first_era;
}

static bool compare(struct run *run, const struct thread *thread, const struct access *earlier,
                    const struct access *now)
{
    if (!is_recent(run, earlier) || earlier->thread == now->thread ||
        (earlier->thread == (uint16_t)thread->parent && earlier->era < thread->born))
        return false;
    bool races = !(earlier->locks & now->locks) && !(earlier->pc & now->pc & SYNCHRONISES);
    unsigned marks = MARK_SHARED | (races ? MARK_RACY : 0);
    code_mark(&run->new_marks, earlier->pc, marks);
    code_mark(&run->new_marks, now->pc, marks);
    return true;
}

bool bulk_sharing_access(struct run *run, struct thread *thread, uint32_t pc, uint32_t address,
                         bool writes, bool synchronises)
{
    uint32_t number = address / 4, index = (number ^ number >> TABLE_BITS << 7) % (1 << TABLE_BITS);
    struct word_history *word = &run->words[index];
    if (word->address / 4 != number)
        *word = (struct word_history){.address = 4 * number};
    bool is_fresh = !is_recent(run, &word->write) && !is_recent(run, &word->reads[0]);
    word->address &= is_fresh ? ~1u : ~0u;

    // A reader's lock protects no write.
    struct access now = {run->era, pc + (synchronises ? SYNCHRONISES : 0), thread->id,
                         writes ? thread->write_locks : thread->locks};
    bool conflicts = compare(run, thread, &word->write, &now);
    // How often a thread has looked in vain does not make a schedule different.
    if (conflicts && !thread->poll.repeats)
        thread->history = mix(mix(thread->history, (uint64_t)pc << 32 | word->write.pc),
                              (uint64_t)word->write.thread << 32 | run_peek(run, address));
    if (writes) {
        conflicts |= compare(run, thread, &word->reads[0], &now);
        conflicts |= compare(run, thread, &word->reads[1], &now);
        word->write = now;
    } else {
        if (word->reads[0].thread != now.thread)
            word->reads[1] = word->reads[0];
        word->reads[0] = now;
    }
    word->address |= conflicts;
    return word->address & 1;
}

// Locks

// Two locks that share a bit hide races, so each run has a hash of its own.
static uint16_t lock_bit(const struct run *run, uint32_t address)
{
    return 1 << (mix(run->plan.seed, address) >> 32) % LOCK_BITS;
}

struct held_lock *bulk_sharing_find_lock(struct run *run, const struct thread *thread,
                                         uint32_t address)
{
    for (unsigned i = run->held_count; i--;)
        if (run->held[i].address == address && (!thread || run->held[i].thread == thread->id))
            return &run->held[i];
    return NULL;
}

void bulk_sharing_acquire(struct run *run, struct thread *thread, uint32_t pc, uint32_t address,
                          bool is_shared)
{
    // A flag that was set once looks like a lock that is never released, so the oldest make room.
    if (run->held_count == MAX_HELD_LOCKS)
        bulk_sharing_release(run, &run->held[0]);
    run->held[run->held_count++] =
        (struct held_lock){address, thread->id, is_shared, bulk_calls_place(thread, pc)};
    thread->locks |= lock_bit(run, address);
    thread->write_locks |= is_shared ? 0 : lock_bit(run, address);
}

void bulk_sharing_release(struct run *run, struct held_lock *lock)
{
    struct thread *holder = run->threads[lock->thread];
    run->held_count--;
    memmove(lock, lock + 1, (run->held + run->held_count - lock) * sizeof *lock);
    if (!holder)
        return;
    holder->locks = holder->write_locks = 0;
    for (unsigned i = 0; i < run->held_count; i++) {
        const struct held_lock *other = &run->held[i];
        uint16_t bit = other->thread == holder->id ? lock_bit(run, other->address) : 0;
        holder->locks |= bit;
        holder->write_locks |= other->is_shared ? 0 : bit;
    }
    // A thread that polls under a lock must be parked where it does not hold it.
    if (holder->poll.locks & ~holder->locks)
        bulk_polling_restart(&holder->poll);
}
