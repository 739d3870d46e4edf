// Long regions begin less often, and lose more to each squash. The two costs are about equal where
// one region in a hundred is squashed, so the size grows a little after a trial without a squash,
// and is halved after any other.
#include "thread/pace.h"

#include <bulk/spec/isa.h>
#include <stdbool.h>

#define LONGEST_REST UINT8_MAX
#define FAILURE_GAP  2048 // instructions, next to which an attempt costs little
#define TIME_UNIT    64

static void halve(struct bulk_pace *pace)
{
    pace->size = (pace->size + 1) / 2;
}

void bulk_pace_judge(struct bulk_pace *pace, unsigned most)
{
    uint32_t count;
    __asm__ volatile("csrr %0, %1" : "=r"(count) : "i"(BULK_CSR_SQUASHES));
    uint8_t squashes = count << 1 | 1;
    unsigned larger = pace->size + (pace->size + 3) / 4;
    if (pace->squashes && pace->squashes != squashes)
        halve(pace);
    else
        pace->size = larger < most ? larger : most;
    pace->squashes = squashes;
    pace->trial = BULK_PACE_TRIAL;
}

// The rest grows while failures come close together, so a loop whose regions keep failing soon
// stops paying for them.
void bulk_pace_fail(struct bulk_pace *pace, unsigned least)
{
    uint32_t count;
    __asm__ volatile("rdinstret %0" : "=r"(count));
    uint16_t now = count / TIME_UNIT;
    bool is_soon = (uint16_t)(now - pace->failed) < FAILURE_GAP / TIME_UNIT;
    unsigned rest = is_soon ? 2U * pace->rest + 1 : pace->rest / 2U;
    pace->resting = pace->rest = rest < least ? least : rest < LONGEST_REST ? rest : LONGEST_REST;
    pace->failed = now;
    halve(pace);
    pace->trial = BULK_PACE_TRIAL;
    pace->squashes = 0;
}
