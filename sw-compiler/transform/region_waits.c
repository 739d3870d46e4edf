#include "transform/region_waits.h"

#include <bulk/spec/isa.h>

#define LOOK_AHEAD 8 // blocks

static bool is_header(const struct block *block)
{
    return block->loop && block->loop->header == block;
}

static bool only_polls(const struct survey *survey, const struct loop *loop)
{
    bool is_racy = false;
    FOR_EACH (block, loop->blocks) {
        const struct piece *piece = piece_of(survey, block);
        if (piece->writes || piece->lock || piece->unlock || piece->region)
            return false;
        is_racy |= piece->racy > 0;
    }
    return is_racy && survey_waits(survey, loop);
}

// A rotated loop's first test is outside it, and the two ways on meet after an empty block.
static struct block *meeting_point(struct block *exit)
{
    bool is_empty = ir_first_non_phi(exit->ref) == LLVMGetBasicBlockTerminator(exit->ref);
    return is_empty && exit->successors.count == 1 && !is_header(exit->successors.items[0])
               ? exit->successors.items[0]
               : exit;
}

// Less work than a loop is not worth a commit of its own.
static bool leads_to_work(const struct survey *survey, const struct block *end)
{
    unsigned limit = MIN(end->index + LOOK_AHEAD, survey->cfg->blocks.count);
    for (unsigned i = end->index + 1; i < limit && !is_header(end); i++) {
        const struct block *block = survey->cfg->blocks.items[i];
        if (is_header(block) && cfg_dominates(end, block))
            return !only_polls(survey, block->loop);
    }
    return false;
}

block_list waits_find(const struct survey *survey)
{
    block_list ends = {0};
    FOR_EACH (loop, survey->cfg->loops) {
        if (!only_polls(survey, loop))
            continue;
        FOR_EACH (block, loop->blocks)
            FOR_EACH (exit, block->successors)
                if (!loop_contains(loop, exit) && leads_to_work(survey, meeting_point(exit)))
                    PUSH(ends, meeting_point(exit));
    }
    return ends;
}

void waits_cut(block_list ends)
{
    char *text = format(".insn i %d, %d, x0, x0, 0", BULK_OPCODE_CHUNK, BULK_FUNCT3_CUT_CHUNK);
    FOR_EACH (end, ends)
        ir_build_asm(ir_before(ir_first_non_phi(end->ref)), text, "", NULL);
    free(text);
    free(ends.items);
}
