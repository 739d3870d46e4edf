// The estimates decide only how fast the program runs: a region that turns out too large or too
// long goes to its Safe Version. One obstacle is there for correctness: code that a region calls
// must not use a lock, whose word the region may have left unwritten.
#include "transform/region_survey.h"

#include "analysis/library.h"
#include "ir/edit.h"
#include "ir/target.h"
#include "transform/order.h"

// In instructions.
#define CALL_COST           8
#define LIBRARY_CALL_COST   60
#define RECURSIVE_CALL_COST 200
#define SOFT_FLOAT_COST     50
#define DIVISION_COST       16

#define UNKNOWN_COPY_BYTES 64
#define BRANCH_DEPTH       32 // how many of the blocks that dominate one decide its frequency
#define TRACE_DEPTH        8  // how far back the origin of a value is followed

static bool is_lock_operation(LLVMValueRef instruction)
{
    return library_call_is(instruction, ROLE_LOCK) || library_call_is(instruction, ROLE_UNLOCK);
}

static bool is_system_intrinsic(const char *name)
{
    return is_one_of(name, "llvm.trap llvm.debugtrap llvm.ubsantrap llvm.readcyclecounter "
                           "llvm.readsteadycounter llvm.clear_cache") ||
           after_prefix(name, "llvm.eh.");
}

// Leaves aside what the program's own callees do.
static const char *own_obstacle(const struct survey *survey, LLVMValueRef instruction)
{
    LLVMValueRef address = ir_address_of(instruction);
    if (address && is_volatile(instruction) && ir_opcode(ir_base_of(address)) == LLVMIntToPtr &&
        LLVMIsAConstant(ir_base_of(address)))
        return "a device access";
    if (!ir_is_call(instruction))
        return NULL;
    if (is_lock_operation(instruction))
        return survey->program->options->link.own_startup ? "a lock that is not the firmware's"
                                                          : NULL;
    if (ir_is_asm(instruction))
        return "inline assembly";
    LLVMValueRef callee = ir_callee(instruction);
    if (!callee)
        return points_to_targets(survey->program->points_to, instruction)->unknown
                   ? "a call through a pointer"
                   : NULL;
    if (!LLVMIsDeclaration(callee))
        return ir_may_be_replaced(callee) ? "a call of a weak function" : NULL;
    const struct library_function *known = library_call(instruction);
    bool fits = known ? known->traits & FITS_REGION
                      : LLVMGetIntrinsicID(callee) && !is_system_intrinsic(ir_name(callee));
    return fits ? NULL : format("a call of %s", ir_name(callee));
}

static const char *obstacle(const struct survey *survey, LLVMValueRef instruction)
{
    if (LLVMIsAReturnInst(instruction) || LLVMIsAUnreachableInst(instruction))
        return "the end of the function";
    if (LLVMIsAAllocaInst(instruction))
        return "a stack allocation";
    const char *reason = own_obstacle(survey, instruction);
    if (reason || !ir_is_call(instruction))
        return reason;
    FOR_EACH (callee, points_to_targets(survey->program->points_to, instruction)->functions)
        if ((reason = map_get(&survey->unfit, callee)))
            return format("a call of %s, which leads to %s", ir_name(callee), reason);
    return NULL;
}

static void find_unfit_functions(struct survey *survey)
{
    value_list found = {0};
    FOR_EACH_FUNCTION (function, survey->program->module) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            const char *reason = own_obstacle(survey, instruction);
            if (is_lock_operation(instruction))
                reason = "a lock operation";
            if (reason) {
                map_put(&survey->unfit, function, (void *)reason);
                PUSH(found, function);
                break;
            }
        }
    }
    FOR_EACH (function, found) {
        value_list calls = points_to_callers(survey->program->points_to, function);
        FOR_EACH (call, calls) {
            LLVMValueRef caller = ir_function_of(call);
            if (!map_get(&survey->unfit, caller)) {
                map_put(&survey->unfit, caller, map_get(&survey->unfit, function));
                PUSH(found, caller);
            }
        }
    }
    free(found.items);
}

static bool is_inside(const struct loop *loop, LLVMValueRef value)
{
    if (!LLVMIsAInstruction(value))
        return false;
    FOR_EACH (block, loop->blocks)
        if (block->ref == LLVMGetInstructionParent(value))
            return true;
    return false;
}

// Matches `counter` or `counter + constant`, where the counter goes by a constant step.
static bool find_counter(const struct loop *loop, LLVMValueRef value, LLVMValueRef *start,
                         int64_t *step)
{
    if (ir_opcode(value) == LLVMAdd && LLVMIsAConstantInt(LLVMGetOperand(value, 1)))
        value = LLVMGetOperand(value, 0);
    if (!LLVMIsAPHINode(value) || LLVMGetInstructionParent(value) != loop->header->ref ||
        LLVMCountIncoming(value) != 2)
        return false;
    unsigned back = LLVMGetIncomingBlock(value, 1) == loop->latches.items[0]->ref;
    LLVMValueRef next = LLVMGetIncomingValue(value, back);
    *start = LLVMGetIncomingValue(value, !back);
    return ir_opcode(next) == LLVMAdd && LLVMGetOperand(next, 0) == value &&
           ir_constant(LLVMGetOperand(next, 1), step) && *step;
}

unsigned loop_trips(const struct loop *loop)
{
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(loop->latches.items[0]->ref), start;
    if (!LLVMIsABranchInst(branch) || !LLVMIsConditional(branch))
        return 0;
    LLVMValueRef test = LLVMGetCondition(branch);
    int64_t first, step, bound;
    if (!LLVMIsAICmpInst(test) || !find_counter(loop, LLVMGetOperand(test, 0), &start, &step) ||
        !ir_constant(start, &first) || !ir_constant(LLVMGetOperand(test, 1), &bound))
        return 0;
    double trips = ((double)bound - (double)first) / (double)step;
    return trips < 1 ? 0 : (unsigned)MIN(trips, (double)INT32_MAX);
}

// The ways out of a block that are taken about equally often: not those that leave its loop, nor
// those that never return.
static unsigned likely_successors(const struct block *block)
{
    unsigned count = 0;
    FOR_EACH (next, block->successors) {
        const struct block *end = next->successors.count == 1 ? next->successors.items[0] : next;
        count += (!block->loop || loop_contains(block->loop, next)) &&
                 !LLVMIsAUnreachableInst(LLVMGetBasicBlockTerminator(end->ref));
    }
    return MAX(count, 1);
}

double survey_frequency(const struct block *block, const struct block *start)
{
    double frequency = 1;
    for (const struct loop *loop = block->loop; loop && !loop_contains(loop, start);
         loop = loop->parent) {
        unsigned trips = loop_trips(loop);
        frequency *= trips ? trips : ASSUMED_TRIPS;
    }
    for (unsigned steps = 0; block->index > start->index && steps < BRANCH_DEPTH; steps++) {
        if (block->predecessors.count == 1)
            frequency /= likely_successors(block->dominator);
        block = block->dominator;
    }
    return frequency;
}

// The new lines that one execution of a store touches.
static double lines_of_store(const struct block *block, LLVMValueRef pointer, uint32_t size)
{
    unsigned whole = 1 + (size - 1) / REGION_LINE_BYTES;
    if (!block->loop)
        return whole;
    for (; LLVMIsAGetElementPtrInst(pointer); pointer = LLVMGetOperand(pointer, 0)) {
        for (int i = LLVMGetNumOperands(pointer) - 1; i > 0; i--) {
            LLVMValueRef index = LLVMGetOperand(pointer, i), start;
            int64_t step;
            if (find_counter(block->loop, index, &start, &step))
                return MIN(whole, (double)size * (double)llabs(step) / REGION_LINE_BYTES);
            if (is_inside(block->loop, index))
                return whole;
        }
    }
    return is_inside(block->loop, pointer) ? whole : 0;
}

static double instructions_of(LLVMValueRef instruction)
{
    switch (LLVMGetInstructionOpcode(instruction)) {
    case LLVMPHI:
    case LLVMICmp:
    case LLVMTrunc:
    case LLVMZExt:
    case LLVMPtrToInt:
    case LLVMIntToPtr:
        return 0;
    case LLVMBr:
        return LLVMIsConditional(instruction);
    case LLVMGetElementPtr:
        return LLVMIsAConstant(LLVMGetOperand(instruction, LLVMGetNumOperands(instruction) - 1))
                   ? 0
                   : 2;
    case LLVMSDiv:
    case LLVMUDiv:
    case LLVMSRem:
    case LLVMURem:
        return LLVMIsAConstant(LLVMGetOperand(instruction, 1)) ? 2 : DIVISION_COST;
    case LLVMFAdd:
    case LLVMFSub:
    case LLVMFMul:
    case LLVMFDiv:
    case LLVMFCmp:
    case LLVMSIToFP:
    case LLVMFPToSI:
        return target_has_fpu() ? 1 : SOFT_FLOAT_COST;
    case LLVMCall:
        if (ir_calls(instruction, "llvm.dbg.") || ir_calls(instruction, "llvm.lifetime."))
            return 0;
        if (ir_calls(instruction, "llvm.fmuladd."))
            return target_has_fpu() ? 1 : 2 * SOFT_FLOAT_COST;
        if (ir_calls(instruction, "llvm.") || is_lock_operation(instruction))
            return 2;
        return library_call(instruction) ? LIBRARY_CALL_COST : CALL_COST;
    default:
        return 1;
    }
}

static struct cost cost_of_function(struct survey *survey, LLVMValueRef function);

static struct cost cost_of_block(struct survey *survey, const struct block *block)
{
    struct cost cost = {0};
    access_list accesses = {0};
    LLVMValueRef last_written = NULL;
    FOR_EACH_IN_BLOCK (instruction, block->ref) {
        cost.instructions += instructions_of(instruction);
        accesses_of(instruction, &accesses);
        FOR_EACH (access, accesses) {
            if (!access.writes || !access.pointer || !access.size || access.synchronizes)
                continue;
            uint32_t size = access.size == ACCESS_UNBOUNDED ? UNKNOWN_COPY_BYTES : access.size;
            if (ir_is_call(instruction))
                cost.instructions += size / 2.0;
            // Neighbouring fields of one structure share a line.
            LLVMValueRef object = access.pointer;
            if (LLVMIsAGetElementPtrInst(object) && !instructions_of(object))
                object = LLVMGetOperand(object, 0);
            if (object != last_written)
                cost.lines += lines_of_store(block, access.pointer, size);
            last_written = object;
        }
        if (!ir_is_call(instruction))
            continue;
        struct cost most = {0};
        FOR_EACH (callee, points_to_targets(survey->program->points_to, instruction)->functions) {
            struct cost own = cost_of_function(survey, callee);
            most = own.instructions > most.instructions ? own : most;
        }
        cost.instructions += most.instructions;
        cost.lines += most.lines;
    }
    free(accesses.items);
    return cost;
}

static struct cost cost_of_function(struct survey *survey, LLVMValueRef function)
{
    struct cost *cost = map_get(&survey->costs, function), total = {0};
    if (cost || map_get(&survey->unfit, function))
        return cost ? *cost : total;
    cost = NEW(struct cost);
    *cost = (struct cost){RECURSIVE_CALL_COST, ASSUMED_TRIPS};
    map_put(&survey->costs, function, cost);
    struct cfg *cfg = cfg_build(function);
    FOR_EACH (block, cfg->blocks) {
        struct cost own = cost_of_block(survey, block);
        double frequency = survey_frequency(block, cfg->blocks.items[0]);
        total.instructions += frequency * own.instructions;
        total.lines += frequency * own.lines;
    }
    cfg_free(cfg);
    return *cost = total;
}

void survey_start(struct survey *survey, struct program *program)
{
    *survey = (struct survey){.program = program};
    find_unfit_functions(survey);
    FOR_EACH_FUNCTION (function, program->module)
        cost_of_function(survey, function);
}

static void cut_into_pieces(const struct survey *survey, LLVMValueRef function)
{
    LLVMBasicBlockRef first = edit_isolate_locals(function);
    value_list starts = {0};
    for (LLVMBasicBlockRef block = first; block; block = LLVMGetNextBasicBlock(block)) {
        bool is_empty = true, is_closed = false;
        FOR_EACH_IN_BLOCK (instruction, block) {
            if (LLVMIsAPHINode(instruction) || ir_calls(instruction, "llvm.dbg."))
                continue;
            bool is_alone = obstacle(survey, instruction);
            if (!is_empty && (is_closed || is_alone || library_call_is(instruction, ROLE_LOCK)))
                PUSH(starts, instruction);
            is_empty = false;
            is_closed = is_alone || library_call_is(instruction, ROLE_UNLOCK);
        }
    }
    FOR_EACH (start, starts)
        edit_split_before(start);
    free(starts.items);
}

static void describe_piece(struct survey *survey, struct block *block)
{
    struct piece *piece = piece_of(survey, block);
    *piece = (struct piece){.block = block, .cost = cost_of_block(survey, block)};
    FOR_EACH_IN_BLOCK (instruction, block->ref) {
        if (!piece->obstacle)
            piece->obstacle = obstacle(survey, instruction);
        if (piece->obstacle)
            break;
        if (library_call_is(instruction, ROLE_LOCK))
            piece->lock = instruction;
        else if (library_call_is(instruction, ROLE_UNLOCK))
            piece->unlock = instruction;
        else if (map_get(&survey->program->racy, instruction))
            piece->racy++;
        piece->writes |= LLVMIsAStoreInst(instruction) || LLVMIsAMemIntrinsic(instruction) ||
                         LLVMIsAAtomicRMWInst(instruction) ||
                         (ir_is_call(instruction) && !ir_calls(instruction, "llvm.") &&
                          !is_lock_operation(instruction));
    }
    piece->held = block->index ? UINT32_MAX : 0;
    FOR_EACH (predecessor, block->predecessors) {
        const struct piece *before = piece_of(survey, predecessor);
        unsigned held = before->held + (before->lock != NULL);
        if (predecessor->index < block->index)
            piece->held = MIN(piece->held, held - (held && before->unlock));
    }
}

// Marks the innermost lock that is held at the block, if that waits for a condition.
static void note_wait(const struct survey *survey, const struct block *block)
{
    bool waits = false;
    FOR_EACH_IN_BLOCK (instruction, block->ref)
        waits |= ir_calls(instruction, "pthread_cond_wait") ||
                 ir_calls(instruction, "pthread_cond_timedwait");
    for (const struct block *above = block; waits && above; above = above->dominator) {
        struct piece *piece = piece_of(survey, above);
        if (piece->lock && piece->held < piece_of(survey, block)->held) {
            piece->may_wait = true;
            return;
        }
    }
}

void survey_end(struct survey *survey)
{
    if (survey->cfg)
        cfg_free(survey->cfg);
    free(survey->pieces);
}

void survey_function(struct survey *survey, LLVMValueRef function)
{
    survey_end(survey);
    cut_into_pieces(survey, function);
    survey->cfg = cfg_build(function);
    survey->pieces = NEW_ARRAY(struct piece, survey->cfg->blocks.count);
    FOR_EACH (block, survey->cfg->blocks) {
        describe_piece(survey, block);
        note_wait(survey, block);
    }
}

bool survey_may_overlap(const struct survey *survey, LLVMValueRef a, struct access at_a,
                        LLVMValueRef b, struct access at_b)
{
    bool may_overlap = points_to_may_overlap(survey->program->points_to, at_a, at_b);
    if (!may_overlap && survey->on_disjoint)
        survey->on_disjoint(survey->context, a, b);
    return may_overlap;
}

// A store to the same variable: it is what LLVM cannot rule out, and it is no more than a guess.
static bool is_stored_in(const struct survey *survey, const struct loop *loop, LLVMValueRef load)
{
    struct access read = {.pointer = LLVMGetOperand(load, 0), .size = 1, .reads = true};
    FOR_EACH (block, loop->blocks) {
        FOR_EACH_IN_BLOCK (store, block->ref) {
            struct access write = {.pointer = ir_address_of(store), .size = 1, .writes = true};
            if (LLVMIsAStoreInst(store) &&
                points_to_may_overlap(survey->program->points_to, read, write))
                return true;
        }
    }
    return false;
}

static bool is_invariant(const struct survey *survey, const struct loop *loop, LLVMValueRef value,
                         unsigned depth)
{
    const struct block *block = LLVMIsAInstruction(value) ? cfg_block_of(survey->cfg, value) : NULL;
    if (!block || !loop_contains(loop, block))
        return true;
    if (!depth || LLVMIsAPHINode(value) ||
        (ir_is_call(value) && !ir_calls(value, "llvm.") && !is_lock_operation(value)))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(value); i++)
        if (!is_invariant(survey, loop, LLVMGetOperand(value, i), depth - 1))
            return false;
    if (LLVMIsAAtomicRMWInst(value))
        return LLVMGetAtomicRMWBinOp(value) == LLVMAtomicRMWBinOpXchg ||
               LLVMGetAtomicRMWBinOp(value) == LLVMAtomicRMWBinOpOr;
    return !LLVMIsALoadInst(value) || !is_stored_in(survey, loop, value);
}

bool survey_is_invariant(const struct survey *survey, const struct loop *loop, LLVMValueRef value)
{
    return is_invariant(survey, loop, value, TRACE_DEPTH);
}

bool survey_waits(const struct survey *survey, const struct loop *loop)
{
    FOR_EACH (block, loop->blocks) {
        LLVMValueRef branch = LLVMGetBasicBlockTerminator(block->ref);
        FOR_EACH (successor, block->successors)
            if (!loop_contains(loop, successor) &&
                !survey_is_invariant(survey, loop,
                                     LLVMIsABranchInst(branch) ? LLVMGetCondition(branch)
                                                               : LLVMGetOperand(branch, 0)))
                return false;
    }
    return true;
}
