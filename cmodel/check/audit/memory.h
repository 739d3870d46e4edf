// The lives of variables and allocations, and the accesses to them.
#ifndef BULK_AUDIT_MEMORY_H
#define BULK_AUDIT_MEMORY_H

#include "state.h"

// The variable or allocation at an address, or NULL.
struct bulk_block *bulk_memory_block(const struct bulk_audit *audit, uint32_t address);
// Whether the address is in one of the program's variables, allocations or stacks.
bool bulk_memory_is_programs(const struct bulk_audit *audit, uint32_t address);

void bulk_memory_add_globals(struct bulk_audit *audit);
void bulk_memory_add_area(struct bulk_audit *audit, const struct bulk_followed_thread *thread,
                          enum bulk_block_kind kind, uint32_t base, uint32_t size);
// A local, or the thread's copy of a thread-local variable.
void bulk_memory_add_variable(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                              uint32_t object, uint32_t base, uint32_t size);
struct bulk_block *bulk_memory_allocate(struct bulk_audit *audit,
                                        struct bulk_followed_thread *thread, uint32_t base,
                                        uint32_t size);
void bulk_memory_deallocate(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                            struct bulk_block *block);

// An access at the innermost frame's site. `flags` has BULK_SHADOW_WRITES and BULK_SHADOW_ATOMIC.
void bulk_memory_site_access(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t address, uint32_t size, unsigned flags);
// An access that the library, or inline assembly, makes for the program's last site.
void bulk_memory_library_access(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                                uint32_t address, uint32_t size, unsigned flags);

#endif
