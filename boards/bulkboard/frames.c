#include "link.h"

#include <string.h>
#include <sys/param.h>

// A frame is a command, a 4-byte address, a line of data and a CRC-16/CCITT, high byte first.
enum {
    HELLO = 1, // stops the program
    WRITE,
    ZERO,  // the data's first word counts the lines
    RUN,   // the address is the entry, and the data's first word the devicetree
    INPUT, // one byte; the address's low bit alternates, so that a repeat is recognised
    RECORD,

    FRAME_BYTES = 1 + 4 + BULK_LINE_BYTES + 2,
    CRC_POLYNOMIAL = 0x1021,
};

// The answers, besides DONE. A board without a recorder takes RECORD for DAMAGED.
enum {
    SILENCE = -1,
    DAMAGED = 0x42,
    OUTSIDE,
    BUSY,
};

enum {
    TRIES = 8,
    MOST_ZERO_LINES = 1024,
    MOST_BYTES_BEFORE_AN_ANSWER = 1 << 20,
    OFFER_MS = 20,
};

static void send_frame(struct link *link, const struct frame *frame)
{
    uint8_t bytes[FRAME_BYTES] = {frame->command};
    memcpy(bytes + 1, &frame->address, 4);
    memcpy(bytes + 5, frame->data, sizeof frame->data);
    uint16_t crc = 0xffff;
    for (size_t bit = 0; bit < 8 * (sizeof bytes - 2); bit++)
        crc = crc << 1 ^ ((crc >> 15 ^ bytes[bit / 8] >> (7 - bit % 8)) & 1 ? CRC_POLYNOMIAL : 0);
    bytes[sizeof bytes - 2] = crc >> 8;
    bytes[sizeof bytes - 1] = crc;
    if (port_has_room(&link->port, sizeof bytes)) // if not, it is as good as lost on the line
        port_queue_frame(&link->port, bytes, sizeof bytes);
}

// A program that never stops printing must not keep the host waiting for ever.
static int next_answer(struct link *link)
{
    struct port *port = &link->port;
    struct bulk_error ignored;
    for (unsigned bytes = 0; bytes < MOST_BYTES_BEFORE_AN_ANSWER; bytes++) {
        int byte;
        for (int64_t end = port->now + link->patience_ms; (byte = port_take(port)) < 0;)
            if (port->now > end || !port_wait(port, link->patience_ms, NULL, &ignored))
                return SILENCE;
        uint8_t answer = replies_take(&link->replies, byte);
        if (answer)
            return answer;
    }
    return SILENCE;
}

// Every frame can be repeated, so after any damage the whole batch is. Returns the last answer.
static int exchange(struct link *link, const struct frame *frames, size_t count,
                    struct bulk_error *error)
{
    for (unsigned try = 0, silences = 0; try < TRIES && silences < LINK_TRIES; try++) {
        for (size_t i = 0; i < count; i++)
            send_frame(link, &frames[i]);
        int answer = 0;
        size_t answered = 0;
        for (; answered < count; answered++)
            if ((answer = next_answer(link)) == SILENCE || answer == DAMAGED || answer == OUTSIDE)
                break;
        if (answered == count)
            return answer;
        if (answer == OUTSIDE) {
            bulk_fail(error, "0x%08x is outside the board's RAM", frames[answered].address);
            return SILENCE;
        }
        link->frames.repeats++;
        silences += answer == SILENCE && answered == 0;
        bulk_fail(error, answer == SILENCE
                             ? "the board has stopped answering"
                             : "the board keeps getting damaged frames; check --baud");
        // The answers to the rest of the batch must not be taken for those to the next.
        while (answer != SILENCE && ++answered < count)
            answer = next_answer(link);
    }
    return SILENCE;
}

void frames_greet(struct link *link)
{
    send_frame(link, &(struct frame){.command = HELLO});
}

// The numbers must be plausible too, since a damaged packet of the other protocol can hold the
// code.
bool frames_hear_greeting(struct link *link, uint8_t byte)
{
    uint8_t *latest = link->frames.latest;
    memmove(latest, latest + 1, sizeof link->frames.latest - 1);
    latest[sizeof link->frames.latest - 1] = byte;
    struct board_report board;
    memcpy(&board, latest + 2, sizeof board);
    if (latest[0] != BULK_LOADER_MARK || latest[1] != BULK_LOADER_BOARD || board.harts == 0 ||
        board.harts > UINT8_MAX || board.features > UINT8_MAX)
        return false;
    link->replies.board = board;
    return true;
}

// Nothing but this write, which misses RAM, is answered with OUTSIDE.
bool frames_settle(struct link *link, struct bulk_error *error)
{
    enum {
        MOST_GREETINGS = 256
    };
    for (unsigned try = 0; try < LINK_TRIES; try++) {
        send_frame(link, &(struct frame){.command = WRITE, .address = 0});
        for (int answer, i = 0; i < MOST_GREETINGS && (answer = next_answer(link)) != SILENCE; i++)
            if (answer == OUTSIDE)
                return true;
    }
    return bulk_fail(error, "the board has stopped answering");
}

static bool send_batch(struct link *link, struct bulk_error *error)
{
    size_t count = link->frames.count;
    link->frames.count = 0;
    return exchange(link, link->frames.batch, count, error) != SILENCE;
}

// The board loses what comes while it clears lines, so such a frame ends its batch.
static bool add_frame(struct link *link, uint8_t command, uint32_t line, const void *data,
                      size_t size, struct bulk_error *error)
{
    struct frame *frame = &link->frames.batch[link->frames.count++];
    *frame = (struct frame){.command = command, .address = BULK_RAM_BASE + line * BULK_LINE_BYTES};
    memcpy(frame->data, data, size);
    return (command != ZERO && link->frames.count < FRAMES_IN_A_BATCH) || send_batch(link, error);
}

static bool write_lines(struct link *link, uint32_t line, uint32_t lines, const uint8_t *bytes,
                        struct bulk_error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < lines; i++)
        ok = add_frame(link, WRITE, line + i, bytes + i * BULK_LINE_BYTES, BULK_LINE_BYTES, error);
    return ok;
}

static bool clear_lines(struct link *link, uint32_t line, uint32_t lines, struct bulk_error *error)
{
    bool ok = true;
    for (uint32_t done = 0, part; ok && done < lines; done += part) {
        part = MIN(lines - done, MOST_ZERO_LINES);
        ok = add_frame(link, ZERO, line + done, &part, sizeof part, error);
    }
    return ok;
}

static bool start(struct link *link, uint32_t entry, uint32_t devicetree, FILE *output,
                  struct bulk_error *error)
{
    if (!send_batch(link, error))
        return false;
    struct frame run = {.command = link->replies.recording ? RECORD : RUN, .address = entry};
    memcpy(run.data, &devicetree, sizeof devicetree);
    link->replies.output = output;
    if (exchange(link, &run, 1, error) != SILENCE)
        return true;
    return link->replies.recording &&
           bulk_fail(error, "%s, or its bitstream has no recorder", error->message);
}

static size_t input_room(const struct link *link)
{
    return !link->frames.has_input;
}

static void give_input(struct link *link, const uint8_t *bytes, size_t size)
{
    link->frames.has_input = size;
    link->frames.input = bytes[0];
}

static bool offer_input(struct link *link, struct bulk_error *error)
{
    struct frames *frames = &link->frames;
    int answer =
        exchange(link, &(struct frame){INPUT, frames->input_turn, {frames->input}}, 1, error);
    frames->has_input = answer == BUSY;
    frames->input_turn ^= answer != BUSY;
    frames->offer_at = answer == BUSY ? link->port.now + OFFER_MS : 0;
    return answer != SILENCE || link->replies.exited;
}

static bool serve(struct link *link, int *input, struct bulk_error *error)
{
    bool offers = link->frames.has_input && link->port.now >= link->frames.offer_at;
    if ((offers && !offer_input(link, error)) ||
        !port_wait(&link->port, offers ? 0 : OFFER_MS, input, error))
        return false;
    for (int byte; (byte = port_take(&link->port)) >= 0;)
        replies_take(&link->replies, byte);
    return true;
}

const struct protocol frame_protocol = {write_lines, clear_lines, start,
                                        input_room,  give_input,  serve};
