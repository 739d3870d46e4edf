// Reads the command line.
#ifndef BULKCC_DRIVER_COMMAND_LINE_H
#define BULKCC_DRIVER_COMMAND_LINE_H

#include "job/options.h"

struct options options_parse(int argc, char **argv);

// Whether an input file of this name is a linker script.
bool is_script_name(const char *path);

#endif
