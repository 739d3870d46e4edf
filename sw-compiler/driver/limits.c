// "May race" is true of most accesses that the analyses cannot follow, so a warning for each would
// be noise. These speak only where two accesses name the same variable, and once for each variable.
#include "driver/limits.h"

#include "analysis/races.h"

#define WARNING_OPTION "[-Wsc-limits]"
#define WORD_BYTES     4

static bool is_silenced(const struct options *options)
{
    FOR_EACH (option, options->clang_options)
        if (is_one_of(option, "-w -Wno-sc-limits"))
            return true;
    return false;
}

// Whether the machine does it as several accesses, between which another thread's may come.
static bool is_split(LLVMValueRef instruction, struct access access)
{
    if (LLVMIsAMemIntrinsic(instruction))
        return access.size > WORD_BYTES;
    if (!LLVMIsALoadInst(instruction) && !LLVMIsAStoreInst(instruction))
        return false;
    return LLVMGetOrdering(instruction) == LLVMAtomicOrderingNotAtomic &&
           (access.size > WORD_BYTES || LLVMGetAlignment(instruction) < access.size);
}

// The variable whose name alone, without an index, gives the address. Otherwise NULL.
static LLVMValueRef named_variable(struct access access)
{
    if (!access.pointer || !LLVMIsAConstant(access.pointer))
        return NULL;
    return LLVMIsAGlobalVariable(ir_base_of(access.pointer));
}

static bool names(const struct step *step, LLVMValueRef variable)
{
    FOR_EACH (access, step->accesses)
        if (named_variable(access) == variable)
            return true;
    return false;
}

static void warn_of_split_accesses(const struct races *races)
{
    struct map warned = {0};
    FOR_EACH (step, races->code->steps) {
        const struct step *rival = races_rival(races, step);
        FOR_EACH (access, step->accesses) {
            LLVMValueRef variable = named_variable(access);
            if (!rival || !variable || !is_split(step->instruction, access) ||
                !names(rival, variable) || !map_add(&warned, variable))
                continue;
            struct source_line here = ir_source_line(step->instruction);
            struct source_line there = ir_source_line(rival->instruction);
            warn(
                "%s:%u: this use of '%s' takes several accesses, and may race with %s:%u; SC holds "
                "for each of them, not for the whole. Use a lock or _Atomic " WARNING_OPTION,
                here.file, here.line, ir_name(variable), there.file, there.line);
        }
    }
    map_free(&warned);
}

void limits_warn(struct program *program)
{
    if (is_silenced(program->options))
        return;
    warn_of_split_accesses(program->races);
    unsigned natives = program->native_objects.count;
    if (natives)
        warn("%s%s came from another compiler, so its races are not sequentially consistent. "
             "Compile it with bulkcc " WARNING_OPTION,
             program->native_objects.items[0],
             natives > 1 ? format(" (and %u more)", natives - 1) : "");
}
