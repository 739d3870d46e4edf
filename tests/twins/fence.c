// The fence unit, between a core that issues any access and an L1 that refuses at will.
#include "bench.h"

static struct bulk_fence fence;
static struct bulk_fence_inputs in;
static bool in_m, in_w;           // the core has an access there
static bool late_in_m, late_in_w; // and it is a late load

static void start(struct bench *bench)
{
    bulk_fence_init(&fence, &bench->machine);
    in_m = in_w = in.l1_ready = false;
}

// The odd lines are the private range.
static uint32_t any_address(struct bench *bench)
{
    return below(bench, bench->mood & 1 << 8 ? 4 : 24) << 3 | below(bench, 2) |
           (one_in(bench, 32) ? bulk_bit(below(bench, 29)) : 0);
}

static struct bulk_access any_access(struct bench *bench, uint32_t address)
{
    static const uint8_t strobes[] = {15, 15, 3, 12, 1, 2, 4, 8};
    static const uint8_t others[] = {BULK_OP_FENCE, BULK_OP_FENCE, BULK_OP_FENCE,  BULK_OP_FENCE,
                                     BULK_OP_LR,    BULK_OP_SC,    BULK_OP_AMOADD, BULK_OP_AMOSWAP};
    struct bulk_access access = {.op = is_willing(bench, 5) ? BULK_OP_LOAD : BULK_OP_STORE};
    if (one_in(bench, bench->mood & 1 << 9 ? 3 : 40))
        access.op = others[below(bench, bench->mood & 1 << 12 ? 4 : BULK_COUNT(others))];
    else if (one_in(bench, 8))
        access.op = BULK_OP_STORE;
    access.strobe = strobes[access.op > BULK_OP_STORE ? 0 : below(bench, BULK_COUNT(strobes))];
    access.ranged = address >> 3 & 1;
    access.release = one_in(bench, 2);
    access.data = any_bits(bench, 32);
    if (access.op == BULK_OP_FENCE)
        access.data &= 0x8fffffff;
    access.queueable = access.op == BULK_OP_LOAD && fence.pending.count < BULK_MAX_QUEUED_LOADS;
    access.behind_load = fence.pending.count && one_in(bench, 8);
    return access;
}

static void drive(struct bench *bench, uint64_t *words)
{
    in.x_access = is_willing(bench, 0);
    in.x_address = any_address(bench);
    in.w_access = in_w && !fence.squash && !one_in(bench, 16);
    in.w = any_access(bench, fence.w_address);
    in.l1_ready = in.l1_ready ? !one_in(bench, 8) : one_in(bench, 4);
    in.core_drains = bench->mood & 1 << 11 && one_in(bench, 4);
    in.l1_waiting = one_in(bench, 16);
    in.x_late = in.x_access && in.l1_ready && !in.l1_waiting && fence.pending.count &&
                one_in(bench, bench->mood & 1 << 10 ? 2 : 16);
    if (late_in_w) {
        in.w_access &= fence.pending.count != 0;
        in.w = (struct bulk_access){.op = BULK_OP_LOAD,
                                    .strobe = in.w.strobe,
                                    .ranged = in.w.ranged,
                                    .queueable = true,
                                    .late = true};
    }
    in.l1_queued = in.w_access && in.w.queueable && one_in(bench, 3);
    in.l1_retry = !in.l1_queued && !is_willing(bench, 1);
    in.l1_missing = (in.l1_retry || in.l1_queued) && one_in(bench, 2);
    // Lines come and go only in the L1's jobs, which shut accesses out.
    bool in_job = !in.l1_ready && !in_m && !in_w && !fence.m_drains && !fence.w_drains;
    in.l1_answered = in_job && is_willing(bench, 2) && one_in(bench, 2);
    in.l1_lost = in_job && one_in(bench, 2);
    in.l1_lost_line = any_address(bench) >> 3;
    write_fence(words, &in);
}

static bool check(const uint64_t *words, struct bulk_difference *difference, uint32_t *reached)
{
    struct bulk_fence_outputs out;
    bulk_fence_step(&fence, &in, &out);
    // A refusal or a rollback empties the core's pipeline.
    bool halts = out.squash || (in.w_access && out.w_retry);
    in_w = in_m && !halts;
    in_m = in.x_access && (out.x_ready || in.x_late) && !halts;
    late_in_w = late_in_m;
    late_in_m = in.x_late;
    *reached |= out.events;
    return compare_fence(words, &in, &out, difference);
}

const struct driver fence_driver = {"fence unit", BULK_BLOCK_UNIT + 1,         start, drive, check,
                                    NULL,         (1 << BULK_FENCE_EVENTS) - 1};
