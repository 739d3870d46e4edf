// The function's own blocks become the Safe Version, and are pinned with the rest of the program.
// The atomic version is a copy, between two instructions that no access to memory can cross:
//
//     begin:   left = size; beginAtomic safe
//     atomic:  ...the copy...;     if (--left) goto atomic; endAtomic; size += 1; goto begin
//     safe:    size /= 2
//     ordered: ...the original...; if (--left) goto ordered; goto begin
//
// Only a blocked loop has `left` and `size`, which stays between 1 and the plan's iterations.
#include "transform/region_build.h"

#include "ir/clone.h"
#include "ir/edit.h"
#include "transform/order.h"
#include "transform/region_locks.h"

#include <bulk/spec/isa.h>

// A failed attempt at a loop nest can waste much, so its Safe Version runs this many iterations.
#define NEST_REST 16

struct builder {
    const struct survey *survey;
    const struct region *region;
    const struct elision *elision;
    LLVMValueRef function, like; // `like` gives new code its source line
    LLVMBasicBlockRef first, begin;
    LLVMValueRef size, left;
    struct map copies;
};

static LLVMBasicBlockRef new_block(const struct builder *builder, const char *name)
{
    return LLVMInsertBasicBlock(builder->first, name);
}

static LLVMValueRef load(LLVMBuilderRef b, LLVMValueRef local)
{
    return LLVMBuildLoad2(b, LLVMInt32Type(), local, "");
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

// A block that counts an iteration, and goes to `again` unless it was the last of its region.
static LLVMBasicBlockRef build_latch(const struct builder *builder, LLVMBasicBlockRef again,
                                     LLVMBasicBlockRef done)
{
    LLVMBasicBlockRef latch = new_block(builder, "count");
    LLVMBuilderRef b = ir_at_end(latch, builder->like);
    LLVMValueRef left = LLVMBuildSub(b, load(b, builder->left), ir_int32(1), "");
    LLVMBuildStore(b, left, builder->left);
    LLVMBuildCondBr(b, LLVMBuildIsNotNull(b, left, ""), again, done);
    return latch;
}

static LLVMBasicBlockRef build_full_exit(const struct builder *builder)
{
    LLVMBasicBlockRef full = new_block(builder, "full");
    LLVMBuilderRef b = ir_at_end(full, builder->like);
    build_end(b, false);
    LLVMValueRef size = load(b, builder->size);
    LLVMValueRef has_room =
        LLVMBuildICmp(b, LLVMIntULT, size, ir_int32(builder->region->iterations), "");
    LLVMBuildStore(b, LLVMBuildAdd(b, size, LLVMBuildZExt(b, has_room, LLVMInt32Type(), ""), ""),
                   builder->size);
    LLVMBuildBr(b, builder->begin);
    return full;
}

// A region is atomic, so nothing in it needs ordering.
static void relax(LLVMValueRef copy)
{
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
        if (options_region_policy(program->options) != REGIONS_ELIDE_ONLY) {
            if (LLVMIsALoadInst(copy) || LLVMIsAStoreInst(copy))
                aliases_apply(&builder->elision->aliases, instruction, copy);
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
        if (target == builder->begin)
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
    LLVMBasicBlockRef start = new_block(builder, "start");
    LLVMBuildBr(ir_at_end(start, builder->like), first);
    if (region->iterations)
        latch = build_latch(builder, first, build_full_exit(builder));
    FOR_EACH (piece, region->pieces)
        connect_piece(builder, piece, latch);
    elision_rewrite(builder->elision, builder->survey->program, &builder->copies);
    return start;
}

static LLVMBasicBlockRef build_safe_version(const struct builder *builder)
{
    LLVMBasicBlockRef safe = new_block(builder, "safe");
    if (builder->region->iterations) {
        LLVMBasicBlockRef latch = build_latch(builder, builder->first, builder->begin);
        FOR_EACH (piece, builder->region->pieces) {
            LLVMValueRef branch = LLVMGetBasicBlockTerminator(piece->block->ref);
            for (unsigned i = 0; i < LLVMGetNumSuccessors(branch); i++)
                if (LLVMGetSuccessor(branch, i) == builder->begin)
                    LLVMSetSuccessor(branch, i, latch);
        }
        LLVMBuilderRef b = ir_at_end(safe, builder->like);
        LLVMValueRef size = LLVMBuildAdd(b, load(b, builder->size), ir_int32(1), "");
        size = LLVMBuildLShr(b, size, ir_int32(1), "");
        LLVMBuildStore(b, size, builder->size);
        LLVMBuildStore(b, builder->region->is_nest ? ir_int32(NEST_REST) : size, builder->left);
    }
    LLVMBuildBr(ir_at_end(safe, builder->like), builder->first);
    return safe;
}

static void build_region(const struct survey *survey, const struct elision *elision)
{
    const struct region *region = elision->region;
    struct builder builder = {
        .survey = survey,
        .region = region,
        .elision = elision,
        .function = survey->cfg->function,
        .first = region->pieces.items[0]->block->ref,
    };
    builder.like = LLVMGetBasicBlockTerminator(builder.first);
    if (region->pieces.items[0]->lock)
        builder.like = region->pieces.items[0]->lock;
    builder.begin = new_block(&builder, "begin");
    edit_redirect(builder.first, builder.begin);
    if (region->iterations) {
        builder.size = edit_new_local(builder.function, LLVMInt32Type());
        builder.left = edit_new_local(builder.function, LLVMInt32Type());
        LLVMValueRef entry = LLVMGetBasicBlockTerminator(LLVMGetEntryBasicBlock(builder.function));
        LLVMBuildStore(ir_before(entry), ir_int32(region->iterations), builder.size);
        LLVMBuilderRef b = ir_at_end(builder.begin, builder.like);
        LLVMBuildStore(b, load(b, builder.size), builder.left);
    }
    LLVMBasicBlockRef atomic = build_atomic_version(&builder);
    LLVMBasicBlockRef safe = build_safe_version(&builder);
    build_begin(ir_at_end(builder.begin, builder.like), atomic, safe);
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
