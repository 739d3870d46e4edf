// The function's own blocks become the Safe Version, and keep their pins.
// The atomic version is a copy, between two instructions that no access to memory can cross:
//
//     head:    if (resting) { resting--; goto ordered; }
//     begin:   left = size; beginAtomic safe
//     atomic:  ...the copy...; if (--left) goto atomic; endAtomic; goto head
//     safe:    resting = ...
//     ordered: ...the original...; goto head
//
// Only a blocked loop has a head and these variables; see region_pace.h.
#include "transform/region_build.h"

#include "ir/clone.h"
#include "ir/edit.h"
#include "transform/order.h"
#include "transform/pins.h"
#include "transform/region_locks.h"
#include "transform/region_pace.h"

#include <bulk/spec/isa.h>

struct builder {
    const struct survey *survey;
    const struct region *region;
    const struct elision *elision;
    LLVMValueRef like;              // `like` gives new code its source line
    LLVMBasicBlockRef first, entry; // `entry` has taken over the branches to `first`
    struct pace pace;
    struct map copies;
};

static LLVMBasicBlockRef new_block(const struct builder *builder, const char *name)
{
    return LLVMInsertBasicBlock(builder->first, name);
}

static void build_begin(LLVMBuilderRef b, LLVMBasicBlockRef atomic, LLVMBasicBlockRef safe)
{
    char *text = format(".insn j %d, x0, ${0:l}", BULK_OPCODE_BEGIN_ATOMIC);
    const char *constraints = "!i,~{memory}";
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidType(), NULL, 0, false);
    LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), constraints, strlen(constraints),
                                         true, false, LLVMInlineAsmDialectATT, false);
    ir_add_call_attribute(LLVMBuildCallBr(b, type, code, atomic, &safe, 1, NULL, 0, NULL, 0, ""),
                          "nounwind");
    free(text);
}

static void build_end(LLVMBuilderRef b, bool cuts)
{
    char *text = format(".insn i %d, %d, x0, x0, 0", BULK_OPCODE_CHUNK,
                        cuts ? BULK_FUNCT3_END_ATOMIC_CUT : BULK_FUNCT3_END_ATOMIC);
    ir_build_asm(b, text, "~{memory}", NULL);
    free(text);
}

static LLVMBasicBlockRef build_latch(const struct builder *builder, LLVMBasicBlockRef again)
{
    LLVMBasicBlockRef latch = new_block(builder, "count"), full = new_block(builder, "full");
    pace_count(&builder->pace, latch, again, full);
    build_end(ir_at_end(full, builder->like), false);
    pace_succeed(&builder->pace, full, builder->entry);
    return latch;
}

// Whether the back end makes a call of it, which takes a lock in the firmware. Other threads'
// atomics on the same object hold that lock while they run, so a region must take it too.
static bool is_locked_atomic(LLVMValueRef access)
{
    if (!LLVMIsALoadInst(access) && !LLVMIsAStoreInst(access) && !LLVMIsAAtomicRMWInst(access))
        return false;
    uint64_t size =
        ir_size_of(LLVMTypeOf(LLVMIsAStoreInst(access) ? LLVMGetOperand(access, 0) : access));
    return LLVMGetOrdering(access) != LLVMAtomicOrderingNotAtomic &&
           (size > sizeof(uint32_t) || LLVMGetAlignment(access) < size);
}

// A region is atomic, so nothing in it needs ordering.
static void relax(LLVMValueRef copy)
{
    pins_free(copy);
    if (is_locked_atomic(copy))
        return;
    if (LLVMIsAFenceInst(copy)) {
        LLVMInstructionEraseFromParent(copy);
    } else if (LLVMIsALoadInst(copy) || LLVMIsAStoreInst(copy)) {
        LLVMSetOrdering(copy, LLVMAtomicOrderingNotAtomic);
    } else if (LLVMIsAAtomicRMWInst(copy)) {
        LLVMSetOrdering(copy, LLVMAtomicOrderingMonotonic);
    }
}

static void copy_piece(struct builder *builder, const struct piece *piece)
{
    struct program *program = builder->survey->program;
    clone_block(piece->block->ref, builder->first, &builder->copies);
    FOR_EACH_IN_BLOCK (instruction, piece->block->ref) {
        LLVMValueRef copy = map_get(&builder->copies, instruction);
        if (!copy) // clone_block() leaves some debug information out
            continue;
        if (options_region_policy(program->options) != REGIONS_ELIDE_ONLY) {
            if (LLVMIsALoadInst(copy) || LLVMIsAStoreInst(copy))
                aliases_apply(&builder->elision->aliases, instruction, copy);
            hoisting_apply(&builder->elision->hoisting, instruction, copy);
            relax(copy);
        } else if (map_get(&program->racy, instruction) && instruction != piece->lock &&
                   instruction != piece->unlock) {
            map_add(&program->racy, copy);
        }
    }
}

// Each edge of the copy gets a block of its own, which stays in the region or ends it.
static void connect_piece(const struct builder *builder, const struct piece *piece,
                          LLVMBasicBlockRef latch)
{
    LLVMValueRef branch = LLVMGetBasicBlockTerminator(map_get(&builder->copies, piece->block->ref));
    for (unsigned i = 0; i < LLVMGetNumSuccessors(branch); i++) {
        LLVMBasicBlockRef target = LLVMGetSuccessor(branch, i), edge = new_block(builder, "edge");
        LLVMBasicBlockRef inside = map_get(&builder->copies, target);
        const struct piece *to =
            inside ? piece_of(builder->survey, cfg_block(builder->survey->cfg, target)) : NULL;
        if (target == builder->entry)
            inside = latch;
        elision_follow_edge(builder->elision, piece, to, edge, branch);
        LLVMBuilderRef b = ir_at_end(edge, branch);
        if (!inside)
            build_end(b, builder->region->cuts);
        LLVMBuildBr(b, inside ? inside : target);
        LLVMSetSuccessor(branch, i, edge);
    }
}

static LLVMBasicBlockRef build_atomic_version(struct builder *builder)
{
    const struct region *region = builder->region;
    if (options_region_policy(builder->survey->program->options) == REGIONS_SAFE) {
        LLVMBasicBlockRef refusal = new_block(builder, "atomic");
        build_squash(ir_at_end(refusal, builder->like));
        return refusal;
    }
    FOR_EACH (piece, region->pieces)
        copy_piece(builder, piece);
    LLVMBasicBlockRef first = map_get(&builder->copies, builder->first), latch = NULL;
    // Rewriting the locks splits blocks, and the first part takes over the branches to each.
    LLVMBasicBlockRef start = new_block(builder, "start"), early = builder->elision->hoisting.block;
    LLVMBuildBr(ir_at_end(start, builder->like), early ? early : first);
    if (early)
        LLVMBuildBr(ir_at_end(early, builder->like), first);
    if (region->iterations)
        latch = build_latch(builder, first);
    FOR_EACH (piece, region->pieces)
        connect_piece(builder, piece, latch);
    elision_rewrite(builder->elision, builder->survey->program, &builder->copies);
    return start;
}

// It seldom runs, so the locks' fast paths are not worth their place in it.
static void keep_out_of_line(LLVMValueRef call)
{
    if (call) {
        ir_add_call_attribute(call, "noinline");
        ir_add_call_attribute(call, "cold");
    }
}

static LLVMBasicBlockRef build_safe_version(const struct builder *builder)
{
    LLVMBasicBlockRef safe = new_block(builder, "safe");
    if (builder->region->iterations)
        pace_fail(&builder->pace, safe);
    LLVMBuildBr(ir_at_end(safe, builder->like), builder->first);
    FOR_EACH (piece, builder->region->pieces) {
        if (!piece->has_side_entry) {
            keep_out_of_line(piece->lock);
            keep_out_of_line(piece->unlock);
        }
    }
    return safe;
}

static void build_region(const struct survey *survey, const struct elision *elision)
{
    const struct region *region = elision->region;
    struct builder builder = {
        .survey = survey,
        .region = region,
        .elision = elision,
        .first = region->pieces.items[0]->block->ref,
    };
    builder.like = LLVMGetBasicBlockTerminator(builder.first);
    if (region->pieces.items[0]->lock)
        builder.like = region->pieces.items[0]->lock;
    LLVMBasicBlockRef begin = new_block(&builder, "begin");
    builder.entry = region->iterations ? LLVMInsertBasicBlock(begin, "head") : begin;
    edit_redirect(builder.first, builder.entry);
    if (region->iterations) {
        builder.pace = pace_start(survey->program, region, builder.like);
        pace_choose(&builder.pace, builder.entry, begin, builder.first);
    }
    LLVMBasicBlockRef atomic = build_atomic_version(&builder);
    LLVMBasicBlockRef safe = build_safe_version(&builder);
    build_begin(ir_at_end(begin, builder.like), atomic, safe);
    map_free(&builder.copies);
}

void build_regions(const struct survey *survey, const struct plan *plan)
{
    if (!plan->regions.count)
        return;
    VECTOR(struct elision) elisions = {0};
    FOR_EACH (region, plan->regions)
        PUSH(elisions, elision_plan(survey, region));

    clone_demote_phis(survey->cfg->function);
    FOR_EACH (region, plan->regions)
        FOR_EACH (piece, region->pieces)
            clone_demote_values(piece->block->ref);

    FOR_EACH (elision, elisions) {
        build_region(survey, &elision);
        elision_free(&elision);
    }
    free(elisions.items);
}
