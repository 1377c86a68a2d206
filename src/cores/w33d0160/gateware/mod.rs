//! Both sides of the W33D0160: a host, with a text or a video meter to show, and the chip itself.

pub(crate) mod chip;
pub(crate) mod font;
pub(crate) mod host;
pub(crate) mod meter;
pub(crate) mod readout;

use super::keys::{Content, digits};
use super::plan::LinkPlan;
use crate::fpga::board::Board;
use crate::fpga::leds::show_on_leds;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::{Inputs, Outputs};
use crate::pin::Pin;
use crate::units::Hz;
use crate::video::stream::{Lines, MeterTaps};
use font::Text;
use host::Host;
use meter::{FrameMeter, LineMeter, RateMeter};
use readout::Readout;
use rust_hdl::prelude::Bits;

pub(crate) fn build_host(circuit: &mut Circuit, board: &Board, link: &LinkPlan, content: &Content) {
    let clock_bits = with_host(circuit, link, content, |circuit, clock, host| {
        circuit
            .add("text", Text::new(content.digits), Inputs::<Text> { clock, digit: host.digit })
            .segments
    });
    circuit.output(Pin::ClockBits, clock_bits);
    let seconds = circuit.join("seconds", [clock_bits.bits(32, 8)]);
    show_on_leds(circuit, board, seconds);
}

/// Shows the size and the rate of whatever the source sends, planned or not.
pub(crate) fn build_meter(circuit: &mut Circuit, link: &LinkPlan, lines: &Lines, oscillator: Hz) {
    let MeterTaps { pixel, line, mark } = lines.taps;
    let inputs = Inputs::<LineMeter> {
        clock: lines.clock,
        metered_pixel: pixel,
        metered_line: line,
        metered_mark: mark.unwrap_or_else(|| circuit.zero("metered_mark")),
    };
    let Outputs::<LineMeter> { measured_width, line_toggle, line_mark } =
        circuit.add("line_meter", LineMeter::default(), inputs);
    with_host(circuit, link, &Content::default(), |circuit, clock, host| {
        let inputs = Inputs::<FrameMeter> { clock, line_toggle, line_mark };
        let Outputs::<FrameMeter> { line_seen, measured_height, frame_period } =
            circuit.add("frame_meter", FrameMeter::new(mark.is_some()), inputs);
        let inputs = Inputs::<RateMeter> { clock, writing: host.writing, line_seen, frame_period };
        let Outputs::<RateMeter> { measured_rate, has_signal } =
            circuit.add("rate_meter", RateMeter::new(oscillator), inputs);
        let (text, digit) = (Text::new(digits("", "no SIGnAL").unwrap_or_default()), host.digit);
        let no_signal_segments =
            circuit.add("no_signal", text, Inputs::<Text> { clock, digit }).segments;
        let inputs = Inputs::<Readout> {
            clock,
            digit,
            has_signal,
            measured_width,
            measured_height,
            measured_rate,
            no_signal_segments,
        };
        circuit.add("readout", Readout::default(), inputs).segments
    });
}

/// A host on its pins, writing the segments that `shown` makes. Gives the time that it reads.
fn with_host(
    circuit: &mut Circuit,
    link: &LinkPlan,
    content: &Content,
    shown: impl FnOnce(&mut Circuit, Domain, Outputs<Host>) -> Net<Bits<8>>,
) -> Net<Bits<48>> {
    let (clock, rdata) = (circuit.input(Pin::Clk).rising(), circuit.input(Pin::Rdata));
    let (host, socket) = circuit.place("host", Host::new(link, content));
    let segments = shown(circuit, clock, host);
    circuit.connect(socket, Inputs::<Host> { clock, segments, rdata });
    for (pin, net) in [
        (Pin::Wclk, host.wclk),
        (Pin::Wdata, host.wdata),
        (Pin::Rclk, host.rclk),
        (Pin::Ms, host.ms),
    ] {
        circuit.output(pin, net);
    }
    host.clock_bits
}
