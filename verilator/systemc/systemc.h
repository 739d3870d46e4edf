// The RTL as a SystemC module. RAM and every address that the SoC's own devices do not answer are
// reached through TLM-2.0 blocking transport, at their physical addresses.
#ifndef BULK_SYSTEMC_H
#define BULK_SYSTEMC_H

#include <bulk/soc.h>
#include <bulk/spec/map.h>

#include <cmath>
#include <memory>
#include <systemc>
#include <tlm_utils/simple_initiator_socket.h>

namespace bulk
{

// Refused input and failed checks are SystemC errors of the type "openbulk".
class Soc : public sc_core::sc_module
{
  public:
    sc_core::sc_in<bool> clock{"clock"}, reset{"reset"};
    sc_core::sc_vector<sc_core::sc_in<bool>> interrupts{"interrupts"}; // one for each hart
    tlm_utils::simple_initiator_socket<Soc> memory{"memory"};          // also needs transport_dbg
    tlm_utils::simple_initiator_socket<Soc> devices{"devices"};
    sc_core::sc_event exited;

    SC_HAS_PROCESS(Soc);
    Soc(const sc_core::sc_module_name &name, const bulk_soc_options &options) : sc_module(name)
    {
        bulk_soc_platform platform = {this, transfer, device, load};
        soc.reset(bulk_soc_new(&options, &platform));
        report();
        interrupts.init(bulk_soc_harts(soc.get()));
        SC_THREAD(run);
        sensitive << clock.pos();
        dont_initialize();
        set_stack_size(1 << 20);
    }

    int status() const
    {
        return bulk_soc_status(soc.get());
    }
    uint64_t lockstep_cycles() const
    {
        return bulk_soc_lockstep_cycles(soc.get());
    }

  private:
    std::unique_ptr<bulk_soc, decltype(&bulk_soc_free)> soc{nullptr, bulk_soc_free};
    sc_core::sc_time period;
    const char *refusal = nullptr; // kept for later: an exception must not pass through the C code

    void report() const
    {
        const char *cause = refusal ? refusal : bulk_soc_failure(soc.get());
        if (cause)
            SC_REPORT_ERROR("openbulk", cause);
    }

    // The first cycle only measures the clock.
    void run()
    {
        sc_core::sc_time first = sc_core::sc_time_stamp();
        wait();
        period = sc_core::sc_time_stamp() - first;
        for (bool started = false;; wait()) {
            if (reset.read()) {
                started = false;
            } else if (!started) {
                bulk_soc_reset(soc.get());
                started = true;
            } else if (status() < 0) {
                uint64_t lines = 0;
                for (size_t hart = 0; hart < interrupts.size(); hart++)
                    lines |= uint64_t(interrupts[hart].read()) << hart;
                bulk_soc_tick(soc.get(), lines);
                if (status() >= 0)
                    exited.notify();
            }
            report();
        }
    }

    static void fill(tlm::tlm_generic_payload &payload, uint32_t address, bool write,
                     uint8_t *bytes, unsigned size)
    {
        payload.set_command(write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
        payload.set_address(address);
        payload.set_data_ptr(bytes);
        payload.set_data_length(size);
        payload.set_streaming_width(size);
    }

    unsigned send(tlm_utils::simple_initiator_socket<Soc> &socket,
                  tlm::tlm_generic_payload &payload) const
    {
        sc_core::sc_time delay;
        socket->b_transport(payload, delay);
        return unsigned(std::ceil(delay / period));
    }

    static unsigned transfer(void *context, uint32_t address, bool write, uint8_t *line)
    {
        Soc *self = static_cast<Soc *>(context);
        tlm::tlm_generic_payload payload;
        fill(payload, address, write, line, BULK_LINE_BYTES);
        unsigned cycles = self->send(self->memory, payload);
        if (!payload.is_response_ok())
            self->refusal = "the memory refused an access to RAM";
        return cycles;
    }

    // An error response becomes an access fault.
    static unsigned device(void *context, uint32_t address, bool write, unsigned strobe,
                           uint32_t *word, bool *fault)
    {
        Soc *self = static_cast<Soc *>(context);
        tlm::tlm_generic_payload payload;
        unsigned lane = __builtin_ctz(strobe);
        fill(payload, (address & ~3u) + lane, write, reinterpret_cast<uint8_t *>(word) + lane,
             __builtin_popcount(strobe));
        unsigned cycles = self->send(self->devices, payload);
        *fault = !payload.is_response_ok();
        return cycles;
    }

    static void load(void *context, uint32_t address, const uint8_t *bytes, uint32_t size)
    {
        Soc *self = static_cast<Soc *>(context);
        tlm::tlm_generic_payload payload;
        fill(payload, address, true, const_cast<uint8_t *>(bytes), size);
        if (self->memory->transport_dbg(payload) != size)
            self->refusal = "the memory is smaller than the machine's RAM, or has no transport_dbg";
    }
};

} // namespace bulk

#endif
