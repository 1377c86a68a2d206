//! What a family of FPGAs must supply. Everything outside `fpga` asks through this.

use super::board::Board;
use super::pins::Assignment;
use super::pll::Pll;
use super::sdf::PadNames;
use super::tools::{OPENFPGALOADER, Tool};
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

    /// The shapes of one block RAM, as (words, bits).
    fn ram_shapes(&self) -> &'static [(u32, u32)];

    /// The block RAMs that a memory of this shape takes.
    fn block_rams(&self, words: u32, bits: u32) -> u32 {
        let in_shape = |(depth, width): (u32, u32)| words.div_ceil(depth) * bits.div_ceil(width);
        self.ram_shapes().iter().copied().map(in_shape).fold(u32::MAX, u32::min)
    }

    /// The body of a module that behaves as the cell's portable Verilog does, on every clock edge.
    /// `pins` are the cell's own, from the lowest bit. Of pairs, they are the positive legs.
    fn cell(&self, cell: Cell, board: &Board, pins: &[Assignment]) -> String;

    /// Verilog that drives the PLL's nets, which `signals` names, from the oscillator.
    fn pll_instance(&self, board: &Board, pll: &Pll) -> String;

    /// Verilog that takes `pin` to the global `net`, without passing through the fabric.
    fn clock_pad(&self, pin: &str, net: &str) -> String;

    /// Verilog for the top module, if the constraints need more names for the clocks among `pins`.
    fn clock_names(&self, _pins: &[Assignment]) -> String {
        String::new()
    }

    /// The Verilator warnings that its primitives cause, each with its reason.
    fn waivers(&self) -> &'static [(&'static str, &'static str)];

    /// The place of every pin and the frequency of every clock: a text for each of the
    /// toolchain's [`constraints`](Toolchain::constraints).
    fn constraints(
        &self,
        board: &Board,
        top: &str,
        pins: &[Assignment],
        clocks: &[(&str, Hz)],
    ) -> Vec<String>;

    fn toolchain(&self) -> &'static Toolchain;

    /// For yosys, from `design.v` to `design.json`, with `@TOP@` in place of the top module's name.
    fn script(&self, board: &Board) -> String;

    /// Those that name the device and the files: `design.json` and the constraints go in.
    fn placer_arguments(&self, board: &Board, pins: &[Assignment]) -> Vec<String>;

    /// Each fault that the placer only mentions in its `log`, and that another seed may not have.
    fn routing_faults(&self, _log: &str) -> Vec<String> {
        Vec::new()
    }

    /// With these, the packer writes `design` with the toolchain's ending for a bitstream.
    fn packer_arguments(&self, board: &Board, pins: &[Assignment]) -> Vec<String>;

    /// The first programmer that is installed, with all but the bitstream's path. It writes to the
    /// board's flash, so that the design is there at the next power-up.
    fn programmer(&self, board: &Board) -> Result<Programmer> {
        let mut programmer = Programmer::openfpgaloader(board, None)?;
        programmer.command.arg("--write-flash");
        Ok(programmer)
    }

    /// Verilog models of its primitives, for simulation.
    fn models(&self) -> &'static str;

    /// What the PLL makes, from the word of settings that its model gives the harness.
    fn modelled_pll(&self, reference: Hz, settings: u64) -> Pll;
}

/// Gives a bitstream as the Verilog module `chip`, with a port `pin_BALL` for each ball in use.
pub(crate) type ReadBack = fn(&Board, &[u8]) -> Result<String>;

/// A family's programs, and the names that they use.
pub(crate) struct Toolchain {
    pub yosys: Tool,
    pub placer: Tool,
    pub packer: Tool,
    /// The endings of the files' names. The first file has the pins.
    pub constraints: &'static [&'static str],
    pub bitstream: &'static str,
    /// The rows of the placer's report that add up to each.
    pub logic_cells: &'static [&'static str],
    pub block_rams: &'static [&'static str],
    /// None if the placer knows no delays of pads. The margins at the pins then stay as planned.
    pub pads: Option<PadNames>,
    pub read_back: Option<ReadBack>,
}

pub(crate) struct Programmer {
    pub command: Command,
    /// Whether it may exit with 0 after it has failed, so that its output must be read.
    pub hides_failure: bool,
}

impl Programmer {
    /// `generic` is its name for a board whose file gives none.
    pub fn openfpgaloader(board: &Board, generic: Option<&str>) -> Result<Self> {
        let mut command = Command::new(OPENFPGALOADER.find()?);
        let name = board.openfpgaloader_board.as_deref().or(generic);
        command.arg("--verify").args(name.iter().flat_map(|name| ["-b", name]));
        command.args(board.openfpgaloader_cable.iter().flat_map(|cable| ["-c", cable]));
        // It exits with 0 even when the write, the check or the FPGA's start fails.
        Ok(Self { command, hides_failure: true })
    }
}

/// A command line that has no spaces within its arguments.
pub(crate) fn arguments(line: &str) -> Vec<String> {
    line.split_whitespace().map(str::to_owned).collect()
}
