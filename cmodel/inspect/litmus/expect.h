// A herd7 log: the final states that a memory model allows each test.
#ifndef BULK_LITMUS_EXPECT_H
#define BULK_LITMUS_EXPECT_H

#include <bulk/litmus.h>

#include <stddef.h>

struct allowed {
    char *name;
    char **states;
    size_t count;
};

struct bulk_herd_log {
    char *path;
    struct allowed *tests;
    size_t count;
};

const struct allowed *bulk_herd_log_find(const struct bulk_herd_log *log, const char *name);

// States are compared by meaning: not by order, spacing, register names or number bases.
bool bulk_allowed_add(struct allowed *allowed, const char *state, struct bulk_error *error);
bool bulk_allowed_has(const struct allowed *allowed, const char *state);
void bulk_allowed_free(struct allowed *allowed);

#endif
