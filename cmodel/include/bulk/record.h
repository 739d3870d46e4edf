// One step of a hart, as an engine saw it. The checker compares it with the interpreter's.
#ifndef BULK_RECORD_H
#define BULK_RECORD_H

#include <bulk/hart.h>

enum bulk_record_kind {
    BULK_RECORD_INSTRUCTION,
    BULK_RECORD_HOST_CALL,    // a semihosting ebreak, which writes a0
    BULK_RECORD_TRAP,         // or an interrupt: `data` is the cause and `address` is mtval
    BULK_RECORD_SAFE_VERSION, // the beginAtomic at `pc` goes to its Safe Version
};

// Floating point uses the fields as struct bulk_step does. An fld or an fsd leaves two records.
struct bulk_record {
    uint32_t pc, instruction;
    uint32_t value;   // written to rd
    uint32_t address; // of an access
    uint32_t data;    // what it wrote, in the low bytes
    uint8_t kind;
    uint8_t rd;   // 0 if no register is written
    uint8_t size; // 0 unless it is an access
    bool writes;
    uint64_t cycle; // when it retired; the monitor fills it in
    bool queued;    // it is a load that has not performed, so `value` is still to come
};

static inline struct bulk_record bulk_record_of(const struct bulk_step *step)
{
    bool is_trap = step->kind == BULK_STEP_TRAP;
    return (struct bulk_record){
        .pc = step->pc,
        .instruction = step->instruction,
        .value = step->value,
        .address = step->address,
        .data = is_trap ? step->cause : step->data,
        .kind = is_trap ? BULK_RECORD_TRAP : BULK_RECORD_INSTRUCTION,
        .rd = step->rd,
        .size = step->size,
        .writes = step->size && step->writes,
    };
}

// Whether it is the first of the two records of an fld or an fsd, which count as one instruction.
static inline bool bulk_record_is_first_half(const struct bulk_record *record)
{
    return record->size && bulk_has_halves(record->instruction) && record->address % 8 == 0;
}

static inline bool bulk_record_is_second_half(const struct bulk_record *record)
{
    return record->size && bulk_has_halves(record->instruction) && record->address % 8 != 0;
}

// Whether it counts as a retired instruction.
static inline bool bulk_record_retires(const struct bulk_record *record)
{
    return record->kind <= BULK_RECORD_HOST_CALL && !bulk_record_is_first_half(record);
}

// What it wrote to an x register or loaded into an f register, the low half of a floating-point
// result, or else 0.
static inline uint32_t bulk_record_result(const struct bulk_record *record)
{
    bool has_result = record->rd || (record->kind == BULK_RECORD_INSTRUCTION &&
                                     bulk_is_floating(record->instruction) &&
                                     bulk_writes_float_register(record->instruction));
    return has_result ? record->value : 0;
}

// Whether it is of a floating-point instruction that neither loads nor stores.
static inline bool bulk_record_computes_float(const struct bulk_record *record)
{
    return record->kind == BULK_RECORD_INSTRUCTION && !record->size &&
           bulk_is_floating(record->instruction);
}

// One line of text, such as "lw a0,0(a1)  a0=0x00000005  [0x80001000]".
struct bulk_record_text {
    char text[160];
};
struct bulk_record_text bulk_record_text(const struct bulk_record *record);

#endif
