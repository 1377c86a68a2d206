//! The part that makes one net of pieces of others.

use super::flat::draft::Draft;
use super::flat::graph::Node;
use super::net::{Feed, Net, Wire};
use super::part::{Definition, Part, Piece, Port, PortKind};

pub(super) struct Wiring {
    inputs: Vec<Net>,
    pieces: Vec<Piece>,
    width: u32,
    value: u64,
}

impl Wiring {
    /// `wires` come lowest bits first.
    pub fn new(wires: impl IntoIterator<Item = Wire>) -> Self {
        let mut wiring = Self { inputs: Vec::new(), pieces: Vec::new(), width: 0, value: 0 };
        wires.into_iter().for_each(|wire| wiring.push(wire));
        wiring
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn feeds(&self) -> Vec<Feed> {
        self.inputs.iter().map(|&net| net.into()).collect()
    }

    pub fn push(&mut self, wire: Wire) {
        self.width += wire.width();
        self.pieces.push(match wire {
            _ if wire.width() == 0 => return,
            Wire::Constant { value, width } => Piece::Constant { value, width },
            Wire::Bits { net, lsb, width } => {
                let known = self.inputs.iter().position(|input| input.id == net.id);
                let input = known.unwrap_or_else(|| {
                    self.inputs.push(net);
                    self.inputs.len() - 1
                });
                Piece::Bits { input, lsb, width }
            }
        });
    }
}

impl Part for Wiring {
    fn ports(&self) -> Vec<Port> {
        let inputs = self.inputs.iter().map(|net| Port::new(PortKind::Input, "piece", net.width()));
        inputs.chain([Port::new(PortKind::Output, "whole", self.width)]).collect()
    }

    fn definition(&self) -> Definition<'_> {
        Definition::Wiring(&self.pieces)
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let (mut whole, mut filled) = (draft.graph.constant(0), 0);
        for piece in &self.pieces {
            let (bits, width) = match *piece {
                Piece::Constant { value, width } => (draft.graph.constant(value), width),
                Piece::Bits { input, lsb, width } => {
                    (draft.graph.field(ports[input], lsb, width), width)
                }
            };
            whole = draft.graph.join(whole, filled, bits);
            filled += width;
        }
        draft.define(ports[self.inputs.len()], whole);
    }

    fn load(&mut self, inputs: &[u64]) {
        self.value = self.pieces.iter().rfold(0, |upper, piece| match *piece {
            Piece::Constant { value, width } => upper << width | value,
            Piece::Bits { input, lsb, width } => {
                upper << width | (inputs[input] >> lsb) & ((1 << width) - 1)
            }
        });
    }

    fn store(&self, outputs: &mut [u64]) {
        outputs[0] = self.value;
    }
}
