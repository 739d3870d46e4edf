// What a short critical section does to its variables, path by path.
#ifndef BULKCC_ANALYSIS_SECTIONS_H
#define BULKCC_ANALYSIS_SECTIONS_H

#include "analysis/threads.h"

#define PATH_ROOM 16

// A number on a path: `base + offset`. If the base was read from a variable, `variable` says which.
struct term {
    LLVMValueRef base; // NULL for a constant
    int64_t offset;
    const struct place *variable;
    bool is_after_wait; // otherwise it is what the variable held when the section began
};

struct assignment {
    const struct step *step; // the load or store
    const struct place *variable;
    struct term term;
};

struct assignments {
    struct assignment items[PATH_ROOM];
    unsigned count;
};

struct comparison {
    struct term left, right;
    LLVMIntPredicate predicate;
};

// From the lock to an unlock. A path that waits writes and signals nothing after that.
struct path {
    struct assignments loads, stores; // of the stores, the last to each variable
    struct {
        struct comparison items[2 * PATH_ROOM]; // each is there both ways round
        unsigned count;
    } facts;
    const struct step *wait; // its call of pthread_cond_wait, or NULL
    bool signals;
};

struct section {
    const struct place *mutex;
    VECTOR(struct path) paths; // but for those that end the program with the lock held
    step_list steps, unlocks;  // `steps` includes the lock and the unlocks
};

// False unless the section that `lock` begins has no other way in, and only reads and writes words
// that are variables, and waits for and signals conditions.
bool section_follow(const struct code *code, const struct step *lock, struct section *section);
void section_free(struct section *section);

#endif
