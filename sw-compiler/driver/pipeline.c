// The passes, in order. --dump-after=NAME prints the IR after any of them.
#include "driver/pipeline.h"

#include "analysis/escape.h"
#include "analysis/races.h"
#include "audit/audit.h"
#include "driver/limits.h"
#include "ir/target.h"
#include "job/report.h"
#include "transform/data_layout.h"
#include "transform/fences.h"
#include "transform/flags.h"
#include "transform/load_groups.h"
#include "transform/locks.h"
#include "transform/order.h"
#include "transform/padding.h"
#include "transform/pins.h"
#include "transform/prepare.h"
#include "transform/regions.h"
#include "transform/shared_stack.h"

#include <bulk/spec/isa.h>
#include <llvm-c/DebugInfo.h>
#include <stdio.h>

static void analyse(struct program *program)
{
    // Another board's library is as unknown as any native code.
    struct surroundings surroundings = {program->main_has_other_callers,
                                        program->has_foreign_code || !program->has_firmware};
    program->points_to = options_analysis(program->options) == ANALYSIS_NONE
                             ? points_to_assume_worst(program->module)
                             : points_to_solve(program->module, surroundings);
    escape_analyse(program->module, program->points_to);
}

static void pad_arrays(struct program *program)
{
    if (padding_insert(program))
        analyse(program);
}

static void report_races(struct program *program)
{
    json_object_set_new(program->report, "race_list", json_array());
    FOR_EACH (step, program->races->code->steps) {
        if (!races_kinds(program->races, step))
            continue;
        const struct step *rival = races_rival(program->races, step);
        struct source_line where = ir_source_line((rival ? rival : step)->instruction);
        report_add(program, "race_list", step->instruction,
                   rival ? format("may race with %s:%u", where.file, where.line)
                         : "nothing shows that it cannot race");
    }
}

// The allocator's own use of a block needs no pin: LLVM keeps its calls in order.
static bool is_access(const struct program *program, LLVMValueRef instruction)
{
    access_list accesses = {0};
    accesses_of(instruction, &accesses);
    free(accesses.items);
    const struct step *step = code_step(program->races->code, instruction);
    return accesses.count || (step && step->unknown);
}

static void find_races(struct program *program)
{
    size_t total = 0;
    program->races =
        races_find(program->module, program->points_to, options_analysis(program->options),
                   program->is_whole && program->has_firmware);
    FOR_EACH_FUNCTION (function, program->module) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            if (!is_access(program, instruction))
                continue;
            total++;
            if (races_can_free(program->races, instruction))
                pins_free(instruction);
            else
                map_add(&program->racy, instruction);
        }
    }
    if (program->options->report)
        report_races(program);
    report_count(program, "accesses", total);
    report_count(program, "ordered_accesses", program->racy.count);
}

static void add_ordering_note(struct program *program)
{
    enum sc_mode mode = options_sc_mode(program->options);
    unsigned orderings = 1U << BULK_ORDERING_BULK;
    if (mode != SC_REGIONS)
        orderings |= 1U << BULK_ORDERING_SC;
    if (mode == SC_FENCES || mode == SC_OFF)
        orderings |= 1U << BULK_ORDERING_RC;
    // Another board's linker script may have no room for a note that says "any".
    if (program->options->stage != STAGE_LINK && orderings & 1U << BULK_ORDERING_RC)
        return;
    const char *text = format(".pushsection .note.openbulk, \"a\", @note\n.balign 4\n"
                              ".word %zu, 8, %d\n.asciz \"OpenBulk\"\n.balign 4\n.word %d, %u\n"
                              ".popsection\n",
                              sizeof "OpenBulk", BULK_NOTE_ORDERING, BULK_NOTE_VERSION, orderings);
    LLVMAppendModuleInlineAsm(program->module, text, strlen(text));
}

static void optimize(struct program *program)
{
    if (!program->options->debug_info)
        LLVMStripModuleDebugInfo(program->module);
    target_run_passes(program->module, "default<O2>");
}

// A checked build has probes for the audit or the race detector.
static bool is_checked(const struct program *program)
{
    const struct options *options = program->options;
    if (options->stage != STAGE_LINK || !(options->audits || options->finds_races))
        return false;
    if (!program->has_firmware)
        fatal("%s needs the firmware, which -nostdlib and -nostartfiles leave out",
              options->audits ? "--audit" : "-fsanitize=thread");
    return true;
}

#define IN(mode) (1U << (mode))
#define WITH_SC  (IN(SC_REGIONS) | IN(SC_ORDER) | IN(SC_FENCES))
#define ALWAYS   (WITH_SC | IN(SC_OFF))
// Beside the modes: the pass is left out of one kind of build.
#define IF_CHECKED   IN(SC_OFF + 1)
#define IF_UNCHECKED IN(SC_OFF + 2)

static const struct pass {
    const char *name;
    void (*run)(struct program *program);
    unsigned modes;
    bool verified; // it builds IR of its own
} passes[] = {
    {"pin-all", pins_place, ALWAYS, false},
    {"internalize", prepare_internalize, ALWAYS, false},
    {"inline", prepare_inline, ALWAYS, false},
    {"flags", flags_test_before_setting, ALWAYS, false},
    {"analyse", analyse, ALWAYS, false},
    {"pad", pad_arrays, ALWAYS, false},
    {"find-races", find_races, WITH_SC, false},
    {"warn", limits_warn, WITH_SC, false},
    {"free-all", pins_free_all, IN(SC_OFF), false},
    {"audit", audit_instrument, ALWAYS | IF_CHECKED, true},
    {"fences", fences_insert, IN(SC_FENCES), true},
    {"regions", regions_insert, IN(SC_REGIONS) | IF_UNCHECKED, true},
    {"pin", pins_finish, WITH_SC, false},
    {"shared-stack", shared_stack_move_locals, ALWAYS, false},
    {"data-layout", data_layout_separate, ALWAYS, false},
    {"locks", locks_link, ALWAYS | IF_UNCHECKED, true},
    {"note", add_ordering_note, ALWAYS, false},
    {"optimize", optimize, ALWAYS, false},
    {"group-loads", load_groups_form, ALWAYS | IF_UNCHECKED, true},
};

static void check_dump_option(const char *name)
{
    const char *names = "";
    for (size_t i = 0; i < COUNT(passes); i++)
        names = format("%s %s", names, passes[i].name);
    if (name && !is_one_of(name, names + 1))
        fatal("unknown pass '%s' for --dump-after; the passes are:%s", name, names);
}

void pipeline_run(struct program *program)
{
    const char *dump_after = program->options->dump_after;
    check_dump_option(dump_after);
    report_start(program);
    unsigned left_out = is_checked(program) ? IF_UNCHECKED : IF_CHECKED;
    for (const struct pass *pass = passes; pass < passes + COUNT(passes); pass++) {
        bool runs =
            pass->modes & IN(options_sc_mode(program->options)) && !(pass->modes & left_out);
        if (runs)
            pass->run(program);
        if (dump_after && equal(dump_after, pass->name))
            LLVMDumpModule(program->module);
        if (runs && pass->verified)
            target_verify(program->module, pass->name);
    }
}
