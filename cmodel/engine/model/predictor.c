// The next pc is predicted from the instruction itself. A branch's two-bit gshare counter says
// whether to disagree with "backward is taken". Returns use a stack.
//
// A counter is chosen by the address of the instruction before the branch, so the first instruction
// after a redirect has none.
#include "../isa/encoding.h"
#include "core.h"

enum {
    REG_RA = 1,
    TOP_MASK = RETURN_STACK_DEPTH - 1, // the path's low bits; the history lies above them
    HISTORY_MASK = 0xff * LAST_OUTCOME,
    HISTORY_SHIFT = 5, // to the top of a counter's index
    DISAGREES = 2,     // the counter's high bit
    COUNTER_MAX = 3,
};

static void move_top(struct predictor *predictor, int by)
{
    predictor->path = (predictor->path & HISTORY_MASK) | ((predictor->path + by) & TOP_MASK);
}

static uint32_t predict_branch(struct predictor *predictor, struct instruction *branch)
{
    bool backward = (int32_t)branch->insn < 0;
    bool taken = backward != !!(predictor->counter & DISAGREES);
    unsigned history = (predictor->path & HISTORY_MASK) << 1 | taken * LAST_OUTCOME;
    predictor->path = (history & HISTORY_MASK) | (predictor->path & TOP_MASK);
    branch->predicted_taken = taken;
    branch->counter = predictor->counter;
    branch->counter_index = predictor->counter_index;
    return branch->pc + (taken ? immediate_b(branch->insn) : 4);
}

static uint32_t predict_jump(struct predictor *predictor, const struct instruction *jump,
                             bool is_jal)
{
    uint32_t next = jump->pc + (is_jal ? immediate_j(jump->insn) : 4);
    if (RD(jump->insn) == REG_RA) {
        move_top(predictor, 1);
        predictor->stack[predictor->path & TOP_MASK] = jump->pc + 4;
    } else if (!is_jal && RD(jump->insn) == 0 && RS1(jump->insn) == REG_RA) {
        next = predictor->stack[predictor->path & TOP_MASK];
        move_top(predictor, -1);
    }
    return next;
}

void bulk_predictor_predict(struct predictor *predictor, struct instruction *fetched)
{
    // The low two bits are ones in every legal opcode, so the RTL does not test them.
    unsigned opcode = OPCODE(fetched->insn) | 3;
    uint32_t next = fetched->pc + 4;
    if (opcode == OPCODE_BRANCH)
        next = predict_branch(predictor, fetched);
    else if (opcode == OPCODE_JAL || opcode == OPCODE_JALR)
        next = predict_jump(predictor, fetched, opcode == OPCODE_JAL);
    fetched->predicted_pc = next & ~3U;
    fetched->path = predictor->path;

    unsigned history = predictor->path / LAST_OUTCOME;
    predictor->counter_index = (fetched->pc / 4 ^ history << HISTORY_SHIFT) % PREDICTOR_COUNTERS;
    predictor->counter = predictor->counters[predictor->counter_index];
}

void bulk_predictor_redirect(struct predictor *predictor, uint16_t path)
{
    predictor->path = path;
    predictor->counter_index = NO_COUNTER;
    predictor->counter = 0;
}

// The counter's value came along with the branch, and may be out of date by now.
void bulk_predictor_train(struct predictor *predictor, const struct instruction *branch)
{
    bool disagreed = branch->taken != ((int32_t)branch->insn < 0);
    if (branch->counter_index != NO_COUNTER && branch->counter != (disagreed ? COUNTER_MAX : 0))
        predictor->counters[branch->counter_index] = branch->counter + (disagreed ? 1 : -1);
}
