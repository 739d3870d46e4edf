// What the user has asked for.
#ifndef BULKCC_JOB_OPTIONS_H
#define BULKCC_JOB_OPTIONS_H

#include "analysis/level.h"
#include "support/base.h"

#define SOFT_FLOAT_OPTIONS "-march=rv32ima -mabi=ilp32"
#define HARD_FLOAT_OPTIONS "-march=rv32imafd -mabi=ilp32d"

enum stage {
    STAGE_LINK,
    STAGE_OBJECT,
    STAGE_ASSEMBLY,
    STAGE_PREPROCESS
};
enum sc_mode {
    SC_REGIONS,
    SC_ORDER,
    SC_FENCES,
    SC_OFF
};

enum region_policy {
    REGIONS_PROFITABLE, // where the model predicts a gain
    REGIONS_ALL,        // around every racy access, as in the paper
    REGIONS_SAFE,       // as `all`, and each goes straight to its Safe Version
    REGIONS_ELIDE_ONLY, // as `profitable`, with shared accesses still pinned inside
};

// The choices that shape the whole program. They take effect when it is linked, so an object
// records those that it was compiled with, for a link command that does not repeat them.
enum setting {
    SETTING_SC,
    SETTING_ANALYSIS,
    SETTING_REGIONS,
    SETTING_COUNT
};

enum input_kind {
    INPUT_C,
    INPUT_ASSEMBLY,
    INPUT_HEADER,
    INPUT_BINARY,
    INPUT_SCRIPT, // for ld, which adds it to its main script
    INPUT_LIBRARY
};

struct input {
    enum input_kind kind;
    const char *name;     // a path, or what followed -l
    const char *language; // as given by -x, or NULL
    bool whole_archive;
};

// What a program keeps of the things that nothing in it uses.
enum keeping {
    KEEP_USERS_SECTIONS, // what lies in a section that the user named
    KEEP_WHAT_IS_USED,   // --gc-sections
    KEEP_ALL_SYMBOLS,    // --no-gc-sections
};

struct link_options {
    string_list words;                   // for ld itself
    string_list folders, scripts;        // -L, -T
    string_list wrapped, needed, traced; // the symbols of --wrap; of -u, -e and their like; of -y
    string_list assignments;             // each SYMBOL=EXPRESSION of --defsym
    const char *map;
    enum keeping keeps;
    bool own_startup;          // -nostdlib or -nostartfiles: there is no firmware
    bool no_default_libraries; // -nostdlib or -nodefaultlibs
    bool allows_duplicates, warns_of_commons, strips;
    bool only_asks; // a question for ld, such as --version
};

struct options {
    enum stage stage;
    const char *output;
    VECTOR(struct input) inputs;

    const char *settings[SETTING_COUNT]; // NULL where not given
    const char *report, *profile, *dump_after;
    const char *optimization; // what followed the last -O, or NULL
    const char *isa, *abi;    // what followed the last -march= and -mabi=, or NULL
    bool uses_fpu;            // as those two say
    unsigned l1_size, l1_ways;
    bool debug_info, remarks, missed_remarks, verbose, no_private_stacks;
    bool audits, finds_races; // --audit, -fsanitize=thread
    bool writes_dependencies, names_dependency_file, names_dependency_target;
    bool only_asks; // a question for clang, such as -dumpmachine

    string_list clang_options, llvm_options;
    struct link_options link;
};

// The option that gives a setting, such as "--sc".
const char *setting_name(enum setting setting);
// The lasting copy of a value, or the default for NULL. It refuses a value that the setting lacks.
const char *setting_value(enum setting setting, const char *value);
enum sc_mode options_sc_mode(const struct options *options);
enum analysis_level options_analysis(const struct options *options);
enum region_policy options_region_policy(const struct options *options);
// The setting's value as the user would write it, default included.
const char *options_setting(const struct options *options, enum setting setting);

#endif
