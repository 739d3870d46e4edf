// A gate is a variable that a loop reads while it waits on a condition, and that is written only
// under a lock that the reader holds. The threads' code is followed as it would run if every gate
// kept its first value. A step that this does not reach is work: a thread gets there only after it
// has read a write to a gate. If only the main thread and work make such writes, the first is the
// main thread's, and the lock orders all work after it.
#include "analysis/pools.h"

#include "analysis/variables.h"

#define MAX_DEPTH  5 // of the expressions that are evaluated
#define MAX_GATES  64
#define HANDS_OVER BIT(0) // the dataflow fact: the main thread may have written a gate

// The successors of a conditional branch, by LLVM's numbers. Any other terminator takes both ways.
enum {
    IF_TRUE = 1 << 0,
    IF_FALSE = 1 << 1,
    BOTH_WAYS = IF_TRUE | IF_FALSE,
};

// One load of a gate.
struct gate {
    const struct step *load;
    int64_t first_value;
    step_list writers; // but for those that set it up
};

struct pools {
    const struct threads *threads;
    VECTOR(struct gate) gates;
    bool *is_idle;     // by step: a thread may run it before any gate is written
    uint64_t *in_main; // by step; NULL if there is no gate
};

// How far a body has been followed.
struct idling {
    const struct pools *pools;
    const struct body *body;
    bool *is_reached; // by block index
    uint8_t *ways;    // by block index
};

static bool is_taken(const struct idling *idling, const struct block *from, LLVMBasicBlockRef to)
{
    uint8_t ways = from ? idling->ways[from->index] : 0;
    return ways == BOTH_WAYS || (ways && LLVMGetSuccessor(LLVMGetBasicBlockTerminator(from->ref),
                                                          ways == IF_FALSE) == to);
}

// Numbers are extended by their sign, which keeps both of their orders. So true is -1.
static int64_t compare(LLVMIntPredicate predicate, int64_t a, int64_t b)
{
    bool is_signed = predicate >= LLVMIntSGT;
    bool is_less = is_signed ? a < b : (uint64_t)a < (uint64_t)b;
    switch (is_signed ? predicate - (LLVMIntSGT - LLVMIntUGT) : predicate) {
    case LLVMIntEQ:
        return -(a == b);
    case LLVMIntNE:
        return -(a != b);
    case LLVMIntULT:
        return -is_less;
    case LLVMIntULE:
        return -(is_less || a == b);
    case LLVMIntUGT:
        return -(!is_less && a != b);
    default:
        return -!is_less;
    }
}

static bool as_number(LLVMValueRef value, int64_t *number)
{
    *number = 0;
    return LLVMIsAConstantPointerNull(value) || ir_constant(value, number);
}

static bool evaluate(const struct idling *idling, LLVMValueRef value, unsigned depth,
                     int64_t *number);

static bool evaluate_phi(const struct idling *idling, LLVMValueRef phi, unsigned depth,
                         int64_t *number)
{
    bool has_value = false;
    for (unsigned i = 0; i < LLVMCountIncoming(phi); i++) {
        const struct block *from = cfg_block(idling->body->cfg, LLVMGetIncomingBlock(phi, i));
        int64_t incoming;
        if (!is_taken(idling, from, LLVMGetInstructionParent(phi)))
            continue;
        if (!evaluate(idling, LLVMGetIncomingValue(phi, i), depth, &incoming) ||
            (has_value && incoming != *number))
            return false;
        *number = incoming;
        has_value = true;
    }
    return has_value;
}

// False unless `value` is one number on all the paths that have been followed.
static bool evaluate(const struct idling *idling, LLVMValueRef value, unsigned depth,
                     int64_t *number)
{
    if (as_number(value, number))
        return true;
    FOR_EACH (gate, idling->pools->gates) {
        if (gate.load->instruction == value) {
            *number = gate.first_value;
            return true;
        }
    }
    if (!depth || !LLVMIsAInstruction(value))
        return false;
    LLVMOpcode opcode = ir_opcode(value);
    if (opcode == LLVMPHI)
        return evaluate_phi(idling, value, depth - 1, number);
    bool is_cast = opcode == LLVMTrunc || opcode == LLVMZExt || opcode == LLVMSExt;
    int64_t a, b;
    if ((!is_cast && opcode != LLVMSelect && opcode != LLVMICmp && opcode != LLVMXor) ||
        !evaluate(idling, LLVMGetOperand(value, 0), depth - 1, &a))
        return false;
    if (is_cast)
        return a == 0;
    if (opcode == LLVMSelect)
        return evaluate(idling, LLVMGetOperand(value, a ? 1 : 2), depth - 1, number);
    if (!evaluate(idling, LLVMGetOperand(value, 1), depth - 1, &b))
        return false;
    *number = opcode == LLVMXor ? a ^ b : compare(LLVMGetICmpPredicate(value), a, b);
    return true;
}

static uint8_t ways_from(const struct idling *idling, const struct block *block)
{
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(block->ref);
    int64_t condition;
    if (!LLVMIsABranchInst(branch) || !LLVMIsConditional(branch) ||
        !evaluate(idling, LLVMGetCondition(branch), MAX_DEPTH, &condition))
        return BOTH_WAYS;
    return condition ? IF_TRUE : IF_FALSE;
}

// Marks the body's idle steps, and appends the bodies that they call.
static void follow_body(const struct pools *pools, const struct body *body, body_list *queue)
{
    block_list blocks = body->cfg->blocks;
    struct idling idling = {pools, body, NEW_ARRAY(bool, blocks.count),
                            NEW_ARRAY(uint8_t, blocks.count)};
    idling.is_reached[0] = true;
    for (bool again = true; again;) {
        again = false;
        FOR_EACH (block, blocks) {
            uint8_t ways = idling.is_reached[block->index] ? ways_from(&idling, block) : 0;
            again |= (ways & ~idling.ways[block->index]) != 0;
            idling.ways[block->index] |= ways;
            FOR_EACH (next, block->successors)
                idling.is_reached[next->index] |= is_taken(&idling, block, next->ref);
        }
    }
    FOR_EACH (step, body->steps) {
        pools->is_idle[step->id] = idling.is_reached[step->block->index];
        if (pools->is_idle[step->id])
            FOR_EACH (callee, step->callees)
                PUSH(*queue, callee);
    }
    free(idling.is_reached);
    free(idling.ways);
}

static void find_idle_steps(const struct pools *pools)
{
    const struct code *code = pools->threads->code;
    memset(pools->is_idle, 0, code->steps.count * sizeof *pools->is_idle);
    body_list queue = {0};
    FOR_EACH (body, code->bodies)
        if (body->spawners.count || body->has_unseen_callers)
            PUSH(queue, body);
    FOR_EACH (body, queue)
        if (!pools->is_idle[body->steps.items[0]->id])
            follow_body(pools, body, &queue);
    free(queue.items);
}

// Such a variable, as a count of idle threads is, changes without any work. Returns whether there
// was one.
static bool drop_gates_that_idlers_write(struct pools *pools)
{
    unsigned kept = 0, count = pools->gates.count;
    FOR_EACH (gate, pools->gates) {
        bool is_kept = true;
        FOR_EACH (writer, gate.writers)
            is_kept &= !pools->is_idle[writer->id];
        if (is_kept)
            pools->gates.items[kept++] = gate;
        else
            free(gate.writers.items);
    }
    pools->gates.count = kept;
    return kept < count;
}

static void add_gate(struct pools *pools, const struct locksets *locksets, const struct step *load)
{
    struct gate gate = {.load = load};
    step_list writers = variable_writers(pools->threads->code, load->accesses.items[0]);
    step_list setters = {0};
    FOR_EACH (writer, writers) {
        step_list *list = locksets_exclude(locksets, load, writer) ? &gate.writers : &setters;
        PUSH(*list, writer);
    }
    LLVMValueRef first = variable_first_value(pools->threads, load, setters);
    if (first && as_number(first, &gate.first_value))
        PUSH(pools->gates, gate);
    else
        free(gate.writers.items);
    free(writers.items);
    free(setters.items);
}

static void find_gates(struct pools *pools, const struct locksets *locksets,
                       const struct body *body)
{
    const struct code *code = pools->threads->code;
    struct map awaited = {0};
    FOR_EACH (wait, body->steps) {
        if (!wait->block->loop || !step_calls(wait, "pthread_cond_wait pthread_cond_timedwait"))
            continue;
        FOR_EACH (block, wait->block->loop->blocks)
            FOR_EACH (step, body->steps_in[block->index])
                if (variable_of(code, step))
                    map_add(&awaited, variable_of(code, step));
    }
    FOR_EACH (step, body->steps) {
        const struct place *variable =
            awaited.count && LLVMIsALoadInst(step->instruction) ? variable_of(code, step) : NULL;
        if (variable && map_get(&awaited, variable) && pools->gates.count < MAX_GATES)
            add_gate(pools, locksets, step);
    }
    map_free(&awaited);
}

struct pools *pools_analyse(const struct threads *threads, const struct locksets *locksets)
{
    const struct code *code = threads->code;
    struct pools *pools = NEW(struct pools);
    pools->threads = threads;
    FOR_EACH (body, code->bodies)
        if (threads->of_body[body->id] & threads->all)
            find_gates(pools, locksets, body);
    if (!pools->gates.count)
        return pools;
    pools->is_idle = NEW_ARRAY(bool, code->steps.count);
    do
        find_idle_steps(pools);
    while (drop_gates_that_idlers_write(pools));

    struct flow flow = {.effects = NEW_ARRAY(struct effect, code->steps.count)};
    FOR_EACH (gate, pools->gates)
        FOR_EACH (writer, gate.writers)
            flow.effects[writer->id].adds = HANDS_OVER;
    pools->in_main = flow_solve(code, &flow);
    free(flow.effects);
    return pools;
}

// A step that calls back may hand work over before it ends.
static bool is_set_up(const struct pools *pools, const struct step *step)
{
    return threads_of(pools->threads, step) == MAIN_THREAD && !step->callees.count &&
           !(pools->in_main[step->id] & HANDS_OVER);
}

bool pools_separate(const struct pools *pools, const struct step *a, const struct step *b)
{
    return pools->in_main && ((is_set_up(pools, a) && !pools->is_idle[b->id]) ||
                              (is_set_up(pools, b) && !pools->is_idle[a->id]));
}
