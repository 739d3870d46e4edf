#include "link.h"
#include "recorder.h"
#include "recording.h"

#include <bulk/system.h>

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

enum {
    TRIES = 8,
    SILENT_TRIES = 3,
    TAGS_OF_A_KIND = BULK_LOADER_NOTE - BULK_LOADER_COMMIT,
};

static bool configure(int port, speed_t speed)
{
    struct termios mode;
    if (tcgetattr(port, &mode) != 0)
        return false;
    cfmakeraw(&mode);
    mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~CRTSCTS;
    return cfsetspeed(&mode, speed) == 0 && tcsetattr(port, TCSAFLUSH, &mode) == 0;
}

static bool open_only_port(struct link *link, unsigned baud, struct bulk_error *error)
{
    glob_t ports = {0};
    const char *folder = getenv("BULK_PORT_FOLDER");
    char *pattern = bulk_format("%s/tty{USB,ACM}*", folder ? folder : "/dev");
    glob(pattern, GLOB_BRACE, NULL, &ports);
    free(pattern);
    bool ok = ports.gl_pathc == 1
                  ? link_open(link, ports.gl_pathv[0], baud, error)
                  : bulk_fail(error, "found %zu USB serial ports; name the board's with --port",
                              ports.gl_pathc);
    globfree(&ports);
    return ok;
}

bool link_open(struct link *link, const char *path, unsigned baud, struct bulk_error *error)
{
    speed_t speed = baud == 115200 ? B115200 : baud == 1000000 ? B1000000 : B3000000;
    if (speed == B3000000 && baud != 3000000)
        return bulk_fail(error, "--baud takes 115200, 1000000 or 3000000");
    if (!path)
        return open_only_port(link, baud, error);
    link->port = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    if (link->port < 0)
        return bulk_fail(error, "%s: %s", path, strerror(errno));
    return configure(link->port, speed) || bulk_fail(error, "%s is not a serial port", path);
}

static bool await(const struct link *link, short event, int milliseconds)
{
    int ready;
    do
        ready = poll(&(struct pollfd){link->port, event, 0}, 1, milliseconds);
    while (ready < 0 && errno == EINTR);
    return ready > 0;
}

static int next_byte(const struct link *link, int milliseconds)
{
    uint8_t byte;
    return await(link, POLLIN, milliseconds) && read(link->port, &byte, 1) == 1 ? byte : -1;
}

// Records that come before the console is open are an earlier program's.
static int receive_record(struct link *link, int tag)
{
    struct recording *recording = link->is_console ? link->recording : NULL;
    bool is_note = tag >= BULK_LOADER_NOTE;
    uint64_t record = 0;
    for (int shift = 0; shift < (is_note ? BULK_NOTE_W : BULK_COMMITTED_W); shift += 7) {
        int byte = next_byte(link, link->patience_ms);
        if (recording && (byte < 0 || byte >> 7))
            recording->broken = true;
        if (byte < 0)
            return -1;
        if ((link->has_mark = byte == BULK_LOADER_MARK))
            return 0;
        record |= (uint64_t)byte << shift;
    }
    if (recording)
        (is_note ? recording_note : recording_commit)(recording, tag % TAGS_OF_A_KIND, record);
    return 0;
}

int link_receive(struct link *link, int milliseconds)
{
    int byte = link->has_mark ? BULK_LOADER_MARK : next_byte(link, milliseconds);
    link->has_mark = false;
    int reply = byte == BULK_LOADER_MARK ? next_byte(link, link->patience_ms) : byte < 0 ? -1 : 0;
    if (reply == BULK_LOADER_LITERAL && link->is_console)
        putchar(byte);
    if (reply >= BULK_LOADER_COMMIT && reply < BULK_LOADER_NOTE + TAGS_OF_A_KIND)
        return receive_record(link, reply);
    if (reply != BULK_LOADER_BOARD && reply != BULK_LOADER_EXIT)
        return reply;
    uint8_t *words = (uint8_t *)(reply == BULK_LOADER_BOARD ? link->board : link->result);
    for (size_t i = 0; i < sizeof link->board; i++) {
        if ((byte = next_byte(link, link->patience_ms)) < 0)
            return -1;
        words[i] = byte;
    }
    link->exited = reply == BULK_LOADER_EXIT && link->is_console;
    return reply == BULK_LOADER_EXIT ? 0 : reply;
}

static void send_frame(const struct link *link, const struct frame *frame)
{
    uint8_t plain[BULK_LOADER_FRAME_BYTES] = {frame->command}, coded[2 * sizeof plain + 2];
    memcpy(plain + 1, &frame->address, 4);
    memcpy(plain + 5, frame->data, sizeof frame->data);
    uint16_t crc = 0xffff;
    for (size_t bit = 0; bit < 8 * (sizeof plain - 2); bit++)
        crc = crc << 1 ^ ((crc >> 15 ^ plain[bit / 8] >> (7 - bit % 8)) & 1 ? 0x1021 : 0);
    plain[sizeof plain - 2] = crc >> 8;
    plain[sizeof plain - 1] = crc;

    // The first mark ends whatever a cut-short frame has left.
    size_t size = 0;
    coded[size++] = BULK_LOADER_MARK;
    for (size_t i = 0; i < sizeof plain; i++) {
        bool is_special = plain[i] == BULK_LOADER_MARK || plain[i] == BULK_LOADER_ESCAPE;
        if (is_special)
            coded[size++] = BULK_LOADER_ESCAPE;
        coded[size++] = plain[i] ^ is_special << 5;
    }
    coded[size++] = BULK_LOADER_MARK;
    for (size_t sent = 0; sent < size && await(link, POLLOUT, link->patience_ms);) {
        ssize_t part = write(link->port, coded + sent, size - sent);
        if (part <= 0)
            return;
        sent += part;
    }
}

// A program that never stops printing must not keep the host waiting for ever.
static int next_reply(struct link *link, int milliseconds)
{
    int reply = 0;
    for (unsigned bytes = 0; !reply && bytes < 1 << 20; bytes++)
        reply = link_receive(link, milliseconds);
    return reply ? reply : -1;
}

// Every frame can be repeated, so after any damage the whole batch is.
int link_exchange(struct link *link, const struct frame *frames, size_t count,
                  struct bulk_error *error)
{
    for (unsigned try = 0, silences = 0; try < TRIES && silences < SILENT_TRIES; try++) {
        for (size_t i = 0; i < count; i++)
            send_frame(link, &frames[i]);
        int reply = 0;
        size_t answered = 0;
        for (; answered < count; answered++)
            if ((reply = next_reply(link, link->patience_ms)) < 0 || reply == BULK_LOADER_DAMAGED ||
                reply == BULK_LOADER_OUTSIDE)
                break;
        if (answered == count)
            return reply;
        if (reply == BULK_LOADER_OUTSIDE) {
            bulk_fail(error, "0x%08x is outside the board's RAM", frames[answered].address);
            return -1;
        }
        link->repeats++;
        silences += reply < 0 && answered == 0;
        bulk_fail(error, reply < 0 ? "the board does not answer; has it been programmed?"
                                   : "the board keeps getting damaged frames; check --baud");
        // The replies to the rest of the batch must not be taken for those to the next.
        while (reply >= 0 && ++answered < count)
            reply = next_reply(link, link->patience_ms);
    }
    return -1;
}
