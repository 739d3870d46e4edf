// A herd7 log: the final states that a memory model allows each test.
#ifndef BULKLITMUS_EXPECT_H
#define BULKLITMUS_EXPECT_H

#include <bulk/error.h>

#include <stddef.h>

struct allowed {
    char *name;
    char **states;
    size_t count;
};

struct expectations {
    struct allowed *tests;
    size_t count;
};

bool expectations_read(struct expectations *log, const char *path, struct bulk_error *error);
void expectations_free(struct expectations *log);
const struct allowed *expectations_find(const struct expectations *log, const char *name);

// States are compared by meaning: not by order, spacing, register names or number bases.
bool allowed_add(struct allowed *allowed, const char *state, struct bulk_error *error);
bool allowed_has(const struct allowed *allowed, const char *state);
void allowed_free(struct allowed *allowed);

#endif
