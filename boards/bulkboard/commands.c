#include "commands.h"
#include "field.h"

#include <bulk/spec/map.h>

#include <string.h>
#include <sys/param.h>

enum {
    // The board shows no progress within a command, so none may take long.
    MOST_CLEARED_LINES = 32768,
    // The loader counts only as far as its RAM has lines.
    MOST_ECHOED_BYTES = 128,
};

static bool serve(struct link *link, int *input, struct bulk_error *error)
{
    const struct ram_error_report *failure = &link->replies.ram_error;
    return transport_step(&link->transport, input, error) &&
           (!link->replies.ram_failed ||
            bulk_fail(error, "the board's RAM answered a %s at 0x%08x with an error",
                      failure->was_write ? "write" : "read",
                      BULK_RAM_BASE + failure->line * BULK_LINE_BYTES));
}

// For a board that has work to do. The transport answers even when the loader is stuck.
static bool step(struct link *link, struct bulk_error *error)
{
    struct transport *transport = &link->transport;
    return serve(link, NULL, error) &&
           (link->port.now - transport->progress_at <= transport->patience_ms ||
            bulk_fail(error,
                      "the board answers, but its RAM does not; check the memory controller's "
                      "clock and reset"));
}

static bool send_bytes(struct link *link, const uint8_t *bytes, size_t size,
                       struct bulk_error *error)
{
    for (;;) {
        size_t part = MIN(size, transport_room(&link->transport));
        transport_put(&link->transport, bytes, part);
        bytes += part;
        if (!(size -= part))
            return true;
        if (!step(link, error))
            return false;
    }
}

static bool send_command(struct link *link, uint8_t opcode, uint32_t first, uint32_t count,
                         uint32_t seed, struct bulk_error *error)
{
    uint8_t command[BULK_COMMAND_BYTES] = {opcode};
    memcpy(command + BULK_COMMAND_FIRST_LSB / 8, &first, sizeof first);
    memcpy(command + BULK_COMMAND_COUNT_LSB / 8, &count, sizeof count);
    memcpy(command + BULK_COMMAND_SEED_LSB / 8, &seed, sizeof seed);
    return send_bytes(link, command, sizeof command, error);
}

static bool send_pattern(struct link *link, uint8_t opcode, struct pattern pattern,
                         struct bulk_error *error)
{
    return send_command(link, opcode | PLACE(pattern.inverted, COMMAND_INVERTED), pattern.line,
                        pattern.lines, pattern.seed, error);
}

static bool await_report(struct link *link, struct bulk_error *error)
{
    for (unsigned reports = link->replies.reports; reports == link->replies.reports;)
        if (!step(link, error))
            return false;
    return true;
}

bool command_describe(struct link *link, struct bulk_error *error)
{
    return send_command(link, BULK_LOADER_DESCRIBE, 0, 0, 0, error) && await_report(link, error);
}

bool command_check(struct link *link, struct pattern pattern, struct bulk_error *error)
{
    return send_pattern(link, BULK_LOADER_CHECK, pattern, error) && await_report(link, error);
}

bool command_fill(struct link *link, struct pattern pattern, struct bulk_error *error)
{
    return send_pattern(link, BULK_LOADER_FILL, pattern, error);
}

bool command_echo(struct link *link, const uint8_t *bytes, uint32_t size, struct bulk_error *error)
{
    uint64_t awaited = link->replies.output_size + size;
    bool ok = true;
    for (uint32_t done = 0, part; ok && done < size; done += part) {
        part = MIN(size - done, MOST_ECHOED_BYTES);
        ok = send_command(link, BULK_LOADER_ECHO, 0, part, 0, error) &&
             send_bytes(link, bytes + done, part, error);
    }
    while (ok && link->replies.output_size < awaited)
        ok = step(link, error);
    return ok;
}

static bool write_lines(struct link *link, uint32_t line, uint32_t lines, const uint8_t *bytes,
                        struct bulk_error *error)
{
    return send_command(link, BULK_LOADER_WRITE, line, lines, 0, error) &&
           send_bytes(link, bytes, (size_t)lines * BULK_LINE_BYTES, error);
}

static bool clear_lines(struct link *link, uint32_t line, uint32_t lines, struct bulk_error *error)
{
    bool ok = true;
    for (uint32_t done = 0; ok && done < lines; done += MOST_CLEARED_LINES)
        ok = command_fill(
            link,
            (struct pattern){.line = line + done, .lines = MIN(lines - done, MOST_CLEARED_LINES)},
            error);
    return ok;
}

// The report shows that RAM has taken the program. Later, a standstill could be the program's own.
static bool start(struct link *link, uint32_t entry, uint32_t devicetree, FILE *output,
                  struct bulk_error *error)
{
    bool records = link->replies.recording;
    if (records && !FIELD(link->replies.board.features, BOARD_RECORDS))
        return bulk_fail(error, "the board's bitstream has no recorder");
    if (!command_describe(link, error))
        return false;
    link->replies.output = output;
    return send_command(link, records ? BULK_LOADER_RECORD : BULK_LOADER_RUN, entry, devicetree, 0,
                        error);
}

static size_t input_room(const struct link *link)
{
    return transport_room(&link->transport);
}

static void give_input(struct link *link, const uint8_t *bytes, size_t size)
{
    transport_put(&link->transport, bytes, size);
}

const struct protocol command_protocol = {write_lines, clear_lines, start,
                                          input_room,  give_input,  serve};
