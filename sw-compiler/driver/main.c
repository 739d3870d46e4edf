// bulkcc stands in for cc. An object is unoptimised bitcode, and the real work is done on the whole
// program when it is linked: see pipeline.c.
#include "driver/command_line.h"
#include "driver/front_end.h"
#include "driver/ld.h"
#include "driver/link.h"
#include "driver/object_writer.h"
#include "driver/objects.h"
#include "driver/pipeline.h"
#include "ir/target.h"
#include "job/program.h"
#include "job/report.h"

#include <llvm-c/BitWriter.h>
#include <stdio.h>

static bool defines_main(LLVMModuleRef module)
{
    LLVMValueRef function = LLVMGetNamedFunction(module, "main");
    return function && !LLVMIsDeclaration(function);
}

// Whether the file has main, and leaves nothing undefined but the C library and the firmware.
static bool is_whole_program(LLVMModuleRef module)
{
    if (!defines_main(module))
        return false;
    struct map provided = link_library_definitions();
    struct unit *unit = unit_of_module(module, "");
    FOR_EACH (symbol, unit->symbols)
        if (!symbol.defined && !map_get(&provided, symbol.name))
            return false;
    return true;
}

// Runs the pipeline on one file, for code that bulkcc will not link.
static void compile_alone(const struct options *options, LLVMModuleRef module)
{
    struct program program = {.options = options, .module = module};
    program.is_whole = is_whole_program(module);
    program.has_foreign_code = program.main_has_other_callers = !program.is_whole;
    pipeline_run(&program);
    report_write(&program);
}

// Returns the path of the temporary result.
static const char *compile_c(const struct options *options, struct input input, const char *output)
{
    const char *result = file_temporary("result");
    LLVMModuleRef module = front_end_compile(options, input, output);
    if (options->stage == STAGE_ASSEMBLY) {
        compile_alone(options, module);
        target_emit(module, true, result);
        return result;
    }
    if (options_sc_mode(options) == SC_FENCES && defines_main(module)) {
        // This code runs on any RISC-V, so the object is one that any linker takes.
        LLVMMemoryBufferRef bitcode = LLVMWriteBitcodeToMemoryBuffer(module);
        compile_alone(options, module);
        write_native_object(module, bitcode, result);
    } else {
        write_bitcode_object(module, result);
    }
    return result;
}

static void check_not_an_input(const struct options *options, const char *output)
{
    FOR_EACH (input, options->inputs)
        if (input.kind != INPUT_LIBRARY && files_are_same(input.name, output))
            fatal("the output %s would overwrite the input %s", output, input.name);
}

static void translate(const struct options *options, struct input input)
{
    const char *output = options->output, *result;
    bool preprocesses = options->stage == STAGE_PREPROCESS ||
                        (options->stage == STAGE_ASSEMBLY && input.kind == INPUT_ASSEMBLY);
    if (!output && preprocesses)
        output = "-";
    if (!output)
        output =
            path_with_suffix(path_base(input.name), options->stage == STAGE_OBJECT ? ".o" : ".s");
    check_not_an_input(options, output);
    if (preprocesses)
        result = front_end_preprocess(options, input);
    else if (input.kind == INPUT_C)
        result = compile_c(options, input, output);
    else
        result = front_end_assemble(options, input, output);
    file_publish(result, output, false);
}

static bool is_source(const struct options *options, struct input input)
{
    return input.kind == INPUT_C || input.kind == INPUT_ASSEMBLY ||
           (input.kind == INPUT_HEADER && options->stage == STAGE_PREPROCESS);
}

static void translate_each(const struct options *options)
{
    unsigned sources = 0;
    FOR_EACH (input, options->inputs)
        sources += is_source(options, input);
    if (!sources)
        fatal("no source files: -c, -S and -E take C and assembly");
    if (sources > 1 && options->output)
        fatal("-o names one file, but -c, -S and -E make one for each source");
    FOR_EACH (input, options->inputs) {
        if (is_source(options, input))
            translate(options, input);
        else if (input.kind == INPUT_BINARY || input.kind == INPUT_SCRIPT)
            warn("%s is unused, because nothing is linked", input.name);
    }
}

int main(int argc, char **argv)
{
    struct options options = options_parse(argc, argv);
    target_start(options.llvm_options);
    if (options.uses_fpu)
        target_use_fpu();
    if (options.only_asks) {
        front_end_ask(&options);
        return 0;
    }
    if (options.link.only_asks && options.stage == STAGE_LINK) {
        ld_ask(&options);
        return 0;
    }
    if (!options.inputs.count && options.verbose) {
        fputs("bulkcc (OpenBulk) " BULK_VERSION "\n", stderr);
        return 0;
    }
    if (!options.inputs.count)
        fatal("no input files");
    if (options.report)
        check_not_an_input(&options, options.report);

    if (options.stage == STAGE_LINK) {
        const char *output = options.output ? options.output : "a.out";
        check_not_an_input(&options, output);
        link_program(&options, output);
    } else {
        translate_each(&options);
    }
    return 0;
}
