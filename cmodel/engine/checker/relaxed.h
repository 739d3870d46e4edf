// What checker.c and relaxed.c give each other.
#ifndef BULK_RELAXED_H
#define BULK_RELAXED_H

#include <bulk/checker.h>

// Writes the flat memory, and ends the other harts' reservations on that line.
void bulk_checker_write(struct bulk_checker *checker, const struct bulk_checked_hart *writer,
                        uint32_t address, unsigned size, uint32_t value);

// Checks that no buffered store or queued load should have gone before this access, which is not a
// plain store.
bool bulk_relaxed_may_access(const struct bulk_checker *checker,
                             const struct bulk_checked_hart *hart, const struct bulk_step *step,
                             struct bulk_error *error);

// What a load returns, given what memory holds. `seen` settles a byte that may have performed.
uint32_t bulk_relaxed_forward(const struct bulk_checked_hart *hart, const struct bulk_step *step,
                              uint32_t in_memory, uint32_t seen);

bool bulk_relaxed_store(const struct bulk_checker *checker, struct bulk_checked_hart *hart,
                        const struct bulk_step *step, struct bulk_error *error);
// Takes a load whose value is still to come.
bool bulk_relaxed_queue(const struct bulk_checker *checker, struct bulk_checked_hart *hart,
                        const struct bulk_step *step, struct bulk_error *error);
// Checks that the access, of any kind, passes no queued load of its own bytes.
bool bulk_relaxed_follows_loads(const struct bulk_checked_hart *hart, const struct bulk_step *step,
                                struct bulk_error *error);
void bulk_relaxed_fence(const struct bulk_checker *checker, struct bulk_checked_hart *hart,
                        uint32_t instruction);

#endif
