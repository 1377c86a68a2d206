// A core in Verilator with its clocks and a frame of video, and nothing watching its pins.
// Takes the picoseconds to simulate and to a frame, and prints the seconds that they took.

#include "Vcore.h"
#include "pins.h"
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

struct Clock {
    CData& pin;
    int64_t next_edge, half_period;
};

// The inputs that change together share one evaluation.
struct Moment {
    int64_t time;
    CData values[8];
};

int main(int, char** arguments) {
    const int64_t end = std::atoll(arguments[1]), frame_time = std::atoll(arguments[2]);
    std::vector<Moment> frame;
    FILE* file = std::fopen("frame", "rb");
    for (Moment moment; std::fread(&moment, sizeof moment, 1, file);) frame.push_back(moment);

    Vcore core;
    core.rst_n = core.pdown_n = core.pll_locked = 1;
    Clock clocks[] = {CLOCKS};
    const Moment* moment = frame.data();
    int64_t frame_start = 0;

    const auto start = std::chrono::steady_clock::now();
    for (int64_t now = 0; now < end; core.eval()) {
        Clock* due = clocks;
        for (Clock& clock : clocks)
            if (clock.next_edge < due->next_edge) due = &clock;
        if (due->next_edge <= frame_start + moment->time) {
            now = due->next_edge;
            due->next_edge += due->half_period;
            due->pin ^= 1;
        } else {
            now = frame_start + moment->time;
            SET_INPUTS(moment->values);
            if (++moment == frame.data() + frame.size()) moment = frame.data(), frame_start += frame_time;
        }
    }
    std::printf("%f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    const bool shows_video = core.led & 1;
    return !shows_video;
}
