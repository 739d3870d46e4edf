// The reader of machine descriptions. A machine that it accepts must survive being written out
// for the firmware and read again.
#include "fuzz.h"

#include <bulk/machine.h>

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bulk_machine machine, again;
    struct bulk_error error;
    error.message[0] = 0;
    if (!bulk_machine_parse(&machine, data, size, &error) ||
        !bulk_machine_check(&machine, &error)) {
        REQUIRE(error.message[0]);
        return 0;
    }
    void *blob = bulk_machine_devicetree(&machine, &(struct bulk_boot){0}, &size, &error);
    REQUIRE(blob && bulk_machine_parse(&again, blob, size, &error));
    REQUIRE(!memcmp(&machine, &again, sizeof machine));
    free(blob);
    return 0;
}
