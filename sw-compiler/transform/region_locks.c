// A lock reads its word, and gives up the region unless that is zero. An unlock takes its lock off
// the stack. Whatever is on the stack when the region ends has its word written after all, so a
// section may be split between regions, or between a region and ordered code.
//
// Pointers are compared when the program runs, so nothing rests on proving that an unlock matches a
// lock. LLVM folds the comparisons away, and merges the reads of one word: lock compression.
#include "transform/region_locks.h"

#include "ir/edit.h"
#include "transform/locks.h"
#include "transform/order.h"

#include <bulk/spec/isa.h>

// The firmware's lock word: held, and held with sleepers. Any more marks a mutex that has an owner.
#define WORD_HELD    1
#define WORD_AWAITED 3

#define WAIT_ROUNDS 200 // of two instructions
#define RARELY      1, 2000

static unsigned *depth_of(const struct elision *elision, const struct piece *piece)
{
    return &elision->depths[piece - elision->region->pieces.items[0]];
}

static unsigned depth_at_unlock(const struct elision *elision, const struct piece *piece)
{
    return *depth_of(elision, piece) + (piece->lock != NULL);
}

static unsigned depth_after(const struct elision *elision, const struct piece *piece)
{
    unsigned depth = depth_at_unlock(elision, piece);
    return depth - (depth && piece->unlock);
}

// Where paths meet, the shallowest one counts.
static void find_depths(struct elision *elision, const struct survey *survey)
{
    const struct region *region = elision->region;
    FOR_EACH (piece, region->pieces)
        *depth_of(elision, piece) = piece_at ? UINT32_MAX : 0;
    for (bool changed = true; changed;) {
        changed = false;
        elision->is_paired = !region->pieces.items[0]->held;
        FOR_EACH (piece, region->pieces) {
            unsigned depth = depth_after(elision, piece);
            elision->is_paired &= !piece->unlock || depth_at_unlock(elision, piece);
            FOR_EACH (successor, piece->block->successors) {
                const struct piece *next = piece_of(survey, successor);
                if (!region_has(region, next))
                    continue;
                unsigned *known = depth_of(elision, next);
                elision->is_paired &= depth == *known;
                changed |= depth < *known;
                *known = MIN(*known, depth);
            }
        }
    }
}

struct elision elision_plan(const struct survey *survey, const struct region *region)
{
    struct elision elision = {
        .region = region,
        .depths = NEW_ARRAY(unsigned, LAST(region->pieces) - region->pieces.items[0] + 1),
    };
    find_depths(&elision, survey);
    FOR_EACH (piece, region->pieces) {
        while (elision.stack.count < depth_at_unlock(&elision, piece))
            PUSH(elision.stack, edit_new_local(survey->cfg->function, ir_pointer_type()));
    }
    enum region_policy policy = options_region_policy(survey->program->options);
    bool is_optimised = policy == REGIONS_ALL || policy == REGIONS_PROFITABLE;
    if (is_optimised && options_analysis(survey->program->options) != ANALYSIS_NONE) {
        elision.aliases = aliases_find(survey, region);
        elision.hoisting = hoisting_plan(survey, region, elision.is_paired);
    }
    return elision;
}

void elision_free(struct elision *elision)
{
    free(elision->depths);
    free(elision->stack.items);
    aliases_free(&elision->aliases);
    hoisting_free(&elision->hoisting);
}

static LLVMValueRef load_entry(const struct elision *elision, LLVMBuilderRef builder, unsigned at)
{
    return LLVMBuildLoad2(builder, ir_pointer_type(), elision->stack.items[at], "");
}

void elision_follow_edge(const struct elision *elision, const struct piece *from,
                         const struct piece *to, LLVMBasicBlockRef edge, LLVMValueRef like)
{
    LLVMBuilderRef builder = ir_at_end(edge, like);
    for (unsigned i = to ? *depth_of(elision, to) : 0; i < depth_after(elision, from); i++)
        LLVMBuildStore(builder, ir_int32(WORD_HELD), load_entry(elision, builder, i));
}

static const char *squash_text(void)
{
    return intern(format(".insn i %d, %d, x0, x0, 0", BULK_OPCODE_CHUNK, BULK_FUNCT3_SQUASH_CHUNK));
}

void build_squash(LLVMBuilderRef builder)
{
    ir_build_asm(builder, squash_text(), "", NULL);
    LLVMBuildUnreachable(builder);
}

static LLVMBuilderRef branch_off_rarely(LLVMValueRef position, LLVMValueRef condition,
                                        const char *name)
{
    LLVMBasicBlockRef target = LLVMAppendBasicBlock(ir_function_of(position), name);
    edit_set_weights(edit_branch_off(position, condition, target), RARELY);
    return ir_at_end(target, position);
}

// The word is in the chunk's read set, so its release squashes the chunk, which starts again. The
// wait is short: the holder may be waiting for something that this region has not yet committed.
// A mutex with an owner is never free. It takes a trap instead, which the hardware holds against
// the region. No register needs saving, since the squash restores them all.
static void build_check(LLVMValueRef position, LLVMValueRef word)
{
    char *text = format("sltiu t0, $0, %d\n\tbnez t0, 1f\n\tunimp\n1:\tli t0, %d\n"
                        "2:\taddi t0, t0, -1\n\tbnez t0, 2b\n\t%s",
                        WORD_AWAITED + 1, WAIT_ROUNDS, squash_text());
    LLVMValueRef taken = LLVMBuildIsNotNull(ir_before(position), word, "");
    LLVMBuilderRef builder = branch_off_rarely(position, taken, "taken");
    ir_build_asm(builder, text, "r", word);
    LLVMBuildUnreachable(builder);
    free(text);
}

static bool only_computes(LLVMValueRef instruction)
{
    return (LLVMIsALoadInst(instruction) && !is_volatile(instruction)) ||
           LLVMIsAGetElementPtrInst(instruction) || LLVMIsABinaryOperator(instruction) ||
           LLVMIsACastInst(instruction) || ir_calls(instruction, "llvm.dbg.") ||
           (LLVMIsAStoreInst(instruction) && LLVMIsAAllocaInst(ir_address_of(instruction)));
}

// The check of a lock's word goes after the section's first load, so that each of the two hides the
// other's latency. The empty assembly keeps LLVM from sinking that load again.
static LLVMValueRef place_for_check(LLVMValueRef call)
{
    for (LLVMValueRef at = LLVMGetNextInstruction(call); only_computes(at);
         at = LLVMGetNextInstruction(at)) {
        if (LLVMIsALoadInst(at) && !LLVMIsAAllocaInst(ir_address_of(at)) && LLVMGetFirstUse(at)) {
            LLVMValueRef next = LLVMGetNextInstruction(at);
            LLVMTypeRef type = LLVMTypeOf(at);
            if (type != LLVMInt32Type() && type != ir_pointer_type())
                break;
            build_marker(ir_before(next), "", at);
            return next;
        }
    }
    return call;
}

// A lock that the region has elided still looks free. Taking it again must go as it does in the
// Safe Version, which for a plain mutex is a deadlock.
static void refuse_relocking(const struct elision *elision, LLVMValueRef call, unsigned depth)
{
    for (unsigned i = 0; i < depth; i++) {
        LLVMBuilderRef b = ir_before(call);
        LLVMValueRef again =
            LLVMBuildICmp(b, LLVMIntEQ, load_entry(elision, b, i), LLVMGetOperand(call, 0), "");
        build_squash(branch_off_rarely(call, again, "relocked"));
    }
}

static void rewrite_lock(const struct elision *elision, const struct piece *piece,
                         LLVMValueRef call)
{
    LLVMValueRef lock = LLVMGetOperand(call, 0);
    refuse_relocking(elision, call, *depth_of(elision, piece));
    lock_site_mark(call);
    LLVMBuilderRef b = ir_before(call);
    LLVMBuildStore(b, lock, elision->stack.items[*depth_of(elision, piece)]);
    if (map_get(&elision->hoisting.locals, piece->lock))
        return;
    LLVMValueRef word = LLVMBuildLoad2(b, LLVMInt32Type(), lock, "");
    aliases_apply(&elision->aliases, piece->lock, word);
    build_check(place_for_check(call), word);
}

// Of a lock whose word was written. Waking a sleeper is for the Safe Version.
static void build_release(LLVMValueRef position, LLVMValueRef lock)
{
    LLVMBuilderRef b = ir_before(position);
    LLVMValueRef word = LLVMBuildLoad2(b, LLVMInt32Type(), lock, "");
    LLVMValueRef unusual = LLVMBuildICmp(b, LLVMIntNE, word, ir_int32(WORD_HELD), "");
    build_squash(branch_off_rarely(position, unusual, "awaited"));
    LLVMBuildStore(ir_before(position), ir_int32(0), lock);
}

static void rewrite_unlock(const struct elision *elision, LLVMValueRef call, unsigned depth)
{
    LLVMValueRef lock = LLVMGetOperand(call, 0);
    if (!depth) {
        build_release(call, lock);
        return;
    }
    // The top entry takes the place of the one that goes.
    LLVMBuilderRef b = ir_before(call);
    LLVMValueRef top = load_entry(elision, b, depth - 1);
    LLVMValueRef missing = LLVMBuildICmp(b, LLVMIntNE, top, lock, "");
    for (unsigned i = depth - 1; i-- > 0;) {
        LLVMValueRef entry = load_entry(elision, b, i);
        LLVMValueRef same = LLVMBuildICmp(b, LLVMIntEQ, entry, lock, "");
        LLVMValueRef goes = LLVMBuildAnd(b, missing, same, "");
        LLVMBuildStore(b, LLVMBuildSelect(b, goes, top, entry, ""), elision->stack.items[i]);
        missing = LLVMBuildXor(b, missing, goes, "");
    }
    b = branch_off_rarely(call, missing, "unpaired");
    if (elision->is_paired) {
        build_squash(b);
        return;
    }
    LLVMValueRef back = LLVMBuildBr(b, LLVMGetInstructionParent(call));
    build_release(back, lock);
    LLVMBuildStore(ir_before(back), ir_int32(WORD_HELD), top);
}

static void remove_call(LLVMValueRef call, const struct program *program)
{
    if (options_region_policy(program->options) == REGIONS_ELIDE_ONLY)
        build_compiler_barrier(ir_before(call));
    if (LLVMGetFirstUse(call))
        LLVMReplaceAllUsesWith(call, LLVMConstNull(LLVMTypeOf(call)));
    LLVMInstructionEraseFromParent(call);
}

void elision_rewrite(const struct elision *elision, const struct program *program,
                     const struct map *copies)
{
    if (elision->hoisting.lock_words)
        build_check(LLVMGetBasicBlockTerminator(elision->hoisting.block),
                    elision->hoisting.lock_words);
    FOR_EACH (piece, elision->region->pieces) {
        if (piece->lock) {
            rewrite_lock(elision, piece, map_get(copies, piece->lock));
            remove_call(map_get(copies, piece->lock), program);
        }
        if (piece->unlock) {
            rewrite_unlock(elision, map_get(copies, piece->unlock),
                           depth_at_unlock(elision, piece));
            remove_call(map_get(copies, piece->unlock), program);
        }
    }
}
