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
    std::string failure_text;
#if VM_TRACE
    VerilatedFstC wave;
    uint64_t time = 0;
#endif
};

thread_local simulator *ticking;

void settle(simulator &self, bool clock)
{
    self.top->clk_i = clock;
    self.top->eval();
#if VM_TRACE
    if (self.wave.isOpen())
        self.wave.dump(self.time++);
#endif
}

void tick(bulk_simulator *base)
{
    simulator &self = *static_cast<simulator *>(base);
    ticking = &self;
    self.failure = nullptr;
    settle(self, false);
    settle(self, true);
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

// Called from the RTL; see simulator.vh. Only a tile has a scope of its own.
void assertion_failed(const char *scope, const char *file, int line, const char *meaning)
{
    if (ticking->failure)
        return;
    std::string &text = ticking->failure_text;
    const char *index = strchr(scope, '[');
    text = index ? "hart " + std::to_string(atoi(index + 1)) + ", " : "";
    text += std::string(file) + ":" + std::to_string(line) + ": " + meaning;
    ticking->failure = text.c_str();
}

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
