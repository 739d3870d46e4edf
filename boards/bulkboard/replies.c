#include "replies.h"
#include "recorder.h"
#include "recording.h"

#include <string.h>

enum {
    TAGS_OF_A_KIND = BULK_LOADER_NOTE - BULK_LOADER_COMMIT,
    RECORD_BITS_IN_A_BYTE = 7,
};

static bool is_record(uint8_t code)
{
    return code >= BULK_LOADER_COMMIT && code < BULK_LOADER_NOTE + TAGS_OF_A_KIND;
}

static bool is_report(uint8_t code)
{
    return code == BULK_LOADER_BOARD || code == BULK_LOADER_CHECKED || code == BULK_LOADER_EXIT ||
           code == BULK_LOADER_RAM_ERROR;
}

static void print(struct replies *replies, uint8_t byte)
{
    if (replies->output) {
        putc(byte, replies->output);
        replies->output_size++;
    }
}

// Only the first protocol's line can damage a record. One that has lost a byte ends at a mark.
static void take_record_byte(struct replies *replies, uint8_t byte)
{
    struct recording *recording = replies->output ? replies->recording : NULL;
    if (recording && byte >> RECORD_BITS_IN_A_BYTE)
        recording->broken = true;
    if (byte == BULK_LOADER_MARK) {
        replies->code = 0;
        replies->has_mark = true;
        return;
    }

    bool is_note = replies->code >= BULK_LOADER_NOTE;
    replies->carried[replies->size++] = byte;
    if (replies->size * RECORD_BITS_IN_A_BYTE < (is_note ? BULK_NOTE_W : BULK_COMMITTED_W))
        return;
    uint64_t record = 0;
    while (replies->size)
        record = record << RECORD_BITS_IN_A_BYTE | replies->carried[--replies->size];
    if (recording)
        (is_note ? recording_note : recording_commit)(recording, replies->code % TAGS_OF_A_KIND,
                                                      record);
    replies->code = 0;
}

static uint8_t take_report_byte(struct replies *replies, uint8_t byte)
{
    uint8_t code = replies->code;
    replies->carried[replies->size++] = byte;
    if (replies->size < BULK_REPORT_BYTES)
        return 0;
    replies->code = 0;
    if (code == BULK_LOADER_EXIT) {
        memcpy(&replies->exit, replies->carried, BULK_REPORT_BYTES);
        replies->exited = replies->output;
        return 0;
    }
    if (code == BULK_LOADER_RAM_ERROR) {
        memcpy(&replies->ram_error, replies->carried, BULK_REPORT_BYTES);
        replies->ram_failed = true;
        return 0;
    }
    memcpy(code == BULK_LOADER_BOARD ? (void *)&replies->board : &replies->check, replies->carried,
           BULK_REPORT_BYTES);
    replies->reports++;
    return code;
}

static uint8_t take_code(struct replies *replies, uint8_t code)
{
    replies->has_mark = false;
    if (code == BULK_LOADER_LITERAL)
        print(replies, BULK_LOADER_MARK);
    if (!is_record(code) && !is_report(code))
        return code;
    replies->code = code;
    replies->size = 0;
    return 0;
}

uint8_t replies_take(struct replies *replies, uint8_t byte)
{
    if (replies->has_mark)
        return take_code(replies, byte);
    if (is_report(replies->code))
        return take_report_byte(replies, byte);
    if (is_record(replies->code))
        take_record_byte(replies, byte);
    else if (byte == BULK_LOADER_MARK)
        replies->has_mark = true;
    else
        print(replies, byte);
    return 0;
}
