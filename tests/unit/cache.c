// The L1's twin on its own, as the `sc` machine uses it.
#include "unit.h"

#include <bulk/cache.h>

enum {
    PATIENCE_CYCLES = 400,
    LINE = 5,
    FILL_WORD = 0x11111111,
};

static struct bulk_machine machine;
static struct bulk_cache cache;
static struct bulk_cache_outputs out;
static struct bulk_up last_sent;
static uint64_t first_beat_sent;

static void step(struct bulk_cache_inputs in)
{
    in.links.up_room = true;
    bulk_cache_step(&cache, &in, &out);
    if (out.service.up_valid && last_sent.last)
        first_beat_sent = out.service.up.data;
    if (out.service.up_valid)
        last_sent = out.service.up;
}

static void settle(void)
{
    for (int i = 0; i < PATIENCE_CYCLES; i++)
        step((struct bulk_cache_inputs){0});
}

static int start(void **state)
{
    (void)state;
    struct bulk_error error;
    if (!bulk_machine_load(&machine, "default", &error))
        return 1;
    machine.ordering = BULK_ORDERING_SC;
    bulk_cache_init(&cache, &machine);
    last_sent = (struct bulk_up){.last = true};
    settle();
    return 0;
}

static int stop(void **state)
{
    (void)state;
    bulk_cache_free(&cache);
    return 0;
}

// Of the line's first word. Returns the word that the lookup found; `out` has the outcome.
static uint32_t make_access(unsigned op, uint32_t line, uint8_t strobe, uint32_t data)
{
    step((struct bulk_cache_inputs){.lookup = {true, line * BULK_LINE_WORDS}});
    step((struct bulk_cache_inputs){0});
    uint32_t word = out.word;
    step((struct bulk_cache_inputs){.access = {true, true, true, op, strobe, data}});
    struct bulk_cache_outputs at_retirement = out;
    settle();
    out = at_retirement;
    return word;
}

static void send(unsigned kind, unsigned flits, uint64_t payload)
{
    struct bulk_down flit = {.payload.words = payload, .kind = kind, .tag = last_sent.tag};
    for (int i = 0; flits && i < PATIENCE_CYCLES; i++) {
        flit.last = flits == 1;
        step((struct bulk_cache_inputs){.links = {.down_valid = true, .down = flit}});
        flits -= out.service.down_pop;
    }
    assert_int_equal(flits, 0);
    settle();
}

static void fill(unsigned kind)
{
    send(kind, BULK_BEATS, (uint64_t)FILL_WORD << 32 | FILL_WORD);
}

TEST(a_load_misses_once_and_then_hits)
{
    make_access(BULK_OP_LOAD, LINE, 15, 0);
    assert_true(out.outcome.retry && out.outcome.missing);
    assert_true(last_sent.kind == BULK_UP_READ && last_sent.line == LINE);
    fill(BULK_DOWN_SHARED);
    assert_int_equal(make_access(BULK_OP_LOAD, LINE, 15, 0), FILL_WORD);
    assert_false(out.outcome.retry);
}

TEST(a_posted_store_survives_the_fill_and_reaches_a_snoop)
{
    make_access(BULK_OP_STORE, LINE, 1, 0xEEEEEEEE);
    assert_false(out.outcome.retry);
    assert_int_equal(last_sent.kind, BULK_UP_READ_EXCLUSIVE);
    fill(BULK_DOWN_EXCLUSIVE);
    send(BULK_DOWN_FETCH, 1, LINE);
    assert_int_equal(last_sent.kind, BULK_UP_REPLY_DIRTY);
    assert_int_equal(first_beat_sent, 0x11111111111111EE);
}

TEST(no_load_passes_a_posted_store)
{
    make_access(BULK_OP_LOAD, LINE, 15, 0);
    fill(BULK_DOWN_SHARED);
    make_access(BULK_OP_STORE, LINE + 1, 15, 0);
    make_access(BULK_OP_LOAD, LINE, 15, 0);
    assert_true(out.outcome.retry);
}

TEST(an_invalidation_ends_a_reservation)
{
    make_access(BULK_OP_LR, LINE, 15, 0);
    fill(BULK_DOWN_EXCLUSIVE);
    make_access(BULK_OP_LR, LINE, 15, 0);
    assert_true(cache.reservation.valid);
    send(BULK_DOWN_INVALIDATE, 1, LINE);
    make_access(BULK_OP_SC, LINE, 15, 0);
    assert_true(out.sc_failed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_load_misses_once_and_then_hits, start, stop),
        cmocka_unit_test_setup_teardown(a_posted_store_survives_the_fill_and_reaches_a_snoop, start,
                                        stop),
        cmocka_unit_test_setup_teardown(no_load_passes_a_posted_store, start, stop),
        cmocka_unit_test_setup_teardown(an_invalidation_ends_a_reservation, start, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
