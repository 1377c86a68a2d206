//! What a circuit needs of each block or primitive in it.

use super::flat::draft::Draft;
use super::flat::graph::Node;
use super::net::Edge;
use super::step::{RegisterVisitor, Step};
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PortKind {
    Clock,
    Input,
    Output,
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: String,
    pub width: u32,
    pub kind: PortKind,
    /// An output that the Verilog reads too.
    pub both_ways: bool,
}

impl Port {
    pub fn new(kind: PortKind, name: &str, width: u32) -> Self {
        let name = name.to_owned();
        Self { name, width, kind, both_ways: false }
    }
}

/// Where a part's Verilog comes from.
pub(crate) enum Definition<'a> {
    Logic(&'a dyn Block),
    /// A block for each mode. They differ only in their constants.
    Switched(Vec<&'a dyn Block>),
    /// The body of a module for any FPGA, and the cell that a family may build in its place.
    Primitive {
        portable: String,
        cell: Option<Cell>,
    },
    /// No logic at all: the output is these pieces of the inputs, lowest first.
    Wiring(&'a [Piece]),
}

/// A part that synthesis cannot infer, so each family builds it from its own primitives. The
/// [`Part`] that names it gives its ports and its behaviour.
#[derive(Clone, Copy)]
pub(crate) enum Cell {
    InputPad { width: u32, edge: Edge },
    OutputPad { width: u32 },
    TristatePad { width: u32 },
    DdrPad,
    DdrInputPad { width: u32 },
    PairPad { lanes: u32 },
    Serializer { lanes: u32, bits: u32 },
    LatePad,
    BusPad { width: u32 },
    SinglePortRam,
    SlowWire { width: u32 },
}

/// Some neighbouring bits of a bus.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Bits { input: usize, lsb: u32, width: u32 },
    Constant { value: u64, width: u32 },
}

pub(crate) trait Part: Send {
    fn ports(&self) -> Vec<Port>;
    fn definition(&self) -> Definition<'_>;
    /// What a part that is not a block does. It defines the forward values of its output `ports`.
    fn flatten(&self, _draft: &mut Draft, _ports: &[Node]) {}
    /// Before the first [`Self::load`].
    fn start(&mut self) {}

    /// Takes new inputs, in the order of [`Self::ports`], and settles.
    fn load(&mut self, inputs: &[u64]);
    /// An edge of the part's `clock`-th clock. True if its state changed.
    fn tick(&mut self, _clock: usize) -> bool {
        false
    }
    fn store(&self, outputs: &mut [u64]);
    fn visit_registers(&self, _visit: &mut RegisterVisitor) {}

    /// Lets a block's constants be read or changed.
    fn visit_constants(&mut self, _visit: &mut dyn FnMut(&mut u64)) {}

    /// The words of a RAM.
    fn depth(&self) -> Option<usize> {
        None
    }

    /// In place of [`Self::tick`] where clocks are signals.
    fn set_clock(&mut self, clock: usize, active: bool) {
        if active {
            self.tick(clock);
        }
    }
    /// In place of [`Self::load`]: one of rust-hdl's delta cycles. True if another is needed.
    fn delta(&mut self, inputs: &[u64]) -> bool {
        self.load(inputs);
        false
    }
}

impl<B: Step + Send> Part for B {
    fn ports(&self) -> Vec<Port> {
        let mut finder = PortFinder::default();
        self.accept("", &mut finder);
        finder.ports
    }

    fn definition(&self) -> Definition<'_> {
        Definition::Logic(self)
    }

    fn start(&mut self) {
        super::step::Field::start(self);
    }

    fn load(&mut self, inputs: &[u64]) {
        self.load_ports(inputs);
        self.settle();
    }

    fn tick(&mut self, _clock: usize) -> bool {
        super::step::Field::tick(self)
    }

    fn store(&self, outputs: &mut [u64]) {
        self.store_ports(outputs);
    }

    fn visit_registers(&self, visit: &mut RegisterVisitor) {
        super::step::Field::visit_registers(self, &[], visit);
    }

    fn visit_constants(&mut self, visit: &mut dyn FnMut(&mut u64)) {
        super::step::Field::visit_constants(self, visit);
    }

    fn set_clock(&mut self, _clock: usize, active: bool) {
        self.load_clock(active);
    }

    fn delta(&mut self, inputs: &[u64]) -> bool {
        self.offer_ports(inputs);
        self.update_all();
        self.has_changed()
    }
}

#[derive(Default)]
struct PortFinder {
    depth: usize,
    ports: Vec<Port>,
}

impl Probe for PortFinder {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let kind = match signal.kind() {
            _ if self.depth > 1 => return,
            AtomKind::InputParameter if signal.descriptor().name == "clock" => PortKind::Clock,
            AtomKind::InputParameter => PortKind::Input,
            AtomKind::OutputParameter => PortKind::Output,
            _ => return,
        };
        self.ports.push(Port::new(kind, name, signal.bits() as u32));
    }
}

/// The value of an output that is not driven.
pub const FLOATING: u64 = u64::MAX;
