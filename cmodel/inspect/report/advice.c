// An ELF's header tells of floating-point instructions only if its calling convention uses them.
// Otherwise they show when one traps. A program may handle that trap, so it is mentioned only if
// the run then fails.
#include "../../engine/isa/encoding.h"

#include <bulk/report.h>
#include <bulk/system.h>

enum {
    OPCODE_LOAD_FP = 0x07,
    OPCODE_STORE_FP = 0x27,
    OPCODE_MADD = 0x43,
    OPCODE_MSUB = 0x47,
    OPCODE_NMSUB = 0x4b,
    OPCODE_NMADD = 0x4f,
    OPCODE_OP_FP = 0x53,
    CSR_FFLAGS = 1,
    CSR_FRM = 2,
    CSR_FCSR = 3,
};

static bool is_floating_point(uint32_t instruction)
{
    uint32_t csr = CSR(instruction);
    switch (OPCODE(instruction)) {
    case OPCODE_LOAD_FP:
    case OPCODE_STORE_FP:
    case OPCODE_MADD:
    case OPCODE_MSUB:
    case OPCODE_NMSUB:
    case OPCODE_NMADD:
    case OPCODE_OP_FP:
        return true;
    case OPCODE_SYSTEM:
        return FUNCT3(instruction) && (csr == CSR_FFLAGS || csr == CSR_FRM || csr == CSR_FCSR);
    default:
        return false;
    }
}

// The trap's mtval is the instruction.
static void follow_record(struct bulk_observer *self, unsigned hart,
                          const struct bulk_record *record)
{
    struct bulk_advice *advice = (struct bulk_advice *)self;
    (void)hart;
    if (record->kind == BULK_RECORD_TRAP && record->data == BULK_TRAP_ILLEGAL &&
        !advice->floating_point_pc && is_floating_point(record->address))
        advice->floating_point_pc = record->pc;
}

void bulk_advice_start(struct bulk_advice *advice, struct bulk_monitor *monitor)
{
    *advice = (struct bulk_advice){{.after = follow_record}, .monitor = monitor};
    bulk_monitor_observe(monitor, &advice->observer);
}

void bulk_advice_print(const struct bulk_advice *advice, const char *tool, FILE *to)
{
    if (advice->floating_point_pc && !advice->monitor->machine->fpu)
        fprintf(to,
                "%s: the program trapped at %s on a floating-point instruction, which this machine "
                "lacks; " BULK_HOW_TO_RUN_FLOATING_POINT "\n",
                tool, bulk_program_place(advice->monitor->program, advice->floating_point_pc).text);
}
