#include "load.h"
#include "recording.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    BATCH_FRAMES = 32,
    MOST_ZERO_LINES = 1024,
    BAR_WIDTH = 40
};

struct load {
    struct link *link;
    struct bulk_memory image;
    size_t done, total;
};

static bool greet(struct link *link, struct bulk_machine *machine, struct bulk_error *error)
{
    int reply = link_exchange(link, &(struct frame){.command = BULK_LOADER_HELLO}, 1, error);
    if (reply < 0 || !bulk_machine_load(machine, "default", error))
        return false;
    machine->harts = link->board[0];
    machine->ordering = link->board[1];
    machine->clock_frequency = link->board[2];
    machine->memory_size = link->board[3];
    return (reply == BULK_LOADER_BOARD && bulk_machine_check(machine, error)) ||
           bulk_fail(error, "what answers on this port is not an OpenBulk board");
}

static void show_progress(const struct load *load)
{
    static const char bar[BAR_WIDTH + 1] = "########################################";
    size_t done = load->done < load->total ? load->done : load->total;
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\rloading [%-*.*s] %zu KiB", BAR_WIDTH,
                (int)(BAR_WIDTH * done / load->total), bar, done / 1024);
}

static bool is_zero(const struct load *load, uint32_t address)
{
    static const uint8_t zeros[BULK_LINE_BYTES];
    return !memcmp(load->image.bytes + (address - BULK_RAM_BASE), zeros, sizeof zeros);
}

// Clearing many lines takes the board a while, so such a frame ends its batch.
static bool send_range(struct load *load, uint32_t start, uint32_t size, struct bulk_error *error)
{
    for (uint32_t address = start & -BULK_LINE_BYTES; address < start + size;) {
        struct frame frames[BATCH_FRAMES];
        size_t count = 0;
        for (uint32_t lines = 1; count < BATCH_FRAMES && lines == 1 && address < start + size;) {
            struct frame *frame = &frames[count++];
            *frame = (struct frame){.command = BULK_LOADER_WRITE, .address = address};
            bulk_memory_read(&load->image, address, frame->data, sizeof frame->data);
            while (lines < MOST_ZERO_LINES && address + lines * BULK_LINE_BYTES < start + size &&
                   is_zero(load, address) && is_zero(load, address + lines * BULK_LINE_BYTES))
                lines++;
            if (lines > 1) {
                frame->command = BULK_LOADER_ZERO;
                memcpy(frame->data, &lines, sizeof lines);
            }
            address += lines * BULK_LINE_BYTES;
            load->done += lines * BULK_LINE_BYTES;
        }
        if (link_exchange(load->link, frames, count, error) < 0)
            return false;
        show_progress(load);
    }
    return true;
}

// A replay starts from RAM that is zero outside the program, so a recorded run must too.
static bool send_image(struct load *load, const struct bulk_program *program,
                       struct bulk_segment devicetree, struct bulk_error *error)
{
    if (load->link->recording && !load->link->ram_is_zero)
        return send_range(load, BULK_RAM_BASE, load->total = load->image.size, error);
    load->total = devicetree.size;
    for (size_t i = 0; i < program->segment_count; i++)
        load->total += program->segments[i].size;
    bool ok = send_range(load, devicetree.address, devicetree.size, error);
    for (size_t i = 0; ok && i < program->segment_count; i++)
        ok = send_range(load, program->segments[i].address, program->segments[i].size, error);
    return ok;
}

static bool start(struct link *link, uint32_t entry, uint32_t devicetree, struct bulk_error *error)
{
    struct frame run = {.command = link->recording ? BULK_LOADER_RECORD : BULK_LOADER_RUN,
                        .address = entry};
    memcpy(run.data, &devicetree, sizeof devicetree);
    link->is_console = true;
    if (link_exchange(link, &run, 1, error) >= 0)
        return true;
    return link->recording &&
           bulk_fail(error, "%s, or its bitstream has no recorder", error->message);
}

bool load_and_start(struct link *link, const struct bulk_program *program,
                    const struct bulk_boot *boot, struct bulk_error *error)
{
    struct bulk_machine machine;
    struct load load = {.link = link};
    if (!greet(link, &machine, error) || !bulk_program_fits(program, &machine, error))
        return false;
    if (link->recording && machine.ordering != BULK_ORDERING_BULK)
        return bulk_fail(error, "only a board with the bulk ordering can record");
    size_t size;
    void *blob = bulk_machine_devicetree(&machine, boot, &size, error);
    if (!blob)
        return false;
    struct bulk_segment devicetree = {.address = bulk_machine_devicetree_address(&machine),
                                      .size = size};
    bulk_memory_init(&load.image, machine.memory_size);
    bulk_program_load(program, &load.image);
    bulk_memory_write(&load.image, devicetree.address, blob, size);
    if (link->recording)
        recording_start(link->recording, program, machine.harts, blob, size);
    free(blob);

    bool ok = send_image(&load, program, devicetree, error);
    bulk_memory_free(&load.image);
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
    return ok && start(link, program->entry, devicetree.address, error);
}
