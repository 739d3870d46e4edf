// The command line.
#ifndef BULKBOARD_OPTIONS_H
#define BULKBOARD_OPTIONS_H

#include <bulk/error.h>

#include <stdint.h>

struct options {
    const char *port, *description, *log;
    uint64_t baud, patience;
    bool simulates, counts, tests_itself;
    int argc; // the program and its arguments
    char **argv;
};

// Exits after --help and --version.
bool options_parse(struct options *options, int argc, char **argv, struct bulk_error *error);

#endif
