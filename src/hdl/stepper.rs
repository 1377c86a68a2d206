//! Runs a circuit. An edge steps only the parts of its own clock, and of those only the ones whose
//! inputs or state changed since their last step.

use super::net::Edge;
use super::netlist::{NamedNet, Netlist, Node};
use super::part::PortKind;

/// Receives a signal's scope, its path in that scope, its width and its value.
pub(crate) type InternalsVisitor<'a> = dyn FnMut(&str, &[&str], u32, u64) + 'a;

/// Some of the parts: for every 64 that have a member, their word's index and a bit for each.
#[derive(Clone, Default)]
struct Parts(Vec<(usize, u64)>);

impl Parts {
    /// Members come in rising order.
    fn push(&mut self, part: usize) {
        match self.0.last_mut() {
            Some((word, bits)) if *word == part / 64 => *bits |= bit_of(part),
            _ => self.0.push((part / 64, bit_of(part))),
        }
    }
}

fn bit_of(part: usize) -> u64 {
    1 << (part % 64)
}

#[derive(Clone, Default)]
struct Fanout {
    readers: Parts,
    /// The parts that its falling and its rising edge clock.
    clocked: [Parts; 2],
    output_port: Option<u32>,
}

pub(crate) struct Stepper {
    nets: Vec<NamedNet>,
    fanouts: Vec<Fanout>,
    values: Vec<u64>,
    nodes: Vec<Node>,
    port_nets: Vec<usize>,
    /// A bit for each part whose inputs have changed.
    stale: Vec<u64>,
    /// A bit for each part that an edge might change.
    awake: Vec<u64>,
    edges: Vec<usize>,
    touched_ports: Vec<u32>,
    buffer: Vec<u64>,
}

impl Stepper {
    pub fn new(Netlist { nets, ports, instances }: Netlist) -> Self {
        let mut nodes: Vec<Node> = instances.into_iter().map(Node::from).collect();
        nodes.iter_mut().for_each(|node| node.part.start());
        let mut fanouts = vec![Fanout::default(); nets.len()];
        let mut stale = vec![0; nodes.len().div_ceil(64)];
        for (index, node) in nodes.iter().enumerate() {
            for &(net, edge) in &node.clocks {
                fanouts[net].clocked[usize::from(edge == Edge::Rising)].push(index);
            }
            node.inputs.iter().for_each(|&net| fanouts[net].readers.push(index));
            stale[index / 64] |= bit_of(index);
        }
        for (connection, index) in ports.iter().zip(0..) {
            fanouts[connection.net].output_port =
                (connection.port.kind == PortKind::Output).then_some(index);
        }
        let widest = nodes.iter().map(|node| node.inputs.len().max(node.outputs.len())).max();
        let mut stepper = Self {
            values: vec![0; nets.len()],
            buffer: vec![0; widest.unwrap_or(0)],
            awake: vec![0; stale.len()],
            port_nets: ports.iter().map(|port| port.net).collect(),
            edges: Vec::new(),
            touched_ports: Vec::new(),
            nets,
            fanouts,
            nodes,
            stale,
        };
        stepper.settle();
        stepper
    }

    pub fn port(&self, port: usize) -> u64 {
        self.values[self.port_nets[port]]
    }

    /// Sets an input port and runs until nothing changes. Gives the output ports that may have
    /// changed, in order.
    #[inline]
    pub fn drive(&mut self, port: usize, value: u64) -> &[u32] {
        self.touched_ports.clear();
        self.set(self.port_nets[port], value);
        self.settle();
        self.touched_ports.sort_unstable();
        &self.touched_ports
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
            let fanout = &self.fanouts[net];
            fanout.readers.0.iter().for_each(|&(word, bits)| self.stale[word] |= bits);
            if let Some(port) = fanout.output_port {
                self.touched_ports.push(port);
            }
            if !fanout.clocked[(value & 1) as usize].0.is_empty() {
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
            } else if let Some(word) = self.stale.iter().position(|&bits| bits != 0) {
                let index = 64 * word + self.stale[word].trailing_zeros() as usize;
                self.stale[word] &= !bit_of(index);
                self.awake[word] |= bit_of(index);
                let count = self.gather(index);
                self.nodes[index].part.load(&self.buffer[..count]);
                self.publish(index);
            } else {
                return;
            }
        }
    }

    fn clock(&mut self, net: usize) {
        let level = (self.values[net] & 1) as usize;
        for entry in 0..self.fanouts[net].clocked[level].0.len() {
            let (word, clocked) = self.fanouts[net].clocked[level].0[entry];
            let mut left = clocked & self.awake[word];
            while left != 0 {
                let index = 64 * word + left.trailing_zeros() as usize;
                left &= left - 1;
                let Node { part, clocks, .. } = &mut self.nodes[index];
                // A part's ports may share a clock. The last goes first, so a RAM reads before it writes.
                let edge = (net, if level == 1 { Edge::Rising } else { Edge::Falling });
                let ticked = (0..clocks.len()).rev().filter(|&clock| clocks[clock] == edge);
                // With two clocks, one's edge may give the other work, so such a part stays awake.
                if ticked.fold(false, |changed, clock| changed | part.tick(clock)) {
                    self.publish(index);
                } else if clocks.len() == 1 {
                    self.awake[word] &= !bit_of(index);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hdl::blocks::synchronizer::Synchronizer;
    use crate::hdl::circuit::Circuit;
    use crate::hdl::ports::Inputs;

    #[test]
    fn a_circuit_may_have_hundreds_of_parts_and_ports() {
        const STAGES: usize = 300;
        let mut circuit = Circuit::default();
        circuit.declare(PortKind::Input, "clock", 1);
        circuit.declare(PortKind::Input, "start", 1);
        let (clock, mut raw) = (circuit.input("clock").rising(), circuit.input("start"));
        for stage in 0..STAGES {
            let name: &'static str = format!("stage_{stage}").leak();
            circuit.declare(PortKind::Output, name, 1);
            raw = circuit
                .add(name, Synchronizer::default(), Inputs::<Synchronizer> { clock, raw })
                .synced;
            circuit.output(name, raw);
        }
        let mut stepper = Stepper::new(circuit.finish().unwrap());
        stepper.drive(1, 1);
        for stage in 0..STAGES as u32 {
            for level in [1, 0] {
                assert!(stepper.drive(0, level).is_empty());
            }
            assert_eq!(stepper.drive(0, 1), [2 + stage]);
            stepper.drive(0, 0);
        }
    }
}
