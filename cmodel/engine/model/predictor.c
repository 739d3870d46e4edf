// bulk_predictor.v, without the pollution from wrong paths.
#include "../isa/encoding.h"
#include "parts.h"

enum {
    REG_RA = 1
};

bool bulk_model_mispredicts(struct predictor *predictor, const struct bulk_step *step)
{
    uint32_t insn = step->instruction;
    if (step->kind == BULK_STEP_BRANCH) {
        uint8_t *counter = &predictor->counters[(step->pc >> 2 ^ predictor->history << 3) % 2048];
        bool taken = step->next_pc != step->pc + 4, disagrees = taken != insn >> 31;
        bool wrong = disagrees != *counter >> 1;
        *counter += disagrees ? *counter < 3 : -(*counter > 0);
        predictor->history = predictor->history << 1 | taken;
        return wrong;
    }
    uint32_t predicted = step->pc + 4;
    if (OPCODE(insn) == OPCODE_JAL)
        predicted = step->next_pc;
    else if (RD(insn) == 0 && RS1(insn) == REG_RA)
        predicted = predictor->stack[predictor->top-- % 8];
    if (RD(insn) == REG_RA)
        predictor->stack[++predictor->top % 8] = step->pc + 4;
    return predicted != step->next_pc;
}
