// The instructions and pseudo-instructions that a test may use.
#ifndef BULK_LITMUS_FORMS_H
#define BULK_LITMUS_FORMS_H

#include <stdbool.h>
#include <stdint.h>

// Each letter is one operand of a form.
enum operand {
    OPERAND_RD = 'd',
    OPERAND_RS1 = 's',
    OPERAND_RS2 = 't',
    OPERAND_IMMEDIATE = 'i',
    OPERAND_SHIFT = 'h',
    OPERAND_UPPER = 'u',
    OPERAND_CONSTANT = 'c', // of any size
    OPERAND_LOAD_ADDRESS = 'l',
    OPERAND_STORE_ADDRESS = 'w',
    OPERAND_ATOMIC_ADDRESS = 'a',
    OPERAND_LABEL = 'b',
    OPERAND_SYMBOL = 'n', // a label or a variable, whose address goes to rd
    OPERAND_FENCE_SETS = 'f',
};

// A name may have several forms, which differ in their operands.
struct form {
    const char *name, *operands;
    uint32_t word;   // with zeros for the operands
    uint32_t second; // if not 0, an instruction that follows, with rd as its rd and rs1
};

// The first form of this name after `previous`, which may be NULL. Returns NULL if there is none.
const struct form *bulk_litmus_next_form(const char *name, const struct form *previous);
bool bulk_litmus_is_rv64(const char *name);

#endif
