// The XGA core in Verilator with its four clocks and a raster, and nothing watching its pins.
// Takes the picoseconds to simulate, and prints the seconds that they took.

#include "Vcore.h"
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

struct Clock {
    CData& pin;
    int64_t next_edge, half_period;
};

int main(int, char** arguments) {
    const int64_t end = std::atoll(arguments[1]);
    Vcore core;
    core.rst_n = core.pdown_n = core.pll_locked = 1;
    Clock clocks[] = {{core.in_clk, 0, 7692}, {core.clk, 1000, 5000}, {core.early_clk, 3000, 3846}, {core.panel_clk, 5000, 3846}};
    uint32_t x = 0, y = 0;

    const auto start = std::chrono::steady_clock::now();
    for (int64_t now = 0; now < end;) {
        Clock* due = clocks;
        for (Clock& clock : clocks)
            if (clock.next_edge < due->next_edge) due = &clock;
        now = due->next_edge;
        due->next_edge += due->half_period;
        due->pin ^= 1;
        if (due == clocks && !core.in_clk) {
            if (++x == 1344) x = 0, y = (y + 1) % 806;
            core.in_hsync = x >= 136;
            core.in_vsync = y >= 6;
            core.in_de = x >= 296 && x < 1320 && y >= 35 && y < 803;
            core.in_r = x & 63, core.in_g = (3 * x + y / 4) & 63, core.in_b = 5 * x & 63;
        }
        core.eval();
    }
    std::printf("%f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    const bool shows_video = core.led & 1;
    return !shows_video;
}
