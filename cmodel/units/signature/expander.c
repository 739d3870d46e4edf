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
    *expander = (struct bulk_expander){
        .bank_bits = machine->signature_bits / BULK_BANKS, .sets = sets, .done = true};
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
    expander->low = expander->valid ? expander->high | bulk_walker_position(&expander->walker) : 0;
}

void bulk_expander_start(struct bulk_expander *expander, const struct bulk_signature *signature)
{
    expander->signature = signature;
    expander->high = expander->position = 0;
    bulk_walker_start(&expander->walker, signature->banks[0], expander->bank_bits / 16);
    show(expander);
}

// If the bank is narrower than the set index, each of its bits stands for several sets.
void bulk_expander_step(struct bulk_expander *expander, bool taken)
{
    if (expander->done)
        return;
    if (taken) {
        expander->position++;
        expander->high += expander->bank_bits;
        expander->high = expander->high < expander->sets ? expander->high : 0;
    }
    bulk_walker_step(&expander->walker, taken && expander->high == 0);
    show(expander);
}
