#include "job/options.h"

// In the order of each setting's enumeration.
static const struct {
    const char *option, *values[5];
    unsigned usual;
} settings[SETTING_COUNT] = {
    [SETTING_SC] = {"--sc", {"regions", "order", "fences", "off"}, SC_REGIONS},
    [SETTING_ANALYSIS] = {"--analysis", {"none", "escape", "delay", "full"}, ANALYSIS_FULL},
    [SETTING_REGIONS] = {"--regions", {"profitable", "all", "safe", "elide-only"}, 0},
};

const char *setting_name(enum setting setting)
{
    return settings[setting].option;
}

static unsigned setting_index(enum setting setting, const char *value)
{
    const char *const *values = settings[setting].values;
    if (!value)
        return settings[setting].usual;
    for (unsigned i = 0; values[i]; i++)
        if (equal(value, values[i]))
            return i;
    fatal("unknown value '%s' for %s: choose %s, %s, %s or %s", value, setting_name(setting),
          values[0], values[1], values[2], values[3]);
}

enum sc_mode options_sc_mode(const struct options *options)
{
    return setting_index(SETTING_SC, options->settings[SETTING_SC]);
}

enum analysis_level options_analysis(const struct options *options)
{
    return setting_index(SETTING_ANALYSIS, options->settings[SETTING_ANALYSIS]);
}

enum region_policy options_region_policy(const struct options *options)
{
    return setting_index(SETTING_REGIONS, options->settings[SETTING_REGIONS]);
}

const char *options_setting(const struct options *options, enum setting setting)
{
    return setting_value(setting, options->settings[setting]);
}

const char *setting_value(enum setting setting, const char *value)
{
    return settings[setting].values[setting_index(setting, value)];
}
