// The library's accesses count only where the memory is the program's. Its own data, such as a
// stream's buffer, is guarded by locks that the clocks leave out on purpose: two calls of printf
// should not hide a race in the code around them.
#include "memory.h"
#include "claims.h"

enum {
    // So much of a block is written when it is freed, for a later access to race with. Of the rest
    // only the words that have been used are, so that a large block costs no more than its use.
    FREED_BYTES = 1024
};

struct bulk_block *bulk_memory_block(const struct bulk_audit *audit, uint32_t address)
{
    struct bulk_block *block = bulk_blocks_find(&audit->blocks, address);
    return block ? block : bulk_blocks_find(&audit->globals, address);
}

static bool is_programs(const struct bulk_audit *audit, const struct bulk_block *block,
                        uint32_t address)
{
    return block ? !block->is_librarys : bulk_blocks_find(&audit->areas, address) != NULL;
}

bool bulk_memory_is_programs(const struct bulk_audit *audit, uint32_t address)
{
    return is_programs(audit, bulk_memory_block(audit, address), address);
}

void bulk_memory_add_globals(struct bulk_audit *audit)
{
    const struct bulk_tables *tables = &audit->tables;
    for (uint32_t i = 0; i < tables->counts[BULK_TABLE_OBJECTS]; i++)
        if (tables->objects[i].kind == BULK_OBJECT_GLOBAL && tables->objects[i].size)
            bulk_blocks_add(&audit->globals, (struct bulk_block){.base = tables->addresses[i],
                                                                 .size = tables->objects[i].size,
                                                                 .kind = BULK_BLOCK_GLOBAL,
                                                                 .object = i});
}

void bulk_memory_add_area(struct bulk_audit *audit, const struct bulk_followed_thread *thread,
                          enum bulk_block_kind kind, uint32_t base, uint32_t size)
{
    bulk_blocks_remove_range(&audit->blocks, base, size);
    bulk_shadow_forget(&audit->shadow, base, size);
    bulk_blocks_add(&audit->areas, (struct bulk_block){base, size, kind, .thread = thread->number});
}

static struct bulk_block *add_block(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                                    struct bulk_block block)
{
    block.thread = thread->number;
    block.origin = bulk_thread_stack(thread);
    return bulk_blocks_add(&audit->blocks, block);
}

void bulk_memory_add_variable(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                              uint32_t object, uint32_t base, uint32_t size)
{
    if (!size)
        return;
    // The probe of a thread-local variable stands wherever its address is taken.
    if (audit->tables.objects[object].kind == BULK_OBJECT_THREAD_LOCAL) {
        if (!bulk_blocks_find(&audit->blocks, base))
            add_block(audit, thread,
                      (struct bulk_block){base, size, BULK_BLOCK_THREAD_LOCAL, .object = object});
        return;
    }
    // A claim is about this variable, and not the last one here. But an access to that one which
    // is unordered with its end is a race, as when a thread is handed a loop's local.
    if (audit->verdict.checks_claims)
        bulk_shadow_forget(&audit->shadow, base, size);
    struct bulk_block *local =
        add_block(audit, thread,
                  (struct bulk_block){base, size, BULK_BLOCK_LOCAL, .object = object,
                                      .depth = thread->depth});
    local->is_listed = true;
    LIST_INSERT_HEAD(&thread->locals, local, in_list);
}

struct bulk_block *bulk_memory_allocate(struct bulk_audit *audit,
                                        struct bulk_followed_thread *thread, uint32_t base,
                                        uint32_t size)
{
    bulk_blocks_remove_range(&audit->areas, base, size);
    bulk_shadow_forget(&audit->shadow, base, size);
    return add_block(audit, thread, (struct bulk_block){base, size, .kind = BULK_BLOCK_HEAP});
}

static unsigned claim_flags(const struct bulk_site *site)
{
    return (site->proof ? BULK_SHADOW_FREED : 0) | (site->disjoint.count ? BULK_SHADOW_PAIRED : 0);
}

void bulk_memory_deallocate(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                            struct bulk_block *block)
{
    struct bulk_stack stack = bulk_thread_stack(thread);
    if (block->is_librarys || !stack.site) {
        bulk_shadow_forget(&audit->shadow, block->base, block->size);
        bulk_blocks_remove(&audit->blocks, block);
        return;
    }
    const struct bulk_clock *clock = bulk_running_clock(thread);
    uint32_t head = block->size < FREED_BYTES ? block->size : FREED_BYTES;
    bulk_shadow_access(&audit->shadow, clock, block->base, head, BULK_SHADOW_WRITES, stack);
    bulk_shadow_overwrite(&audit->shadow, clock, block->base + head, block->size - head,
                          BULK_SHADOW_WRITES, stack);
    block->kind = BULK_BLOCK_FREED;
}

void bulk_memory_site_access(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t address, uint32_t size, unsigned flags)
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    audit->verdict.accesses++;
    // A wide access takes several instructions, and the claim is about its first byte.
    if (audit->verdict.checks_claims && !frame->is_checked) {
        frame->is_checked = true;
        bulk_claims_check_stack(audit, thread, address);
        bulk_claims_check_address(audit, thread);
    }
    bulk_shadow_access(&audit->shadow, frame->clock, address, size,
                       flags | claim_flags(&audit->tables.sites[frame->site]),
                       bulk_thread_stack(thread));
}

void bulk_memory_library_access(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                                uint32_t address, uint32_t size, unsigned flags)
{
    const struct bulk_followed_frame *frame = bulk_top_frame(thread);
    struct bulk_stack stack = bulk_thread_stack(thread);
    if (!stack.site)
        return;
    bool is_in_own_frames = !frame->in_program && address >= thread->stack &&
                            address < thread->frames[frame->caller + 1].sp &&
                            address - thread->stack < thread->stack_size;
    if (is_in_own_frames)
        return;
    const struct bulk_block *block = bulk_memory_block(audit, address);
    if (!is_programs(audit, block, address))
        return;
    // The allocator keeps its lists in freed blocks, and has other blocks of its own.
    if (block && block->kind == BULK_BLOCK_FREED && !(flags & BULK_SHADOW_ATOMIC))
        return;

    if (block && block->is_lent)
        flags |= BULK_SHADOW_ATOMIC;

    audit->verdict.accesses++;
    if (audit->verdict.checks_claims) {
        bulk_claims_check_stack(audit, thread, address);
        if (bulk_claims_check_use(audit, thread, block, address, flags & BULK_SHADOW_WRITES))
            flags |= claim_flags(&audit->tables.sites[stack.site]);
    }
    bulk_shadow_access(&audit->shadow, frame->clock, address, size, flags, stack);
}
