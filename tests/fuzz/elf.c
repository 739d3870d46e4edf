// The ELF reader, with what bulksim then does: load the program, and name places in it.
#include "fuzz.h"

#include <bulk/program.h>

static void load(const struct bulk_program *program)
{
    static struct bulk_machine machine;
    static struct bulk_memory memory;
    struct bulk_error error;
    if (!memory.bytes) {
        REQUIRE(bulk_machine_load(&machine, "default", &error));
        bulk_memory_init(&memory, machine.memory_size);
    }
    if (!bulk_program_fits(program, &machine, &error))
        return;
    REQUIRE(bulk_memory_holds(&memory, program->entry));
    REQUIRE(bulk_program_end(program) <= (uint64_t)BULK_RAM_BASE + machine.memory_size);
    bulk_program_load(program, &memory);
    bulk_memory_clear(&memory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bulk_error error;
    error.message[0] = 0;
    struct bulk_program *program = bulk_program_parse(data, size, &error);
    if (!program) {
        REQUIRE(error.message[0]);
        return 0;
    }
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        REQUIRE(segment->data_size <= segment->size);
        REQUIRE(segment->data + segment->data_size <= (uint8_t *)program->image + size);
    }
    load(program);
    bulk_program_place(program, program->entry);
    for (size_t i = 0; i < program->symbol_count; i += 1 + program->symbol_count / 8)
        REQUIRE(bulk_program_place(program, program->symbols[i].address + 4).text[0]);
    bulk_program_free(program);
    return 0;
}
