// bulklitmus's command line.
#ifndef BULKLITMUS_OPTIONS_H
#define BULKLITMUS_OPTIONS_H

#include "harness/choice.h"

struct options {
    struct bulk_choice choice;
    uint64_t runs, jobs;
    const char *expect, *generate;
    bool expect_sc, enumerate, undirected, quiet;
    char **files; // with each folder replaced by the tests under it
    size_t file_count;
};

// Exits after --help and --version.
bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error);
void options_free(struct options *options);

#endif
