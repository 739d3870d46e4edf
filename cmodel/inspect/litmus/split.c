// The machine traps on a misaligned access, and a test has no handler. The ISA lets such an access
// be performed a byte at a time, so that is what runs in its place.
#include "split.h"
#include "encode.h"

enum {
    FUNCT3_BYTE = 0,
    FUNCT3_UNSIGNED = 4, // added to a load's size
    FUNCT3_SLL = 1,
    FUNCT3_SRL = 5,
    FUNCT3_OR = 6,
    MOST_WORDS = 10, // for a load of four bytes
};

static unsigned size_of(uint32_t word)
{
    return 1u << FUNCT3(word) % FUNCT3_UNSIGNED;
}

static uint32_t offset_of(uint32_t word)
{
    return OPCODE(word) == OPCODE_LOAD ? immediate_i(word) : immediate_s(word);
}

// Variables are aligned, so this is known when the base register always holds one's address.
static bool is_misaligned(const struct thread *thread, uint32_t word)
{
    return (OPCODE(word) == OPCODE_LOAD || OPCODE(word) == OPCODE_STORE) &&
           offset_of(word) % size_of(word) && thread->initial[RS1(word)] >= POINTER &&
           !(written_registers(thread) >> RS1(word) & 1);
}

static unsigned split_load(uint32_t word, unsigned spare, uint32_t *words)
{
    unsigned count = 0, rd = RD(word), size = size_of(word);
    for (unsigned i = 0; i < size; i++) {
        // The last byte carries the sign, if the load has one.
        unsigned funct3 = i + 1 < size ? FUNCT3_UNSIGNED : FUNCT3(word) & FUNCT3_UNSIGNED;
        words[count++] =
            encode_i(OPCODE_LOAD, funct3, i ? spare : rd, RS1(word), offset_of(word) + i);
        if (i) {
            words[count++] = encode_i(OPCODE_OP_IMM, FUNCT3_SLL, spare, spare, 8 * i);
            words[count++] = encode_r(OPCODE_OP, FUNCT3_OR, 0, rd, rd, spare);
        }
    }
    return count;
}

static unsigned split_store(uint32_t word, unsigned spare, uint32_t *words)
{
    unsigned count = 0;
    for (unsigned i = 0; i < size_of(word); i++) {
        words[count++] = encode_i(OPCODE_OP_IMM, FUNCT3_SRL, spare, RS2(word), 8 * i);
        words[count++] = encode_store(FUNCT3_BYTE, RS1(word), spare, offset_of(word) + i);
    }
    return count;
}

static void replace(struct thread *thread, unsigned at, const uint32_t *words, unsigned count)
{
    struct instruction *code = thread->code;
    unsigned line = code[at].line;
    memmove(code + at + count, code + at + 1, (thread->length - at - 1) * sizeof *code);
    thread->length += count - 1;
    for (unsigned i = 0; i < count; i++)
        code[at + i] = (struct instruction){words[i], NONE, .line = line};
    for (unsigned i = 0; i < thread->length; i++)
        code[i].target += code[i].target > (int)at ? (int)count - 1 : 0;
}

bool bulk_litmus_split_misaligned(struct thread *thread)
{
    uint32_t unused = ~(thread->used | 1), words[MOST_WORDS];
    if (__builtin_popcount(unused) <= SPARE_REGISTERS)
        return false;
    unsigned spare = __builtin_ctz(unused);
    for (unsigned at = 0; at < thread->length && thread->length + MOST_WORDS <= MAX_INSTRUCTIONS;
         at++) {
        uint32_t word = thread->code[at].word;
        if (!is_misaligned(thread, word))
            continue;
        replace(thread, at, words,
                (OPCODE(word) == OPCODE_LOAD ? split_load : split_store)(word, spare, words));
        thread->used |= 1u << spare;
    }
    return thread->used >> spare & 1;
}
