//! A plan as Verilog and a PCF.

use crate::design::circuit::{Extent, netlist};
use crate::design::plan::{CircuitPlan, Plan};
use crate::fpga::RESERVED_PREFIXES;
use crate::fpga::input_clock::InputClock;
use crate::fpga::signals::{
    EARLY_CLOCK, OSCILLATOR, PANEL_CLOCK, PASSED_OSCILLATOR, PLL_LOCKED, SERIAL_CLOCK,
};
use crate::hdl::verilog::circuit::print_circuit;
use crate::hdl::verilog::names::module_name;
use crate::hdl::verilog::print_block;
use crate::parts::chips::w33d0160::limits::CRYSTAL;
use crate::probe::pin::Pin;
use crate::units::{Ps, Time};
use anyhow::Result;
use rust_hdl::prelude::Block;

/// Each with its reason.
const WAIVERS: [(&str, &str); 2] = [
    ("DECLFILENAME", "One file holds all of a design's modules."),
    ("UNUSED", "Blocks are general: a design reads only the ports and count bits that it needs."),
];

/// What only some designs need waived.
fn own_waivers(plan: &Plan) -> Option<(&'static str, &'static str)> {
    match plan.circuit {
        CircuitPlan::Wd90c55(_) => Some((
            "SYNCASYNCNET",
            "`asleep` clears the outputs with no clock. It also holds still a capture that is dropped on waking.",
        )),
        CircuitPlan::SegmentChip(_) => Some(("SYMRSVDWORD", "The chip's SET pin keeps its name.")),
        _ => None,
    }
}

/// The name of the module in [`chip_verilog`]. That in [`core_verilog`] has `_core` added.
pub fn top_module(plan: &Plan) -> String {
    module_name(plan.name(), RESERVED_PREFIXES)
}

/// Exports any rust-hdl block as the module `name`, with a module `name__field` for each sub-block.
///
/// # Errors
///
/// Names the block and the construct, if it has a latch, an undriven signal, a signed value or a
/// tri-state signal, or reads a signal that it later changes.
pub fn verilog(block: &dyn Block, name: &str) -> Result<String> {
    print_block(block, &module_name(name, RESERVED_PREFIXES))
}

/// The whole chip, with its FPGA's PLL and I/O cells.
pub fn chip_verilog(plan: &Plan) -> Result<String> {
    let (board, family) = (&plan.design.board, plan.family());
    let mut cells = plan.layout.pll.map(|pll| family.pll_instance(board, &pll)).unwrap_or_default();
    let direct = plan.layout.source_clock.as_ref().filter(|clock| clock.direct);
    let global = direct.map(InputClock::global_net).unwrap_or_default();
    let clocks = [PANEL_CLOCK, EARLY_CLOCK, SERIAL_CLOCK, PLL_LOCKED, PASSED_OSCILLATOR, &global];
    let (far_ends, ties) = far_ends(plan);
    let from_cells = [&clocks[..], &far_ends].concat();
    cells += &ties;
    let mut circuit = netlist(plan, Extent::Chip)?;
    if plan.uses_pll_pad() {
        circuit.reroute(OSCILLATOR, PASSED_OSCILLATOR);
    }
    if let Some(&InputClock { pin, .. }) = direct {
        circuit.reroute(pin.into(), &global);
        cells += "// A way through the fabric would add to the hold time of the source's pins.\n";
        cells += &family.clock_pad(pin.into(), &global);
    }
    cells += &family.clock_names(&plan.layout.pins);
    let primitives = |cell, instance: &str| {
        let mut own = plan.layout.pins.clone();
        own.retain(|pin| pin.name.split('[').next() == instance.strip_suffix("_pad"));
        Some(family.cell(cell, board, &own))
    };
    let modules = print_circuit(&circuit, &top_module(plan), &primitives, &from_cells, &cells)?;
    let about = format!("The whole chip, for the {}.", board.title());
    Ok(file(plan, &about, &[&WAIVERS, family.waivers()].concat(), &modules))
}

/// The same logic with no vendor primitives. The PLL's outputs are its inputs.
pub fn core_verilog(plan: &Plan) -> Result<String> {
    let mut about = "The core, with no vendor primitives.".to_owned();
    if let Some(pll) = &plan.layout.pll {
        let (oscillator, clock) = (pll.reference, pll.frequency);
        about += &format!(
            "\nGive it {OSCILLATOR} at {oscillator} from a source that never stops, {PANEL_CLOCK} at {clock}, and {PLL_LOCKED}.\n\
             Put the registers of the *_pad modules in I/O cells."
        );
        if let Some(serial) = pll.serial_clock() {
            about += &format!(
                "\nGive it {SERIAL_CLOCK} at {serial} from the same PLL. Its phase to {PANEL_CLOCK} may be any, if it is steady."
            );
        }
        if let Some(taps) = pll.taps {
            let [least, most] =
                plan.design.board.device.pll.tap_at(clock).map(|tap| Time(Ps::from(taps) * tap));
            about += &format!(
                "\n{EARLY_CLOCK} is {PANEL_CLOCK}, {least} to {most} earlier. The setup and hold margins depend on it."
            );
        }
    }
    let oscillator = plan.design.board.oscillator.frequency;
    match &plan.circuit {
        CircuitPlan::SegmentHost(..) => {
            about += &format!("\nGive it {OSCILLATOR} at {oscillator}.")
        }
        CircuitPlan::SegmentChip(_) => about += &format!("\nGive it osci at {}.", CRYSTAL),
        CircuitPlan::Video(_) | CircuitPlan::Wd90c55(_) => {}
    }
    let name = top_module(plan) + "_core";
    let circuit = netlist(plan, Extent::Core)?;
    let (far_ends, ties) = far_ends(plan);
    let modules = print_circuit(&circuit, &name, &|_, _| None, &far_ends, &ties)?;
    Ok(file(plan, &about, &WAIVERS, &modules))
}

/// The nets by which a memory's model drives its bus in Rust, and the Verilog that ties them off.
fn far_ends(plan: &Plan) -> (Vec<&'static str>, String) {
    let tied = Pin::FAR_ENDS.into_iter().filter_map(|[bus, net]| {
        let width = plan.signal(bus.into())?.width();
        Some((<&str>::from(net), format!("assign {net} = {width}'d0;\n")))
    });
    tied.unzip()
}

fn file(plan: &Plan, about: &str, waivers: &[(&str, &str)], modules: &str) -> String {
    let mut text = format!("// Design {}, generated by tcon.\n", top_module(plan));
    let facts = plan.layout.facts.iter().map(|(label, fact)| format!("  {label}: {fact}"));
    for line in about.lines().map(str::to_owned).chain(facts) {
        text += &format!("// {}\n", line.replace(char::is_control, " "));
    }
    text += "\n/* verilator lint_save */\n";
    for (code, reason) in waivers.iter().copied().chain(own_waivers(plan)) {
        text += &format!("// {reason}\n/* verilator lint_off {code} */\n");
    }
    format!(
        "{text}`default_nettype none\n\n{modules}\n`default_nettype wire\n/* verilator lint_restore */\n"
    )
}

/// The place of every pin and the frequency of every clock, for nextpnr: each file's ending, and
/// its text.
pub fn constraints(plan: &Plan) -> Vec<(&'static str, String)> {
    let (family, board) = (plan.family(), &plan.design.board);
    let texts = family.constraints(board, &top_module(plan), &plan.layout.pins, &plan.clocks());
    family.toolchain().constraints.iter().copied().zip(texts).collect()
}

/// The first of the [`constraints`], which places the pins. Only some families call it a PCF.
pub fn pcf(plan: &Plan) -> String {
    constraints(plan).swap_remove(0).1
}
