//! Runs a circuit. An edge steps only the parts of its own clock, and of those only the ones whose
//! inputs or state changed since their last step.

use super::circuit::{Circuit, Edge};
use super::numbered::{Node, Numbered};
use super::part::PortKind;
use anyhow::{Result, ensure};

/// Receives a signal's scope, its path in that scope, its width and its value.
pub(crate) type InternalsVisitor<'a> = dyn FnMut(&str, &[&str], u32, u64) + 'a;

/// A set of parts, one bit each.
type Set = u128;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}

#[derive(Default)]
struct Net {
    name: String,
    width: u32,
    readers: Set,
    /// The parts that its falling and its rising edge clock.
    clocked: [Set; 2],
    ports: u64,
}

pub(crate) struct Stepper {
    nets: Vec<Net>,
    values: Vec<u64>,
    nodes: Vec<Node>,
    port_nets: Vec<usize>,
    /// Parts whose inputs have changed.
    stale: Set,
    /// Parts that an edge might change.
    awake: Set,
    /// Parts with two clocks, where one's edge may give the other work.
    sleepless: Set,
    edges: Vec<usize>,
    touched_ports: u64,
    buffer: Vec<u64>,
}

impl Stepper {
    pub fn new(circuit: Circuit) -> Result<Self> {
        let fits = circuit.instances.len() <= Set::BITS as usize
            && circuit.ports.len() <= u64::BITS as usize;
        ensure!(fits, "the circuit has too many parts to simulate");
        let ports = circuit.ports.clone();
        let Numbered { nets, nodes, port_nets } = Numbered::new(circuit)?;
        let mut nets: Vec<Net> =
            nets.into_iter().map(|(name, width)| Net { name, width, ..Net::default() }).collect();

        let mut sleepless = 0;
        for (index, node) in nodes.iter().enumerate() {
            for &(net, edge) in &node.clocks {
                nets[net].clocked[usize::from(edge == Edge::Rising)] |= 1 << index;
            }
            for &net in &node.inputs {
                nets[net].readers |= 1 << index;
            }
            sleepless |= Set::from(node.clocks.len() > 1) << index;
        }
        for (index, port) in ports.iter().enumerate() {
            nets[port_nets[index]].ports |= u64::from(port.kind == PortKind::Output) << index;
        }
        let mut stepper = Self {
            values: vec![0; nets.len()],
            stale: (0..nodes.len()).map(|index| 1 << index).sum(),
            buffer: vec![0; nets.len()],
            awake: 0,
            edges: Vec::new(),
            touched_ports: 0,
            nets,
            nodes,
            port_nets,
            sleepless,
        };
        stepper.settle();
        Ok(stepper)
    }

    pub fn port(&self, port: usize) -> u64 {
        self.values[self.port_nets[port]]
    }

    /// Sets an input port and runs until nothing changes. Gives a bit for each output port that
    /// may have changed.
    #[inline]
    pub fn drive(&mut self, port: usize, value: u64) -> u64 {
        self.set(self.port_nets[port], value);
        self.settle();
        std::mem::take(&mut self.touched_ports)
    }

    /// Visits every net, then every register, with its path, width and value.
    pub fn visit(&self, visit: &mut InternalsVisitor) {
        for (net, &value) in self.nets.iter().zip(&self.values) {
            visit("nets", &[&net.name], net.width, value);
        }
        for node in &self.nodes {
            (node.part).visit_registers(&mut |path, width, value| {
                visit(&node.name, path, width as u32, value)
            });
        }
    }

    #[inline]
    fn set(&mut self, net: usize, value: u64) {
        if std::mem::replace(&mut self.values[net], value) != value {
            let wires = &self.nets[net];
            self.stale |= wires.readers;
            self.touched_ports |= wires.ports;
            if wires.clocked[(value & 1) as usize] != 0 {
                self.edges.push(net);
            }
        }
    }

    #[inline]
    fn publish(&mut self, index: usize) {
        let count = self.nodes[index].outputs.len();
        self.nodes[index].part.store(&mut self.buffer[..count]);
        for output in 0..count {
            self.set(self.nodes[index].outputs[output], self.buffer[output]);
        }
    }

    fn gather(&mut self, index: usize) -> usize {
        let inputs = &self.nodes[index].inputs;
        for (word, &net) in self.buffer.iter_mut().zip(inputs) {
            *word = self.values[net];
        }
        inputs.len()
    }

    #[inline]
    fn settle(&mut self) {
        loop {
            // Every register of an edge samples before any input is reloaded.
            if let Some(net) = self.edges.pop() {
                self.clock(net);
            } else if let Some(index) = members(self.stale).next() {
                self.stale &= !(1 << index);
                self.awake |= 1 << index;
                let count = self.gather(index);
                self.nodes[index].part.load(&self.buffer[..count]);
                self.publish(index);
            } else {
                return;
            }
        }
    }

    fn clock(&mut self, net: usize) {
        let clocked = self.nets[net].clocked[(self.values[net] & 1) as usize];
        for index in members(clocked & (self.awake | self.sleepless)) {
            let node = &mut self.nodes[index];
            let clock = node.clocks.iter().position(|clock| clock.0 == net);
            if node.part.tick(clock.unwrap_or_default()) {
                self.publish(index);
            } else {
                self.awake &= !(1 << index);
            }
        }
    }
}
