// The times are estimates. A hart that is late goes on at once and catches up, so a wrong estimate
// costs only variety.
#include "timetable.h"
#include "encode.h"

#include <bulk/system.h>

enum {
    DIVIDE_CYCLES = 36,
    MOST_DIVISIONS = 4,
};

struct planner {
    const struct test *test;
    uint64_t *random;
    unsigned step, miss, sweep; // cycles of an instruction, a cache miss and a fence.i
    uint32_t cycle;
};

static unsigned pick(struct planner *planner, unsigned choices)
{
    return bulk_random(planner->random) % choices;
}

static unsigned larger(unsigned a, unsigned b)
{
    return a > b ? a : b;
}

static unsigned cost(const struct planner *planner, uint32_t word)
{
    bool is_fence_i = OPCODE(word) == OPCODE_MISC_MEM && FUNCT3(word) == 1;
    return planner->step + (is_access(word) ? planner->miss : is_fence_i ? planner->sweep : 0);
}

static unsigned prologue(const struct planner *planner, const struct thread *thread)
{
    return 2 * planner->miss + planner->step * (8 + __builtin_popcount(thread->used));
}

// A loop that retries sc.w must be able to succeed.
static bool loops(const struct thread *thread)
{
    for (unsigned i = 0; i < thread->length; i++)
        if ((thread->code[i].target != NONE && thread->code[i].target <= (int)i) ||
            OPCODE(thread->code[i].word) == OPCODE_JALR)
            return true;
    return false;
}

static void disturb(struct planner *planner, const struct thread *thread, struct turn *turns)
{
    for (unsigned i = 0; i < thread->length; i++) {
        if (is_atomic(thread->code[i].word, FUNCT5_SC))
            turns[i].drops_reservation = !loops(thread) && pick(planner, 5) < 2;
        else if (is_access(thread->code[i].word) && pick(planner, 2))
            turns[i].divisions = 1 + pick(planner, MOST_DIVISIONS);
    }
}

// Most runs start close together, and some so far apart that a thread ends before the next begins.
static void plan_at_random(struct planner *planner, struct timetable *timetable, bool disturbed)
{
    const struct test *test = planner->test;
    unsigned length = 0;
    for (int id = 0; id < test->thread_count; id++) {
        const struct thread *thread = &test->threads[id];
        unsigned cycles = prologue(planner, thread);
        if (disturbed)
            disturb(planner, thread, timetable->turns[id]);
        for (unsigned i = 0; i < thread->length; i++)
            cycles += cost(planner, thread->code[i].word) +
                      timetable->turns[id][i].divisions * DIVIDE_CYCLES +
                      is_access(thread->code[i].word) * planner->miss / 2;
        length = larger(length, cycles);
    }
    unsigned spread = 1 + (length >> (1 + pick(planner, disturbed ? 2 : 4))), latest = 0;
    for (int id = 0; id < test->thread_count; id++) {
        timetable->starts[id] = planner->cycle + pick(planner, spread);
        latest = larger(latest, timetable->starts[id]);
    }
    planner->cycle = latest + length;
}

// Waiting may end a reservation, so an lr.w whose sc.w is to succeed waits for that one's turn.
static const struct move *paired_sc(const struct test *test, const struct witness *witness,
                                    size_t at)
{
    const struct move *lr = &witness->moves[at];
    const struct instruction *code = test->threads[lr->thread].code;
    if (!is_atomic(code[lr->index].word, FUNCT5_LR))
        return NULL;
    for (const struct move *next = lr + 1; next < witness->moves + witness->count; next++)
        if (next->thread == lr->thread)
            return is_atomic(code[next->index].word, FUNCT5_SC) && !next->sc_fails ? next : NULL;
    return NULL;
}

static void plan_witness(struct planner *planner, struct timetable *timetable,
                         const struct witness *witness)
{
    const struct test *test = planner->test;
    uint32_t ready[MAX_THREADS] = {0}, cycle = planner->cycle, end = cycle;
    struct turn *deferred[MAX_THREADS] = {0};
    for (int id = 0; id < test->thread_count; id++)
        ready[id] = cycle + prologue(planner, &test->threads[id]);
    for (size_t i = 0; i < witness->count; i++) {
        const struct move *move = &witness->moves[i];
        const struct thread *thread = &test->threads[move->thread];
        struct turn *turn = &timetable->turns[move->thread][move->index];
        if (paired_sc(test, witness, i)) {
            deferred[move->thread] = turn;
            continue;
        }
        unsigned index = move->index;
        if (is_access(thread->code[index].word)) {
            turn->drops_reservation = move->sc_fails && !loops(thread);
            turn = deferred[move->thread] ? deferred[move->thread] : turn;
            deferred[move->thread] = NULL;
            turn->cycle = larger(cycle, ready[move->thread]);
            cycle = ready[move->thread] = turn->cycle + (3 + move->sc_fails) * planner->miss;
            index++;
        }
        for (; index < thread->length && !is_access(thread->code[index].word); index++)
            ready[move->thread] += cost(planner, thread->code[index].word);
        end = larger(end, ready[move->thread]);
    }
    planner->cycle = end;
}

uint32_t bulk_timetables_plan(struct timetable *timetables, const struct batch *batch,
                              const struct test *test, const struct bulk_machine *machine,
                              uint64_t *random)
{
    unsigned miss = 12 + machine->memory_latency + machine->jitter;
    struct planner planner = {
        .test = test,
        .random = random,
        .step = machine->ordering == BULK_ORDERING_BULK ? 1 + 8 / machine->chunk_size : 1,
        .miss = miss,
        .sweep = machine->icache_size / BULK_LINE_BYTES + 2 * miss,
        .cycle = bulk_machine_directory_sets(machine) + 10 * miss,
    };
    for (unsigned run = 0; run < batch->runs; run++) {
        if (batch->pacing == PACING_DIRECTED)
            plan_witness(&planner, &timetables[run], batch->witnesses[run]);
        else
            plan_at_random(&planner, &timetables[run], batch->pacing == PACING_DISTURBED);
    }
    return planner.cycle;
}
