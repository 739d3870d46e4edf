// The options with which bulksim and bulklitmus choose a machine and an engine.
#ifndef BULK_CHOICE_H
#define BULK_CHOICE_H

#include "rtl.h"

#include <getopt.h>

enum bulk_engine_kind {
    BULK_ENGINE_COSIM,
    BULK_ENGINE_RTL,
    BULK_ENGINE_MODEL
};

enum {
    BULK_MAX_SETTINGS = 256,

    BULK_CHOICE_MACHINE = 256,
    BULK_CHOICE_HARTS,
    BULK_CHOICE_ORDERING,
    BULK_CHOICE_SET,
    BULK_CHOICE_ENGINE,
    BULK_CHOICE_SEED,
    BULK_CHOICE_RTL,
    BULK_CHOICE_CHECK,
    BULK_CHOICE_END, // a tool's own options start here
};

// clang-format off
#define BULK_CHOICE_OPTIONS                                      \
    {"machine", required_argument, NULL, BULK_CHOICE_MACHINE},   \
    {"harts", required_argument, NULL, BULK_CHOICE_HARTS},       \
    {"ordering", required_argument, NULL, BULK_CHOICE_ORDERING}, \
    {"set", required_argument, NULL, BULK_CHOICE_SET},           \
    {"engine", required_argument, NULL, BULK_CHOICE_ENGINE},     \
    {"seed", required_argument, NULL, BULK_CHOICE_SEED},         \
    {"check", no_argument, NULL, BULK_CHOICE_CHECK},             \
    {"rtl", required_argument, NULL, BULK_CHOICE_RTL}
// clang-format on

// All zeroes is the default choice.
struct bulk_choice {
    const char *description;
    struct bulk_setting {
        char key[32];
        const char *value;
    } settings[BULK_MAX_SETTINGS];
    unsigned setting_count;
    enum bulk_engine_kind engine;
    bool checks_model;
    uint64_t seed;
    struct bulk_rtl_options rtl;
};

// Takes what getopt_long() returned, if it is none of the tool's own options. The option string
// must start with "+:" or ":".
bool bulk_choice_take(struct bulk_choice *choice, int option, char *const *argv,
                      struct bulk_error *error);
bool bulk_choice_number(const char *option, const char *text, uint64_t *value,
                        struct bulk_error *error);

// Whether the command line gave the key a value.
bool bulk_choice_sets(const struct bulk_choice *choice, const char *key);

// The description with the settings on top, whatever their order on the command line.
bool bulk_choice_machine(const struct bulk_choice *choice, struct bulk_machine *machine,
                         struct bulk_error *error);
struct bulk_engine *bulk_choice_engine(const struct bulk_choice *choice,
                                       const struct bulk_machine *machine,
                                       struct bulk_error *error);
const char *bulk_engine_name(enum bulk_engine_kind kind);

// The part of --help that describes these options.
void bulk_choice_help(FILE *to);

#endif
