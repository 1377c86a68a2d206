//! Joins blocks into a circuit when the design is known, which is at run time.
//!
//! A port connects to the net of the same name unless it is told otherwise, like `.*` in
//! SystemVerilog. A circuit holds no logic of its own.

use super::part::{Definition, Part, Piece, Port, PortKind};
use anyhow::{Context, Result, bail, ensure};

/// One edge of a clock net.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edge {
    Rising,
    Falling,
}

#[derive(Clone, Debug)]
pub(crate) struct Connection {
    pub port: Port,
    pub net: String,
    pub edge: Edge,
}

pub(crate) struct Instance {
    pub name: String,
    pub part: Box<dyn Part>,
    pub connections: Vec<Connection>,
}

impl Instance {
    /// Connects `port` to a net of another name.
    pub fn with(&mut self, port: &str, net: &str) -> &mut Self {
        self.with_edge(port, net, Edge::Rising)
    }

    /// Clocks the part by one edge of `net`.
    pub fn on(&mut self, net: &str, edge: Edge) -> &mut Self {
        self.with_edge("clock", net, edge)
    }

    fn with_edge(&mut self, port: &str, net: &str, edge: Edge) -> &mut Self {
        let found = self.connections.iter_mut().find(|c| c.port.name == port);
        let connection = found.unwrap_or_else(|| panic!("{} has no port {port}", self.name));
        connection.net = net.to_owned();
        connection.edge = edge;
        self
    }

    pub fn of_kind(&self, kind: PortKind) -> impl Iterator<Item = &Connection> {
        self.connections.iter().filter(move |c| c.port.kind == kind)
    }
}

/// Part of a bus, for [`Circuit::join`].
#[derive(Clone, Debug)]
pub(crate) enum Wire {
    Bits { net: String, lsb: u32, width: u32 },
    Constant { value: u64, width: u32 },
}

pub(crate) fn slice(net: &str, lsb: u32, width: u32) -> Wire {
    let net = net.to_owned();
    Wire::Bits { net, lsb, width }
}

pub(crate) fn bit(net: &str) -> Wire {
    slice(net, 0, 1)
}

pub(crate) fn tied(value: u64, width: u32) -> Wire {
    Wire::Constant { value, width }
}

pub(crate) fn zeros(width: u32) -> Wire {
    tied(0, width)
}

#[derive(Default)]
pub(crate) struct Circuit {
    pub ports: Vec<Port>,
    pub instances: Vec<Instance>,
}

impl Circuit {
    pub fn input(&mut self, name: &str, width: u32) {
        self.ports.push(Port::new(PortKind::Input, name, width));
    }

    pub fn output(&mut self, name: &str, width: u32) {
        self.ports.push(Port::new(PortKind::Output, name, width));
    }

    pub fn add(&mut self, name: &str, part: impl Part + 'static) -> &mut Instance {
        let by_name = |port: Port| Connection { net: port.name.clone(), edge: Edge::Rising, port };
        self.instances.push_mut(Instance {
            name: name.to_owned(),
            connections: part.ports().into_iter().map(by_name).collect(),
            part: Box::new(part),
        })
    }

    /// Adds a part on the rising edge of `clock`.
    pub fn clocked(&mut self, clock: &str, name: &str, part: impl Part + 'static) -> &mut Instance {
        self.add(name, part).on(clock, Edge::Rising)
    }

    /// Makes the net `name` of `wires`, lowest bits first.
    pub fn join(&mut self, name: &str, wires: impl IntoIterator<Item = Wire>) {
        let mut wiring = Wiring { output: name.to_owned(), ..Wiring::default() };
        for wire in wires {
            wiring.push(wire);
        }
        self.add(name, wiring);
    }

    /// Moves every part from the input `old` to a new input.
    pub fn reroute(&mut self, old: &str, new: &str) {
        self.input(new, 1);
        let connections = self.instances.iter_mut().flat_map(|instance| &mut instance.connections);
        connections
            .filter(|connection| connection.net == old)
            .for_each(|connection| connection.net = new.to_owned());
    }

    /// Makes nets of these names and widths that are always zero.
    pub fn tie_low(&mut self, nets: &[(&str, u32)]) {
        for &(name, width) in nets {
            self.join(name, [zeros(width)]);
        }
    }

    /// Every net and its width. Fails unless each has exactly one driver of the right width.
    pub fn nets(&self) -> Result<Vec<(String, u32)>> {
        let inputs = self.ports.iter().filter(|p| p.kind == PortKind::Input);
        let outputs = self.instances.iter().flat_map(|i| i.of_kind(PortKind::Output));
        let mut nets: Vec<(String, u32)> = Vec::new();
        for (net, width) in
            (inputs.map(|p| (&p.name, p.width))).chain(outputs.map(|c| (&c.net, c.port.width)))
        {
            ensure!(nets.iter().all(|(n, _)| n != net), "{net} has two drivers");
            nets.push((net.clone(), width));
        }
        let width_of = |net: &str| {
            let found = nets.iter().find(|(name, _)| name == net);
            found.map(|n| n.1).with_context(|| format!("nothing drives {net}"))
        };
        for port in &self.ports {
            ensure!(width_of(&port.name)? == port.width, "{} has the wrong width", port.name);
        }
        for instance in &self.instances {
            let slices = matches!(instance.part.definition(), Definition::Wiring(_));
            for Connection { port, net, .. } in &instance.connections {
                let width = width_of(net).context(instance.name.clone())?;
                if width < port.width || (width > port.width && !slices) {
                    bail!("{}.{} does not fit {net}", instance.name, port.name);
                }
            }
        }
        Ok(nets)
    }
}

#[derive(Default)]
struct Wiring {
    output: String,
    inputs: Vec<Port>,
    pieces: Vec<Piece>,
    width: u32,
    value: u64,
}

impl Wiring {
    fn push(&mut self, wire: Wire) {
        let (Wire::Bits { width, .. } | Wire::Constant { width, .. }) = wire;
        if width == 0 {
            return;
        }
        self.width += width;
        self.pieces.push(match wire {
            Wire::Constant { value, width } => Piece::Constant { value, width },
            Wire::Bits { net, lsb, width } => {
                let known = self.inputs.iter().position(|port| port.name == net);
                let input = known.unwrap_or_else(|| {
                    self.inputs.push(Port::new(PortKind::Input, &net, 0));
                    self.inputs.len() - 1
                });
                self.inputs[input].width = self.inputs[input].width.max(lsb + width);
                Piece::Bits { input, lsb, width }
            }
        });
    }
}

impl Part for Wiring {
    fn ports(&self) -> Vec<Port> {
        let output = Port::new(PortKind::Output, &self.output, self.width);
        self.inputs.iter().cloned().chain([output]).collect()
    }

    fn definition(&self) -> Definition<'_> {
        Definition::Wiring(&self.pieces)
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
