//! ```text
//! syncs ─► filter ─► FieldCounter ◄─► DotClock
//!                          │ rows        │ position
//! data ──► filter ─────────┴► DotPicker ◄┘ ─► Lines
//! ```
//!
//! All of it runs on the scan's clock, and none of it can stop that.

pub(crate) mod dot_clock;
mod dot_picker;
mod field;
mod mode_meter;

use super::keys::Recovered;
use super::sampling::Sampling;
use crate::hdl::net::{Any, Wire};
use crate::hdl::prelude::*;
use crate::parts::sources::rgb::mode_finder::{ModeChooser, choose};
use crate::probe::pin::Pin;
use crate::video::input::{despiked, filtered, sample, sample_twice};
use crate::video::source::{Intake, SourceKind};
use crate::video::spike_filter::MOST_SAMPLES;
use crate::video::stream::{Lines, MeterTaps};
use dot_clock::DotClock;
use dot_picker::{DotPicker, HalfFinder};
use field::FieldCounter;
use mode_meter::ModeMeter;

pub(super) fn build(source: &Recovered, circuit: &mut Circuit, intake: Intake) -> Lines {
    let (Recovered { raster, modes, is_composite, .. }, clock) = (source, intake.clock);
    let sampling = source.sampling(intake.device, intake.frequency);
    let (line_sync, sync_was_early) = take_line_sync(circuit, clock, source.line_pin(), sampling);
    let field_sync = match is_composite {
        true => line_sync,
        false => filtered(circuit, clock, Pin::InVsync, sampling.sync_spike),
    };
    let [earlier, later] = take_data(circuit, clock, source.data_pins(), sampling);

    let (dots, socket) = circuit.place("dot_clock", DotClock::new(raster, sampling.clock));
    let Outputs::<DotClock> { x, fraction, restarted, new_line, look, tuned, heard } = dots;
    let inputs =
        Inputs::<FieldCounter> { clock, line_sync, field_sync, x, new_line, look, tuned, heard };
    let field = circuit.add("field_counter", FieldCounter::new(source), inputs);
    let sync_active = delayed(circuit, clock, field.sync_active, sampling.sync_delay);
    circuit.connect(socket, Inputs::<DotClock> { clock, sync_active });
    let is_row = field.is_row;
    let inputs = Inputs::<DotPicker> {
        clock,
        earlier,
        later,
        sync_was_early,
        x,
        fraction,
        restarted,
        tuned,
        is_row,
    };
    let picked = circuit.add("dot_picker", DotPicker::new(source, sampling), inputs);

    let mode = (!modes.is_empty()).then(|| {
        let inputs =
            Inputs::<ModeMeter> { clock, line_sync, y: field.y, mid_field: field.mid_field, tuned };
        let Outputs::<ModeMeter> { line_measured, line_fits, frame_fits } =
            circuit.add("mode_meter", ModeMeter::new(modes, sampling.clock), inputs);
        let frame_measured = field.field_ends;
        let found =
            Inputs::<ModeChooser> { clock, line_measured, line_fits, frame_measured, frame_fits };
        choose(circuit, modes, found)
    });
    let pixel = circuit.join("write_data", [picked.pixel.bits(0, source.format().depth.bits())]);
    let taps = MeterTaps { pixel: picked.dot, line: restarted, mark: Some(field.is_first) };
    let lines = Lines::unmarked(circuit, clock, picked.pixel_valid, pixel, picked.line_end);
    Lines { raster_ok: field.raster_ok, mode, taps, ..lines }
}

/// A spike filter delays a clean pulse, and is smaller than a shift register.
fn delayed(circuit: &mut Circuit, clock: Domain, mut sync: Net<Bit>, clocks: u32) -> Net<Bit> {
    const MOST: u32 = MOST_SAMPLES + 1;
    for stage in 0..clocks.div_ceil(MOST) {
        let (name, share) = (format!("sync_delay_{stage}"), (clocks - stage * MOST).min(MOST));
        sync = despiked(circuit, clock, &name, &[sync.whole()], share - 1);
    }
    sync
}

/// The filtered sync, and whether its last edge came in the first half of a clock.
fn take_line_sync(
    circuit: &mut Circuit,
    clock: Domain,
    pin: Pin,
    sampling: Sampling,
) -> (Net<Bit>, Net<Bit>) {
    if !sampling.is_double {
        return (filtered(circuit, clock, pin, sampling.sync_spike), circuit.zero("no_halves"));
    }
    let halves = sample_twice(circuit, clock, pin);
    let [earlier, later] = [("earlier_sync", halves[0]), ("later_sync", halves[1])]
        .map(|(name, wire)| circuit.join(name, [wire]));
    let inputs = Inputs::<HalfFinder> { clock, earlier, later };
    let was_early = circuit.add("half_finder", HalfFinder::default(), inputs).was_early;
    (despiked(circuit, clock, pin.into(), &halves[1..], sampling.sync_spike), was_early)
}

/// The filtered data, half a clock ago and now.
fn take_data(
    circuit: &mut Circuit,
    clock: Domain,
    pins: &[(Pin, &str)],
    sampling: Sampling,
) -> [Net<Bits<24>>; 2] {
    let pins = pins.iter().map(|&(pin, _)| pin);
    if !sampling.is_double {
        let wires: Vec<Wire> = pins.map(|pin| sample::<Any>(circuit, clock, pin).whole()).collect();
        return [despiked(circuit, clock, "data", &wires, sampling.data_spike); 2];
    }
    let halves: Vec<[Wire; 2]> = pins.map(|pin| sample_twice(circuit, clock, pin)).collect();
    [("earlier_data", 0), ("later_data", 1)].map(|(name, half)| {
        let wires: Vec<Wire> = halves.iter().map(|halves| halves[half]).collect();
        despiked(circuit, clock, name, &wires, 0)
    })
}
