// The words that a command line addresses to GNU ld, by -Wl, and -Xlinker or by cc's short forms.
#ifndef BULKCC_DRIVER_LINKER_OPTIONS_H
#define BULKCC_DRIVER_LINKER_OPTIONS_H

#include "job/options.h"

struct linker_parser {
    struct options *options;
    const char *awaiting; // the option, as typed, whose value is the next word; or NULL
    bool whole_archive;
    VECTOR(bool) pushed_states;
};

// Takes the next word. It is refused by name if bulkcc cannot give it the meaning that ld does.
void linker_parse_word(struct linker_parser *parser, const char *word);
// Call after the last word.
void linker_parse_end(const struct linker_parser *parser);

#endif
