#include "load.h"
#include "field.h"
#include "recording.h"

#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    MOST_WRITTEN_LINES = 256, // between two looks at the progress bar
    BAR_WIDTH = 40
};

struct load {
    struct link *link;
    struct bulk_memory image;
    size_t done, total;
};

static void show_progress(const struct load *load)
{
    static const char bar[BAR_WIDTH + 1] = "########################################";
    size_t done = MIN(load->done, load->total);
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\rloading [%-*.*s] %zu KiB", BAR_WIDTH,
                (int)(BAR_WIDTH * done / load->total), bar, done / 1024);
}

static const uint8_t *bytes_of(const struct load *load, uint32_t line)
{
    return load->image.bytes + (size_t)line * BULK_LINE_BYTES;
}

static bool is_zero(const struct load *load, uint32_t line)
{
    static const uint8_t zeros[BULK_LINE_BYTES];
    return !memcmp(bytes_of(load, line), zeros, sizeof zeros);
}

// It goes in runs of lines that are all zeros, or of lines that are not.
static bool send_range(struct load *load, uint32_t address, uint32_t size, struct bulk_error *error)
{
    const struct protocol *protocol = load->link->protocol;
    uint32_t offset = address - BULK_RAM_BASE, end = howmany(offset + size, BULK_LINE_BYTES);
    for (uint32_t line = offset / BULK_LINE_BYTES, lines; size && line < end; line += lines) {
        bool clears = is_zero(load, line);
        for (lines = 1; line + lines < end && is_zero(load, line + lines) == clears &&
                        (clears || lines < MOST_WRITTEN_LINES);)
            lines++;
        if (!(clears ? protocol->clear(load->link, line, lines, error)
                     : protocol->write(load->link, line, lines, bytes_of(load, line), error)))
            return false;
        load->done += (size_t)lines * BULK_LINE_BYTES;
        show_progress(load);
    }
    return true;
}

// A replay starts from RAM that is zero outside the program, so a recorded run must too.
static bool send_image(struct load *load, const struct bulk_program *program,
                       struct bulk_segment devicetree, struct bulk_error *error)
{
    if (load->link->replies.recording && !load->link->ram_is_zero)
        return send_range(load, BULK_RAM_BASE, load->total = load->image.size, error);
    load->total = devicetree.size;
    for (size_t i = 0; i < program->segment_count; i++)
        load->total += program->segments[i].size;
    bool ok = send_range(load, devicetree.address, devicetree.size, error);
    for (size_t i = 0; ok && i < program->segment_count; i++)
        ok = send_range(load, program->segments[i].address, program->segments[i].size, error);
    return ok;
}

bool load_and_start(struct link *link, const struct bulk_machine *machine,
                    const struct bulk_program *program, const struct bulk_boot *boot, FILE *output,
                    struct bulk_error *error)
{
    struct recording *recording = link->replies.recording;
    struct load load = {.link = link};
    if (!bulk_program_fits(program, machine, error))
        return false;
    if (recording && machine->ordering != BULK_ORDERING_BULK)
        return bulk_fail(error, "only a board with the bulk ordering can record");
    size_t size;
    void *blob = bulk_program_devicetree(program, machine, boot, &size, error);
    if (!blob)
        return false;
    struct bulk_segment devicetree = {.address = bulk_machine_devicetree_address(machine),
                                      .size = size};
    bulk_memory_init(&load.image, machine->memory_size);
    bulk_program_load(program, &load.image);
    bulk_memory_write(&load.image, devicetree.address, blob, size);
    if (recording)
        recording_start(recording, program, machine->harts,
                        FIELD(link->replies.board.features, BOARD_LATE_LOADS), blob, size);
    free(blob);

    bool ok = send_image(&load, program, devicetree, error);
    bulk_memory_free(&load.image);
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
    return ok && link->protocol->start(link, program->entry, devicetree.address, output, error);
}
