// A set-associative instruction cache. It is not kept coherent: fence.i empties it, and a miss gets
// the line from whichever data cache owns it.
//
// One request is under way at a time, and other lines hit meanwhile. When fetch is in the line that
// came last, the next one is prefetched. A useless prefetch holds up the next miss, so there is
// none if that line is present, or if the code leaves this one by a jump or a return. A prefetch
// stays within its 4 KiB page, and so within RAM.
//
//   State    Does                                Goes on to
//   READY    waits for work                      FLUSH after a reset or a fence.i; REQUEST
//   REQUEST  waits for the up link               FILL
//   FILL     writes four beats, then the tag     READY
//   FLUSH    invalidates one set a cycle         REREAD
//   REREAD   lets the RAMs show what was written READY
#include <bulk/icache.h>
#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

#define NO_LINE UINT32_MAX

enum {
    LINE_WORDS = BULK_LINE_BYTES / 4,
    PAGE_LINES = 4096 / BULK_LINE_BYTES,
    OPCODE_AND_RD = 0xfff,
    JAL_ZERO = 0x06f,
    JALR_ZERO = 0x067,
};

void bulk_icache_init(struct bulk_icache *icache, const struct bulk_machine *machine)
{
    size_t lines = machine->icache_size / BULK_LINE_BYTES;
    *icache = (struct bulk_icache){
        .must_flush = true,
        .ways = bulk_machine_icache_ways(machine),
        .set_mask = lines / bulk_machine_icache_ways(machine) - 1,
        .lines = bulk_allocate(lines, sizeof *icache->lines),
        .words = bulk_allocate(lines, BULK_LINE_BYTES),
    };
}

void bulk_icache_free(struct bulk_icache *icache)
{
    free(icache->lines);
    free(icache->words);
}

// An address below RAM gives a line that is too high to be in the cache.
static uint32_t line_of(uint32_t address)
{
    return (address - BULK_RAM_BASE) / BULK_LINE_BYTES;
}

static bool holds(const struct bulk_icache *icache, uint32_t line)
{
    for (unsigned way = 0; way < icache->ways; way++)
        if (icache->lines[(line & icache->set_mask) * icache->ways + way] == line)
            return true;
    return false;
}

// Whether the code from `entry` on has a jump that is not a call.
static bool leaves_line(const uint32_t *words, unsigned entry)
{
    for (unsigned i = entry; i < LINE_WORDS; i++)
        if ((words[i] & OPCODE_AND_RD) == JAL_ZERO || (words[i] & OPCODE_AND_RD) == JALR_ZERO)
            return true;
    return false;
}

static void choose_work(struct bulk_icache *icache, bool wanted)
{
    uint32_t line = line_of(icache->address);
    if (icache->must_flush) {
        icache->out.line = 0;
        icache->state = BULK_ICACHE_FLUSH;
    } else if (!icache->out.hit && !icache->collides) {
        icache->out.line = line;
        icache->entry = icache->address / 4 % LINE_WORDS;
        icache->state = wanted ? BULK_ICACHE_REQUEST : BULK_ICACHE_READY;
    } else if (icache->may_prefetch && line == icache->out.line) {
        icache->out.line++;
        icache->entry = 0;
        icache->state = wanted ? BULK_ICACHE_REQUEST : BULK_ICACHE_READY;
    } else {
        return;
    }
    icache->must_flush = icache->may_prefetch = false;
}

// The victim is gone from the first beat on.
static void take_beat(struct bulk_icache *icache, uint64_t data)
{
    uint32_t line = icache->out.line;
    uint32_t frame = (line & icache->set_mask) * icache->ways + icache->victim;
    uint32_t *words = &icache->words[frame * LINE_WORDS];
    memcpy(&words[2 * icache->beat], &data, sizeof data);
    icache->beat = (icache->beat + 1) % BULK_BEATS;
    icache->lines[frame] = icache->beat ? NO_LINE : line;
    if (icache->beat)
        return;
    icache->victim = (icache->victim + 1) % icache->ways;
    icache->state = BULK_ICACHE_READY;
    icache->may_prefetch =
        (line + 1) % PAGE_LINES && !holds(icache, line + 1) && !leaves_line(words, icache->entry);
}

static void flush_set(struct bulk_icache *icache)
{
    for (unsigned way = 0; way < icache->ways; way++)
        icache->lines[icache->out.line * icache->ways + way] = NO_LINE;
    if (icache->out.line++ == icache->set_mask)
        icache->state = BULK_ICACHE_REREAD;
}

static void look_up(struct bulk_icache *icache, const struct bulk_icache_inputs *in)
{
    uint32_t line = line_of(in->address), set = line & icache->set_mask;
    icache->address = in->address;
    icache->collides = in->beat && set == (icache->out.line & icache->set_mask);
    for (unsigned way = 0; way < icache->ways && icache->lines[icache->frame] != line; way++)
        icache->frame = set * icache->ways + way;
    bool flushing = icache->must_flush || icache->state == BULK_ICACHE_FLUSH ||
                    icache->state == BULK_ICACHE_REREAD;
    icache->out.hit = !flushing && !icache->collides && icache->lines[icache->frame] == line;
    icache->out.word = icache->words[icache->frame * LINE_WORDS + in->address / 4 % LINE_WORDS];
}

void bulk_icache_step(struct bulk_icache *icache, const struct bulk_icache_inputs *in)
{
    if (icache->state == BULK_ICACHE_READY)
        choose_work(icache, in->wanted);
    else if (icache->state == BULK_ICACHE_REQUEST && in->sent)
        icache->state = BULK_ICACHE_FILL;
    else if (icache->state == BULK_ICACHE_FILL && in->beat)
        take_beat(icache, in->data);
    else if (icache->state == BULK_ICACHE_FLUSH)
        flush_set(icache);
    else if (icache->state == BULK_ICACHE_REREAD)
        icache->state = BULK_ICACHE_READY;
    icache->out.request = icache->state == BULK_ICACHE_REQUEST;
    icache->must_flush |= in->flush;
    look_up(icache, in);
}
