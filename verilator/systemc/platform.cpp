// A small platform: the SoC, a RAM and one peripheral. Usage: platform INSTALLATION prog.elf
#include <bulk/systemc.h>

#include <cstring>
#include <iostream>
#include <tlm_utils/simple_target_socket.h>
#include <vector>

using namespace sc_core;

struct Ram : sc_module {
    tlm_utils::simple_target_socket<Ram> socket{"socket"};
    std::vector<uint8_t> bytes = std::vector<uint8_t>(64 << 20);

    explicit Ram(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Ram::transport);
        socket.register_transport_dbg(this, &Ram::move);
    }

    unsigned move(tlm::tlm_generic_payload &payload)
    {
        uint64_t offset = payload.get_address() - BULK_RAM_BASE;
        unsigned size = payload.get_data_length();
        if (offset > bytes.size() || size > bytes.size() - offset)
            return 0;
        if (payload.is_write())
            std::memcpy(&bytes[offset], payload.get_data_ptr(), size);
        else
            std::memcpy(payload.get_data_ptr(), &bytes[offset], size);
        return size;
    }

    void transport(tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        delay += sc_time(400, SC_NS);
        payload.set_response_status(move(payload) ? tlm::TLM_OK_RESPONSE
                                                  : tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
};

// One word. A write adds to it and a read clears it; it interrupts while it is not zero.
struct Adder : sc_module {
    static constexpr uint32_t address = 0x20000000;
    tlm_utils::simple_target_socket<Adder> socket{"socket"};
    sc_out<bool> interrupt{"interrupt"};
    uint32_t sum = 0;

    explicit Adder(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Adder::transport);
    }

    void transport(tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        if (payload.get_address() != address || payload.get_data_length() != sizeof sum) {
            payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
            return;
        }
        uint32_t word;
        std::memcpy(&word, payload.get_data_ptr(), sizeof word);
        if (payload.is_read())
            std::memcpy(payload.get_data_ptr(), &sum, sizeof sum);
        sum = payload.is_write() ? sum + word : 0;
        interrupt.write(sum != 0);
        delay += sc_time(100, SC_NS);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
};

int sc_main(int argc, char **argv)
{
    if (argc != 3) {
        std::cerr << "Usage: platform INSTALLATION prog.elf\n";
        return 125;
    }
    sc_clock clock("clock", 20, SC_NS);
    sc_signal<bool> reset("reset"), interrupt("interrupt");
    bulk::Soc soc("soc", {argv[1], "default", argv[2], true});
    Ram ram("ram");
    Adder adder("adder");
    soc.clock(clock);
    soc.reset(reset);
    soc.memory(ram.socket);
    soc.devices(adder.socket);
    adder.interrupt(interrupt);
    for (auto &line : soc.interrupts)
        line(interrupt);

    reset = true;
    sc_start(100, SC_NS);
    reset = false;
    while (soc.status() < 0)
        sc_start(20, SC_US);
    std::cerr << "platform: the RTL matched the C model in " << soc.lockstep_cycles()
              << " cycles\n";
    return soc.status();
}
