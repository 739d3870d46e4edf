// The code with which a blocked loop counts its iterations and regions. The firmware's pace.c sets
// their numbers as the loop runs; a program without the firmware keeps those that it starts with.
#ifndef BULKCC_TRANSFORM_REGION_PACE_H
#define BULKCC_TRANSFORM_REGION_PACE_H

#include "transform/region_plan.h"

struct pace {
    const struct program *program;
    const struct region *region;
    LLVMValueRef like;  // gives the code its source line
    LLVMValueRef state; // a local struct bulk_pace
    LLVMValueRef left;  // a local: the iterations to go in this region
};

// Makes the locals, and sets them at the entry of the function that `like` is in.
struct pace pace_start(const struct program *program, const struct region *region,
                       LLVMValueRef like);
// Fills `head`, which goes to `ordered` while the loop rests and else to `begin`, and starts that.
void pace_choose(const struct pace *pace, LLVMBasicBlockRef head, LLVMBasicBlockRef begin,
                 LLVMBasicBlockRef ordered);
// Fills `latch`, which counts an iteration, and goes to `again` unless it was the region's last.
void pace_count(const struct pace *pace, LLVMBasicBlockRef latch, LLVMBasicBlockRef again,
                LLVMBasicBlockRef full);
// Ends the block that follows a full region.
void pace_succeed(const struct pace *pace, LLVMBasicBlockRef full, LLVMBasicBlockRef head);
// Starts the Safe Version.
void pace_fail(const struct pace *pace, LLVMBasicBlockRef safe);

#endif
