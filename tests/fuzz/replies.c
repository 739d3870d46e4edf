// bulkboard's reader of the board's replies. The input is all that a board says while a small
// program is loaded and run.
#include "fuzz.h"

#include "bulkboard/load.h"

#include <sys/socket.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint8_t code[2 * BULK_LINE_BYTES] = {1};
    static const struct bulk_program program = {
        .entry = BULK_RAM_BASE,
        .orderings = UINT32_MAX,
        .segment_count = 1,
        .segments = {{BULK_RAM_BASE, 4 * sizeof code, sizeof code, code}},
    };
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    REQUIRE(write(ends[1], data, size) == (ssize_t)size);

    struct link link = {.port = ends[0]};
    struct bulk_error error;
    error.message[0] = 0;
    if (load_and_start(&link, &program, &(struct bulk_boot){0}, &error))
        for (size_t replies = 0; !link.exited && link_receive(&link, 0) >= 0; replies++)
            REQUIRE(replies < size);
    else
        REQUIRE(error.message[0]);
    close(ends[0]);
    close(ends[1]);
    return 0;
}
