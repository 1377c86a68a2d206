//! The W33D0160 itself. As in the chip, WCLK, RCLK and MS are clocks, and the rest runs on 32,768 Hz.

pub(crate) mod board;
pub(crate) mod calendar;
pub(crate) mod face;
pub(crate) mod ports;
pub(crate) mod setter;
pub(crate) mod timebase;
pub(crate) mod waveform;

use crate::cores::w33d0160::keys::SegmentChip;
use crate::fpga::signals::OSCILLATOR;
use crate::hdl::circuit::{Circuit, Edge, slice};
use crate::hw::Extent;
use crate::units::Hz;
use board::{Crystal, LevelPwm};
use calendar::{Calendar, TwelveHours};
use face::Face;
use ports::{AddressReset, ReadPort, WritePort};
use setter::Setter;
use timebase::Timebase;
use waveform::Waveform;

const OSCI: &str = "osci";

pub(crate) fn add(circuit: &mut Circuit, chip: &SegmentChip, oscillator: Hz, extent: Extent) {
    let [to_normal, to_clock] =
        if chip.ms_active { [Edge::Rising, Edge::Falling] } else { [Edge::Falling, Edge::Rising] };
    for (name, pin, edge) in [
        ("write_after_read", "rclk", Edge::Falling),
        ("write_after_ms", "ms", to_normal),
        ("read_after_write", "wclk", Edge::Falling),
        ("read_after_ms", "ms", to_clock),
    ] {
        let request = circuit.add(name, AddressReset::default()).on(pin, edge);
        request.with("asked", name).with("answered", &format!("{name}_done"));
    }
    circuit.clocked("wclk", "write_port", WritePort::default());
    circuit.add("read_port", ReadPort::default()).on("rclk", Edge::Falling);

    circuit.clocked(OSCI, "timebase", Timebase::default());
    circuit.clocked(OSCI, "setter", Setter::default());
    circuit.clocked(OSCI, "calendar", Calendar::default());
    circuit.add("twelve_hours", TwelveHours::default());
    let fields = ["month", "day", "shown_hour", "minute", "second", "leap_count"];
    circuit.join("time", fields.map(|field| slice(field, 0, 8)));
    circuit.clocked(OSCI, "face", Face::new(chip));
    circuit.clocked(OSCI, "waveform", Waveform::new(chip));

    if extent == Extent::Chip {
        circuit.clocked(OSCILLATOR, "crystal", Crystal::new(oscillator));
        circuit.join("level_msb", [slice("seg_msb", 0, 40), slice("com_msb", 0, 4)]);
        circuit.join("level_lsb", [slice("seg_lsb", 0, 40), slice("com_lsb", 0, 4)]);
        circuit.clocked(OSCILLATOR, "level_pwm", LevelPwm::new(oscillator));
        circuit.join("seg", [slice("pwm", 0, 40)]);
        circuit.join("com", [slice("pwm", 40, 4)]);
    }
}
