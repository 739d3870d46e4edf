// Makefiles are written for GCC. Its options that change what a program means are either known to
// clang or refused by it, by name. This file deals with the rest.
#include "driver/gcc_options.h"

#include <fnmatch.h>

// Shell patterns for what follows -f or -fno-.
static const char *const tuning_flags[] = {
    // Families of passes.
    "tree-*", "ipa-*", "ira-*", "lra-*", "sched*", "sel-sched-*", "selective-scheduling*", "loop-*",
    "graphite*", "gcse*", "cse-*", "ssa-*", "rerun-*", "reorder-*", "peephole*", "if-conversion*",
    "shrink-wrap*", "move-loop-*", "isolate-erroneous-paths-*", "split-wide-types*",
    "modulo-sched*", "devirtualize*", "branch-target-load-optimize*", "align-*",
    // Single passes, and their limits.
    "aggressive-loop-optimizations", "allocation-dce", "allow-store-data-races", "auto-inc-dec",
    "bit-tests", "code-hoisting", "combine-stack-adjustments", "compare-elim", "conserve-stack",
    "cprop-registers", "crossjumping", "dce", "delayed-branch", "dse", "early-inlining",
    "force-addr", "force-mem", "forward-propagate", "function-cse", "guess-branch-probability",
    "hoist-adjacent-loads", "indirect-inlining", "inline-atomics", "inline-limit*", "lifetime-dse*",
    "limit-function-alignment", "live-range-shrinkage", "optimize-register-move", "optimize-strlen",
    "partial-inlining", "predictive-commoning", "printf-return-value", "ree", "regmove",
    "reschedule-modulo-scheduled-loops", "section-anchors", "simd-cost-model=*",
    "split-ivs-in-unroller", "split-loops", "split-paths", "stack-reuse=*", "stdarg-opt",
    "store-merging", "thread-jumps", "unroll-completely-grow-size", "vect-cost-model*",
    "version-loops-for-strides",
    // Messages and debug information.
    "diagnostics-plain-output", "diagnostics-show-caret", "diagnostics-show-labels",
    "diagnostics-urls*", "track-macro-expansion*", "var-tracking*", "merge-debug-strings",
    "canonical-system-headers", "large-source-files", "gnu-unique"};

// The same for -m or -mno-: the RISC-V port's.
static const char *const tuning_machine_flags[] = {"explicit-relocs",
                                                   "plt",
                                                   "riscv-attribute",
                                                   "shorten-memrefs",
                                                   "fdiv",
                                                   "branch-cost=*",
                                                   "align-data=*",
                                                   "isa-spec=*",
                                                   "little-endian",
                                                   "tune=rocket",
                                                   "tune=size",
                                                   "tune=thead-c906",
                                                   "tune=sifive-[35]-series"};

// clang makes errors of these, and gcc 12 warnings.
static const char *const errors_of_clang[] = {
    "implicit-function-declaration",       "implicit-int", "int-conversion", "return-mismatch",
    "incompatible-function-pointer-types", "atomic-access"};

// gcc 12 has no such warnings, so code that passes its -Werror must not fail on them here.
static const char *const warnings_of_clang[] = {"deprecated-non-prototype",
                                                "gnu",
                                                "self-assign",
                                                "parentheses-equality",
                                                "string-plus-int",
                                                "single-bit-bitfield-constant-conversion",
                                                "constant-logical-operand",
                                                "invalid-source-encoding",
                                                "invalid-utf8",
                                                "newline-eof",
                                                "null-pointer-arithmetic",
                                                "null-pointer-subtraction",
                                                "unneeded-internal-declaration",
                                                "unknown-attributes",
                                                "initializer-overrides",
                                                "for-loop-analysis",
                                                "tautological-constant-out-of-range-compare",
                                                "literal-conversion",
                                                "c23-extensions",
                                                "deprecated-ofast",
                                                "header-guard",
                                                "knr-promoted-parameter"};

static bool matches(const char *name, const char *const *patterns, size_t count)
{
    const char *positive = after_prefix(name, "no-");
    for (size_t i = 0; i < count; i++)
        if (fnmatch(patterns[i], positive ? positive : name, 0) == 0)
            return true;
    return false;
}

bool gcc_only_tunes(const char *word)
{
    const char *flag = after_prefix(word, "-f"), *machine_flag = after_prefix(word, "-m");
    if (machine_flag)
        return equal(word, "-mdiv") ||
               matches(machine_flag, tuning_machine_flags, COUNT(tuning_machine_flags));
    return flag && matches(flag, tuning_flags, COUNT(tuning_flags));
}

void gcc_add_leniency(string_list *command, string_list user_options)
{
    bool warnings_fail = false, pedantry_fails = false;
    FOR_EACH (option, user_options) {
        if (is_one_of(option, "-Werror -Wno-error"))
            warnings_fail = equal(option, "-Werror");
        pedantry_fails |= is_one_of(option, "-pedantic-errors --pedantic-errors");
    }
    for (size_t i = 0; i < COUNT(errors_of_clang) && !warnings_fail && !pedantry_fails; i++)
        PUSH(*command, format("-Wno-error=%s", errors_of_clang[i]));
    for (size_t i = 0; i < COUNT(warnings_of_clang) && warnings_fail && !pedantry_fails; i++)
        PUSH(*command, format("-Wno-error=%s", warnings_of_clang[i]));
    // It would be given for every function of a program that is written in the old style.
    PUSH(*command, "-Wno-deprecated-non-prototype");
}
