// GNU ld sees a program's C only as one finished object. So bulkcc must itself act on each option
// that is about symbols or input files, before it optimises the program, and must know that the
// other options are not. The table lists both kinds. An option that it lacks is refused.
#include "driver/linker_options.h"

#include "driver/command_line.h"
#include "support/files.h"

#include <sys/stat.h>

enum value {
    NO_VALUE,
    NEEDS_VALUE,    // attached, or in the next word
    OPTIONAL_VALUE, // only attached, after =
};

enum meaning {
    FOR_LD_ALONE,
    // bulkcc acts on these in ld's place.
    LIBRARY,
    LIBRARY_FOLDER,
    OUTPUT,
    GROUP,
    WHOLE_ARCHIVE,
    NO_WHOLE_ARCHIVE,
    PUSH_STATE,
    POP_STATE,
    SCRIPT,
    MAP,
    // bulkcc acts on these, and so does ld.
    WRAP,
    DEFINE_SYMBOL,
    NEED_SYMBOL,
    TRACE_SYMBOL,
    ALLOW_DUPLICATES,
    WARN_COMMON,
    COLLECT_SECTIONS,
    KEEP_EVERYTHING,
    STRIP_ALL,
    KEYWORD,
    RUN_PATH,
    QUESTION,
};

static const struct ld_option {
    const char *names; // without dashes, since ld takes one or two before a long name
    enum value value;
    enum meaning meaning;
} ld_options[] = {
    {"l library", NEEDS_VALUE, LIBRARY},
    {"L library-path", NEEDS_VALUE, LIBRARY_FOLDER},
    {"o output", NEEDS_VALUE, OUTPUT},
    {"( ) start-group end-group", NO_VALUE, GROUP},
    {"whole-archive", NO_VALUE, WHOLE_ARCHIVE},
    {"no-whole-archive", NO_VALUE, NO_WHOLE_ARCHIVE},
    {"push-state", NO_VALUE, PUSH_STATE},
    {"pop-state", NO_VALUE, POP_STATE},
    {"T script", NEEDS_VALUE, SCRIPT},
    {"Map", NEEDS_VALUE, MAP},
    {"wrap", NEEDS_VALUE, WRAP},
    {"defsym", NEEDS_VALUE, DEFINE_SYMBOL},
    {"u undefined require-defined e entry init fini export-dynamic-symbol", NEEDS_VALUE,
     NEED_SYMBOL},
    {"y trace-symbol", NEEDS_VALUE, TRACE_SYMBOL},
    {"allow-multiple-definition", NO_VALUE, ALLOW_DUPLICATES},
    {"warn-common", NO_VALUE, WARN_COMMON},
    {"gc-sections", NO_VALUE, COLLECT_SECTIONS},
    {"no-gc-sections gc-keep-exported", NO_VALUE, KEEP_EVERYTHING},
    {"s strip-all", NO_VALUE, STRIP_ALL},
    {"z", NEEDS_VALUE, KEYWORD},
    {"R", NEEDS_VALUE, RUN_PATH},
    {"version help target-help print-output-format print-sysroot", NO_VALUE, QUESTION},
    // Layout.
    {"section-start Ttext Tdata Tbss Ttext-segment Trodata-segment sort-section orphan-handling "
     "m O G gpsize hash-size",
     NEEDS_VALUE, FOR_LD_ALONE},
    {"n nmagic N omagic no-omagic relax no-relax q emit-relocs EL d dc dp check-sections "
     "no-check-sections eh-frame-hdr no-eh-frame-hdr nostdlib no-keep-memory "
     "reduce-memory-overheads",
     NO_VALUE, FOR_LD_ALONE},
    {"sort-common build-id unique package-metadata", OPTIONAL_VALUE, FOR_LD_ALONE},
    // Symbol tables and debug information.
    {"retain-symbols-file compress-debug-sections", NEEDS_VALUE, FOR_LD_ALONE},
    {"S strip-debug x discard-all X discard-locals discard-none g", NO_VALUE, FOR_LD_ALONE},
    // Messages.
    {"unresolved-symbols ignore-unresolved-symbol", NEEDS_VALUE, FOR_LD_ALONE},
    {"v V M print-map cref t trace stats print-memory-usage print-gc-sections no-print-gc-sections "
     "print-map-discarded no-print-map-discarded w no-warnings fatal-warnings no-fatal-warnings "
     "warn-once warn-section-align warn-execstack no-warn-execstack warn-rwx-segments "
     "no-warn-rwx-segments no-warn-mismatch no-warn-search-mismatch warn-unresolved-symbols "
     "error-unresolved-symbols no-undefined noinhibit-exec no-demangle",
     NO_VALUE, FOR_LD_ALONE},
    {"verbose demangle", OPTIONAL_VALUE, FOR_LD_ALONE},
    // Shared libraries. ld takes these in a static link too, where they have nothing to act on.
    {"rpath rpath-link h soname version-script dynamic-list hash-style exclude-libs I "
     "dynamic-linker",
     NEEDS_VALUE, FOR_LD_ALONE},
    {"Bstatic static dn non_shared Bdynamic dy call_shared Bsymbolic Bsymbolic-functions as-needed "
     "no-as-needed E export-dynamic no-export-dynamic allow-shlib-undefined "
     "no-allow-shlib-undefined copy-dt-needed-entries no-copy-dt-needed-entries enable-new-dtags "
     "disable-new-dtags undefined-version no-undefined-version no-dynamic-linker no-pie "
     "warn-textrel warn-shared-textrel",
     NO_VALUE, FOR_LD_ALONE},
};

// The options that users are likeliest to miss, with what to do in their place.
static const struct {
    const char *names, *reason;
} refusals[] = {
    {"shared Bshareable pie pic-executable", "the machine loads only static programs"},
    {"r i relocatable Ur", "put the objects in an archive with ar"},
    {"oformat", "link an ELF, and convert it with objcopy"},
    {"b format", "make the file an object with objcopy, or include it with .incbin"},
    {"just-symbols", "give each symbol with --defsym"},
    {"dT default-script", "give the script with -T"},
};

static const struct ld_option *find_option(const char *name)
{
    for (size_t i = 0; i < COUNT(ld_options); i++)
        if (is_one_of(name, ld_options[i].names))
            return &ld_options[i];
    return NULL;
}

static void refuse_if_listed(const char *name, const char *word)
{
    for (size_t i = 0; i < COUNT(refusals); i++)
        if (is_one_of(name, refusals[i].names))
            fatal("the linker option %s is not supported: %s", word, refusals[i].reason);
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static void add_input(struct linker_parser *parser, enum input_kind kind, const char *name)
{
    PUSH(parser->options->inputs,
         (struct input){.kind = kind, .name = name, .whole_archive = parser->whole_archive});
}

// False if ld must get the option as well.
static bool act_for_ld(struct linker_parser *parser, enum meaning meaning, const char *value)
{
    struct link_options *link = &parser->options->link;
    switch (meaning) {
    case LIBRARY:
        add_input(parser, INPUT_LIBRARY, value);
        return true;
    case LIBRARY_FOLDER:
        PUSH(link->folders, value);
        return true;
    case OUTPUT:
        parser->options->output = value;
        return true;
    case GROUP: // all archives are searched as one group
        return true;
    case WHOLE_ARCHIVE:
    case NO_WHOLE_ARCHIVE:
        parser->whole_archive = meaning == WHOLE_ARCHIVE;
        return true;
    case PUSH_STATE:
        PUSH(parser->pushed_states, parser->whole_archive);
        return true;
    case POP_STATE:
        if (!parser->pushed_states.count)
            fatal("the linker option --pop-state follows no --push-state");
        parser->whole_archive = POP(parser->pushed_states);
        return true;
    case SCRIPT:
        PUSH(link->scripts, value);
        return true;
    case MAP:
        link->map = value;
        return true;
    default:
        return false;
    }
}

static void act_beside_ld(struct link_options *link, enum meaning meaning, const char *value)
{
    switch (meaning) {
    case WRAP:
        PUSH(link->wrapped, value);
        break;
    case DEFINE_SYMBOL:
        if (!strchr(value, '='))
            fatal("the linker option --defsym takes SYMBOL=EXPRESSION, not '%s'", value);
        PUSH(link->assignments, value);
        break;
    case NEED_SYMBOL:
        PUSH(link->needed, value);
        break;
    case TRACE_SYMBOL:
        PUSH(link->traced, value);
        break;
    case ALLOW_DUPLICATES:
        link->allows_duplicates = true;
        break;
    case KEYWORD:
        link->allows_duplicates |= equal(value, "muldefs");
        break;
    case WARN_COMMON:
        link->warns_of_commons = true;
        break;
    case COLLECT_SECTIONS:
        link->keeps = KEEP_WHAT_IS_USED;
        break;
    case KEEP_EVERYTHING:
        link->keeps = KEEP_ALL_SYMBOLS;
        break;
    case STRIP_ALL:
        link->strips = true;
        break;
    case RUN_PATH: // for a file, -R means --just-symbols
        if (!is_folder(value))
            refuse_if_listed("just-symbols", "-R FILE");
        break;
    case QUESTION:
        link->only_asks = true;
        break;
    default:
        break;
    }
}

// `value` is NULL if the option has none.
static void apply(struct linker_parser *parser, const char *name, const char *value)
{
    struct link_options *link = &parser->options->link;
    const struct ld_option *option = find_option(name);
    const char *dashed = format(name[1] ? "--%s" : "-%s", name);
    if (option->value == NEEDS_VALUE && (!value || !*value))
        fatal("the linker option %s needs a value", dashed);
    if (option->value == NO_VALUE && value)
        fatal("the linker option %s takes no value", dashed);
    if (act_for_ld(parser, option->meaning, value))
        return;
    act_beside_ld(link, option->meaning, value ? value : "");
    PUSH(link->words, value && name[1] ? format("%s=%s", dashed, value) : dashed);
    if (value && !name[1])
        PUSH(link->words, value);
}

static const char *without_dashes(const char *word)
{
    return word + (word[1] == '-' ? 2 : 1);
}

static void parse_option(struct linker_parser *parser, const char *word)
{
    const char *text = without_dashes(word), *equals = strchr(text, '=');
    const char *name = equals ? format("%.*s", (int)(equals - text), text) : text;
    refuse_if_listed(name, word);
    const struct ld_option *option = *name ? find_option(name) : NULL;
    if (option && !equals && option->value == NEEDS_VALUE) {
        parser->awaiting = word;
        return;
    }
    if (option) {
        apply(parser, name, equals ? equals + 1 : NULL);
        return;
    }
    // A value may follow a single letter directly, as in -lm.
    const char *letter = format("%.1s", text);
    option = *letter && word[1] != '-' ? find_option(letter) : NULL;
    if (!option || option->value != NEEDS_VALUE)
        fatal("the linker option %s is unknown or not supported", word);
    apply(parser, letter, text + 1);
}

void linker_parse_word(struct linker_parser *parser, const char *word)
{
    if (parser->awaiting) {
        const char *name = without_dashes(parser->awaiting);
        parser->awaiting = NULL;
        apply(parser, name, word);
    } else if (word[0] == '-') {
        parse_option(parser, word);
    } else if (*word) {
        add_input(parser, is_script_name(word) ? INPUT_SCRIPT : INPUT_BINARY, word);
    }
}

void linker_parse_end(const struct linker_parser *parser)
{
    if (parser->awaiting)
        fatal("the linker option %s needs a value", parser->awaiting);
}
