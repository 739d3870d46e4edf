// What makes clang accept the command lines, and the old C, that gcc 12 accepts.
#ifndef BULKCC_DRIVER_GCC_OPTIONS_H
#define BULKCC_DRIVER_GCC_OPTIONS_H

#include "support/base.h"

// Whether the option only tunes GCC's own passes or messages, and so cannot change what a program
// means. clang knows few of these.
bool gcc_only_tunes(const char *word);

// Adds the options that make an error of no more than gcc 12 does, given the user's own options.
// They go before the user's, which may overrule them.
void gcc_add_leniency(string_list *command, string_list user_options);

#endif
