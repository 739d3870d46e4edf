// One of the two builds that bulkcompare makes and runs.
#ifndef BULKCC_COMPARE_SIDE_H
#define BULKCC_COMPARE_SIDE_H

#include "support/base.h"

#include <jansson.h>

struct request {
    string_list build;     // for bulkcc
    string_list machine;   // for bulksim
    string_list arguments; // for the program
    const char *ordering;  // of the SC run; NULL for the one that its mode is made for
    const char *input;     // the program's standard input
    unsigned rows;
};

struct side {
    const char *mode, *ordering;
    json_t *report, *hotspots; // from bulkcc --report and bulksim --hotspots
    int status;
    const char *output; // a file
};

// Builds the program and runs it. If either fails to give its file, that has said why, and
// bulkcompare exits.
struct side side_measure(const struct request *request, bool is_relaxed);

#endif
