// The BDM, among a core that cuts and aborts at will, an L1 that does any job, and an arbiter that
// gives any verdict. docs/bdm.md has the timing of the asks.
#include "bench.h"

enum {
    SETTLE_CYCLES = 2 // for a job's line to go down the L1's pipeline
};

static struct bulk_bdm bdm;
static struct bulk_bdm_inputs in;

static struct {
    enum {
        NO_JOB,
        UNDO,
        FILL,
        LOOK,
        SHARE,
        BEGIN,
        RECEIVE,
        EXPAND,
        SWEEP,
        ENDING
    } job;
    unsigned wait;
    uint32_t next_line;
    bool owes_verdict, has_r;
} world;

static void start(struct bench *bench)
{
    bulk_bdm_init(&bdm, &bench->machine);
    memset(&world, 0, sizeof world);
    in = (struct bulk_bdm_inputs){0};
}

static void go_on(unsigned job, unsigned wait)
{
    world.job = job;
    world.wait = wait;
}

static void access_a_line(struct bench *bench)
{
    bool is_first = !(bdm.out.running_ways & in.way);
    bool needs_room = is_first && (in.dirty || bdm.out.closed_ways & in.way);
    if (is_willing(bench, 0))
        in.ask = one_in(bench, 2) && (bdm.out.room || !needs_room) ? BULK_ASK_WRITE : BULK_ASK_READ;
}

static void idle(struct bench *bench)
{
    if (bdm.out.recovering)
        go_on(UNDO, SETTLE_CYCLES);
    else if (one_in(bench, 24))
        go_on(FILL, SETTLE_CYCLES);
    else if (!bdm.out.requesting && one_in(bench, bench->mood & 1 << 8 ? 12 : 300))
        go_on(one_in(bench, 2) ? LOOK : BEGIN, SETTLE_CYCLES);
    else
        access_a_line(bench);
}

static void fill(struct bench *bench)
{
    if (!bdm.out.recovering && !((bdm.out.running_ways | bdm.out.closed_ways) & in.way))
        in.ask = in.unsettled ? BULK_ASK_MERGE_CLOSED : BULK_ASK_MERGE;
    go_on(ENDING, below(bench, 2) + 1);
}

static void look(struct bench *bench)
{
    in.way = one_in(bench, 4) ? 0 : in.way;
    if ((bdm.out.running_ways | bdm.out.closed_ways) & in.way && one_in(bench, 2)) {
        go_on(SHARE, SETTLE_CYCLES + below(bench, 5));
    } else {
        in.ask = one_in(bench, 2) ? BULK_ASK_PROBE : BULK_ASK_EVICT;
        go_on(ENDING, SETTLE_CYCLES);
    }
}

static void sweep(struct bench *bench)
{
    if (bdm.out.sets_done) {
        go_on(ENDING, 0);
    } else if (bdm.out.set_valid) {
        in.ask = one_in(bench, 2) ? BULK_ASK_MEMBER : BULK_ASK_NEXT_SET;
        in.line = any_line(bench);
        go_on(SWEEP, SETTLE_CYCLES);
    }
}

static void work(struct bench *bench)
{
    switch (world.job) {
    case NO_JOB:
        idle(bench);
        break;
    case UNDO:
        if (!(in.undo = bdm.out.recovering))
            go_on(ENDING, SETTLE_CYCLES);
        break;
    case FILL:
        fill(bench);
        break;
    case LOOK:
        look(bench);
        break;
    case SHARE:
        in.ask = BULK_ASK_SHARE;
        go_on(ENDING, SETTLE_CYCLES);
        break;
    case BEGIN:
        in.ask = BULK_ASK_BEGIN;
        go_on(RECEIVE, 0);
        break;
    case RECEIVE:
        in.ask = one_in(bench, 3) ? BULK_ASK_LAST_SLICE : BULK_ASK_SLICE;
        go_on(in.ask == BULK_ASK_SLICE ? RECEIVE : EXPAND,
              in.ask == BULK_ASK_SLICE ? below(bench, 2) : 1);
        break;
    case EXPAND:
        in.ask = BULK_ASK_EXPAND;
        go_on(SWEEP, 0);
        break;
    case SWEEP:
        sweep(bench);
        break;
    case ENDING:
        go_on(NO_JOB, 0);
        break;
    }
}

// An access names its set a cycle ahead. A job stays with its line and way.
static void drive_l1(struct bench *bench)
{
    bool was_snooping = world.job >= LOOK && in.snooping;
    in.line = world.next_line;
    if (world.job == NO_JOB)
        in.way = 1 << below(bench, bench->machine.l1_ways);
    in.word = any_bits(bench, 3);
    in.old = any_bits(bench, 32);
    in.exclusive = !one_in(bench, 4);
    in.dirty = in.exclusive && one_in(bench, 2);
    in.ranged = one_in(bench, 4);
    in.slice = any_slice(bench);
    in.ask = BULK_ASK_NOTHING;
    in.undo = false;
    if (world.wait)
        world.wait--;
    else
        work(bench);
    in.snooping = was_snooping || world.job == LOOK || world.job == BEGIN;
    if (world.job == NO_JOB && !one_in(bench, 4))
        world.next_line = any_line(bench);
    in.set = world.next_line % bulk_machine_l1_sets(&bench->machine);
    in.urge = one_in(bench, 100);
    in.waiting = bench->mood >> 9 & 1;
}

static void drive_core(struct bench *bench)
{
    bool was_cut = in.cut;
    in.cut =
        !bdm.out.closed && !bdm.out.recovering && one_in(bench, bench->mood & 1 << 10 ? 8 : 150);
    in.abort = !in.cut && !in.ask && !bdm.out.recovering && one_in(bench, 400);
    in.alone = !bdm.out.closed && one_in(bench, 3000);
    in.empty = was_cut || one_in(bench, 200);
    // The closed chunk's miss is still outstanding in the cycle of its merge.
    in.unsettled = in.cut ? one_in(bench, 2)
                          : in.unsettled && bdm.out.closed &&
                                (!one_in(bench, 24) || in.ask == BULK_ASK_MERGE_CLOSED);
}

static void drive_arbiter(struct bench *bench)
{
    const struct bulk_bdm_outputs *out = &bdm.out;
    in.verdict_valid = world.owes_verdict && is_willing(bench, 1);
    in.verdict = !is_willing(bench, 2)              ? BULK_VERDICT_DENY
                 : !world.has_r && one_in(bench, 3) ? BULK_VERDICT_NEED_R
                                                    : BULK_VERDICT_GRANT;
    world.owes_verdict &= !in.verdict_valid;
    in.link_room = is_willing(bench, 3);
    if (out->request && in.link_room && out->flit.last) {
        world.has_r = out->sends_r;
        world.owes_verdict = out->sends_r || !out->flit.with_r;
    }
}

static void drive(struct bench *bench, uint64_t *words)
{
    drive_l1(bench);
    drive_core(bench);
    drive_arbiter(bench);
    write_bdm(words, &in);
}

static bool check(const uint64_t *words, struct bulk_difference *difference, uint32_t *reached)
{
    if (!compare_bdm(words, &in, &bdm.out, difference))
        return false;
    *reached |= bdm.out.events;
    bulk_bdm_step(&bdm, &in);
    return true;
}

static void stop(void)
{
    bulk_bdm_free(&bdm);
}

const struct driver bdm_driver = {"BDM", BULK_BLOCK_UNIT,           start, drive, check,
                                  stop,  (1 << BULK_BDM_EVENTS) - 1};
