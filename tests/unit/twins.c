// The twins on their own: what each promises, without the RTL.
#include "unit.h"

#include <bulk/arbiter.h>
#include <bulk/bdm.h>
#include <bulk/directory.h>
#include <bulk/fence.h>
#include <bulk/system.h>

static struct bulk_machine machine;

static int load_machine(void **state)
{
    (void)state;
    struct bulk_error error;
    return !bulk_machine_load(&machine, "default", &error);
}

static struct bulk_slice slice(uint32_t line)
{
    return bulk_slice_of(&machine, line);
}

static void a_signature_survives_the_wire_with_no_false_negative(void **state)
{
    (void)state;
    uint64_t random = 1;
    for (machine.signature_bits = 64; machine.signature_bits <= 4096; machine.signature_bits *= 2) {
        struct bulk_signature sent, received;
        struct bulk_scanner scanner;
        uint32_t lines[40];
        bulk_signature_init(&sent, &machine);
        bulk_signature_init(&received, &machine);
        for (size_t i = 0; i < BULK_COUNT(lines); i++)
            bulk_signature_insert(&sent, slice(lines[i] = bulk_random(&random) >> 38));
        bulk_scanner_start(&scanner, &sent);
        for (bool last = false; !last; bulk_scanner_next(&scanner)) {
            struct bulk_slice piece;
            last = bulk_scanner_peek(&scanner, &sent, &piece);
            bulk_signature_insert(&received, piece);
        }
        for (size_t i = 0; i < BULK_COUNT(lines); i++)
            assert_int_equal(bulk_signature_hits(&received, slice(lines[i])), BULK_ALL_BANKS);
        bulk_signature_clear(&received);
        assert_int_equal(bulk_signature_hits(&received, slice(lines[0])), 0);
    }
}

static void expansion_lists_the_set_of_every_member_once(void **state)
{
    (void)state;
    uint64_t random = 1;
    for (machine.signature_bits = 64; machine.signature_bits <= 4096; machine.signature_bits *= 2) {
        for (unsigned sets = machine.signature_bits / BULK_BANKS; sets <= 1 << 15; sets *= 2) {
            struct bulk_signature signature;
            struct bulk_expander expander;
            uint32_t lines[3];
            uint8_t visits[1 << 15] = {0};
            bulk_signature_init(&signature, &machine);
            for (size_t i = 0; i < BULK_COUNT(lines); i++)
                bulk_signature_insert(&signature, slice(lines[i] = bulk_random(&random) >> 38));
            bulk_expander_init(&expander, &machine, sets);
            for (bulk_expander_start(&expander, &signature); !expander.done;
                 bulk_expander_step(&expander, expander.valid))
                visits[expander.low] += expander.valid;
            for (size_t i = 0; i < BULK_COUNT(lines); i++)
                assert_int_equal(visits[lines[i] % sets], 1);
        }
    }
}

// Returns whether a remote W of one line squashes the BDM's chunk.
static bool squashes(struct bulk_bdm *bdm, uint32_t line)
{
    bulk_bdm_step(bdm, &(struct bulk_bdm_inputs){.ask = BULK_ASK_BEGIN});
    bulk_bdm_step(bdm, &(struct bulk_bdm_inputs){.ask = BULK_ASK_LAST_SLICE, .slice = slice(line)});
    bulk_bdm_step(bdm, &(struct bulk_bdm_inputs){0});
    return bdm->out.squash;
}

static void the_bdm_squashes_on_a_conflict_and_restores_what_it_saved(void **state)
{
    (void)state;
    struct bulk_bdm bdm;
    bulk_bdm_init(&bdm, &machine);
    bulk_bdm_step(&bdm, &(struct bulk_bdm_inputs){.ask = BULK_ASK_READ, .line = 700, .set = 9});
    bulk_bdm_step(&bdm, &(struct bulk_bdm_inputs){.ask = BULK_ASK_WRITE,
                                                  .line = 9,
                                                  .way = 4,
                                                  .word = 5,
                                                  .old = 77,
                                                  .exclusive = true,
                                                  .dirty = true});
    assert_false(squashes(&bdm, 9)); // a private write is not in W
    assert_true(squashes(&bdm, 700));

    for (unsigned cycles = 0; !bdm.out.restore; cycles++) {
        assert_in_range(cycles, 0, 20);
        bulk_bdm_step(&bdm, &(struct bulk_bdm_inputs){.undo = true});
    }
    assert_int_equal(bdm.out.limit, 500);
    assert_int_equal(bdm.out.undo_set << 8 | bdm.out.undo_way << 4 | bdm.out.undo_beat, 0x942);
    assert_int_equal(bdm.out.saved_data, UINT64_C(77) << 32);
    bulk_bdm_free(&bdm);
}

// A request of one line in W and one in R, where 0 is none.
static unsigned verdict(struct bulk_arbiter *arbiter, unsigned hart, uint32_t w, uint32_t r,
                        uint64_t token)
{
    bulk_arbiter_step(arbiter, &(struct bulk_arbiter_inputs){.waiting = bulk_bit(hart)});
    for (uint32_t line = w;; line = r) {
        struct bulk_commit flit = {line ? slice(line) : (struct bulk_slice){0}, r != 0, w != 0,
                                   false, true};
        do
            bulk_arbiter_step(arbiter, &(struct bulk_arbiter_inputs){
                                           .token = token, .valid = true, .flit = flit});
        while (!arbiter->out.verdict_valid);
        if (arbiter->out.verdict != BULK_VERDICT_NEED_R)
            return arbiter->out.verdict;
    }
}

static void the_arbiter_denies_what_overlaps_a_commit(void **state)
{
    (void)state;
    struct bulk_arbiter arbiter;
    bulk_arbiter_init(&arbiter, &machine, 0);
    assert_int_equal(verdict(&arbiter, 0, 10, 20, 0), BULK_VERDICT_GRANT);
    assert_int_equal(verdict(&arbiter, 1, 10, 0, 0), BULK_VERDICT_DENY);
    assert_int_equal(verdict(&arbiter, 1, 0, 10, 0), BULK_VERDICT_DENY);
    assert_int_equal(verdict(&arbiter, 0, 0, 10, 0), BULK_VERDICT_GRANT);
    assert_int_equal(verdict(&arbiter, 1, 20, 30, 4), BULK_VERDICT_DENY);
    assert_int_equal(verdict(&arbiter, 2, 20, 30, 4), BULK_VERDICT_GRANT);
    bulk_arbiter_step(&arbiter, &(struct bulk_arbiter_inputs){.released = 1});
    assert_int_equal(verdict(&arbiter, 1, 10, 0, 0), BULK_VERDICT_GRANT);
    bulk_arbiter_free(&arbiter);
}

// Gives one cycle of inputs, and lets the directory run. Returns the last flit that it sent down.
static struct bulk_down settle(struct bulk_directory *directory, struct bulk_directory_inputs in)
{
    struct bulk_down sent = {0};
    for (unsigned cycle = 0; cycle < 50; cycle++) {
        in.down_pop = directory->out.down_valid;
        in.delivered = in.memory_pop = directory->out.memory_valid;
        sent = in.down_pop ? directory->out.down : sent;
        bulk_directory_step(directory, &in);
        in = (struct bulk_directory_inputs){0};
    }
    return sent;
}

static struct bulk_down tell(struct bulk_directory *directory, unsigned hart, unsigned kind)
{
    return settle(directory,
                  (struct bulk_directory_inputs){.up_valid = true,
                                                 .up_hart = hart,
                                                 .up = {.line = 5, .kind = kind, .last = true}});
}

static void the_directory_sends_w_to_sharers_and_bounces_reads_until_they_answer(void **state)
{
    (void)state;
    struct bulk_directory directory;
    machine.directory_entries = 16;
    bulk_directory_init(&directory, &machine, 0);
    tell(&directory, 0, BULK_UP_READ);
    assert_int_equal(tell(&directory, 1, BULK_UP_READ).kind, BULK_DOWN_FETCH);
    tell(&directory, 0, BULK_UP_REPLY_NONE); // and so stays a sharer

    settle(&directory, (struct bulk_directory_inputs){.slot = 1, .load = true, .slice = slice(5)});
    struct bulk_down w = settle(
        &directory, (struct bulk_directory_inputs){.slot = 1, .grant = true, .committer = 1});
    assert_int_equal(w.kind, BULK_DOWN_SIGNATURE);
    assert_int_equal(w.harts, 1);
    assert_int_equal(tell(&directory, 2, BULK_UP_READ).harts, 0);
    assert_int_equal(tell(&directory, 0, BULK_UP_ACK).harts, 2);
    bulk_directory_free(&directory);
}

// One access while the L1 misses on stores and is otherwise busy.
static struct bulk_fence_outputs access(struct bulk_fence *fence, unsigned op, uint32_t word,
                                        uint32_t data)
{
    struct bulk_fence_outputs out;
    bulk_fence_enter(fence, word);
    bulk_fence_step(fence,
                    &(struct bulk_fence_inputs){.w_access = true,
                                                .w = {.op = op, .strobe = 15, .data = data},
                                                .l1_retry = op == BULK_OP_STORE,
                                                .l1_missing = op == BULK_OP_STORE},
                    &out);
    return out;
}

static void each_fence_policy_lets_its_own_accesses_pass(void **state)
{
    (void)state;
    for (machine.fence = 0; machine.fence <= BULK_FENCE_WRITEAHEAD; machine.fence++) {
        struct bulk_fence fence;
        struct bulk_fence_outputs out;
        bulk_fence_init(&fence, &machine);
        assert_false(access(&fence, BULK_OP_STORE, 8, 1).w_retry);
        assert_false(access(&fence, BULK_OP_LOAD, 16, 0).w_retry);
        assert_int_equal(access(&fence, BULK_OP_FENCE, 0, 0x0330000f).cut,
                         machine.fence != BULK_FENCE_BASELINE);
        assert_int_equal(access(&fence, BULK_OP_LOAD, 16, 0).w_retry,
                         machine.fence == BULK_FENCE_BASELINE);
        assert_int_equal(access(&fence, BULK_OP_STORE, 24, 2).w_retry,
                         machine.fence != BULK_FENCE_WRITEAHEAD);

        bulk_fence_step(&fence, &(struct bulk_fence_inputs){.l1_lost = true, .l1_lost_line = 2},
                        &out);
        bulk_fence_step(&fence, &(struct bulk_fence_inputs){0}, &out);
        assert_int_equal(out.squash, machine.fence != BULK_FENCE_BASELINE);
        assert_non_null(bulk_fence_find(&fence, 8));
        assert_null(bulk_fence_find(&fence, 24));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_signature_survives_the_wire_with_no_false_negative, load_machine),
        cmocka_unit_test_setup(expansion_lists_the_set_of_every_member_once, load_machine),
        cmocka_unit_test_setup(the_bdm_squashes_on_a_conflict_and_restores_what_it_saved,
                               load_machine),
        cmocka_unit_test_setup(the_arbiter_denies_what_overlaps_a_commit, load_machine),
        cmocka_unit_test_setup(the_directory_sends_w_to_sharers_and_bounces_reads_until_they_answer,
                               load_machine),
        cmocka_unit_test_setup(each_fence_policy_lets_its_own_accesses_pass, load_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
