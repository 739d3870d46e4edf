// The table of function names that ends a program's image. embed-symbols writes it; the trap
// report reads it. The names follow the entries.
#ifndef BULK_FW_SYMBOLS_H
#define BULK_FW_SYMBOLS_H

#include <stdint.h>

#define BULK_SYMBOLS_SECTION ".bulk_symbols"
#define BULK_PLACED_SECTION  ".bulk_placed"

// The addresses that span every section which --section-start has put after the image, so that the
// heap can keep out of them. Both are 0 if there is none.
struct bulk_placed {
    uint32_t start, end;
};

struct bulk_symbol {
    uint32_t address;
    uint32_t size;
    uint32_t name; // an offset from the start of the table
};

struct bulk_symbols {
    uint32_t bytes;
    uint32_t count;
    struct bulk_symbol entries[];
};

#endif
