//! The circuit that a plan asks for.

pub(crate) mod video;

use super::file::video::Video;
use super::plan::{CircuitPlan, Plan};
use crate::fpga::signals::{EARLY_CLOCK, PANEL_CLOCK, PLL_LOCKED, SERIAL_CLOCK};
use crate::hdl::circuit::Circuit;
use crate::hdl::modes::merge;
use crate::hdl::netlist::Netlist;
use crate::hdl::part::PortKind;
use crate::parts::chips::w33d0160::gateware::build_host;
use crate::parts::chips::w33d0160::gateware::chip::{build_chip_core, build_chip_on_board};
use crate::parts::chips::wd90c55::gateware::build_wd90c55;
use anyhow::Result;
use video::{MODE_NETS, build_controller};

/// How much of a design to build.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Core,
    /// The core, and whatever fits it to a board's pins.
    Chip,
}

/// Everything but the PLL, whose outputs are the circuit's last inputs.
pub(crate) fn netlist(plan: &Plan, extent: Extent) -> Result<Netlist> {
    let modes = match &plan.circuit {
        CircuitPlan::Video(plan) if plan.modes.len() > 1 => plan.video.each_mode(),
        _ => return in_mode(plan, extent, None),
    };
    let variants = modes.iter().map(|mode| in_mode(plan, extent, Some(mode)));
    merge(variants.collect::<Result<_>>()?, &MODE_NETS)
}

fn in_mode(plan: &Plan, extent: Extent, mode: Option<&Video>) -> Result<Netlist> {
    let (mut circuit, board) = (Circuit::default(), &plan.design.board);
    let core_signals = plan.layout.core_signals.as_ref().filter(|_| extent == Extent::Core);
    let signals = core_signals.unwrap_or(&plan.layout.signals);
    for signal in signals {
        let kind = if signal.role.is_output() { PortKind::Output } else { PortKind::Input };
        circuit.declare(kind, signal.name, signal.width());
    }
    if let Some(pll) = &plan.layout.pll {
        circuit.declare(PortKind::Input, PANEL_CLOCK, 1);
        if pll.taps.is_some() {
            circuit.declare(PortKind::Input, EARLY_CLOCK, 1);
            circuit.share_domain(circuit.input(EARLY_CLOCK), circuit.input(PANEL_CLOCK));
        }
        if pll.serial_bits.is_some() {
            circuit.declare(PortKind::Input, SERIAL_CLOCK, 1);
        }
        circuit.declare(PortKind::Input, PLL_LOCKED, 1);
    }
    match (&plan.circuit, extent) {
        (CircuitPlan::Video(video), _) => {
            let mode = mode.unwrap_or(&video.video);
            build_controller(&mut circuit, video, mode, board, signals, extent == Extent::Chip)
        }
        (CircuitPlan::Wd90c55(chip), _) => build_wd90c55(&mut circuit, chip),
        (CircuitPlan::SegmentHost(link, content), _) => {
            build_host(&mut circuit, board, link, content)
        }
        (CircuitPlan::SegmentChip(chip), Extent::Core) => build_chip_core(&mut circuit, chip),
        (CircuitPlan::SegmentChip(chip), Extent::Chip) => {
            build_chip_on_board(&mut circuit, chip, board.oscillator.frequency)
        }
    }
    circuit.finish()
}
