//! Prints a circuit: one structural module, and a module for each part.

use super::block::Scope;
use super::names::{self, identifier, literal, range};
use crate::hdl::net::Edge;
use crate::hdl::netlist::{Connection, Instance, NamedNet, Netlist};
use crate::hdl::part::{Cell, Definition, Piece, Port, PortKind};
use anyhow::Result;

fn declaration(port: &Port) -> String {
    let direction = match port.kind {
        _ if port.both_ways => "inout ",
        PortKind::Output => "output",
        _ => "input ",
    };
    format!("{direction} wire {}{}", range(port.width as usize), identifier(&port.name))
}

/// `primitives` may give a body for a cell and its instance's name, in place of its portable one.
/// `inner` is Verilog for the top module that drives the inputs named in `made_inside`.
pub(crate) fn print_circuit(
    circuit: &Netlist,
    name: &str,
    primitives: &dyn Fn(Cell, &str) -> Option<String>,
    made_inside: &[&str],
    inner: &str,
) -> Result<String> {
    let nets = &circuit.nets;
    let goes_both_ways = |net: usize| {
        let mut connections = circuit.instances.iter().flat_map(|instance| &instance.connections);
        connections.any(|c| c.net == net && c.port.both_ways)
    };
    let ports: Vec<Port> = (circuit.ports.iter())
        .filter(|c| !made_inside.contains(&&*c.port.name))
        .map(|c| Port { both_ways: goes_both_ways(c.net), ..c.port.clone() })
        .collect();
    let wires = (nets.iter())
        .filter(|net| ports.iter().all(|port| port.name != net.name))
        .map(|net| format!("wire {}{};\n", range(net.width as usize), identifier(&net.name)));

    let (mut wiring, mut instances, mut modules) = (String::new(), Vec::new(), Vec::new());
    for instance in &circuit.instances {
        let module = format!("{name}__{}", instance.name);
        let scope = Scope::of_part(&*instance.part)?;
        if let Some(scope) = &scope {
            modules.push(super::module::print(scope, &module)?);
        }
        match instance.part.definition() {
            Definition::Wiring(pieces) => {
                wiring += &assignment(instance, pieces, nets);
                continue;
            }
            Definition::Primitive { portable, cell } => {
                let ports: Vec<_> =
                    instance.connections.iter().map(|c| declaration(&c.port)).collect();
                let body =
                    cell.and_then(|cell| primitives(cell, &instance.name)).unwrap_or(portable);
                modules.push(names::module(&module, &ports, &[body]));
            }
            Definition::Logic(_) | Definition::Switched(_) => {}
        }
        // A primitive knows its own edge; logic always runs on a rising one.
        let connection = |Connection { port, net, edge }: &Connection| {
            let invert = if scope.is_some() && *edge == Edge::Falling { "!" } else { "" };
            (identifier(&port.name), format!("{invert}{}", identifier(&nets[*net].name)))
        };
        let connections: Vec<_> = instance.connections.iter().map(connection).collect();
        instances.push(names::instance(&module, &instance.name, &connections));
    }
    let ports: Vec<String> = ports.iter().map(declaration).collect();
    let sections = [vec![wires.collect(), wiring, inner.to_owned()], instances].concat();
    modules.insert(0, names::module(name, &ports, &sections));
    Ok(modules.join("\n"))
}

fn assignment(instance: &Instance, pieces: &[Piece], nets: &[NamedNet]) -> String {
    let text = |piece: &Piece| match *piece {
        Piece::Constant { value, width } => literal(value.into(), width as usize),
        Piece::Bits { input, lsb, width } => {
            let NamedNet { name: net, width: whole } = &nets[instance.connections[input].net];
            match width {
                _ if width == *whole => identifier(net),
                1 => format!("{}[{lsb}]", identifier(net)),
                _ => format!("{}[{}:{lsb}]", identifier(net), lsb + width - 1),
            }
        }
    };
    let pieces: Vec<String> = pieces.iter().rev().map(text).collect();
    let value = match pieces.as_slice() {
        [only] => only.clone(),
        several => format!("{{{}}}", several.join(", ")),
    };
    let output = &instance.connections[instance.connections.len() - 1];
    format!("assign {} = {value};\n", identifier(&nets[output.net].name))
}
