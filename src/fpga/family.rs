//! What a family of FPGAs must supply. Everything outside `fpga` asks through this.

use super::board::Board;
use super::pins::Assignment;
use super::pll::Pll;
use super::sdf::PadNames;
use super::tools::Tool;
use crate::hdl::part::Cell;
use crate::units::Hz;
use anyhow::Result;
use std::process::Command;

/// A family makes the clocks, the RAMs and the pads that a design asks for, and runs its own tools.
///
/// It promises nothing about speed. That is in each [`Device`](super::device::Device)'s figures,
/// and place and route has the last word.
pub(crate) trait Family {
    /// Every frequency that the PLL can make from the board's oscillator, slowest first.
    fn clocks(&self, board: &Board) -> Vec<Hz>;

    /// The same with a serial clock beside it, for so many bits a period. See [`Pll::serial_bits`].
    fn clocks_with_serial(&self, _board: &Board, _bits: u32) -> Vec<Hz> {
        Vec::new()
    }

    /// The block RAMs that a memory of this shape takes.
    fn block_rams(&self, words: u32, bits: u32) -> u32;

    /// The body of a module that behaves as the cell's portable Verilog does, on every clock edge.
    fn cell(&self, cell: Cell) -> String;

    /// Verilog that drives the PLL's nets, which `signals` names, from the oscillator.
    fn pll_instance(&self, board: &Board, pll: &Pll) -> String;

    /// Verilog that takes `pin` to the global `net`, without passing through the fabric.
    fn clock_pad(&self, pin: &str, net: &str) -> String;

    /// The Verilator warnings that its primitives cause, each with its reason.
    fn waivers(&self) -> &'static [(&'static str, &'static str)];

    /// The place of every pin and the frequency of every clock, in the placer's format.
    fn constraints(&self, top: &str, pins: &[Assignment], clocks: &[(&str, Hz)]) -> String;

    fn toolchain(&self) -> &'static Toolchain;

    /// Those that name the device and the files: `design.json` and the constraints go in.
    fn placer_arguments(&self, board: &Board) -> Vec<String>;

    /// The first programmer that is installed, with all but the bitstream's path.
    fn programmer(&self, board: &Board) -> Result<Programmer>;

    /// Verilog models of its primitives, for simulation.
    fn models(&self) -> &'static str;

    /// What the PLL makes, from the word of settings that its model gives the harness.
    fn modelled_pll(&self, reference: Hz, settings: u32) -> Pll;

    /// A bitstream as the Verilog module `chip`, with a port `pin_BALL` for each ball in use.
    fn read_back(&self, board: &Board, bitstream: &[u8]) -> Result<String>;
}

/// The programs that follow yosys, and the names that they use.
pub(crate) struct Toolchain {
    /// For yosys, with `@TOP@` in place of the top module's name.
    pub script: &'static str,
    pub placer: Tool,
    /// With its arguments. It writes `design.bin`.
    pub packer: (Tool, &'static [&'static str]),
    /// The endings of the files' names.
    pub constraints: &'static str,
    pub bitstream: &'static str,
    /// In the placer's report.
    pub logic_cell: &'static str,
    pub block_ram: &'static str,
    pub pads: PadNames,
}

pub(crate) struct Programmer {
    pub command: Command,
    /// Whether it may exit with 0 after it has failed, so that its output must be read.
    pub hides_failure: bool,
}
