// The packets of gdb's remote protocol, on a loopback socket.
#ifndef BULK_REMOTE_H
#define BULK_REMOTE_H

#include <bulk/error.h>

#include <stdint.h>
#include <string.h>

enum {
    MAX_PACKET = 4096
};

struct remote {
    int listener, socket; // -1 when closed
};

// Port 0 becomes a free one.
bool bulk_remote_listen(struct remote *remote, unsigned *port, struct bulk_error *error);
void bulk_remote_accept(struct remote *remote);
void bulk_remote_close(struct remote *remote);

// Waits for a packet. Returns false when gdb has gone, or on a signal.
bool bulk_remote_receive(struct remote *remote, char packet[MAX_PACKET + 1]);
void bulk_remote_send(struct remote *remote, const char *packet);
// Whether gdb has sent its Ctrl-C, or gone. Does not wait.
bool bulk_remote_interrupted(struct remote *remote);

// Reads hexadecimal numbers, each after one separating character. Returns how many there were.
unsigned bulk_remote_numbers(const char *text, uint32_t *numbers, unsigned most);

static inline bool starts(const char *packet, const char *prefix)
{
    return !strncmp(packet, prefix, strlen(prefix));
}

#endif
