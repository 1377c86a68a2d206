//! Runs a circuit as rust-hdl runs a block: in delta cycles, with clocks as ordinary signals.
//! That is slow, but it can be a part of a rust-hdl simulation, and it takes none of the
//! stepper's short cuts.

use super::net::Edge;
use super::netlist::{Netlist, Node};

pub(crate) struct Deltas {
    nodes: Vec<Node>,
    port_nets: Vec<usize>,
    values: Vec<u64>,
    before: Vec<u64>,
    buffer: Vec<u64>,
    moving: bool,
}

impl Deltas {
    pub fn new(netlist: Netlist) -> Self {
        let values = vec![0; netlist.nets.len()];
        Self {
            nodes: netlist.instances.into_iter().map(Node::from).collect(),
            port_nets: netlist.ports.iter().map(|port| port.net).collect(),
            before: values.clone(),
            buffer: values.clone(),
            values,
            moving: true,
        }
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
        for Node { part, clocks, .. } in &mut self.nodes {
            for (index, &(net, edge)) in clocks.iter().enumerate() {
                if self.values[net] != self.before[net] {
                    part.set_clock(index, (self.values[net] == 1) == (edge == Edge::Rising));
                }
            }
        }
        self.before.copy_from_slice(&self.values);
        self.moving = false;
        for Node { part, inputs, outputs, .. } in &mut self.nodes {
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
