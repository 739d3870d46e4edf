// A thread that waits in a loop must not keep the processor, or a high priority would hang the run.
//
// One of the thread's points is its *anchor*, which moves on after 1, 2, 4, ... points until the
// thread comes back to it (Brent's search for a cycle). A round from the anchor to the anchor is a
// repeat if it left shared memory as it found it. After a few repeats the thread is *parked*: it is
// passed over until one of the words that it read changes, or nothing else can run.
//
// That is a guess, since the loop may be counting in a register. But if the registers and the stack
// repeat too, and the round is closed to the outside, the thread is *stuck*. Only stuck threads can
// be part of a deadlock.
#include "run.h"

#include <bulk/system.h>

enum {
    LONGEST_SPAN = 64,
    // The words are watched from the first repeat, so the second is the first that can park.
    FEWEST_REPEATS = 2,
    // Registers are compared in this many rounds of every so many, which keeps long loops fast.
    COMPARED_ROUNDS = 4,
    COMPARISON_PERIOD = 64,
};

static uint64_t hash_state(const struct thread *thread, const struct bulk_hart *hart)
{
    uint64_t hash = thread->stack_hash;
    for (size_t i = 0; i < BULK_COUNT(hart->x); i++)
        hash = mix(hash, hart->x[i]);
    for (size_t i = 0; hart->has_fpu && i < BULK_COUNT(hart->f); i++)
        hash = mix(mix(hash, (uint32_t)hart->f[i]), hart->f[i] >> 32);
    return hash;
}

void bulk_polling_restart(struct poll *poll)
{
    poll->site = poll->repeats = poll->since = poll->span = 0;
}

static void start_round(struct thread *thread)
{
    struct poll *poll = &thread->poll;
    poll->since = 0;
    poll->shared_hash = thread->shared_hash;
    poll->locks = thread->locks;
    poll->paused = poll->disturbed = poll->is_open = false;
}

bool bulk_polling_arrive(struct run *run, struct thread *thread, const struct point *point,
                         bool must_be_stuck)
{
    struct poll *poll = &thread->poll;
    const struct bulk_hart *hart = &run->harts[thread->hart];
    bool is_back = point->site == poll->site && point->address == poll->address;
    if (!is_back && ++poll->since <= poll->span)
        return false;
    if (!is_back || poll->disturbed || poll->shared_hash != thread->shared_hash) {
        // Even an anchor that the thread returns to moves on, as a wait may lie inside this round.
        if (!is_back)
            poll->span = poll->span < LONGEST_SPAN ? 2 * poll->span + 1 : 0;
        poll->site = point->site;
        poll->address = point->address;
        poll->repeats = poll->watched_count = 0;
        poll->patience = run->plan.patience;
        start_round(thread);
        return false;
    }

    poll->repeats++;
    bool is_stuck = false;
    if (poll->repeats % COMPARISON_PERIOD < COMPARED_ROUNDS) {
        uint64_t state = hash_state(thread, hart);
        is_stuck = poll->repeats >= FEWEST_REPEATS && state == poll->state_hash && !poll->is_open;
        poll->state_hash = state;
    }
    // A loop with a pause says that it waits, but if it was resumed in vain it has to get on.
    bool has_waited =
        poll->repeats >= poll->patience || (poll->paused && poll->repeats == FEWEST_REPEATS);
    start_round(thread);
    if (poll->watched_count > MAX_WATCHED || !(is_stuck || (has_waited && !must_be_stuck)))
        return false;

    if (poll->repeats >= poll->patience)
        poll->patience = poll->repeats < UINT32_MAX / 2 ? 2 * poll->repeats : UINT32_MAX;
    poll->parked = true;
    poll->is_stuck = is_stuck;
    poll->parked_pc = hart->pc;
    run->parked_count++;
    return true;
}

void bulk_polling_watch(struct poll *poll, uint32_t address, uint32_t before, uint32_t after)
{
    unsigned count = poll->watched_count, i = 0;
    if (count > MAX_WATCHED)
        return;
    while (i < count && poll->watched[i].address != address)
        i++;
    if (i < count)
        poll->disturbed |= poll->watched[i].value != before;
    else if (poll->watched_count++ == MAX_WATCHED)
        return;
    poll->watched[i].address = address;
    poll->watched[i].value = after;
}

void bulk_polling_unpark(struct run *run, struct thread *thread)
{
    run->parked_count -= thread->poll.parked;
    run->must_choose |= thread->poll.parked;
    thread->poll.parked = false;
}

static bool has_news(const struct run *run, const struct thread *thread)
{
    const struct poll *poll = &thread->poll;
    for (unsigned i = 0; i < poll->watched_count; i++)
        if (run_peek(run, poll->watched[i].address) != poll->watched[i].value)
            return true;
    // It has entered the handler of a signal or an interrupt.
    return thread->hart != NO_HART && run->harts[thread->hart].pc != poll->parked_pc;
}

void bulk_polling_review(struct run *run)
{
    for (unsigned i = 0; run->parked_count && i < run->live_count; i++) {
        struct thread *thread = run->live[i];
        if (thread->poll.parked && has_news(run, thread)) {
            bulk_polling_unpark(run, thread);
            bulk_polling_restart(&thread->poll);
        }
    }
}
