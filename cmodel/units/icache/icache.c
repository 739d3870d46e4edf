// A set-associative instruction cache. It is not kept coherent: fence.i empties it, and a miss gets
// the line from whichever data cache owns it.
//
//   state     what happens                          then
//   READY     addresses are looked up               FLUSH after a reset or a fence.i; REQUEST
//   REQUEST   waits for the up link                 FILL
//   FILL      four beats are written, then the tag  REREAD
//   FLUSH     one set is emptied in each cycle      REREAD
//   REREAD    the RAMs show what was written        READY
#include <bulk/icache.h>
#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

#define NO_LINE UINT32_MAX

enum {
    LINE_WORDS = BULK_LINE_BYTES / 4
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

static void step_miss_or_flush(struct bulk_icache *icache, const struct bulk_icache_inputs *in)
{
    uint32_t set = icache->out.line & icache->set_mask, frame = set * icache->ways + icache->victim;
    switch (icache->state) {
    case BULK_ICACHE_READY:
        icache->out.line = icache->must_flush ? 0 : line_of(icache->address);
        icache->state = icache->must_flush ? BULK_ICACHE_FLUSH : BULK_ICACHE_REQUEST;
        icache->must_flush = false;
        break;
    case BULK_ICACHE_REQUEST:
        icache->state = in->sent ? BULK_ICACHE_FILL : BULK_ICACHE_REQUEST;
        break;
    case BULK_ICACHE_FILL:
        if (!in->beat)
            break;
        memcpy(&icache->words[frame * LINE_WORDS + 2 * icache->beat], &in->data, sizeof in->data);
        if ((icache->beat = (icache->beat + 1) % BULK_BEATS) == 0) {
            icache->lines[frame] = icache->out.line;
            icache->victim = (icache->victim + 1) % icache->ways;
            icache->state = BULK_ICACHE_REREAD;
        }
        break;
    case BULK_ICACHE_FLUSH:
        for (unsigned way = 0; way < icache->ways; way++)
            icache->lines[set * icache->ways + way] = NO_LINE;
        if (icache->out.line++ == icache->set_mask)
            icache->state = BULK_ICACHE_REREAD;
        break;
    case BULK_ICACHE_REREAD:
        icache->state = BULK_ICACHE_READY;
        break;
    }
    icache->out.request = icache->state == BULK_ICACHE_REQUEST;
}

void bulk_icache_step(struct bulk_icache *icache, const struct bulk_icache_inputs *in)
{
    if (!icache->out.hit && (in->wanted || !bulk_icache_rests(icache)))
        step_miss_or_flush(icache, in);
    icache->must_flush |= in->flush;
    icache->address = in->address;

    uint32_t line = line_of(in->address), set = line & icache->set_mask;
    for (unsigned way = 0; way < icache->ways && icache->lines[icache->frame] != line; way++)
        icache->frame = set * icache->ways + way;
    icache->out.hit = bulk_icache_rests(icache) && icache->lines[icache->frame] == line;
    icache->out.word = icache->words[icache->frame * LINE_WORDS + in->address / 4 % LINE_WORDS];
}
