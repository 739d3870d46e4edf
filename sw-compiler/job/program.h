// The program on its way through the passes, with what they have found out about it.
#ifndef BULKCC_JOB_PROGRAM_H
#define BULKCC_JOB_PROGRAM_H

#include "analysis/points_to.h"
#include "job/options.h"
#include "support/map.h"

#include <jansson.h>

struct program {
    const struct options *options;
    LLVMModuleRef module;

    bool is_whole;               // nothing outside refers to a symbol that is not in `exported`
    struct map exported;         // a set of interned names
    bool has_foreign_code;       // native code other than the firmware and the C library takes part
    struct map replaced;         // the interned names that native code defines or ld redirects
    string_list native_objects;  // the inputs that another compiler made
    bool has_firmware;           // false for -S and -c, whose code may go to any board
    bool main_has_other_callers; // than the firmware, which calls it once

    struct points_to *points_to;
    struct races *races;
    struct map racy; // the set of instructions whose accesses must keep their order
    json_t *report;
};

#endif
