// The bit ranges of the Verilog headers, in words of up to 64 bits.
#ifndef BULKBOARD_FIELD_H
#define BULKBOARD_FIELD_H

#include <stdint.h>

#define FIELD(word, name)                                                                          \
    ((uint32_t)((word) >> BULK_##name##_LSB & ((UINT64_C(1) << BULK_##name##_BITS) - 1)))
#define PLACE(value, name) ((uint64_t)(value) << BULK_##name##_LSB)

#endif
