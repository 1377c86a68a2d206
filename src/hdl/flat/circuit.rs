//! A netlist as one graph, and what each change of an input does to its state.

use super::block::{Internal, add_block};
use super::draft::{Draft, Resolver, Update};
use super::graph::{Graph, Node, Operator, Term};
use crate::hdl::net::Edge;
use crate::hdl::netlist::{Connection, Netlist};
use crate::hdl::part::{Definition, PortKind};
use crate::hdl::verilog::block::Scope;
use anyhow::{Result, bail, ensure};

/// Words of the state, by the nodes of their indices, that take their values all at once.
pub(crate) type Phase = Vec<(Node, Node)>;

/// What follows from a change of one input.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Step {
    /// It sees the input as it was.
    pub clocked: Phase,
    /// It sees the input, and the registers, as they now are.
    pub cleared: Phase,
    /// The output ports that may change, and their values.
    pub outputs: Vec<(usize, Node)>,
}

pub(crate) struct Flat {
    pub graph: Graph,
    /// At power-on. It begins with a word for each port.
    pub state: Vec<u64>,
    /// For each port: as its lowest bit becomes zero, and one.
    pub steps: Vec<[Step; 2]>,
    /// Every net, then every register.
    pub internals: Vec<Internal>,
}

impl Flat {
    /// Fails if a clock is not an input, or a block cannot be lowered.
    pub fn new(netlist: &Netlist) -> Result<Self> {
        let (draft, mut internals) = gather(netlist)?;
        let mut resolver = Resolver::new(&draft);
        for internal in &mut internals {
            internal.value = resolver.copy(internal.value)?;
        }
        let mut steps = vec![[Step::default(), Step::default()]; netlist.ports.len()];
        for &Update { clock, index, value } in &draft.updates {
            let clock = resolver.copy(clock)?;
            let (port, level) = edge_of(&resolver.graph, clock)?;
            ensure!(port < steps.len(), "a register drives a clock");
            steps[port][level].clocked.push((resolver.copy(index)?, resolver.copy(value)?));
        }
        let mut follows = Vec::new();
        for &(index, value) in &draft.follows {
            follows.push((resolver.graph.constant(index as u64), resolver.copy(value)?));
        }
        let is_output = |port: &(usize, &Connection)| port.1.port.kind == PortKind::Output;
        let outputs: Vec<(usize, Node)> = (netlist.ports.iter().enumerate().filter(is_output))
            .map(|(port, connection)| (port, internals[connection.net].value))
            .collect();

        let (graph, mut state) = (resolver.graph, draft.state.clone());
        let values = graph.evaluate(&state);
        outputs.iter().for_each(|&(port, node)| state[port] = values[node.0]);
        for (port, step) in steps.iter_mut().enumerate() {
            for step in step {
                let moves = moving_nodes(&graph, port, &step.clocked);
                step.cleared = follows.iter().copied().filter(|follow| moves[follow.1.0]).collect();
                step.outputs = outputs.iter().copied().filter(|output| moves[output.1.0]).collect();
            }
        }
        Ok(Self { graph, state, steps, internals })
    }
}

fn gather(netlist: &Netlist) -> Result<(Draft, Vec<Internal>)> {
    let mut draft = Draft::default();
    let nets: Vec<Node> = netlist.nets.iter().map(|_| draft.forward()).collect();
    for Connection { port, net, .. } in &netlist.ports {
        let word = draft.word(port.width, 0);
        if port.kind != PortKind::Output {
            draft.define(nets[*net], word);
        }
    }
    let mut internals: Vec<Internal> = (netlist.nets.iter().zip(&nets))
        .map(|(net, &value)| Internal {
            path: vec!["nets".to_owned(), net.name.to_string()],
            width: net.width,
            value,
        })
        .collect();
    for instance in &netlist.instances {
        let node = |c: &Connection| {
            draft.graph.with(nets[c.net], Operator::Xor, (c.edge == Edge::Falling).into())
        };
        let ports: Vec<Node> = instance.connections.iter().map(node).collect();
        let Definition::Logic(block) = instance.part.definition() else {
            instance.part.flatten(&mut draft, &ports);
            continue;
        };
        for mut register in add_block(&mut draft, &Scope::of(block)?, &ports)? {
            register.path.insert(0, instance.name.to_string());
            internals.push(register);
        }
    }
    Ok((draft, internals))
}

/// The word of the state that a clock is, and its level after the active edge.
fn edge_of(graph: &Graph, clock: Node) -> Result<(usize, usize)> {
    match graph.term(clock) {
        Term::State(port) => Ok((port, 1)),
        Term::Binary(Operator::Xor, inverse, one) if graph.as_constant(one) == Some(1) => {
            edge_of(graph, inverse).map(|(port, level)| (port, 1 - level))
        }
        _ => bail!("logic drives a clock"),
    }
}

/// Whether each node may change with an input and the words that it clocks.
fn moving_nodes(graph: &Graph, port: usize, clocked: &Phase) -> Vec<bool> {
    let written: Vec<Option<u64>> =
        clocked.iter().map(|&(index, _)| graph.as_constant(index)).collect();
    let mut moves: Vec<bool> = Vec::with_capacity(graph.len());
    for term in (0..graph.len()).map(|node| graph.term(Node(node))) {
        moves.push(match term {
            Term::State(index) => index == port || written.contains(&Some(index as u64)),
            Term::Indexed(_) if written.contains(&None) => true,
            _ => term.operands().any(|operand| moves[operand.0]),
        });
    }
    moves
}
