// bulklitmus's command line.
#ifndef BULKLITMUS_OPTIONS_H
#define BULKLITMUS_OPTIONS_H

#include "harness/choice.h"

#include <bulk/litmus.h>

struct options {
    struct bulk_choice choice;
    uint64_t runs, jobs;
    const char *expect, *generate;
    bool expect_sc, enumerate, undirected, quiet;
    struct bulk_litmus_list tests;
};

// Exits after --help and --version.
bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error);

#endif
