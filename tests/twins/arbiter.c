// The arbiter and the G-arbiter. Both must follow their twins whatever their inputs are.
#include "bench.h"

enum {
    VERDICTS = 1 << BULK_VERDICT_GRANT | 1 << BULK_VERDICT_DENY | 1 << BULK_VERDICT_NEED_R,
    RARE = VERDICTS + 1, // a full list, or an early denial
};

static struct bulk_arbiter arbiter;
static struct bulk_arbiter_inputs arbiter_in;
static struct bulk_global global;
static struct bulk_global_inputs global_in;

static struct bulk_commit any_flit(struct bench *bench)
{
    struct bulk_commit flit = {.slice = any_slice(bench)};
    flit.reads = any_bits(bench, bench->machine.directories);
    flit.writes = any_bits(bench, bench->machine.directories);
    flit.with_r = one_in(bench, 3);
    flit.last = one_in(bench, 2);
    return flit;
}

static uint32_t any_release(struct bench *bench, unsigned slots)
{
    return is_willing(bench, 0) && one_in(bench, 4) ? 1U << below(bench, slots) : 0;
}

static void start_arbiter(struct bench *bench)
{
    bulk_arbiter_init(&arbiter, &bench->machine, 1);
}

static void drive_arbiter(struct bench *bench, uint64_t *words)
{
    struct bulk_arbiter_inputs *in = &arbiter_in;
    unsigned harts = bench->machine.harts;
    in->token = one_in(bench, 4) ? bulk_bit(below(bench, harts)) : 0;
    in->waiting = is_willing(bench, 1) ? any_bits(bench, harts) : 0;
    in->hold = one_in(bench, 4);
    in->valid = is_willing(bench, 2);
    in->flit = any_flit(bench);
    in->claim = one_in(bench, 4);
    in->claim_hart = below(bench, harts);
    in->command_valid = one_in(bench, 2);
    in->command = below(bench, 3);
    in->released = any_release(bench, bench->machine.commits) & arbiter.out.active;
    write_arbiter(words, in);
}

static bool check_arbiter(const uint64_t *words, struct bulk_difference *difference,
                          uint32_t *reached)
{
    if (!compare_arbiter(words, &arbiter_in, &arbiter.out, difference))
        return false;
    *reached |= arbiter.out.verdict_valid << arbiter.out.verdict;
    *reached |= arbiter.out.taking && !arbiter.out.slot ? RARE : 0;
    bulk_arbiter_step(&arbiter, &arbiter_in);
    return true;
}

static void start_global(struct bench *bench)
{
    bulk_global_init(&global, &bench->machine);
}

static void drive_global(struct bench *bench, uint64_t *words)
{
    struct bulk_global_inputs *in = &global_in;
    unsigned arbiters = bench->machine.directories, commits = bench->machine.commits;
    in->waiting = is_willing(bench, 1) ? any_bits(bench, bench->machine.harts) : 0;
    in->hold = one_in(bench, 4);
    in->valid = is_willing(bench, 2);
    in->flit = any_flit(bench);
    in->claimed = global.out.claims & (one_in(bench, 2) ? UINT32_MAX : any_bits(bench, arbiters));
    in->voted = any_bits(bench, arbiters);
    in->denials = one_in(bench, 2) ? any_bits(bench, arbiters) : 0;
    in->need_r = one_in(bench, 2) ? any_bits(bench, arbiters) : 0;
    in->slots = 0;
    for (unsigned i = 0; i < arbiters; i++)
        in->slots |= 1U << (i * commits + below(bench, commits));
    in->released = any_release(bench, arbiters * commits);
    write_global(words, in);
}

static bool check_global(const uint64_t *words, struct bulk_difference *difference,
                         uint32_t *reached)
{
    if (!compare_global(words, &global_in, &global.out, difference))
        return false;
    *reached |= global.out.verdict_valid << global.out.verdict | (global.out.early ? RARE : 0);
    bulk_global_step(&global, &global_in);
    return true;
}

static void stop_arbiter(void)
{
    bulk_arbiter_free(&arbiter);
}

static void stop_global(void)
{
    bulk_global_free(&global);
}

const struct driver arbiter_driver = {"arbiter",      BULK_BLOCK_ARBITER, start_arbiter,
                                      drive_arbiter,  check_arbiter,      stop_arbiter,
                                      VERDICTS | RARE};
const struct driver global_driver = {"G-arbiter",  BULK_BLOCK_GLOBAL, start_global,   drive_global,
                                     check_global, stop_global,       VERDICTS | RARE};
