// Picks the archive members that the program needs, joins all bitcode into one module, compiles
// it, and has GNU ld add the native objects and the firmware.
//
// Archives are searched as one group, so their order matters only where two define a name.
#include "driver/link.h"

#include "driver/front_end.h"
#include "driver/objects.h"
#include "driver/pipeline.h"
#include "driver/report.h"
#include "ir/target.h"
#include "transform/prepare.h"

#include <unistd.h>

// The firmware provides these, whether or not they are asked for.
#define BUILT_IN_LIBRARIES "c m gcc pthread rt atomic dl"

// In IR instructions. The time that ld takes to relax code grows with the square of its size.
#define MOST_TO_RELAX 200000

struct link {
    bool relaxes;
    struct options *options;
    unit_list units;
    struct map definer; // of each name, among the units that are linked
    struct map wanted;
    string_list other_libraries; // -l options left to ld
};

static const char *find_in(string_list folders, const char *name)
{
    FOR_EACH (folder, folders) {
        const char *path = format("%s/%s", folder, name);
        if (access(path, F_OK) == 0)
            return path;
    }
    return NULL;
}

static void read_library(struct link *link, const char *name)
{
    const char *file = name[0] == ':' ? name + 1 : format("lib%s.a", name);
    bool built_in = is_one_of(name, BUILT_IN_LIBRARIES);
    const char *path = built_in ? NULL : find_in(link->options->library_folders, file);
    if (path)
        units_read(path, &link->units);
    else if (!built_in || (link->options->own_startup && is_one_of(name, "c m gcc")))
        PUSH(link->other_libraries, format("-l%s", name));
}

static void read_input(struct link *link, struct input input, const char *output)
{
    unsigned first = link->units.count;
    if (input.kind == INPUT_C)
        PUSH(link->units,
             unit_of_module(front_end_compile(link->options, input, output), input.name));
    else if (input.kind == INPUT_ASSEMBLY)
        units_read(front_end_assemble(link->options, input, output), &link->units);
    else if (input.kind == INPUT_LIBRARY)
        read_library(link, input.name);
    else if (input.kind == INPUT_BINARY)
        units_read(input.name, &link->units);
    for (unsigned i = first; i < link->units.count; i++) {
        link->units.items[i]->optional &= !input.whole_archive;
        if (input.kind == INPUT_ASSEMBLY)
            link->units.items[i]->name = input.name;
    }
}

static bool defines_strongly(const struct unit *unit, const char *name)
{
    FOR_EACH (symbol, unit->symbols)
        if (symbol.name == name)
            return symbol.defined && !symbol.weak;
    return false;
}

static void take(struct link *link, struct unit *unit)
{
    unit->optional = false;
    FOR_EACH (symbol, unit->symbols) {
        const struct unit *other = map_get(&link->definer, symbol.name);
        if (!symbol.defined && !symbol.weak)
            map_add(&link->wanted, symbol.name);
        if (!symbol.defined || (other && symbol.weak))
            continue;
        if (other && defines_strongly(other, symbol.name))
            fatal("multiple definition of '%s': in %s and in %s", symbol.name, other->name,
                  unit->name);
        map_put(&link->definer, symbol.name, unit);
    }
}

static bool is_needed(const struct link *link, const struct unit *unit)
{
    FOR_EACH (symbol, unit->symbols)
        if (symbol.defined && map_get(&link->wanted, symbol.name) &&
            !map_get(&link->definer, symbol.name))
            return true;
    return false;
}

static void resolve(struct link *link)
{
    map_add(&link->wanted, intern("main"));
    FOR_EACH (word, link->options->linker_options)
        add_names_in(&link->wanted, word);
    FOR_EACH (unit, link->units)
        if (!unit->optional)
            take(link, unit);
    for (bool grew = true; grew;) {
        grew = false;
        FOR_EACH (unit, link->units) {
            if (unit->optional && is_needed(link, unit)) {
                take(link, unit);
                grew = true;
            }
        }
    }
}

static unit_list read_system_libraries(void)
{
    string_list folders = {0}, words = file_read_words(firmware_file("ld.options"));
    for (unsigned i = 0; i < words.count; i++) {
        const char *folder = after_prefix(words.items[i], "-L");
        if (folder && (*folder || ++i < words.count))
            PUSH(folders, *folder ? folder : words.items[i]);
    }
    const char *libc = find_in(folders, "libc.a");
    if (!libc)
        fatal("cannot find picolibc's libc.a in the folders of %s", firmware_file("ld.options"));
    unit_list members = {0};
    units_read(firmware_file("firmware.o"), &members);
    units_read(libc, &members);
    return members;
}

struct map link_library_definitions(void)
{
    struct map names = {0};
    unit_list members = read_system_libraries();
    FOR_EACH (member, members)
        FOR_EACH (symbol, member->symbols)
            if (symbol.defined)
                map_add(&names, symbol.name);
    return names;
}

// A program may replace a function that the libraries call, such as malloc.
static void export_what_libraries_use(struct program *program)
{
    unit_list members = read_system_libraries();
    FOR_EACH (member, members)
        FOR_EACH (symbol, member->symbols)
            if (!symbol.defined || symbol.weak)
                map_add(&program->exported, symbol.name);
}

static void export_what_ld_is_told(struct program *program)
{
    bool is_script = false;
    FOR_EACH (word, program->options->linker_options) {
        const char *script = is_script ? word : after_prefix(word, "-T");
        if (script && access(script, R_OK) == 0)
            add_names_in(&program->exported, file_read_text(script));
        else if (!strchr(word, '/'))
            add_names_in(&program->exported, word);
        is_script = is_one_of(word, "-T --script");
    }
    map_add(&program->exported, intern("_start"));
}

// Returns the path of a copy for ld.
static const char *add_native(struct program *program, const struct unit *unit)
{
    program->has_foreign_code = true;
    FOR_EACH (symbol, unit->symbols) {
        map_add(&program->exported, symbol.name);
        program->main_has_other_callers |= equal(symbol.name, "main");
    }
    const char *path = file_temporary(path_base(unit->name));
    file_write(path, unit->native.data, unit->native.size);
    return path;
}

static void run_ld(const struct link *link, string_list objects, const char *output)
{
    const struct options *options = link->options;
    string_list command = {0};
    PUSH(command, BULKCC_LD);
    PUSH(command, format("@%s", firmware_file("ld.options")));
    if (!link->relaxes)
        PUSH(command, "--no-relax");
    PUSH(command, format("-L%s", firmware_file("")));
    FOR_EACH (folder, options->library_folders)
        PUSH(command, format("-L%s", folder));
    FOR_EACH (word, objects)
        PUSH(command, word);
    FOR_EACH (word, options->linker_options)
        PUSH(command, word);
    FOR_EACH (word, link->other_libraries)
        PUSH(command, word);
    if (!options->own_startup) {
        PUSH(command, "-T");
        PUSH(command, firmware_file("bulk.ld"));
    }
    PUSH(command, "-o");
    PUSH(command, output);
    run_command(command, options->verbose);
}

static void embed_symbols(const struct options *options, const char *executable)
{
    FOR_EACH (word, options->linker_options)
        if (is_one_of(word, "-s --strip-all"))
            return;
    string_list command = {0};
    PUSH(command, firmware_file("embed-symbols"));
    PUSH(command, executable);
    run_command(command, options->verbose);
}

void link_program(struct options *options, const char *output)
{
    if (options->own_linker_script && !options->own_startup)
        fatal("-T needs -nostdlib or -nostartfiles: the firmware has its own linker script");
    struct link link = {.options = options};
    FOR_EACH (input, options->inputs)
        read_input(&link, input, output);
    resolve(&link);
    if (!options->own_startup && !map_get(&link.definer, intern("main")))
        fatal("the program has no main function");

    struct program program = {
        .options = options,
        .module = target_new_module(path_base(output)),
        .is_whole = true,
        .has_firmware = !options->own_startup,
        .has_foreign_code = link.other_libraries.count > 0,
        .main_has_other_callers = options->own_startup,
    };
    string_list objects = {0};
    PUSH(objects, file_temporary("program.o"));
    FOR_EACH (unit, link.units) {
        if (!unit->optional && unit->module)
            target_link(program.module, unit->module);
        else if (!unit->optional)
            PUSH(objects, add_native(&program, unit));
    }
    export_what_libraries_use(&program);
    export_what_ld_is_told(&program);
    front_end_recall_settings(program.module, options);

    pipeline_run(&program);
    size_t size = 0;
    FOR_EACH_FUNCTION (function, program.module)
        size += ir_instruction_count(function);
    link.relaxes = size <= MOST_TO_RELAX;
    target_emit(program.module, false, objects.items[0]);
    const char *executable = file_temporary(path_base(output));
    run_ld(&link, objects, executable);
    if (program.has_firmware)
        embed_symbols(options, executable);
    report_write(&program);
    file_publish(executable, output, true);
}
