#include "choice.h"

#include <bulk/model.h>
#include <bulk/system.h>

#include <stdlib.h>

static const char *const engines[] = {"cosim", "rtl", "model"};

const char *bulk_engine_name(enum bulk_engine_kind kind)
{
    return engines[kind];
}

static bool add_setting(struct bulk_choice *choice, const char *key, size_t length,
                        const char *value, struct bulk_error *error)
{
    if (choice->setting_count == BULK_MAX_SETTINGS)
        return bulk_fail(error, "more than %d settings", BULK_MAX_SETTINGS);
    struct bulk_setting *setting = &choice->settings[choice->setting_count++];
    snprintf(setting->key, sizeof setting->key, "%.*s", (int)length, key);
    setting->value = value;
    return true;
}

bool bulk_choice_number(const char *option, const char *text, uint64_t *value,
                        struct bulk_error *error)
{
    return bulk_parse_number(text, value) ||
           bulk_fail(error, "bad value '%.100s' for %s, which takes a number", text, option);
}

bool bulk_choice_take(struct bulk_choice *choice, int option, char *const *argv,
                      struct bulk_error *error)
{
    switch (option) {
    case BULK_CHOICE_MACHINE:
        choice->description = optarg;
        return true;
    case BULK_CHOICE_HARTS:
        return add_setting(choice, "harts", strlen("harts"), optarg, error);
    case BULK_CHOICE_ORDERING:
        return add_setting(choice, "ordering", strlen("ordering"), optarg, error);
    case BULK_CHOICE_SET:
        if (!strchr(optarg, '='))
            return bulk_fail(error, "--set takes KEY=VALUE, not '%.100s'", optarg);
        return add_setting(choice, optarg, strcspn(optarg, "="), strchr(optarg, '=') + 1, error);
    case BULK_CHOICE_ENGINE:
        for (choice->engine = 0; choice->engine < BULK_COUNT(engines); choice->engine++)
            if (!strcmp(optarg, engines[choice->engine]))
                return true;
        return bulk_fail(error, "unknown engine '%.100s'; give cosim, rtl or model", optarg);
    case BULK_CHOICE_SEED:
        return bulk_choice_number("--seed", optarg, &choice->seed, error);
    case BULK_CHOICE_RTL:
        choice->rtl.folder = optarg;
        return true;
    case BULK_CHOICE_CHECK:
        choice->checks_model = true;
        return true;
    case ':':
        return bulk_fail(error, "%.100s needs a value", argv[optind - 1]);
    default:
        if (optopt > 0 && optopt < BULK_CHOICE_MACHINE)
            return bulk_fail(error, "unknown option '-%c'; see --help", optopt);
        return bulk_fail(error, "unknown option '%.100s'; see --help", argv[optind - 1]);
    }
}

bool bulk_choice_sets(const struct bulk_choice *choice, const char *key)
{
    for (unsigned i = 0; i < choice->setting_count; i++)
        if (!strcmp(choice->settings[i].key, key))
            return true;
    return false;
}

bool bulk_choice_machine(const struct bulk_choice *choice, struct bulk_machine *machine,
                         struct bulk_error *error)
{
    if (!bulk_machine_load(machine, choice->description ? choice->description : "default", error))
        return false;
    for (unsigned i = 0; i < choice->setting_count; i++)
        if (!bulk_machine_set(machine, choice->settings[i].key, choice->settings[i].value, error))
            return false;
    return bulk_machine_check(machine, error) &&
           (choice->engine == BULK_ENGINE_MODEL || bulk_machine_check_rtl(machine, error));
}

struct bulk_engine *bulk_choice_engine(const struct bulk_choice *choice,
                                       const struct bulk_machine *machine, struct bulk_error *error)
{
    if (choice->engine == BULK_ENGINE_MODEL)
        return bulk_model_new(machine, choice->checks_model);
    struct bulk_rtl_options options = choice->rtl;
    options.checked = choice->engine == BULK_ENGINE_COSIM;
    options.coverage = getenv("BULK_COVERAGE");
    return bulk_rtl_new(machine, &options, error);
}

void bulk_choice_help(FILE *to)
{
    fputs("Machine and engine:\n"
          "  --machine M          default, paper, fence-paper, ulx3s, or a .dts or .dtb file\n"
          "  --harts N            short for --set harts=N\n"
          "  --ordering O         short for --set ordering=O\n"
          "  --set KEY=VALUE      changes one key of the machine; see below\n"
          "  --engine E           cosim (default): the RTL, with lockstep and the replay check;\n"
          "                       rtl: the RTL unchecked; model: the C model alone\n"
          "  --check              adds the replay check to --engine model\n"
          "  --rtl FOLDER         simulates your own copy of rtl/\n"
          "  --seed N             of the jitter; the same seed gives the same run\n"
          "\nKeys:\n",
          to);
    for (const struct bulk_machine_key *key = bulk_machine_keys; key->name; key++) {
        char *values = bulk_machine_key_values(key);
        fprintf(to, "  %-20s %s: %s\n", key->name, key->help, values);
        free(values);
    }
}
