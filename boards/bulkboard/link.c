#include "link.h"
#include "commands.h"
#include "field.h"

// Both greetings are sent. Each kind of bitstream takes the other's for a damaged one.
static bool choose_protocol(struct link *link, struct bulk_error *error)
{
    struct port *port = &link->port;
    struct transport *transport = &link->transport;
    transport_init(transport, port, &link->replies, LINK_TRIES * link->patience_ms);
    bool heard_noise = false;
    while (port->now - transport->heard_at <= transport->patience_ms) {
        if (port->now >= transport->probe_at && !port->unsent_size) {
            transport_greet(transport);
            frames_greet(link);
        }
        int wait =
            port->unsent_size ? PORT_LONGEST_WAIT_MS : (int)(transport->probe_at - port->now);
        if (!port_wait(port, wait, NULL, error))
            return false;
        for (int byte; (byte = port_take(port)) >= 0; heard_noise = true) {
            transport_take(transport, byte);
            if (transport->is_open) {
                link->protocol = &command_protocol;
                return command_describe(link, error);
            }
            if (frames_hear_greeting(link, byte)) {
                link->protocol = &frame_protocol;
                return frames_settle(link, error);
            }
        }
    }
    return bulk_fail(
        error, heard_noise ? "what answers on this port is not an OpenBulk board; check --baud"
                           : "the board does not answer; has it been programmed, and is --baud "
                             "right?");
}

bool link_greet(struct link *link, struct bulk_machine *machine, struct bulk_error *error)
{
    link->replies = (struct replies){.recording = link->replies.recording};
    if (!choose_protocol(link, error) || !bulk_machine_load(machine, "default", error))
        return false;
    const struct board_report *board = &link->replies.board;
    machine->harts = board->harts;
    machine->ordering = FIELD(board->features, BOARD_ORDERING);
    machine->user_mode = FIELD(board->features, BOARD_USER_MODE);
    machine->fpu = FIELD(board->features, BOARD_FPU);
    machine->clock_frequency = board->clock_hz;
    machine->memory_size = board->ram_bytes;
    return bulk_machine_check(machine, error) ||
           bulk_fail(error, "what answers on this port is not an OpenBulk board");
}

unsigned link_repeats(const struct link *link)
{
    return link->transport.repeats + link->frames.repeats;
}
