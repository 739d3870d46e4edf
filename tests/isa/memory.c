// Loads, stores, fences and the A extension.
#include "bare.h"

static volatile uint32_t words[16] __attribute__((aligned(BULK_LINE_BYTES)));
volatile uint32_t amo_word;

#define LOAD(op, size)                                                                             \
    do {                                                                                           \
        uint32_t digest = 0, low, high;                                                            \
        for (unsigned at = 0; at < sizeof operands; at += (size)) {                                \
            __asm__ volatile(#op " %0, -2048(%2);" #op " %1, 2047(%3); add %1, %1, %0"             \
                             : "=&r"(low), "=&r"(high)                                             \
                             : "r"((uint32_t)operands + at + 2048),                                \
                               "r"((uint32_t)operands + at - 2047));                               \
            digest = mix(mix(digest, low), high);                                                  \
        }                                                                                          \
        show(#op, digest);                                                                         \
    } while (0)

// The load right behind the store must see it, and the bytes around it as they were.
#define STORE(op, size)                                                                            \
    do {                                                                                           \
        uint32_t digest = 0, word;                                                                 \
        for (unsigned at = 0; at < sizeof words; at += (size)) {                                   \
            __asm__ volatile(#op " %1, -1(%2); lw %0, 0(%3)"                                       \
                             : "=r"(word)                                                          \
                             : "r"(operands[at % 11] + at), "r"((uint32_t)words + at + 1),         \
                               "r"(&words[at / 4])                                                 \
                             : "memory");                                                          \
            digest = mix(mix(digest, word), words[(at / 4 + 1) % COUNT(words)]);                   \
        }                                                                                          \
        show(#op, digest);                                                                         \
    } while (0)

#define AMO(op)                                                                                    \
    do {                                                                                           \
        uint32_t digest = 0, old;                                                                  \
        for (unsigned i = 0; i < COUNT(operands); i += 2) {                                        \
            for (unsigned j = 1; j < COUNT(operands); j += 2) {                                    \
                amo_word = operands[i];                                                            \
                __asm__ volatile(#op ".w %0, %1, (%2)"                                             \
                                 : "=&r"(old)                                                      \
                                 : "r"(operands[j]), "r"(&amo_word)                                \
                                 : "memory");                                                      \
                digest = mix(mix(digest, old), amo_word);                                          \
            }                                                                                      \
        }                                                                                          \
        __asm__ volatile(#op ".w.aq %0, %0, (%1);" #op ".w.rl x0, %0, (%1);" #op                   \
                             ".w.aqrl %0, %0, (%1)"                                                \
                         : "+&r"(digest)                                                           \
                         : "r"(words)                                                              \
                         : "memory");                                                              \
        show(#op, mix(digest, words[0]));                                                          \
    } while (0)

// The result of the last sc.w, and what the word then holds.
#define RESERVE(name, code)                                                                        \
    do {                                                                                           \
        uint32_t failed;                                                                           \
        words[0] = 5;                                                                              \
        __asm__ volatile(code : "=&r"(failed) : "r"(words), "r"(words + 8) : "t0", "memory");      \
        show(name, (failed != 0) << 8 | words[0]);                                                 \
    } while (0)

#define INCREMENT(suffix)                                                                          \
    "1: lr.w" suffix " t0, (%1); addi t0, t0, 1; sc.w" suffix " %0, t0, (%1); bnez %0, 1b;"

static void atomics(void)
{
    AMO(amoswap);
    AMO(amoadd);
    AMO(amoxor);
    AMO(amoand);
    AMO(amoor);
    AMO(amomin);
    AMO(amomax);
    AMO(amominu);
    AMO(amomaxu);
    RESERVE("lr-sc", INCREMENT(""));
    RESERVE("lr-sc-aqrl", INCREMENT(".aqrl"));
    RESERVE("sc-alone", "sc.w %0, x0, (%1)");
    RESERVE("sc-twice", INCREMENT("") "sc.w %0, x0, (%1)");
    RESERVE("sc-elsewhere", "lr.w t0, (%2); sc.w %0, x0, (%1)");
    RESERVE("sc-after-failure", "lr.w t0, (%1); sc.w %0, x0, (%2); sc.w %0, x0, (%1)");
}

// Every pair of sets, fence.tso, pause, and the reserved fields, which must be ignored.
static void fences(void)
{
    __asm__ volatile(".irp before, r, w, rw, io, iorw; .irp after, r, w, rw, io, iorw;"
                     "lw t0, (%0); addi t0, t0, 1; sw t0, (%0); fence \\before, \\after;"
                     ".endr; .endr;"
                     "fence.tso; .word 0x0100000f; .word 0x0000000f; .word 0x7ff2828f; fence.i"
                     :
                     : "r"(words)
                     : "t0", "memory");
    show("fence", words[0]);
}

int main(void)
{
    LOAD(lb, 1);
    LOAD(lbu, 1);
    LOAD(lh, 2);
    LOAD(lhu, 2);
    LOAD(lw, 4);
    STORE(sb, 1);
    STORE(sh, 2);
    STORE(sw, 4);
    atomics();
    fences();
    show("traps", last_trap.count);
    return 0;
}
