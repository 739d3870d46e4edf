// bulkcc's own options are checked here. Those of `cc` are sorted into clang's and the linker's.
#include "driver/command_line.h"

#include "driver/gcc_options.h"
#include "driver/linker_options.h"
#include "support/files.h"

#include <stdio.h>

#define MAX_RESPONSE_FILES 1000

static const char usage[] =
    "Usage: bulkcc [cc options] [--sc=MODE] FILES -o prog.elf\n"
    "Compiles threaded C for OpenBulk, and keeps it sequentially consistent.\n"
    "\n"
    "  --sc=regions      atomic regions, optimised inside; for --ordering bulk (default)\n"
    "  --sc=order        shared accesses keep their order; for bulk and sc\n"
    "  --sc=fences       order and fences; for any ordering and any RISC-V\n"
    "  --sc=off          no promise beyond C11\n"
    "  --analysis=LEVEL  none, escape, delay or full (default)\n"
    "  --regions=WHERE   profitable (default); all; safe, which forces the Safe Versions;\n"
    "                    elide-only, which removes locks but optimises no shared access\n"
    "  --audit           have bulksim check the analyses' claims as the program runs\n"
    "  -fsanitize=thread have bulksim report the program's data races\n"
    "  -march=rv32imafd -mabi=ilp32d\n"
    "                    hardware floating point, for bulksim --set fpu=on\n"
    "  --profile=FILE    lock contention, from bulksim --stats\n"
    "  --l1-size=BYTES, --l1-ways=N\n"
    "                    the cache that regions must fit (16384, 4)\n"
    "  --report=FILE     each region and fence, with its source line and reason, as JSON\n"
    "  -Rpass=regions, -Rpass-missed=regions\n"
    "                    say where regions are and why they end; where there is none, and why\n"
    "  --no-private-stacks\n"
    "                    leave escaping locals on the stack, and use no private range\n"
    "  --dump-after=PASS print the IR after that pass\n"
    "  -v                show the commands that run\n"
    "  --help, --version\n"
    "\n"
    "As for cc: -c -S -E -o -I -D -U -O -g -std= -W -f -M -MD -x -L -l -Wl, -T -nostdlib @FILE.\n"
    "FILES are C, assembly, objects and archives. For example:\n"
    "  bulkcc -O2 prog.c -o prog.elf\n";

struct parser {
    struct options *options;
    string_list words;
    unsigned next;
    const char *word;
    const char *language;
    struct linker_parser linker;
    unsigned response_files;
};

static void expand(const char *word, string_list *words, unsigned *files_read)
{
    if (word[0] != '@') {
        PUSH(*words, word);
        return;
    }
    if (++*files_read > MAX_RESPONSE_FILES)
        fatal("more than %d response files: does %s include itself?", MAX_RESPONSE_FILES, word + 1);
    string_list inner = file_read_words(word + 1);
    FOR_EACH (each, inner)
        expand(each, words, files_read);
}

static const char *next_word(struct parser *parser)
{
    if (parser->next == parser->words.count)
        fatal("%s needs a value", parser->word);
    return parser->words.items[parser->next++];
}

// The value of `-oVALUE` or `-o VALUE`; of `--name=VALUE` or `--name VALUE`.
static const char *value_of(struct parser *parser, const char *option)
{
    const char *rest = after_prefix(parser->word, option);
    bool is_long = option[1] == '-';
    if (!rest || (is_long && *rest && *rest != '='))
        return NULL;
    const char *value = *rest ? rest + is_long : next_word(parser);
    if (!*value)
        fatal("%s needs a value", option);
    return value;
}

static unsigned power_of_two(const char *option, const char *text, unsigned least, unsigned most)
{
    char *end;
    unsigned long value = strtoul(text, &end, 10);
    if (*end || value < least || value > most || (value & (value - 1)))
        fatal("%s must be a power of two from %u to %u, not '%s'", option, least, most, text);
    return value;
}

static bool parse_own(struct parser *parser)
{
    struct options *options = parser->options;
    const char *word = parser->word, *value;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        if ((value = value_of(parser, setting_name(setting)))) {
            options->settings[setting] = setting_value(setting, value);
            return true;
        }
    }
    if (is_one_of(word, "--help -h --version")) {
        fputs(equal(word, "--version") ? "bulkcc (OpenBulk) " BULK_VERSION "\n" : usage, stdout);
        exit(0);
    }
    if ((value = value_of(parser, "--report")))
        options->report = value;
    else if ((value = value_of(parser, "--profile")))
        options->profile = value;
    else if ((value = value_of(parser, "--dump-after")))
        options->dump_after = value;
    else if ((value = value_of(parser, "--l1-size")))
        options->l1_size = power_of_two("--l1-size", value, 64, 1 << 24);
    else if ((value = value_of(parser, "--l1-ways")))
        options->l1_ways = power_of_two("--l1-ways", value, 1, 64);
    else if (equal(word, "--audit"))
        options->audits = true;
    else if (is_one_of(word, "-fsanitize=thread -fno-sanitize=thread -fno-sanitize=all"))
        options->finds_races = equal(word, "-fsanitize=thread");
    else if (equal(word, "--no-private-stacks"))
        options->no_private_stacks = true;
    else if (is_one_of(word, "-Rpass -Rpass=regions -Rpass=.*"))
        options->remarks = true;
    else if (is_one_of(word, "-Rpass-missed -Rpass-missed=regions -Rpass-missed=.*"))
        options->missed_remarks = true;
    else if (equal(word, "-mllvm"))
        PUSH(options->llvm_options, next_word(parser));
    else if (is_one_of(word, "-v --verbose"))
        options->verbose = true;
    else
        return false;
    return true;
}

static void add_input(struct parser *parser, enum input_kind kind, const char *name)
{
    const char *language = kind == INPUT_LIBRARY ? NULL : parser->language;
    PUSH(parser->options->inputs,
         (struct input){kind, name, language, parser->linker.whole_archive});
}

bool is_script_name(const char *path)
{
    return is_one_of(path_suffix(path), ".ld .lds .x");
}

static enum input_kind kind_of_file(const char *path, const char *language)
{
    const char *key = language ? language : path_suffix(path);
    if (is_one_of(key, "c cpp-output .c .i"))
        return INPUT_C;
    if (is_one_of(key, "assembler assembler-with-cpp .s .S .sx"))
        return INPUT_ASSEMBLY;
    if (is_one_of(key, "c-header .h"))
        return INPUT_HEADER;
    if (language || is_one_of(key, ".cc .cpp .cxx .c++ .C"))
        fatal("%s: bulkcc compiles only C and assembly", path);
    if (is_script_name(path))
        return INPUT_SCRIPT;
    return equal(path, "-") ? INPUT_C : INPUT_BINARY;
}

static void add_linker_word(struct parser *parser, const char *word)
{
    string_list words = {0};
    expand(word, &words, &parser->response_files);
    FOR_EACH (each, words)
        linker_parse_word(&parser->linker, each);
}

static bool parse_linker_option(struct parser *parser)
{
    struct link_options *link = &parser->options->link;
    const char *word = parser->word, *value;
    bool is_ld_option = strchr("lLTuez", word[1]) && !is_one_of(word, "-undef -emit-llvm");
    if ((value = after_prefix(word, "-Wl,"))) {
        for (char *rest = format("%s", value); rest;)
            add_linker_word(parser, strsep(&rest, ","));
    } else if (equal(word, "-Xlinker")) {
        add_linker_word(parser, next_word(parser));
    } else if (is_ld_option || equal(word, "-s") || after_prefix(word, "--entry")) {
        linker_parse_word(&parser->linker, word);
        if (parser->linker.awaiting)
            linker_parse_word(&parser->linker, next_word(parser));
    } else if (is_one_of(word, "-nostdlib -nostartfiles -nodefaultlibs")) {
        link->own_startup |= !equal(word, "-nodefaultlibs");
        link->no_default_libraries |= !equal(word, "-nostartfiles");
    } else {
        return false;
    }
    return true;
}

// There are two targets and one kind of executable. True if clang is not to see the option.
static bool parse_target_option(struct options *options, const char *word)
{
    const char *isa = after_prefix(word, "-march="), *abi = after_prefix(word, "-mabi=");
    if (is_one_of(word, "-shared --shared -r -fopenmp -pg --coverage -m64") ||
        after_prefix(word, "-fsanitize="))
        fatal("%s is not supported: bulkcc makes static RV32 programs without it", word);
    if (is_one_of(word, "-march=native -mtune=native -mcpu=native")) {
        warn("ignoring %s: the target is 32-bit RISC-V", word);
        return true;
    }
    if (is_one_of(word, "-pie -static-pie") ||
        (after_prefix(word, "-fuse-ld=") && !equal(word, "-fuse-ld=bfd"))) {
        warn("ignoring %s: GNU ld links every program at a fixed address", word);
        return true;
    }
    options->isa = isa ? isa : options->isa;
    options->abi = abi ? abi : options->abi;
    return isa || abi || after_prefix(word, "-flto") || gcc_only_tunes(word) ||
           is_one_of(word, "-pthread -pthreads -static --static -static-libgcc -rdynamic -no-pie "
                           "-fuse-ld=bfd -fuse-linker-plugin -ffat-lto-objects -fpic -fPIC -fpie "
                           "-fPIE -m32 -pipe");
}

// Either of -march and -mabi implies the other.
static void choose_target(struct options *options)
{
    static const char targets[] = "the targets are " SOFT_FLOAT_OPTIONS " and " HARD_FLOAT_OPTIONS;
    const char *isa = options->isa, *abi = options->abi;
    const char *base = isa ? format("%.*s", (int)strcspn(isa, "_"), isa) : "";
    bool isa_has_fpu = is_one_of(base, "rv32ifd rv32imfd rv32iafd rv32imafd rv32g");
    if (isa && !isa_has_fpu && !is_one_of(base, "rv32i rv32im rv32ia rv32ima"))
        fatal("-march=%s is not supported: %s", isa, targets);
    if (abi && !is_one_of(abi, "ilp32 ilp32d"))
        fatal("-mabi=%s is not supported: %s", abi, targets);
    options->uses_fpu = abi ? equal(abi, "ilp32d") : isa_has_fpu;
    if (isa && options->uses_fpu != isa_has_fpu)
        fatal("-march=%s does not go with -mabi=%s: %s", isa, abi, targets);
}

static bool parse_stage(struct options *options, const char *word)
{
    enum stage stage = equal(word, "-c")                            ? STAGE_OBJECT
                       : equal(word, "-S")                          ? STAGE_ASSEMBLY
                       : is_one_of(word, "-E -M -MM -fsyntax-only") ? STAGE_PREPROCESS
                                                                    : STAGE_LINK;
    options->stage = MAX(options->stage, stage);
    if (stage == STAGE_PREPROCESS)
        PUSH(options->clang_options, word);
    return stage != STAGE_LINK;
}

static bool is_clang_option(const char *word)
{
    static const char *const prefixes[] = {
        "-f", "-m", "-W", "-D",    "-U",     "-I",      "-i",        "-M",         "-g",
        "-d", "-R", "-O", "-std=", "--std=", "--param", "-pedantic", "--pedantic", "-nostdinc"};
    for (size_t i = 0; i < COUNT(prefixes); i++)
        if (after_prefix(word, prefixes[i]))
            return true;
    return is_one_of(
        word, "-w -ansi -P -C -CC -H -undef -trigraphs -traditional-cpp -Qunused-arguments -Xclang "
              "-Xpreprocessor -Xassembler");
}

static void parse_clang_option(struct parser *parser)
{
    struct options *options = parser->options;
    const char *word = parser->word;
    if (after_prefix(word, "-dump") || after_prefix(word, "-print-") ||
        after_prefix(word, "--print-"))
        options->only_asks = true;
    else if (!is_clang_option(word))
        fatal("unknown option '%s'; bulkcc --help lists the options", word);
    // GCC takes any higher level for its highest.
    if (after_prefix(word, "-O") && strtoul(word + 2, NULL, 10) > 3)
        word = "-O3";
    if (after_prefix(word, "-O"))
        options->optimization = word + 2;
    if (after_prefix(word, "-g") && !after_prefix(word, "-gno-"))
        options->debug_info = !equal(word, "-g0");
    options->writes_dependencies |= is_one_of(word, "-MD -MMD");
    options->names_dependency_file |= after_prefix(word, "-MF") != NULL;
    options->names_dependency_target |= after_prefix(word, "-MT") || after_prefix(word, "-MQ");

    PUSH(options->clang_options, word);
    if (is_one_of(word, "-I -D -U -include -imacros -isystem -iquote -idirafter -isysroot -MF -MT "
                        "-MQ -Xclang -Xpreprocessor -Xassembler --param"))
        PUSH(options->clang_options, next_word(parser));
}

// Without its library, which the firmware lacks, the sanitizer can still trap.
static bool is_trapping_sanitizer(const struct parser *parser)
{
    if (!equal(parser->word, "-fsanitize=undefined"))
        return false;
    FOR_EACH (word, parser->words)
        if (is_one_of(word, "-fsanitize-trap -fsanitize-trap=all -fsanitize-trap=undefined"))
            return true;
    fatal("-fsanitize=undefined is not supported without -fsanitize-trap=undefined");
}

static void parse_word(struct parser *parser)
{
    const char *word = parser->word, *value;
    if (word[0] != '-' && parser->linker.awaiting) // as in -Wl,-rpath FOLDER
        linker_parse_word(&parser->linker, word);
    else if (word[0] != '-' || !word[1])
        add_input(parser, kind_of_file(word, parser->language), word);
    else if ((value = value_of(parser, "-o")))
        parser->options->output = value;
    else if ((value = value_of(parser, "-x")))
        parser->language = equal(value, "none") ? NULL : value;
    else if (is_trapping_sanitizer(parser) ||
             (!parse_own(parser) && !parse_stage(parser->options, word) &&
              !parse_linker_option(parser) && !parse_target_option(parser->options, word)))
        parse_clang_option(parser);
}

struct options options_parse(int argc, char **argv)
{
    struct options options = {.l1_size = 16384, .l1_ways = 4};
    struct parser parser = {.options = &options, .linker = {.options = &options}};
    for (int i = 1; i < argc; i++)
        expand(argv[i], &parser.words, &parser.response_files);
    while (parser.next < parser.words.count) {
        parser.word = next_word(&parser);
        parse_word(&parser);
    }
    linker_parse_end(&parser.linker);
    choose_target(&options);
    if (options.link.no_default_libraries && !options.link.own_startup)
        warn(
            "ignoring -nodefaultlibs: the firmware needs the C library; -nostdlib leaves out both");
    return options;
}
