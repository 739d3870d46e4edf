// What the creator of a thread prepares for it alone: an element of an array, or a new object.
//
//     for (i = 0; i < n; i++) {                       for (...) {
//         jobs[i].id = i;                                 job = malloc(sizeof *job);
//         pthread_create(&team[i], 0, f, &jobs[i]);       job->id = ...;
//     }                                                   pthread_create(..., f, job);
//                                                     }
//
// While the creator fills one in, earlier threads are running, so thread structure alone takes
// those stores to race with them.
#ifndef BULKCC_ANALYSIS_HANDOVER_H
#define BULKCC_ANALYSIS_HANDOVER_H

#include "analysis/threads.h"

// A round of the loop that starts or joins a batch. `counter` is the number of its thread.
struct round {
    const struct team *team;
    LLVMValueRef counter;
};

// The round in which the main thread runs `step` before it starts the round's thread, or after it
// has joined that thread. `team` is NULL if there is none.
struct round handover_round_of(const struct threads *threads, const struct step *step);

// Whether `pointer` leads into a new object each time that the pthread_create `start` runs.
bool handover_is_fresh(const struct code *code, LLVMValueRef pointer, const struct step *start);

// A word of what a thread is handed, which its creator has stored and nobody changes.
struct handed_word {
    const struct team *team;
    LLVMValueRef value; // as the creator computed it
};

// The word that `load` reads in the thread that was handed it, or in the round that joins that
// thread. `team` is NULL if it is no such word.
struct handed_word handover_word_of(const struct threads *threads, LLVMValueRef load);

#endif
