// Flat RAM at BULK_RAM_BASE. Only touched pages take host memory, and clearing costs only as much
// as was written, so thousands of short runs can share one.
#ifndef BULK_MEMORY_H
#define BULK_MEMORY_H

#include <bulk/spec/map.h>

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the model keeps RISC-V words in host order"
#endif

enum {
    BULK_PAGE_BYTES = 4096
};

struct bulk_memory {
    uint8_t *bytes;
    uint8_t *written; // a flag for each page
    uint32_t size;
};

void bulk_memory_init(struct bulk_memory *memory, uint32_t size);
void bulk_memory_free(struct bulk_memory *memory);
void bulk_memory_clear(struct bulk_memory *memory);
// Makes `memory` equal to `from`, which has the same size.
void bulk_memory_copy(struct bulk_memory *memory, const struct bulk_memory *from);

// These return false, and do nothing, unless the whole range is RAM.
bool bulk_memory_read(const struct bulk_memory *memory, uint32_t address, void *to, uint32_t size);
bool bulk_memory_write(struct bulk_memory *memory, uint32_t address, const void *from,
                       uint32_t size);

static inline bool bulk_memory_holds(const struct bulk_memory *memory, uint32_t address)
{
    return address - BULK_RAM_BASE < memory->size;
}

// The bits of a value of 1, 2 or 4 bytes.
static inline uint32_t bulk_size_mask(unsigned size)
{
    return UINT32_MAX >> (32 - 8 * size);
}

// An aligned access of 1, 2 or 4 bytes, at an address that the memory holds.
static inline uint32_t bulk_memory_load(const struct bulk_memory *memory, uint32_t address,
                                        unsigned size)
{
    uint32_t word;
    memcpy(&word, memory->bytes + ((address - BULK_RAM_BASE) & ~3u), 4);
    return word >> 8 * (address & 3) & bulk_size_mask(size);
}

static inline void bulk_memory_store(struct bulk_memory *memory, uint32_t address, unsigned size,
                                     uint32_t value)
{
    uint32_t offset = (address - BULK_RAM_BASE) & ~3u;
    uint32_t mask = bulk_size_mask(size) << 8 * (address & 3);
    uint32_t word;
    memcpy(&word, memory->bytes + offset, 4);
    word = (word & ~mask) | (value << 8 * (address & 3) & mask);
    memcpy(memory->bytes + offset, &word, 4);
    memory->written[offset / BULK_PAGE_BYTES] = 1;
}

#endif
