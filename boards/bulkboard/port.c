#include "port.h"
#include "packet.h"

#include <bulk/system.h>

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/param.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static const struct {
    unsigned baud;
    speed_t speed;
} rates[] = {{115200, B115200},   {460800, B460800},   {921600, B921600},
             {1000000, B1000000}, {2000000, B2000000}, {3000000, B3000000}};

// Another program may have left the port with flow control on. No board here has its wires.
static bool configure(int descriptor, speed_t speed)
{
    struct termios mode;
    if (tcgetattr(descriptor, &mode) != 0)
        return false;
    cfmakeraw(&mode);
    mode.c_iflag &= ~IXOFF;
    mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~(CRTSCTS | CSTOPB);
    return cfsetspeed(&mode, speed) == 0 && tcsetattr(descriptor, TCSAFLUSH, &mode) == 0;
}

static bool open_only_port(struct port *port, unsigned baud, struct bulk_error *error)
{
    glob_t ports = {0};
    const char *folder = getenv("BULK_PORT_FOLDER");
    char *pattern = bulk_format("%s/tty{USB,ACM}*", folder ? folder : "/dev");
    glob(pattern, GLOB_BRACE, NULL, &ports);
    free(pattern);
    bool ok = ports.gl_pathc == 1
                  ? port_open(port, ports.gl_pathv[0], baud, error)
                  : bulk_fail(error, "found %zu USB serial ports; name the board's with --port",
                              ports.gl_pathc);
    globfree(&ports);
    return ok;
}

bool port_open(struct port *port, const char *path, unsigned baud, struct bulk_error *error)
{
    size_t rate = 0;
    while (rate < BULK_COUNT(rates) && rates[rate].baud != baud)
        rate++;
    if (rate == BULK_COUNT(rates))
        return bulk_fail(error, "--baud takes 115200, 460800, 921600, 1000000, 2000000 or 3000000");
    if (!path)
        return open_only_port(port, baud, error);
    port->descriptor = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    if (port->descriptor < 0)
        return bulk_fail(error, "%s: %s%s", path, strerror(errno),
                         errno == EACCES ? "; join the group that owns it, often dialout" : "");
    if (flock(port->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return bulk_fail(error, "%s is in use by another program", path);
    return configure(port->descriptor, rates[rate].speed) ||
           bulk_fail(error, "%s is not a serial port", path);
}

bool port_has_room(const struct port *port, size_t size)
{
    return port->unsent_size + 2 * size + 2 <= sizeof port->unsent;
}

// The first mark ends whatever a frame that was cut short has left.
void port_queue_frame(struct port *port, const uint8_t *bytes, size_t size)
{
    assert(port_has_room(port, size));
    uint8_t *end = port->unsent + port->unsent_size;
    *end++ = BULK_PACKET_MARK;
    for (size_t i = 0; i < size; i++) {
        bool is_special = bytes[i] == BULK_PACKET_MARK || bytes[i] == BULK_PACKET_ESCAPE;
        if (is_special)
            *end++ = BULK_PACKET_ESCAPE;
        *end++ = bytes[i] ^ (is_special ? BULK_PACKET_FLIP : 0);
    }
    *end++ = BULK_PACKET_MARK;
    port->unsent_size = end - port->unsent;
}

static void advance_clock(struct port *port)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    int64_t wall = (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
    port->now += port->wall ? MIN(wall - port->wall, PORT_LONGEST_WAIT_MS) : 0;
    port->wall = wall;
}

static bool may_retry(ssize_t result)
{
    return result < 0 && (errno == EAGAIN || errno == EINTR);
}

static bool send_some(struct port *port)
{
    ssize_t size = write(port->descriptor, port->unsent, port->unsent_size);
    if (size <= 0)
        return may_retry(size);
    port->unsent_size -= size;
    memmove(port->unsent, port->unsent + size, port->unsent_size);
    return true;
}

static bool receive_some(struct port *port)
{
    ssize_t size = read(port->descriptor, port->received, sizeof port->received);
    port->taken = 0;
    port->received_size = MAX(size, 0);
    return size > 0 || may_retry(size);
}

bool port_wait(struct port *port, int milliseconds, int *input, struct bulk_error *error)
{
    bool has_bytes = port->taken < port->received_size;
    struct pollfd watched[] = {{port->descriptor, POLLIN | (port->unsent_size ? POLLOUT : 0), 0},
                               {input ? *input : -1, POLLIN, 0}};
    poll(watched, 2, has_bytes ? 0 : MAX(0, MIN(milliseconds, PORT_LONGEST_WAIT_MS)));
    advance_clock(port);
    if (input && !watched[1].revents)
        *input = -1;
    bool ok = !(watched[0].revents & POLLOUT) || send_some(port);
    if (!has_bytes && watched[0].revents & ~POLLOUT)
        ok = receive_some(port);
    return ok || bulk_fail(error, "the board has gone");
}

int port_take(struct port *port)
{
    return port->taken < port->received_size ? port->received[port->taken++] : -1;
}
