// The twin of rtl/signature/: hashing, insertion, membership and reading out.
#include <bulk/signature.h>
#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

// The XOR of the number's fields of `width` bits, each rotated `turn` bits further than the last.
static uint32_t fold(uint32_t number, unsigned width, unsigned turn)
{
    uint32_t mask = (1U << width) - 1, folded = 0;
    for (unsigned rotation = 0; number; number >>= width) {
        uint32_t turned = (number & mask) << rotation;
        folded ^= turned ^ turned >> width;
        rotation += rotation + turn >= width ? turn - width : turn;
    }
    return folded & mask;
}

// The zone stands unhashed in the word's index. The rest of the number is folded around it.
static uint32_t position_with_zone(uint32_t line, unsigned width)
{
    unsigned zone_width = __builtin_ctz(bulk_zones(1U << width));
    unsigned below = width > 5 ? width - 5 : 0;
    uint32_t zone = line >> width & ((1U << zone_width) - 1);
    uint32_t rest = line >> (width + zone_width) << below | (line >> 5 & ((1U << below) - 1));
    uint32_t folded = fold(rest, width - zone_width, 3);
    return (folded / 16 << zone_width | zone) * 16 + folded % 16;
}

// Bank 0 takes the low bits as they are, for expansion. The others fold the line's number at grains
// of 1, 4 and 32 lines: programs touch neighbours, so the coarse banks stay nearly empty.
static struct bulk_slice hash(unsigned bits, uint32_t line)
{
    unsigned width = __builtin_ctz(bits / BULK_BANKS);
    uint32_t positions[BULK_BANKS] = {line & (bits / BULK_BANKS - 1), fold(line, width, 1),
                                      fold(line >> 2, width, 2), position_with_zone(line, width)};
    struct bulk_slice slice = {0};
    for (unsigned bank = 0; bank < BULK_BANKS; bank++) {
        slice.indexes |= positions[bank] / 16 << 6 * bank;
        slice.words |= UINT64_C(1) << (16 * bank + positions[bank] % 16);
    }
    return slice;
}

struct bulk_slice bulk_slice_of(const struct bulk_machine *machine, uint32_t line)
{
    if (machine->signature == BULK_MACHINE_EXACT)
        return (struct bulk_slice){.words = 1, .indexes = line};
    return hash(machine->signature_bits, line);
}

void bulk_signature_init(struct bulk_signature *signature, const struct bulk_machine *machine)
{
    *signature = (struct bulk_signature){.is_exact = machine->signature == BULK_MACHINE_EXACT};
}

void bulk_signature_free(struct bulk_signature *signature)
{
    free(signature->lines);
}

void bulk_signature_clear(struct bulk_signature *signature)
{
    for (unsigned bank = 0; bank < BULK_BANKS; bank++)
        for (uint64_t *used = &signature->used[bank]; *used; *used &= *used - 1)
            signature->banks[bank][__builtin_ctzll(*used)] = 0;
    signature->line_count = 0;
}

static unsigned index_in(struct bulk_slice slice, unsigned bank)
{
    return slice.indexes >> 6 * bank & 63;
}

static uint16_t word_in(struct bulk_slice slice, unsigned bank)
{
    return slice.words >> 16 * bank;
}

// The newest lines are the likeliest to be asked for again.
static bool lists(const struct bulk_signature *signature, uint32_t line)
{
    for (uint32_t i = signature->line_count; i-- > 0;)
        if (signature->lines[i] == line)
            return true;
    return false;
}

static void insert_exact(struct bulk_signature *signature, uint32_t line)
{
    if (lists(signature, line))
        return;
    if (signature->line_count == signature->capacity) {
        signature->capacity = 2 * signature->capacity + 64;
        signature->lines = bulk_reallocate(signature->lines, signature->capacity, sizeof line);
    }
    signature->lines[signature->line_count++] = line;
}

void bulk_signature_insert(struct bulk_signature *signature, struct bulk_slice slice)
{
    if (signature->is_exact) {
        if (slice.words)
            insert_exact(signature, slice.indexes);
        return;
    }
    for (unsigned bank = 0; bank < BULK_BANKS; bank++) {
        signature->banks[bank][index_in(slice, bank)] |= word_in(slice, bank);
        signature->used[bank] |= (uint64_t)(word_in(slice, bank) != 0) << index_in(slice, bank);
    }
}

unsigned bulk_signature_hits(const struct bulk_signature *signature, struct bulk_slice slice)
{
    if (signature->is_exact)
        return slice.words && lists(signature, slice.indexes) ? BULK_ALL_BANKS : 0;
    unsigned hits = 0;
    for (unsigned bank = 0; bank < BULK_BANKS; bank++)
        hits |= ((signature->banks[bank][index_in(slice, bank)] & word_in(slice, bank)) != 0)
                << bank;
    return hits;
}

void bulk_scanner_start(struct bulk_scanner *scanner, const struct bulk_signature *signature)
{
    memcpy(scanner->pending, signature->used, sizeof scanner->pending);
    scanner->position = 0;
}

bool bulk_scanner_peek(const struct bulk_scanner *scanner, const struct bulk_signature *signature,
                       struct bulk_slice *slice)
{
    *slice = (struct bulk_slice){0};
    if (scanner->position < signature->line_count)
        *slice = (struct bulk_slice){.words = 1, .indexes = signature->lines[scanner->position]};
    bool last = scanner->position + 1 >= signature->line_count;
    for (unsigned bank = 0; bank < BULK_BANKS; bank++) {
        uint64_t pending = scanner->pending[bank];
        if (!pending)
            continue;
        unsigned index = __builtin_ctzll(pending);
        slice->indexes |= index << 6 * bank;
        slice->words |= (uint64_t)signature->banks[bank][index] << 16 * bank;
        last &= (pending & (pending - 1)) == 0;
    }
    return last;
}

void bulk_scanner_next(struct bulk_scanner *scanner)
{
    for (unsigned bank = 0; bank < BULK_BANKS; bank++)
        scanner->pending[bank] &= scanner->pending[bank] - 1;
    scanner->position++;
}
