// A C interface to any Verilated design, for src/sim/engine/verilator.rs.
// Time and clocks belong to the caller, so that every engine sees the same events.

#include "../ports.h"
#include "Vharness.h"
#include <cstdint>

namespace {

struct Simulator {
    VerilatedContext context;
    Vharness top{single_threaded(context)};
    uint64_t values[PORTS] = {};

    static VerilatedContext* single_threaded(VerilatedContext& context) {
        context.threads(1);
        return &context;
    }

    // Lists the outputs that changed, and gives their number.
    uint32_t settle(uint32_t* changed) {
        top.eval();
        uint32_t count = 0;
#define COLLECT(n)                   \
    changed[count] = n;              \
    count += values[n] != top.p##n;  \
    values[n] = top.p##n;
        OUTPUTS(COLLECT)
        return count;
    }
};

Simulator* create() {
    Simulator* simulator = new Simulator;
    uint32_t changed[PORTS];
    simulator->settle(changed);
    return simulator;
}

void destroy(Simulator* simulator) {
    Verilated::threadContextp(&simulator->context);
    simulator->top.final();
    delete simulator;
}

uint32_t drive(Simulator* simulator, uint32_t port, uint64_t value, uint32_t* changed) {
    switch (port) {
#define SET(n) \
    case n: simulator->top.p##n = simulator->values[n] = value; break;
        INPUTS(SET)
    }
    return simulator->settle(changed);
}

uint64_t read_port(Simulator* simulator, uint32_t port) { return simulator->values[port % PORTS]; }

uint64_t pll_settings(Simulator* simulator) { return simulator->top.pll_settings; }

}  // namespace

struct Api {
    Simulator* (*create)();
    void (*destroy)(Simulator*);
    uint32_t (*drive)(Simulator*, uint32_t, uint64_t, uint32_t*);
    uint64_t (*read)(Simulator*, uint32_t);
    uint64_t (*pll_settings)(Simulator*);
};

extern "C" __attribute__((visibility("default"))) const Api tcon_api{create, destroy, drive, read_port, pll_settings};
