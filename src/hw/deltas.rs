//! Runs a circuit as rust-hdl runs a block: in delta cycles, with clocks as ordinary signals.
//! That is slow, but it can be a part of a rust-hdl simulation, and it takes none of the
//! stepper's short cuts.

use super::circuit::{Circuit, Edge};
use super::part::{Part, PortKind};
use anyhow::Result;

struct ClockInput {
    net: usize,
    edge: Edge,
    active: bool,
}

struct Node {
    part: Box<dyn Part>,
    clocks: Vec<ClockInput>,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
}

pub(crate) struct Deltas {
    nodes: Vec<Node>,
    port_nets: Vec<usize>,
    values: Vec<u64>,
    before: Vec<u64>,
    buffer: Vec<u64>,
    moving: bool,
}

impl Deltas {
    pub fn new(circuit: Circuit) -> Result<Self> {
        let nets = circuit.nets()?;
        // `Circuit::nets` has checked that each of these exists.
        let find = |name: &str| nets.iter().position(|net| net.0 == name).unwrap_or_default();
        let nodes = circuit.instances.into_iter().map(|instance| Node {
            clocks: (instance.of_kind(PortKind::Clock))
                .map(|clock| ClockInput {
                    net: find(&clock.net),
                    edge: clock.edge,
                    active: clock.edge == Edge::Falling,
                })
                .collect(),
            inputs: instance.of_kind(PortKind::Input).map(|input| find(&input.net)).collect(),
            outputs: instance.of_kind(PortKind::Output).map(|output| find(&output.net)).collect(),
            part: instance.part,
        });
        Ok(Self {
            nodes: nodes.collect(),
            port_nets: circuit.ports.iter().map(|port| find(&port.name)).collect(),
            values: vec![0; nets.len()],
            before: vec![0; nets.len()],
            buffer: vec![0; nets.len()],
            moving: true,
        })
    }

    pub fn set(&mut self, port: usize, value: u64) {
        self.values[self.port_nets[port]] = value;
    }

    pub fn get(&self, port: usize) -> u64 {
        self.values[self.port_nets[port]]
    }

    /// Whether another delta cycle may change something.
    pub fn is_moving(&self) -> bool {
        self.moving
    }

    /// One delta cycle: every part sees the nets as they were before it.
    pub fn advance(&mut self) {
        self.before.copy_from_slice(&self.values);
        self.moving = false;
        for Node { part, clocks, inputs, outputs } in &mut self.nodes {
            for (index, clock) in clocks.iter_mut().enumerate() {
                let active = (self.before[clock.net] == 1) == (clock.edge == Edge::Rising);
                if std::mem::replace(&mut clock.active, active) != active {
                    part.set_clock(index, active);
                }
            }
            for (word, &net) in self.buffer.iter_mut().zip(&*inputs) {
                *word = self.before[net];
            }
            self.moving |= part.delta(&self.buffer[..inputs.len()]);
            part.store(&mut self.buffer[..outputs.len()]);
            for (&word, &net) in self.buffer.iter().zip(&*outputs) {
                self.values[net] = word;
            }
        }
        self.moving |= self.values != self.before;
    }
}
