//! Both sides of the W33D0160: a host, with a text or a video meter to show, and the chip itself.

pub(crate) mod chip;
pub(crate) mod font;
pub(crate) mod host;
pub(crate) mod meter;
pub(crate) mod readout;

use super::keys::{Content, digits};
use super::plan::LinkPlan;
use crate::design::source::Bus;
use crate::fpga::signals::OSCILLATOR;
use crate::hdl::circuit::{Circuit, bit, tied};
use crate::hw::source::Domain;
use crate::plan::Plan;
use crate::timing::Timing;
use crate::units::Hz;
use font::Text;
use host::Host;
use meter::{FrameMeter, LineMeter, RateMeter};
use readout::Readout;

pub(crate) fn add_host(circuit: &mut Circuit, plan: &Plan, link: &LinkPlan, content: &Content) {
    circuit.clocked(OSCILLATOR, "text", Text::new(content.digits));
    circuit.clocked(OSCILLATOR, "host", Host::new(link, content));
    crate::fpga::leds::add(circuit, plan, "clock_bits", 32);
}

/// Shows the size and the rate of whatever the source sends, planned or not.
pub(crate) fn add_status(
    circuit: &mut Circuit,
    link: &LinkPlan,
    bus: Bus,
    timing: &Timing,
    oscillator: Hz,
) {
    let (pixel, line, mark) = match bus {
        // With no DE, only the totals can be measured.
        Bus::Rgb { sync_only: true, .. } => (tied(1, 1), "new_line", Some("new_frame")),
        Bus::Stn(_) => (bit("pixel_valid"), "line_over", Some("line_marked")),
        _ => (bit("pixel_valid"), "line_end", None),
    };
    circuit.join("metered_pixel", [pixel]);
    circuit.join("metered_mark", [mark.map_or(tied(0, 1), bit)]);
    let domain = Domain::of(bus, timing);
    circuit.clocked(domain.clock, "line_meter", LineMeter::default()).with("metered_line", line);
    circuit.clocked(OSCILLATOR, "frame_meter", FrameMeter::new(mark.is_some()));
    circuit.clocked(OSCILLATOR, "rate_meter", RateMeter::new(oscillator));
    circuit
        .clocked(OSCILLATOR, "no_signal", Text::new(digits("", "no SIGnAL").unwrap_or_default()))
        .with("segments", "no_signal_segments");
    circuit.clocked(OSCILLATOR, "readout", Readout::default());
    circuit.clocked(OSCILLATOR, "host", Host::new(link, &Content::default()));
}
