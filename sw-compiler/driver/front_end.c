#include "driver/front_end.h"

#include "driver/gcc_options.h"
#include "ir/target.h"
#include "support/files.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

// Named metadata, to which each object adds one tuple of texts: the format's version, "-g" or "",
// then each setting's value or "", then "--audit" or "" and "-fsanitize=thread" or "".
#define RECORD         "bulk.object"
#define RECORD_VERSION "1"
enum {
    FIELD_VERSION,
    FIELD_DEBUG,
    FIELD_SETTINGS,
    FIELD_AUDIT = FIELD_SETTINGS + SETTING_COUNT,
    FIELD_RACES,
    FIELD_COUNT
};

static void add_words(string_list *command, const char *words)
{
    for (char *rest = format("%s", words); rest;)
        PUSH(*command, strsep(&rest, " "));
}

static bool has_clang_option(const struct options *options, const char *wanted)
{
    FOR_EACH (option, options->clang_options)
        if (is_one_of(option, wanted))
            return true;
    return false;
}

static string_list clang_command(const struct options *options)
{
    string_list command = {0};
    PUSH(command, BULKCC_CLANG);
    PUSH(command, "-isystem");
    PUSH(command, firmware_file("include"));
    PUSH(command, format("@%s", target_firmware_file("cc.options")));
    add_words(&command, "-D_REENTRANT -Qunused-arguments -Wno-unknown-warning-option "
                        "-Wno-ignored-optimization-argument");
    if (!options->optimization)
        PUSH(command, "-O2");
    // The firmware is a POSIX system, and portable programs look for one by these names.
    if (!options->link.own_startup && !has_clang_option(options, "-ffreestanding -undef"))
        add_words(&command, "-D__unix__ -D__unix");
    gcc_add_leniency(&command, options->clang_options);
    FOR_EACH (option, options->clang_options)
        PUSH(command, option);
    return command;
}

static const char *run_clang(const struct options *options, string_list command, struct input input,
                             const char *target, const char *suffix)
{
    bool is_stdin = equal(input.name, "-");
    if (!is_stdin && access(input.name, R_OK))
        fatal("cannot read %s: %s", input.name, strerror(errno));
    if (options->writes_dependencies && !options->names_dependency_file) {
        PUSH(command, "-MF");
        PUSH(command, path_with_suffix(target, ".d"));
    }
    if (options->writes_dependencies && !options->names_dependency_target) {
        PUSH(command, "-MQ");
        PUSH(command, target);
    }
    if (input.language || is_stdin) {
        PUSH(command, "-x");
        PUSH(command, input.language ? input.language : "c");
    }
    const char *output = file_temporary(path_with_suffix(path_base(input.name), suffix));
    file_write(output, "", 0);
    PUSH(command, input.name);
    PUSH(command, "-o");
    PUSH(command, output);
    run_command(command, options->verbose);
    return output;
}

static void record_settings(LLVMModuleRef module, const struct options *options)
{
    const char *texts[FIELD_COUNT] = {RECORD_VERSION, options->debug_info ? "-g" : NULL};
    memcpy(&texts[FIELD_SETTINGS], options->settings, sizeof options->settings);
    texts[FIELD_AUDIT] = options->audits ? "--audit" : NULL;
    texts[FIELD_RACES] = options->finds_races ? "-fsanitize=thread" : NULL;
    LLVMValueRef fields[FIELD_COUNT];
    for (unsigned i = 0; i < FIELD_COUNT; i++)
        fields[i] = texts[i] ? LLVMMDString(texts[i], strlen(texts[i])) : LLVMMDString("", 0);
    LLVMAddNamedMetadataOperand(module, RECORD, LLVMMDNode(fields, FIELD_COUNT));
}

LLVMModuleRef front_end_compile(const struct options *options, struct input input,
                                const char *target)
{
    string_list command = clang_command(options);
    // No pass may see the code before its shared accesses are known. A loop that only waits for
    // another thread need not end. Reports need source lines, with or without -g.
    add_words(&command, "-c -emit-llvm -Xclang -disable-llvm-passes -fno-finite-loops");
    if (!options->debug_info)
        PUSH(command, "-gline-tables-only");
    // GNU ld 2.40 does not know the relocations in LLVM's DWARF 5.
    PUSH(command, "-fdebug-default-version=4");
    struct bytes bitcode = file_read(run_clang(options, command, input, target, ".bc"));
    LLVMModuleRef module = target_parse_bitcode(bitcode.data, bitcode.size, input.name);
    free(bitcode.data);
    record_settings(module, options);
    return module;
}

const char *front_end_assemble(const struct options *options, struct input input,
                               const char *target)
{
    string_list command = clang_command(options);
    PUSH(command, "-c");
    return run_clang(options, command, input, target, ".o");
}

const char *front_end_preprocess(const struct options *options, struct input input)
{
    string_list command = clang_command(options);
    const char *object = path_with_suffix(path_base(input.name), ".o");
    if (options->stage != STAGE_PREPROCESS)
        PUSH(command, "-E");
    return run_clang(options, command, input, object, ".i");
}

void front_end_ask(const struct options *options)
{
    // libtool and configure scripts ask for the linker, and clang would name the host's.
    if (has_clang_option(options, "-print-prog-name=ld --print-prog-name=ld"))
        puts(BULKCC_LD);
    else
        run_command(clang_command(options), options->verbose);
}

// NULL for an empty field.
static const char *field_of(LLVMValueRef record, unsigned index)
{
    unsigned length = 0;
    bool exists = index < LLVMGetMDNodeNumOperands(record);
    const char *text = exists ? LLVMGetMDString(LLVMGetOperand(record, index), &length) : NULL;
    return length ? format("%.*s", (int)length, text) : NULL;
}

static const char *agreed_value(const LLVMValueRef *records, unsigned count, enum setting setting)
{
    const char *agreed = NULL, *option = setting_name(setting);
    bool some_default = false;
    for (unsigned i = 0; i < count; i++) {
        const char *value = field_of(records[i], FIELD_SETTINGS + setting);
        if (value && agreed && !equal(value, agreed))
            fatal("the objects were compiled with %s=%s and with %s=%s: give %s when linking",
                  option, agreed, option, value, option);
        agreed = value ? value : agreed;
        some_default |= !value;
    }
    // One library must not quietly cost the rest of the program its consistency.
    if (agreed && some_default && equal(agreed, "off"))
        fatal("only some objects were compiled with --sc=off: give --sc when linking");
    return agreed;
}

void front_end_recall_settings(LLVMModuleRef module, struct options *options)
{
    unsigned count = LLVMGetNamedMetadataNumOperands(module, RECORD);
    LLVMValueRef *records = NEW_ARRAY(LLVMValueRef, count);
    LLVMGetNamedMetadataOperands(module, RECORD, records);
    for (unsigned i = 0; i < count; i++) {
        const char *version = field_of(records[i], FIELD_VERSION);
        if (!version || !equal(version, RECORD_VERSION))
            fatal("an object was made by a later bulkcc: compile it again");
        options->debug_info |= field_of(records[i], FIELD_DEBUG) != NULL;
        options->audits |= field_of(records[i], FIELD_AUDIT) != NULL;
        options->finds_races |= field_of(records[i], FIELD_RACES) != NULL;
    }
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (!options->settings[setting])
            options->settings[setting] = agreed_value(records, count, setting);
    free(records);
}
