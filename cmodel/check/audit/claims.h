// Compares the compiler's claims with what happens. The first that proves false leaves its report
// in audit->false_claim.
#ifndef BULK_AUDIT_CLAIMS_H
#define BULK_AUDIT_CLAIMS_H

#include "state.h"

// That a freed access races with nothing, and that disjoint accesses never overlap.
void bulk_claims_check_overlap(struct bulk_audit *audit, const struct bulk_overlap *overlap);
// That no other thread's private stack lies at the address.
void bulk_claims_check_stack(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t address);
// That points-to allowed the address which the innermost frame's probe showed.
void bulk_claims_check_address(struct bulk_audit *audit, struct bulk_followed_thread *thread);
// That the program's last call may make this access to `block`, which may be NULL. Returns whether
// the access is among the call's uses.
bool bulk_claims_check_use(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                           const struct bulk_block *block, uint32_t address, bool writes);
// That the call graph has the edge to `function`, which the innermost frame is about to become.
void bulk_claims_check_entry(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t function);
// The thread has reached a site that was claimed never to run.
void bulk_claims_refute_unreachable(struct bulk_audit *audit, struct bulk_followed_thread *thread);

#endif
