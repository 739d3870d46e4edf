#include <bulk/memory.h>
#include <bulk/system.h>

#include <stdlib.h>

static uint32_t page_count(const struct bulk_memory *memory)
{
    return (memory->size + BULK_PAGE_BYTES - 1) / BULK_PAGE_BYTES;
}

// The first written page from `page` on, or the number of pages.
static uint32_t next_written(const struct bulk_memory *memory, uint32_t page)
{
    const uint8_t *found = memchr(memory->written + page, 1, page_count(memory) - page);
    return found ? (uint32_t)(found - memory->written) : page_count(memory);
}

void bulk_memory_init(struct bulk_memory *memory, uint32_t size)
{
    memory->size = size;
    memory->bytes = bulk_allocate(page_count(memory), BULK_PAGE_BYTES);
    memory->written = bulk_allocate(page_count(memory), 1);
}

void bulk_memory_free(struct bulk_memory *memory)
{
    free(memory->bytes);
    free(memory->written);
    *memory = (struct bulk_memory){0};
}

void bulk_memory_clear(struct bulk_memory *memory)
{
    for (uint32_t page = 0; (page = next_written(memory, page)) < page_count(memory); page++) {
        memset(memory->bytes + (size_t)page * BULK_PAGE_BYTES, 0, BULK_PAGE_BYTES);
        memory->written[page] = 0;
    }
}

void bulk_memory_copy(struct bulk_memory *memory, const struct bulk_memory *from)
{
    bulk_memory_clear(memory);
    for (uint32_t page = 0; (page = next_written(from, page)) < page_count(from); page++) {
        size_t offset = (size_t)page * BULK_PAGE_BYTES;
        memcpy(memory->bytes + offset, from->bytes + offset, BULK_PAGE_BYTES);
        memory->written[page] = 1;
    }
}

static bool holds_range(const struct bulk_memory *memory, uint32_t address, uint32_t size)
{
    return address >= BULK_RAM_BASE && (uint64_t)address - BULK_RAM_BASE + size <= memory->size;
}

bool bulk_memory_read(const struct bulk_memory *memory, uint32_t address, void *to, uint32_t size)
{
    if (!holds_range(memory, address, size))
        return false;
    memcpy(to, memory->bytes + (address - BULK_RAM_BASE), size);
    return true;
}

bool bulk_memory_write(struct bulk_memory *memory, uint32_t address, const void *from,
                       uint32_t size)
{
    if (!holds_range(memory, address, size))
        return false;
    if (size == 0)
        return true;
    uint32_t offset = address - BULK_RAM_BASE;
    uint32_t first = offset / BULK_PAGE_BYTES;
    memcpy(memory->bytes + offset, from, size);
    memset(memory->written + first, 1, (offset + size - 1) / BULK_PAGE_BYTES - first + 1);
    return true;
}
