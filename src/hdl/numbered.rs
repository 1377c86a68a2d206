//! A circuit with numbers in place of its nets' names, ready to run.

use super::circuit::{Circuit, Connection, Edge};
use super::part::{Part, PortKind};
use anyhow::Result;

/// A part, and the nets on its ports.
pub(crate) struct Node {
    pub name: String,
    pub part: Box<dyn Part>,
    pub clocks: Vec<(usize, Edge)>,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
}

pub(crate) struct Numbered {
    /// Each net's name and width.
    pub nets: Vec<(String, u32)>,
    pub nodes: Vec<Node>,
    pub port_nets: Vec<usize>,
}

impl Numbered {
    pub fn new(circuit: Circuit) -> Result<Self> {
        let nets = circuit.nets()?;
        // `Circuit::nets` has checked that each of these exists.
        let find = |name: &str| nets.iter().position(|net| net.0 == name).unwrap_or_default();
        let net_of = |connection: &Connection| find(&connection.net);
        let nodes = circuit.instances.into_iter().map(|instance| Node {
            clocks: instance.of_kind(PortKind::Clock).map(|c| (net_of(c), c.edge)).collect(),
            inputs: instance.of_kind(PortKind::Input).map(net_of).collect(),
            outputs: instance.of_kind(PortKind::Output).map(net_of).collect(),
            name: instance.name,
            part: instance.part,
        });
        Ok(Self {
            nodes: nodes.collect(),
            port_nets: circuit.ports.iter().map(|port| find(&port.name)).collect(),
            nets,
        })
    }
}
