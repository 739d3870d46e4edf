// The only code that knows Verilator's classes.
#include "simulator.h"

#include "Vbulk_probe.h"
#if VM_TRACE
#include <verilated_fst_c.h>
#endif

namespace
{

struct simulator : bulk_simulator {
    VerilatedContext context;
    std::unique_ptr<Vbulk_probe> top;
#if VM_TRACE
    VerilatedFstC wave;
    uint64_t time = 0;
#endif
};

void settle(simulator &self, bool clock)
{
    self.top->clk_i = clock;
    self.top->eval();
#if VM_TRACE
    if (self.wave.isOpen())
        self.wave.dump(self.time++);
#endif
}

void tick(bulk_simulator *self)
{
    settle(*static_cast<simulator *>(self), false);
    settle(*static_cast<simulator *>(self), true);
}

#if VM_TRACE
// A cycle is two time steps, so cycle N begins at time 2N.
bool record(bulk_simulator *base, const char *path, uint64_t cycle)
{
    simulator &self = *static_cast<simulator *>(base);
    self.time = 2 * cycle + 1;
    if (path)
        self.wave.open(path);
    else
        self.wave.close();
    return self.wave.isOpen();
}
#endif

void destroy(bulk_simulator *base)
{
    auto *self = static_cast<simulator *>(base);
    self->top->final();
#if VM_COVERAGE
    if (const char *path = getenv("BULK_COVERAGE"))
        self->context.coveragep()->write(path);
#endif
    delete self;
}

} // namespace

extern "C" __attribute__((visibility("default"))) bulk_simulator *bulk_simulator_create()
{
    auto *self = new simulator();
    self->context.threads(1);
    self->context.traceEverOn(VM_TRACE);
    self->top = std::make_unique<Vbulk_probe>(&self->context);
    self->inputs = &self->top->words_i[0];
    self->outputs = &self->top->words_o[0];
    self->tick = tick;
    self->destroy = destroy;
#if VM_TRACE
    self->top->trace(&self->wave, 99);
    self->record = record;
#endif
    return self;
}
