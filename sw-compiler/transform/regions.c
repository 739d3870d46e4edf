#include "transform/regions.h"

#include "analysis/library.h"
#include "ir/target.h"
#include "job/profile.h"
#include "job/report.h"
#include "transform/locks.h"
#include "transform/region_build.h"
#include "transform/region_locks.h"
#include "transform/region_waits.h"

#include <stdio.h>

static void remark(LLVMValueRef instruction, const char *text, const char *option)
{
    struct source_line where = ir_source_line(instruction);
    fprintf(stderr, "%s:%u:%u: remark: %s [%s=regions]\n", where.file, where.line, where.column,
            text, option);
}

static LLVMValueRef start_of(const struct piece *piece)
{
    LLVMValueRef start = ir_first_non_phi(piece->block->ref);
    while (ir_calls(start, "llvm.dbg."))
        start = LLVMGetNextInstruction(start);
    return start;
}

static void report_region(struct program *program, const struct region *region)
{
    LLVMValueRef start = start_of(region->pieces.items[0]);
    json_t *entry = report_add(program, "region_list", start, region->purpose);
    json_t *locks = json_array();
    FOR_EACH (piece, region->pieces)
        if (piece->lock)
            json_array_append_new(locks, report_text(lock_site_name(piece->lock)));
    size_t count = json_array_size(locks);
    const struct piece *last = LAST(region->pieces);
    unsigned end_line =
        ir_source_line(last->unlock ? last->unlock : LLVMGetBasicBlockTerminator(last->block->ref))
            .line;
    json_object_update_new(
        entry, json_pack("{si ss si si sb so sI sI}", "end_line", end_line, "end", region->end,
                         "iterations", region->iterations, "most_iterations",
                         region->most_iterations, "cuts", region->cuts, "locks", locks,
                         "estimated_instructions", (json_int_t)region->cost.instructions,
                         "estimated_written_lines", (json_int_t)(region->cost.lines + 0.5)));
    if (program->options->remarks)
        remark(start,
               format("region for %s, with %zu lock%s elided; it ends %s %s", region->purpose,
                      count, count == 1 ? "" : "s", region->iterations ? "after" : "at",
                      region->end),
               "-Rpass");
}

static void report_miss(struct program *program, LLVMValueRef instruction, const char *reason)
{
    report_add(program, "missed_regions", instruction, reason);
    if (program->options->missed_remarks)
        remark(instruction, reason, "-Rpass-missed");
}

// NULL if nothing in it would be in a region.
static LLVMValueRef first_candidate(const struct program *program, LLVMValueRef function)
{
    FOR_EACH_INSTRUCTION (instruction, function)
        if (map_get(&program->racy, instruction) || library_call_is(instruction, ROLE_LOCK))
            return instruction;
    return NULL;
}

// Why the function's blocks cannot be copied, or NULL.
static const char *refuse_function(LLVMValueRef function)
{
    if (ir_has_attribute(function, "optnone") || ir_has_attribute(function, "naked"))
        return "is not optimised";
    FOR_EACH_INSTRUCTION (instruction, function) {
        LLVMOpcode opcode = LLVMGetInstructionOpcode(instruction);
        LLVMValueRef callee = ir_callee(instruction);
        if (opcode == LLVMIndirectBr || opcode == LLVMCallBr || opcode == LLVMInvoke)
            return "has a computed goto, an asm goto or an exception handler";
        if (callee && ir_has_attribute(callee, "returns_twice"))
            return "calls setjmp";
        if (opcode == LLVMCall && LLVMGetTailCallKind(instruction) == LLVMTailCallKindMustTail)
            return "has a musttail call";
    }
    return NULL;
}

void regions_insert(struct program *program)
{
    struct map contention = profile_read(program->options->profile);
    json_object_set_new(program->report, "missed_regions", json_array());
    // The C API can copy the locations of variables only in the form of instructions.
    bool had_records = LLVMIsNewDbgInfoFormat(program->module);
    LLVMSetIsNewDbgInfoFormat(program->module, false);

    struct survey survey;
    survey_start(&survey, program);
    FOR_EACH_FUNCTION (function, program->module) {
        LLVMValueRef candidate = first_candidate(program, function);
        const char *refusal = candidate ? refuse_function(function) : NULL;
        if (refusal)
            report_miss(program, candidate, format("no regions: the function %s", refusal));
        if (!candidate || refusal)
            continue;
        survey_function(&survey, function);
        struct plan plan = plan_regions(&survey, &contention);
        FOR_EACH (region, plan.regions)
            report_region(program, region);
        FOR_EACH (miss, plan.misses)
            report_miss(program, start_of(miss.piece), miss.reason);
        block_list waits = waits_find(&survey);
        build_regions(&survey, &plan);
        waits_cut(waits);
        plan_free(&plan);
    }
    survey_end(&survey);
    LLVMSetIsNewDbgInfoFormat(program->module, had_records);
}

void regions_list_disjoint(struct program *program, disjoint_listener *listener, void *context)
{
    struct map contention = profile_read(program->options->profile);
    struct survey survey;
    survey_start(&survey, program);
    survey.on_disjoint = listener;
    survey.context = context;
    FOR_EACH_FUNCTION (function, program->module) {
        if (!first_candidate(program, function) || refuse_function(function))
            continue;
        survey_function(&survey, function);
        struct plan plan = plan_regions(&survey, &contention);
        FOR_EACH (region, plan.regions) {
            struct elision elision = elision_plan(&survey, region);
            elision_free(&elision);
        }
        plan_free(&plan);
    }
    survey_end(&survey);
}
