// A cast is the threads or tasks that play a program's scenes. It is made at random, and the roles
// are put at random places in it: some race, some are ordered, and some only look ordered.
#ifndef RACY_CAST_H
#define RACY_CAST_H

#include "scene.h"

// Each writes the routines of a cast with that many scenes, and returns the statements by which
// main plays all the rounds.
const char *cast_threads(struct writer *w, int scenes);
const char *cast_tasks(struct writer *w, int scenes);

// Writes a function in which each thread of a team works on its share of an array, or strays into
// another's, and returns its name. It takes the thread's number, which is below `bound`.
const char *put_shares(struct writer *w, const char *bound);

// Writes a function in which main hands a word to a new team, across something that may or may not
// order the two, and returns the statement that calls it.
const char *put_relay(struct writer *w);

// The argument for a thread or task with the number `id`.
static inline const char *argument_for(struct writer *w, const char *id)
{
    return format(w, w->passes_env ? "&env->members[%s]" : "(void *)(intptr_t)(%s)", id);
}

// The start of a routine that was given such an `argument`.
static inline const char *routine_start(const struct writer *w)
{
    return w->passes_env ? "const int z = zero, id = ((struct env_member *)argument)->id;\n"
                           "struct env *env = ((struct env_member *)argument)->env;\n"
                         : "const int z = zero, id = (intptr_t)argument;\n"
                           "struct env *env = NULL;\n";
}

#endif
