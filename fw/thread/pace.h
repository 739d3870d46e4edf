// How a loop that bulkcc has blocked finds the number of iterations to put in an atomic region.
// The compiler includes this too; see sw-compiler/transform/region_pace.h.
#ifndef BULK_FW_PACE_H
#define BULK_FW_PACE_H

#include <stdint.h>

#define BULK_PACE_TRIAL 32

// One for each blocked loop, on the stack. It starts with a size, a whole trial, and zeros.
struct bulk_pace {
    uint16_t size;    // iterations in a region
    uint8_t trial;    // regions to go before the size is judged
    uint8_t squashes; // from the hart's count at the start of the trial; 0 if not known
    uint8_t resting;  // iterations for the Safe Version to run before the next attempt
    uint8_t rest;     // what that was after the last failure
    uint16_t failed;  // when that was, from the hart's count of instructions
};

// At the end of a trial.
void bulk_pace_judge(struct bulk_pace *pace, unsigned most);
// At the start of the Safe Version. `least` is the shortest rest.
void bulk_pace_fail(struct bulk_pace *pace, unsigned least);

#endif
