// Reads the inputs, joins the bitcode that the program needs into one module, compiles it, and has
// GNU ld add the native objects and the firmware.
//
// The optimiser takes the module for the whole program. So every name that ld will use, on behalf
// of native code, the libraries, an option or a script, is exported first.
#include "driver/link.h"

#include "driver/front_end.h"
#include "driver/ld.h"
#include "driver/pipeline.h"
#include "driver/resolve.h"
#include "ir/target.h"
#include "job/program.h"
#include "job/report.h"
#include "transform/prepare.h"

// The firmware provides these, whether or not they are asked for.
#define BUILT_IN_LIBRARIES "c m gcc gcc_s gcc_eh pthread rt atomic dl util crypt"

// In IR instructions. The time that ld takes to relax code grows with the square of its size.
#define MOST_TO_RELAX 200000

struct link {
    struct options *options;
    unit_list units;
    struct resolution resolution;
    struct ld_job job;
};

// Like ld, this passes over a library that was built for another machine.
static const char *find_library(const struct link *link, const char *name, bool warns)
{
    const char *file = name[0] == ':' ? name + 1 : format("lib%s.a", name);
    FOR_EACH (folder, link->options->link.folders) {
        const char *path = find_in((string_list){.items = &folder, .count = 1}, file);
        if (path && !is_for_another_machine(path))
            return path;
        if (path && warns)
            warn("skipping %s, which is not for RV32, in the search for -l%s", path, name);
    }
    return NULL;
}

static void read_library(struct link *link, const char *name)
{
    bool built_in = is_one_of(name, BUILT_IN_LIBRARIES);
    // The firmware is written against picolibc, so no other C library may take its place.
    bool is_fixed = is_one_of(name, "c gcc") && !link->options->link.own_startup;
    const char *path = is_fixed ? NULL : find_library(link, name, !built_in);
    if (path)
        units_read(path, &link->units);
    else if (!built_in || (link->options->link.own_startup && is_one_of(name, "c m gcc")))
        PUSH(link->job.libraries, format("-l%s", name));
}

static void read_input(struct link *link, struct input input)
{
    const char *output = link->job.output;
    unsigned first = link->units.count;
    if (input.kind == INPUT_C) {
        PUSH(link->units,
             unit_of_module(front_end_compile(link->options, input, output), input.name));
    } else if (input.kind == INPUT_ASSEMBLY) {
        units_read(front_end_assemble(link->options, input, output), &link->units);
    } else if (input.kind == INPUT_LIBRARY) {
        read_library(link, input.name);
    } else if (input.kind == INPUT_BINARY) {
        units_read(input.name, &link->units);
    } else if (input.kind == INPUT_SCRIPT) {
        ld_read_script(&link->job, input.name);
        PUSH(link->job.libraries, input.name);
    }
    for (unsigned i = first; i < link->units.count; i++) {
        link->units.items[i]->optional &= !input.whole_archive;
        if (input.kind == INPUT_ASSEMBLY) {
            link->units.items[i]->name = input.name;
            link->units.items[i]->is_compiled = false;
        }
    }
}

// Adds the names in the parentheses after each `keyword` of a linker script.
static void add_arguments_of(struct map *names, const char *script, const char *keyword)
{
    for (const char *at = script; (at = strstr(at, keyword));) {
        at += strlen(keyword);
        at += strspn(at, " \t");
        if (*at == '(')
            add_names_in(names, format("%.*s", (int)strcspn(at, ")"), at));
    }
}

// The names for which ld would search the archives even if no object used them.
static void add_needed_names(struct map *names, const struct link *link)
{
    map_add(names, intern("_start"));
    FOR_EACH (name, link->options->link.needed)
        map_add(names, intern(name));
    FOR_EACH (assignment, link->options->link.assignments)
        add_names_in(names, strchr(assignment, '='));
    FOR_EACH (script, link->job.scripts) {
        add_arguments_of(names, script, "ENTRY");
        add_arguments_of(names, script, "EXTERN");
    }
}

static void resolve(struct link *link)
{
    struct resolution *resolution = &link->resolution;
    const char *main = intern("main");
    resolution->options = &link->options->link;
    map_add(&resolution->wanted, main);
    add_needed_names(&resolution->wanted, link);
    resolve_symbols(resolution, link->units);
    if (!link->options->link.own_startup && !map_get(&resolution->definer, main) &&
        !map_get(&resolution->definer, intern("__wrap_main")) &&
        !map_get(&resolution->assigned, main))
        fatal("the program has no main function");
}

// Without -march and -mabi, a link takes the ABI of its objects.
static void settle_abi(const struct link *link)
{
    const struct options *options = link->options;
    const char *abi = options->uses_fpu ? "ilp32d" : options->isa ? "ilp32" : options->abi;
    const char *source = "this command is";
    FOR_EACH (unit, link->units) {
        if (unit->optional || !unit->abi)
            continue;
        if (!is_one_of(unit->abi, "ilp32 ilp32d"))
            fatal("%s was compiled for -mabi=%s: compile it with " SOFT_FLOAT_OPTIONS
                  " or with " HARD_FLOAT_OPTIONS,
                  unit->name, unit->abi);
        if (abi && !equal(abi, unit->abi))
            fatal("%s was compiled for -mabi=%s, but %s for -mabi=%s: compile and link everything "
                  "with " HARD_FLOAT_OPTIONS ", or everything without",
                  unit->name, unit->abi, source, abi);
        source = abi ? source : unit->name;
        abi = unit->abi;
    }
    if (abi && equal(abi, "ilp32d"))
        target_use_fpu();
}

struct map link_library_definitions(void)
{
    struct map names = {0};
    unit_list members = ld_system_libraries();
    FOR_EACH (member, members)
        FOR_EACH (symbol, member->symbols)
            if (symbol.defined)
                map_add(&names, symbol.name);
    return names;
}

// A program may replace a function that the libraries call, such as malloc.
static void export_what_libraries_use(struct program *program)
{
    unit_list members = ld_system_libraries();
    FOR_EACH (member, members)
        FOR_EACH (symbol, member->symbols)
            if (!symbol.defined || symbol.weak)
                map_add(&program->exported, symbol.name);
}

static void export_what_ld_is_told(struct program *program, const struct link *link)
{
    const struct link_options *options = &link->options->link;
    add_needed_names(&program->exported, link);
    FOR_EACH (assignment, options->assignments) {
        map_add(&program->exported, assigned_name(assignment));
        map_add(&program->replaced, assigned_name(assignment));
    }
    FOR_EACH (name, options->wrapped) {
        map_add(&program->exported, intern(format("__wrap_%s", name)));
        map_add(&program->replaced, intern(name));
    }
    FOR_EACH (script, link->job.scripts)
        add_names_in(&program->exported, script);
    // Under another name, or as the entry point, main may be called by any hart at any time.
    program->main_has_other_callers |= map_get(&program->exported, intern("main")) ||
                                       map_get(&program->exported, intern("__wrap_main"));
}

// What lies in a section of the user's is reached by its address, through __start_SECTION.
static void export_what_ld_must_keep(struct program *program)
{
    bool keeps_all = program->options->link.keeps == KEEP_ALL_SYMBOLS;
    value_list symbols = ir_symbols(program->module);
    FOR_EACH (symbol, symbols) {
        const char *section = LLVMIsDeclaration(symbol) ? NULL : LLVMGetSection(symbol);
        if (keeps_all || (section && is_users_section(section)))
            map_add(&program->exported, intern(ir_name(symbol)));
    }
    free(symbols.items);
}

static bool is_used_in(LLVMValueRef value, LLVMValueRef function)
{
    FOR_EACH_USE (use, value)
        if (LLVMIsAInstruction(LLVMGetUser(use)) && ir_function_of(LLVMGetUser(use)) == function)
            return true;
    return false;
}

// Configure scripts ask whether a function exists by giving its address to a global variable that
// main reads. No compiler of single files can fold that away, so the link must fail here too.
static void require_what_main_points_to(struct link *link, LLVMModuleRef module)
{
    LLVMValueRef main = LLVMGetNamedFunction(module, "main");
    FOR_EACH_GLOBAL (variable, module) {
        LLVMValueRef target = LLVMGetInitializer(variable);
        if (target && LLVMIsAFunction(target) && LLVMIsDeclaration(target) &&
            LLVMGetLinkage(target) == LLVMExternalLinkage && !ir_is_local_symbol(variable) &&
            !LLVMIsGlobalConstant(variable) && is_used_in(variable, main) &&
            !after_prefix(ir_name(target), "__real_"))
            PUSH(link->job.more_options, format("--require-defined=%s", ir_name(target)));
    }
}

static void export_what_native_code_uses(struct program *program, const struct unit *unit)
{
    program->has_foreign_code = true;
    if (unit->is_compiled)
        PUSH(program->native_objects, unit->name);
    FOR_EACH (symbol, unit->symbols) {
        map_add(&program->exported, symbol.name);
        if (symbol.defined)
            map_add(&program->replaced, symbol.name);
        program->main_has_other_callers |= equal(symbol.name, "main");
    }
}

static struct program join(struct link *link)
{
    struct options *options = link->options;
    struct program program = {
        .options = options,
        .module = target_new_module(path_base(link->job.output)),
        .is_whole = true,
        .has_firmware = !options->link.own_startup,
        .has_foreign_code = link->job.libraries.count > 0,
        .main_has_other_callers = options->link.own_startup,
    };
    export_what_ld_is_told(&program, link);
    FOR_EACH (unit, link->units) {
        if (!unit->optional && unit->module)
            target_link(program.module, unit->module);
        else if (!unit->optional)
            export_what_native_code_uses(&program, unit);
    }
    export_what_libraries_use(&program);
    export_what_ld_must_keep(&program);
    require_what_main_points_to(link, program.module);
    front_end_recall_settings(program.module, options);
    return program;
}

// The program comes first, because of two definitions ld takes the first.
static void add_objects(struct link *link, LLVMModuleRef module)
{
    size_t size = 0;
    FOR_EACH_FUNCTION (function, module)
        size += ir_instruction_count(function);
    if (size > MOST_TO_RELAX)
        PUSH(link->job.more_options, "--no-relax");
    const char *object = file_temporary("compiled.o");
    target_emit(module, false, object);
    ld_add_object(&link->job, file_read(object), "program.o");
    FOR_EACH (unit, link->units)
        if (!unit->optional && !unit->module)
            ld_add_object(&link->job, unit->native, unit->name);
}

static void embed_symbols(const struct options *options, const char *executable)
{
    string_list command = {0};
    PUSH(command, firmware_file("embed-symbols"));
    PUSH(command, executable);
    run_command(command, options->verbose);
}

void link_program(struct options *options, const char *output)
{
    struct link link = {.options = options, .job = {.options = options, .output = output}};
    FOR_EACH (script, options->link.scripts)
        ld_read_script(&link.job, script);
    ld_check_scripts(&link.job);
    FOR_EACH (input, options->inputs)
        read_input(&link, input);
    resolve(&link);
    settle_abi(&link);

    struct program program = join(&link);
    pipeline_run(&program);
    add_objects(&link, program.module);
    const char *executable = ld_run(&link.job);
    if (program.has_firmware)
        embed_symbols(options, executable);
    report_write(&program);
    file_publish(executable, output, true);
}
