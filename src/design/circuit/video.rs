//! A whole controller: source, memory, fit, panel interface, pads and power.

use crate::design::file::video::Video;
use crate::design::planner::video::VideoPlan;
use crate::fpga::board::Board;
use crate::fpga::leds::show_on_leds;
use crate::fpga::signals::{PANEL_CLOCK, Role, Signal};
use crate::hdl::ddr_pads::DdrPad;
use crate::hdl::pads::OutputPad;
use crate::hdl::prelude::*;
use crate::parts::chips::w33d0160::gateware::build_meter;
use crate::probe::pin::Pin;
use crate::video::fit::gateware::{Shown, build_fit};
use crate::video::gearbox::build_pairs;
use crate::video::keep::build_keep;
use crate::video::panel::Driver;
use crate::video::power::gateware::build_power;
use crate::video::scan::mode_latch::ModeLatch;
use crate::video::scan::{Pacing, Scan};
use crate::video::source::Intake;
use crate::video::status::build_status;
use crate::video::stream::{PanelPins, StartUp};

/// The clocks, each with the net that has the source's mode in its domain. A source may lack the second.
pub(crate) const MODE_NETS: [(&str, &str); 2] =
    [(PANEL_CLOCK, "scan_mode"), ("in_clk", "mode_index")];

/// As if the source were always in the mode that `video` sends.
pub(crate) fn build_controller(
    circuit: &mut Circuit,
    plan: &VideoPlan,
    video: &Video,
    board: &Board,
    signals: &[Signal],
    is_chip: bool,
) {
    let (Video { source, fit, panel, .. }, mode) = (video, &plan.modes[video.sent]);
    let (scan, sockets) = Scan::place(circuit, circuit.input(Pin::PanelClk).rising(), &mode.frame);
    let (driving, driver) = circuit.forward();
    let power = build_power(circuit, &plan.power, &scan, driving);
    let oscillator = board.oscillator.frequency;
    let live = source.live().zip(mode.memory.as_ref()).zip(mode.kept);
    let shown = live.map(|((source, memory), kept)| {
        let (format, (pin, frequency)) = (source.format(), source.clock(board, plan.clock));
        let (clock, mends) = (circuit.input(pin).rising(), video.mends);
        let line_window = memory.line_window().filter(|_| mends);
        let intake = Intake { device: board.device, clock, frequency, mends, line_window };
        let lines = source.build(circuit, intake);
        if let Some(link) = &plan.status {
            build_meter(circuit, link, &lines, oscillator);
        }
        if let Some(found) = lines.mode {
            let found_mode = circuit.named(MODE_NETS[1].1, found);
            let inputs =
                Inputs::<ModeLatch> { clock: scan.clock, found_mode, launch: scan.line.launch };
            circuit.add("mode_latch", ModeLatch::default(), inputs);
        }
        let picture = &mode.frame.picture;
        let lines = build_keep(circuit, (lines, frequency), [&format, &kept], picture);
        Shown {
            stored: memory.build(circuit, &lines, &scan),
            width: picture.turned((kept.columns, kept.rows)).0,
            depth: kept.depth,
            grey_frames: memory.grey_frames(),
        }
    });
    let pacing = match &shown {
        Some(shown) => shown.stored.pacing,
        None => {
            let no_source = circuit.zero("no_source");
            Pacing::free_running(circuit, no_source, no_source)
        }
    };
    let pixels = build_fit(circuit, fit, &panel.glass, &mode.frame, shown, &scan);
    let mut driven = mode.panel.build(circuit, pixels, Driver { scan: &scan, power: &power });
    let in_step = driven.in_step.unwrap_or_else(|| circuit.high("in_step"));
    let at_once = StartUp { scan_on: power.supplies.signals_on, driving: scan.frame.running };
    let start_up = driven.start_up.unwrap_or(at_once);
    circuit.drive(driver, start_up.driving);
    scan.connect(circuit, sockets, pacing, start_up.scan_on, in_step);
    if let Some(words) = driven.pairs.take() {
        let has_serializer = is_chip && board.device.pairs.serializer.is_some();
        build_pairs(circuit, words, power.supplies.pads_on, has_serializer);
    }
    build_pads(circuit, driven, signals, power.supplies.pads_on);
    let status = build_status(circuit, &scan, pacing, &power);
    show_on_leds(circuit, board, status);
}

/// Takes each of the panel's pins out as its signal's role says.
fn build_pads(circuit: &mut Circuit, driven: PanelPins, signals: &[Signal], pads_on: Net<Bit>) {
    if let Some((pin, levels)) = driven.fast_clock {
        DdrPad::add(circuit, circuit.input(Pin::PanelClk).rising(), pin.into(), levels, pads_on);
    }
    for (pin, net) in driven.pins {
        match signals.iter().find(|signal| signal.pin == pin).map(|signal| signal.role) {
            Some(Role::Registered { clock, .. }) => {
                OutputPad::add(circuit, circuit.input(clock).rising(), pin.into(), net, pads_on);
            }
            _ => circuit.output(pin, net),
        }
    }
}
