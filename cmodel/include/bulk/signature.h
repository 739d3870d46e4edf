// Signatures: sets of lines that may answer "yes" falsely, but never "no".
//
// A signature is four banks, and a line sets one bit in each. It is stored and sent as 16-bit
// words; a slice holds one word of each bank. An exact signature, which no hardware has, keeps the
// lines themselves, and each of its slices is one line.
#ifndef BULK_SIGNATURE_H
#define BULK_SIGNATURE_H

#include <bulk/machine.h>
#include <bulk/spec/message.h>

enum {
    BULK_MAX_BANK_WORDS = 64,
    BULK_ALL_BANKS = (1 << BULK_BANKS) - 1,
    BULK_ZONE_BANK = 3, // the low bits of its word's index are the line's zone
};

struct bulk_slice {
    uint64_t words;   // 16 bits for each bank
    uint32_t indexes; // 6 bits for each bank; for an exact signature, the line
};

struct bulk_signature {
    uint16_t banks[BULK_BANKS][BULK_MAX_BANK_WORDS];
    uint64_t used[BULK_BANKS]; // a bit for each word that is not zero
    bool is_exact;
    uint32_t *lines;
    uint32_t line_count, capacity;
};

// A line's zone is the bits of its number just above those that bank 0 takes. There are 8 zones, or
// as many as a bank has words.
static inline unsigned bulk_zones(unsigned bank_bits)
{
    return bank_bits / 16 < 8 ? bank_bits / 16 : 8;
}

// The slice of one line.
struct bulk_slice bulk_slice_of(const struct bulk_machine *machine, uint32_t line);

void bulk_signature_init(struct bulk_signature *signature, const struct bulk_machine *machine);
void bulk_signature_free(struct bulk_signature *signature);
void bulk_signature_clear(struct bulk_signature *signature);
void bulk_signature_insert(struct bulk_signature *signature, struct bulk_slice slice);

// A bit for each bank in which the slice meets the signature. A line is a member if its slice
// hits all banks. Two signatures intersect if the slices of one, together, hit all banks of the
// other.
unsigned bulk_signature_hits(const struct bulk_signature *signature, struct bulk_slice slice);

// Reads a signature out, without its empty words. An empty signature gives one empty slice.
struct bulk_scanner {
    uint64_t pending[BULK_BANKS];
    uint32_t position;
};

void bulk_scanner_start(struct bulk_scanner *scanner, const struct bulk_signature *signature);
// The slice that is due. Returns whether it is the last.
bool bulk_scanner_peek(const struct bulk_scanner *scanner, const struct bulk_signature *signature,
                       struct bulk_slice *slice);
void bulk_scanner_next(struct bulk_scanner *scanner);

// Visits the set bits of an array of words, in rising order. Fetching a word takes a cycle.
struct bulk_walker {
    const uint16_t *words;
    unsigned count, next, index;
    uint16_t bits;
};

void bulk_walker_start(struct bulk_walker *walker, const uint16_t *words, unsigned count);
void bulk_walker_step(struct bulk_walker *walker, bool taken);

static inline unsigned bulk_walker_position(const struct bulk_walker *walker)
{
    return 16 * walker->index + __builtin_ctz(walker->bits);
}

static inline bool bulk_walker_done(const struct bulk_walker *walker)
{
    return !walker->bits && walker->next == walker->count;
}

// Signature expansion: the values that the low bits of a member can have. Each names one set.
struct bulk_expander {
    const struct bulk_signature *signature;
    struct bulk_walker walker;
    uint32_t high, position;
    uint32_t bank_bits, sets;

    bool valid, done;
    uint32_t low;

    unsigned zone_count;  // that the sets can tell apart
    uint8_t zones, ahead; // a bit for each that has a member; those of them still to be listed
};

void bulk_expander_init(struct bulk_expander *expander, const struct bulk_machine *machine,
                        unsigned sets);
void bulk_expander_start(struct bulk_expander *expander, const struct bulk_signature *signature);
void bulk_expander_step(struct bulk_expander *expander, bool taken);

// Whether `line`, in the set that `low` names, agrees with all that `low` says.
static inline bool bulk_is_near(const struct bulk_machine *machine, uint32_t line, uint32_t low)
{
    return machine->signature == BULK_MACHINE_EXACT
               ? line == low
               : ((line ^ low) & (machine->signature_bits / BULK_BANKS - 1)) == 0;
}

#endif
