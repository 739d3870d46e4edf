// The directory, among tiles that ask for any line and answer snoops in any way, an arbiter that
// grants any W, a slow memory, and a host that flushes.
#include "bench.h"

enum {
    REQUESTS = MISSES + 1, // of a tile: its L1's, and one for code
    FLUSHED = 1 << BULK_DIRECTORY_EVENTS,
};

static struct bulk_directory directory;
static struct bulk_directory_inputs in;

static struct {
    unsigned misses[BULK_MAX_RTL_HARTS], unacknowledged[BULK_MAX_RTL_HARTS];
    uint64_t snooped;
    struct bulk_down snoop;
    unsigned beats_left, reads, listed;
    bool loading;
} world;

static void start(struct bench *bench)
{
    bulk_directory_init(&directory, &bench->machine, 1);
    memset(&world, 0, sizeof world);
    in = (struct bulk_directory_inputs){0};
}

static unsigned any_reply(struct bench *bench)
{
    bool may_keep = world.snoop.kind == BULK_DOWN_RECLAIM || world.snoop.tag == BULK_DOWN_NACKABLE;
    if (may_keep && is_willing(bench, 5))
        return BULK_UP_REPLY_NACK;
    // Only an owner has data, and an owner is the only one to be asked.
    if (world.snoop.harts & (world.snoop.harts - 1) || one_in(bench, 3))
        return BULK_UP_REPLY_NONE;
    return one_in(bench, 2) ? BULK_UP_REPLY_CLEAN : BULK_UP_REPLY_DIRTY;
}

static bool begin_message(struct bench *bench)
{
    unsigned hart = in.up_hart = below(bench, bench->machine.harts);
    struct bulk_up *up = &in.up;
    up->line = any_line(bench);
    up->tag = below(bench, 2);
    if (world.snooped >> hart & 1 && one_in(bench, 2)) {
        world.snooped &= ~bulk_bit(hart);
        up->kind = any_reply(bench);
        up->tag = up->kind == BULK_UP_REPLY_NACK ? 0 : up->tag;
        up->line = world.snoop.payload.words;
    } else if (world.unacknowledged[hart] && is_willing(bench, 6)) {
        up->kind = BULK_UP_ACK;
        up->tag = __builtin_ctz(world.unacknowledged[hart]);
        world.unacknowledged[hart] &= world.unacknowledged[hart] - 1;
    } else if (one_in(bench, 16)) {
        up->kind = BULK_UP_WRITEBACK;
    } else if (world.misses[hart] < REQUESTS && one_in(bench, 4)) {
        up->tag = below(bench, MISSES);
        world.misses[hart]++;
        up->kind = below(bench, BULK_UP_READ_CODE + 1);
        if (up->kind == BULK_UP_UPGRADE && bench->machine.ordering == BULK_ORDERING_BULK)
            up->kind = BULK_UP_READ;
    } else {
        return false;
    }
    bool has_data = up->kind == BULK_UP_WRITEBACK || up->kind == BULK_UP_REPLY_CLEAN ||
                    up->kind == BULK_UP_REPLY_DIRTY;
    world.beats_left = has_data ? BULK_BEATS : 1;
    return true;
}

static void drive_tiles(struct bench *bench)
{
    in.up_valid =
        directory.out.up_room && is_willing(bench, 0) && (world.beats_left || begin_message(bench));
    in.up.data = bulk_random(&bench->random);
    if (in.up_valid)
        in.up.last = --world.beats_left == 0;

    const struct bulk_down *down = &directory.out.down;
    in.down_pop = directory.out.down_valid && is_willing(bench, 1);
    if (!in.down_pop || !down->last)
        return;
    if (down->kind <= BULK_DOWN_CODE) {
        world.misses[__builtin_ctzll(down->harts)]--;
    } else if (down->kind == BULK_DOWN_SIGNATURE) {
        for (unsigned hart = 0; hart < bench->machine.harts; hart++)
            world.unacknowledged[hart] |= (down->harts >> hart & 1) << down->tag;
    } else {
        world.snoop = *down;
        world.snooped = down->harts;
    }
}

static void drive_memory(struct bench *bench)
{
    const struct bulk_memory_command *command = &directory.out.memory;
    in.delivered = world.reads && is_willing(bench, 2) && one_in(bench, 4);
    world.reads -= in.delivered;
    in.memory_pop = directory.out.memory_valid && is_willing(bench, 3);
    if (in.memory_pop && !command->write) {
        world.reads++;
        world.misses[command->data >> BULK_MEMORY_HART_LSB & (BULK_MAX_HARTS - 1)]--;
    }
}

// A request clears a free slot and loads it, and then is granted or not.
static void drive_arbiter(struct bench *bench)
{
    unsigned free = ~world.listed & ((1U << bench->machine.commits) - 1);
    world.listed &= ~directory.out.released;
    in.clear = !world.loading && free && one_in(bench, bench->mood & 1 << 8 ? 8 : 200);
    in.load = world.loading && !one_in(bench, 4);
    in.grant = world.loading && !in.load && !one_in(bench, 4);
    in.slice = any_slice(bench);
    in.committer = below(bench, bench->machine.harts);
    in.slot = in.clear ? bulk_lowest(free) : in.slot;
    world.listed |= in.grant ? in.slot : 0;
    world.loading = in.clear || in.load;
}

static void drive(struct bench *bench, uint64_t *words)
{
    drive_tiles(bench);
    drive_memory(bench);
    if (bench->machine.ordering == BULK_ORDERING_BULK)
        drive_arbiter(bench);
    if (in.flush)
        in.flush = !directory.out.flushed || one_in(bench, 2);
    else if ((in.flush = !directory.out.flushed && one_in(bench, 300)))
        in.flush_line = any_line(bench);
    write_directory(words, &in);
}

static bool check(const uint64_t *words, struct bulk_difference *difference, uint32_t *reached)
{
    if (!compare_directory(words, &in, &directory.out, difference))
        return false;
    *reached |= directory.out.events | (directory.out.flushed ? FLUSHED : 0);
    bulk_directory_step(&directory, &in);
    return true;
}

static void stop(void)
{
    bulk_directory_free(&directory);
}

const struct driver directory_driver = {"directory", BULK_BLOCK_DIRECTORY, start, drive, check,
                                        stop,        2 * FLUSHED - 1};
