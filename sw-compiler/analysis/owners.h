// Objects of which each thread has its own. Points-to has one abstract object for all that a call
// of malloc makes, or for all copies of a local, so it cannot tell one thread's from another's.
#ifndef BULKCC_ANALYSIS_OWNERS_H
#define BULKCC_ANALYSIS_OWNERS_H

#include "analysis/threads.h"

// Whose object an access touches.
struct owner {
    enum {
        OWNER_UNKNOWN,
        OWNER_MAKER,  // the thread that makes the access also made the object
        OWNER_HANDED, // the object was made for one thread that `start` starts
    } kind;
    const struct step *start;
};

struct owners *owners_start(const struct threads *threads);

struct owner owner_of(struct owners *owners, const struct step *step, LLVMValueRef pointer);
// Whether two accesses with these owners touch different objects, or else are ordered.
bool owners_disjoint(struct owner a, struct owner b);

#endif
