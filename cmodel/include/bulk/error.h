// How the library reports a failure: the function returns false or NULL, and leaves a sentence
// for the user in the caller's `struct bulk_error`.
#ifndef BULK_ERROR_H
#define BULK_ERROR_H

#include <stdbool.h>

// The tools' own exit statuses. Any other is the simulated program's.
enum {
    BULK_EXIT_LIMIT = 124,   // the cycle limit, or a deadlock
    BULK_EXIT_REFUSED = 125, // bad input
    BULK_EXIT_CHECK = 126,   // a failed check
};

struct bulk_error {
    char message[8192];
};

// Sets the message and returns false. An argument may be the old message, to add context to it.
bool bulk_fail(struct bulk_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
