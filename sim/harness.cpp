// A C interface to any Verilated design, for src/sim/engine/verilator.rs.
// Time and clocks belong to the caller, so that every engine sees the same events.

#include "../ports.h"
#include "Vharness.h"
#include <cstdint>

namespace {

constexpr uint32_t MOST_PORTS = 64;

struct Simulator {
    VerilatedContext context;
    Vharness top{single_threaded(context)};
    uint64_t values[MOST_PORTS] = {};

    static VerilatedContext* single_threaded(VerilatedContext& context) {
        context.threads(1);
        return &context;
    }

    // Gives a bit for each output that changed.
    uint64_t settle() {
        top.eval();
        uint64_t changed = 0;
#define COLLECT(n)                                     \
    changed |= uint64_t{values[n] != top.p##n} << n;   \
    values[n] = top.p##n;
        OUTPUTS(COLLECT)
        return changed;
    }
};

Simulator* create() {
    Simulator* simulator = new Simulator;
    simulator->settle();
    return simulator;
}

void destroy(Simulator* simulator) {
    Verilated::threadContextp(&simulator->context);
    simulator->top.final();
    delete simulator;
}

uint64_t drive(Simulator* simulator, uint32_t port, uint64_t value) {
    switch (port) {
#define SET(n) \
    case n: simulator->top.p##n = simulator->values[n] = value; break;
        INPUTS(SET)
    }
    return simulator->settle();
}

uint64_t read_port(Simulator* simulator, uint32_t port) { return simulator->values[port % MOST_PORTS]; }

uint32_t pll_settings(Simulator* simulator) { return simulator->top.pll_settings; }

}  // namespace

struct Api {
    Simulator* (*create)();
    void (*destroy)(Simulator*);
    uint64_t (*drive)(Simulator*, uint32_t, uint64_t);
    uint64_t (*read)(Simulator*, uint32_t);
    uint32_t (*pll_settings)(Simulator*);
};

extern "C" __attribute__((visibility("default"))) const Api tcon_api{create, destroy, drive, read_port, pll_settings};
