// A program's sizes and pointers are read in its hot loops, and often lie beside a counter or a
// lock. Each write to that would squash every reader's chunk. The written variables stay together,
// in their order, since a lock is best in the line of what it guards.
//
// This decides only speed, so it looks only at writes that name their variable.
#include "transform/data_layout.h"

#include "analysis/access.h"
#include "analysis/escape.h"
#include "ir/target.h"

// The firmware's linker script gives it lines of its own, within reach of the global pointer.
#define WRITTEN_SECTION ".sdata.bulk_written"
#define LARGEST_BYTES   64

static value_list functions_of_threads(const struct program *program)
{
    value_list functions = {0};
    struct map seen = {0};
    FOR_EACH_FUNCTION (function, program->module)
        if (escape_starts_thread(program->points_to, function) && map_add(&seen, function))
            PUSH(functions, function);
    FOR_EACH (function, functions)
        FOR_EACH_INSTRUCTION (instruction, function)
            FOR_EACH (callee, points_to_targets(program->points_to, instruction)->functions)
                if (map_add(&seen, callee))
                    PUSH(functions, callee);
    map_free(&seen);
    return functions;
}

static bool can_move(LLVMValueRef global)
{
    const char *section = LLVMGetSection(global);
    return ir_is_local_symbol(global) && !LLVMIsThreadLocal(global) &&
           !LLVMIsGlobalConstant(global) && !(section && *section) &&
           ir_size_of(LLVMGlobalGetValueType(global)) <= LARGEST_BYTES;
}

void data_layout_separate(struct program *program)
{
    if (!program->has_firmware)
        return;
    value_list functions = functions_of_threads(program);
    access_list accesses = {0};
    FOR_EACH (function, functions) {
        FOR_EACH_INSTRUCTION (instruction, function) {
            accesses_of(instruction, &accesses);
            FOR_EACH (access, accesses) {
                LLVMValueRef global = access.writes && access.pointer
                                          ? LLVMIsAGlobalVariable(ir_base_of(access.pointer))
                                          : NULL;
                if (global && can_move(global))
                    LLVMSetSection(global, WRITTEN_SECTION);
            }
        }
    }
    free(accesses.items);
    free(functions.items);
}
