#include "remote.h"

#include <bulk/system.h>

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    CONTROL_C = 3
};

bool bulk_remote_listen(struct remote *remote, unsigned *port, struct bulk_error *error)
{
    struct sockaddr_in address = {AF_INET, htons(*port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    *remote = (struct remote){listener, -1};
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) ||
        bind(listener, (struct sockaddr *)&address, size) || listen(listener, 1) ||
        getsockname(listener, (struct sockaddr *)&address, &size))
        return bulk_fail(error, "cannot listen on port %u: %s", *port, strerror(errno));
    *port = ntohs(address.sin_port);
    return true;
}

// Unlike accept() and recv(), poll() returns on a signal whatever its handler's flags.
static bool wait_for(int descriptor)
{
    return descriptor >= 0 &&
           poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, -1) == 1;
}

void bulk_remote_accept(struct remote *remote)
{
    if (wait_for(remote->listener))
        remote->socket = accept4(remote->listener, NULL, NULL, SOCK_CLOEXEC);
    setsockopt(remote->socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    close(remote->listener);
    remote->listener = -1;
}

void bulk_remote_close(struct remote *remote)
{
    if (remote->socket >= 0)
        close(remote->socket);
    remote->socket = -1;
}

static bool get(struct remote *remote, char *byte)
{
    return wait_for(remote->socket) && recv(remote->socket, byte, 1, 0) == 1;
}

static uint8_t checksum(const char *packet)
{
    uint8_t sum = 0;
    while (*packet)
        sum += *packet++;
    return sum;
}

bool bulk_remote_receive(struct remote *remote, char packet[MAX_PACKET + 1])
{
    for (char byte, sum[3] = ""; get(remote, &byte);) {
        if (byte != '$')
            continue;
        size_t length = 0;
        while (get(remote, &byte) && byte != '#')
            if (length < MAX_PACKET)
                packet[length++] = byte;
        packet[length] = 0;
        if (!get(remote, &sum[0]) || !get(remote, &sum[1]))
            break;
        // A binary packet may hold zeroes.
        uint8_t total = 0;
        for (size_t i = 0; i < length; i++)
            total += packet[i];
        bool is_whole = strtoul(sum, NULL, 16) == total;
        send(remote->socket, is_whole ? "+" : "-", 1, MSG_NOSIGNAL);
        if (is_whole)
            return true;
    }
    return false;
}

void bulk_remote_send(struct remote *remote, const char *packet)
{
    char *frame = bulk_format("$%s#%02x", packet, checksum(packet));
    send(remote->socket, frame, strlen(frame), MSG_NOSIGNAL);
    free(frame);
}

bool bulk_remote_interrupted(struct remote *remote)
{
    char byte;
    ssize_t size = recv(remote->socket, &byte, 1, MSG_DONTWAIT);
    return size == 0 || (size == 1 && byte == CONTROL_C);
}

unsigned bulk_remote_numbers(const char *text, uint32_t *numbers, unsigned most)
{
    unsigned count = 0;
    for (char *end; *text && count < most; text = end, count++) {
        numbers[count] = strtoul(text + 1, &end, 16);
        if (end == text + 1)
            break;
    }
    return count;
}
