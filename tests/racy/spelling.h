// The ways in which C can spell what a scene does. Each is chosen without regard to the others: a
// cell's type (accesses.c), the object around it and that object's home (objects.c), the route that
// its address takes (routes.c), the means of access (accesses.c), and the kind of lock (locks.c).
//
// The code that these functions write may use `z`, a zero that the compiler cannot know.
#ifndef RACY_SPELLING_H
#define RACY_SPELLING_H

#include "scene.h"

// A place in a function: statements are added to `code`.
struct site {
    struct text *code;
    unsigned given;  // the needs of options that it meets
    const char *env; // its `struct env *`
    bool is_plain;   // cells are accessed in place, without a call or a copy
};

// ---- routes.c

// Sends the address of `lvalue`, of type `type`, somewhere and back. Returns the same lvalue.
const char *take_route(struct writer *w, struct site site, const char *type, const char *lvalue);

// ---- accesses.c

enum {
    MAX_VIEWS = 3
};

// How a cell holds a small number. `$x` is the cell, and `$v` the number.
struct type {
    struct option option;
    const char *name;
    unsigned traits; // the needs of options that it meets
    int byte;        // the one that holds the number, with RAW_BYTE
    bool is_always_atomic;
    const char *reads[MAX_VIEWS], *writes[MAX_VIEWS];
};

const struct type *pick_type(struct writer *w, unsigned given);

// Each writes the statements of one access. Those that read return the number, as an expression.
const char *put_load(struct writer *w, struct site site, const struct type *type, const char *cell);
void put_store(struct writer *w, struct site site, const struct type *type, const char *cell,
               const char *value);
const char *put_update(struct writer *w, struct site site, const struct type *type,
                       const char *cell, enum action action, int value);

// The plainest read and write, for a cell that no other thread is using.
const char *plain_read(struct writer *w, const struct type *type, const char *cell);
const char *plain_write(struct writer *w, const struct type *type, const char *cell,
                        const char *value);

// ---- locks.c

// `$p` is the lock's address. What a kind cannot do is NULL.
struct lock_kind {
    struct option option;
    const char *type, *init, *lock, *unlock;
    const char *try_lock, *read_lock;
    bool is_recursive, checks_errors;
};

const struct lock_kind *pick_lock_kind(struct writer *w);
const struct lock_kind *plain_mutex(void);

// ---- objects.c

// A cell or a lock, as a part of an object.
struct member {
    const char *type;
    struct object *object;
    struct step *step; // from the group of the object's members; NULL if it is the only one
};

enum reach {
    REACH_ANY,
    REACH_WITHOUT_ENV,  // a signal handler has no argument
    REACH_THREAD_LOCAL, // each thread has its own
};

// Makes an object of these members. If their group `is_copied`, it is a structure.
void place_members(struct writer *w, struct member **members, int count, bool is_copied,
                   enum reach reach);

// An lvalue for the member, or for the group of its object's members, spelled at random.
const char *member_lvalue(struct writer *w, struct site site, const struct member *member);
const char *group_lvalue(struct writer *w, struct site site, const struct member *member);
const char *group_type(const struct member *member);

// The plainest lvalues: for main, which has `env`, and inside a copy of the group.
const char *plain_lvalue(struct writer *w, const struct member *member);
const char *lvalue_in_group(struct writer *w, const struct member *member, const char *group);

#endif
