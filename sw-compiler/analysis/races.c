#include "analysis/races.h"

#include "analysis/escape.h"

struct verdict {
    uint8_t kinds;
    const struct step *rival;
};

struct races *races_find(LLVMModuleRef module, const struct points_to *points_to,
                         enum analysis_level level)
{
    struct races *races = NEW(struct races);
    races->code = code_build(module, points_to);
    races->level = level;
    races->verdicts = NEW_ARRAY(struct verdict, races->code->steps.count);
    FOR_EACH(step, races->code->steps)
    FOR_EACH(access, step->accesses)
    if (level == ANALYSIS_NONE || escape_is_shared(points_to, access))
        races->verdicts[step->id].kinds |= access.reads * KIND_READ | access.writes * KIND_WRITE;
    return races;
}

uint8_t races_kinds(const struct races *races, const struct step *step)
{
    return races->verdicts[step->id].kinds;
}

const struct step *races_rival(const struct races *races, const struct step *step)
{
    return races->verdicts[step->id].rival;
}

bool races_is_delay(const struct races *races, const struct step *first, const struct step *second)
{
    return races_kinds(races, first) && races_kinds(races, second);
}
