// Turns a fuzzer's input into the bytes of a serial line. They go on as they are, except that SEAL
// and a length make an intact packet of the bytes after them. A fuzzer would hardly find a CRC.
#ifndef TESTS_FUZZ_LINE_H
#define TESTS_FUZZ_LINE_H

#include "packet.h"

#include <stdint.h>
#include <string.h>
#include <sys/param.h>
#include <zlib.h>

enum {
    SEAL = 0xff
};

typedef void receiver(void *context, uint8_t byte);

static inline void send_sealed(const uint8_t *body, uint8_t size, receiver *receive, void *context)
{
    uint8_t packet[UINT8_MAX + BULK_PACKET_CRC_BYTES];
    uint32_t crc = crc32(0, body, size);
    memcpy(packet, body, size);
    memcpy(packet + size, &crc, sizeof crc);
    receive(context, BULK_PACKET_MARK);
    for (size_t i = 0; i < size + sizeof crc; i++) {
        uint8_t byte = packet[i];
        if (byte == BULK_PACKET_MARK || byte == BULK_PACKET_ESCAPE) {
            receive(context, BULK_PACKET_ESCAPE);
            byte ^= BULK_PACKET_FLIP;
        }
        receive(context, byte);
    }
    receive(context, BULK_PACKET_MARK);
}

static inline void send_input(const uint8_t *data, size_t size, receiver *receive, void *context)
{
    for (const uint8_t *at = data, *end = data + size; at < end;) {
        uint8_t byte = *at++;
        if (byte != SEAL || at == end) {
            receive(context, byte);
            continue;
        }
        uint8_t length = *at++;
        length = MIN(length, end - at);
        send_sealed(at, length, receive, context);
        at += length;
    }
}

#endif
