// Runs the cases on a RISC-V machine, without the firmware. The build defines SIZE.
#include "../isa/bare.h"
#include "cases.h"

#include <stddef.h>

enum {
    RET = 0x00008067
};

// It has a page to itself, as QEMU is slow to write to one that holds code.
static _Alignas(4096) uint32_t code[1024] = {0, RET};

// GCC clears structures with this.
void *memset(void *to, int byte, size_t size);
void *memset(void *to, int byte, size_t size)
{
    for (volatile char *next = to; size--;)
        *next++ = (char)byte;
    return to;
}

static void execute(const struct registers *before, struct registers *after)
{
    __asm__ volatile("fld fa0, 0(%0); fld fa1, 8(%0); fld fa2, 16(%0); lw a0, 24(%0);"
                     "fsflags zero; jalr %2; frflags a1;"
                     "fsd fa0, 0(%1); sw a0, 24(%1); sw a1, 28(%1)"
                     :
                     : "r"(before), "r"(after), "r"(code)
                     : "ra", "a0", "a1", "fa0", "fa1", "fa2", "memory");
}

// The singles take their rounding mode from the instruction, and the doubles from frm.
static void set_up(uint32_t instruction, unsigned mode)
{
    bool is_static = (instruction >> 12 & 7) == ROUNDS && !(instruction & DOUBLE);
    code[0] = is_static ? instruction ^ (ROUNDS ^ mode) << 12 : instruction;
    WRITE_CSR(frm, is_static ? (mode + 1) % MODES : mode);
    __asm__ volatile("fence.i" : : : "memory");
}

int main(void)
{
    WRITE_CSR(mstatus, BULK_FS_INITIAL << BULK_MSTATUS_FS_LSB);
    for (unsigned i = 0; i < COUNT(operations); i++) {
        for (unsigned mode = 0; mode < MODES; mode++) {
            struct cases cases = start_cases(i, mode);
            set_up(operations[i].instruction, mode);
            for (unsigned left = SIZE * operations[i].weight; left; left--) {
                struct registers after = {0};
                execute(next_case(&cases, operations[i].instruction), &after);
                note_result(&cases, &after);
            }
            show(operations[i].name, cases.digest);
        }
    }
    return last_trap.count;
}
