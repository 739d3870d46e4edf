// The CSRs that change with time, and so are no part of the interpreter's hart: mip and the
// counters. bulk_csr.v has them in the RTL.
//
// The clock and the events are always counted. A counter reads as that count plus an offset, or as
// the offset alone while mcountinhibit stops it.
#include "core.h"

#include <bulk/system.h>

enum {
    COUNTER_CYCLE,
    COUNTER_TIME,
    COUNTER_INSTRET,
    COUNTER_FIRST_EVENT,
    COUNTERS = 32
};

// What is added to the offset, `ahead` cycles from now.
static uint64_t count(const struct core *core, unsigned index, uint32_t inhibited, unsigned ahead)
{
    if (inhibited >> index & 1)
        return 0;
    if (index == COUNTER_CYCLE)
        return core->devices->clock + ahead;
    return index < COUNTER_FIRST_EVENT ? 0 : core->counters.events[index - COUNTER_FIRST_EVENT];
}

static uint64_t whole_counter(const struct core *core, unsigned index, unsigned ahead)
{
    if (index == COUNTER_TIME)
        return core->devices->time;
    if (index == COUNTER_INSTRET)
        return core->hart.minstret;
    if (index >= BULK_COUNT(core->counters.offsets))
        return 0;
    uint64_t value =
        count(core, index, core->hart.mcountinhibit, ahead) + core->counters.offsets[index];
    return index == COUNTER_CYCLE ? value : (uint32_t)value;
}

uint32_t bulk_counters_read(const struct core *core, uint32_t number)
{
    if (number == BULK_STD_MIP)
        return core->mip;
    return whole_counter(core, number % COUNTERS, 0) >> (number & BULK_COUNTER_HIGH ? 32 : 0);
}

// The interpreter writes minstret, and the events cannot be written. This cycle is still counted as
// before the write: by the half of mcycle that is not written, and by a counter that is stopped.
void bulk_counters_write(struct core *core, uint32_t number, uint32_t value)
{
    uint64_t *offsets = core->counters.offsets;
    if (number == BULK_STD_MCOUNTINHIBIT) {
        for (unsigned i = 0; i < BULK_COUNT(core->counters.offsets); i++)
            offsets[i] += count(core, i, core->hart.mcountinhibit, 1) - count(core, i, value, 1);
    } else if ((number & ~BULK_COUNTER_HIGH) == BULK_STD_MCYCLE) {
        unsigned shift = number & BULK_COUNTER_HIGH ? 32 : 0;
        uint64_t next = whole_counter(core, COUNTER_CYCLE, 1);
        offsets[COUNTER_CYCLE] += ((uint64_t)value - (uint32_t)(next >> shift)) << shift;
    }
}
