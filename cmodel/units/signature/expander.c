// The twins of bulk_walker.v and bulk_expander.v.
#include <bulk/signature.h>

static void skip_empty_words(struct bulk_walker *walker)
{
    while (walker->next < walker->count && !walker->words[walker->next])
        walker->next++;
}

void bulk_walker_start(struct bulk_walker *walker, const uint16_t *words, unsigned count)
{
    *walker = (struct bulk_walker){.words = words, .count = count};
    skip_empty_words(walker);
}

void bulk_walker_step(struct bulk_walker *walker, bool taken)
{
    if (walker->bits) {
        walker->bits &= walker->bits - taken;
    } else if (walker->next < walker->count) {
        walker->index = walker->next++;
        walker->bits = walker->words[walker->index];
        skip_empty_words(walker);
    }
}

void bulk_expander_init(struct bulk_expander *expander, const struct bulk_machine *machine,
                        unsigned sets)
{
    unsigned bank_bits = machine->signature_bits / BULK_BANKS, zone_count = bulk_zones(bank_bits);
    while (zone_count > 1 && zone_count * bank_bits > sets)
        zone_count /= 2;
    *expander = (struct bulk_expander){
        .bank_bits = bank_bits, .sets = sets, .zone_count = zone_count, .done = true};
}

static void show(struct bulk_expander *expander)
{
    const struct bulk_signature *signature = expander->signature;
    if (signature->is_exact) {
        expander->valid = expander->position < signature->line_count;
        expander->done = !expander->valid;
        expander->low = expander->valid ? signature->lines[expander->position] : 0;
        return;
    }
    expander->valid = expander->walker.bits != 0;
    expander->done = bulk_walker_done(&expander->walker);
    expander->low = 0;
    if (expander->valid) {
        unsigned zone = expander->ahead ? __builtin_ctz(expander->ahead) : 0;
        expander->low =
            expander->high | zone * expander->bank_bits | bulk_walker_position(&expander->walker);
    }
}

void bulk_expander_start(struct bulk_expander *expander, const struct bulk_signature *signature)
{
    expander->signature = signature;
    expander->high = expander->position = 0;
    expander->zones = 0;
    for (uint64_t used = signature->used[BULK_ZONE_BANK]; used; used &= used - 1)
        expander->zones |= 1 << (__builtin_ctzll(used) & (expander->zone_count - 1));
    expander->ahead = expander->zones;
    bulk_walker_start(&expander->walker, signature->banks[0], expander->bank_bits / 16);
    show(expander);
}

// Moves on to the next set that the current bit of bank 0 stands for: in each zone that has a
// member, and with every value of the bits above the zone. Returns false after the last.
static bool next_set_of_bit(struct bulk_expander *expander)
{
    if ((expander->ahead &= expander->ahead - 1))
        return true;
    expander->ahead = expander->zones;
    expander->high += expander->zone_count * expander->bank_bits;
    expander->high = expander->high < expander->sets ? expander->high : 0;
    return expander->high != 0;
}

void bulk_expander_step(struct bulk_expander *expander, bool taken)
{
    if (expander->done)
        return;
    expander->position += taken;
    bulk_walker_step(&expander->walker, taken && !next_set_of_bit(expander));
    show(expander);
}
