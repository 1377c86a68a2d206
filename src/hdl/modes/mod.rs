//! Makes one circuit of several that are built alike, and that a mode chooses between.
//!
//! Parts of the same name become one. Where their constants differ, those follow the mode; where
//! their inputs differ, a selector comes before them. So no block needs to know of modes.

mod selector;
mod switched;

use super::net::Edge;
use super::netlist::{Connection, Instance, NamedNet, Netlist};
use super::part::{Definition, Part, PortKind};
use anyhow::{Context, Result, ensure};
use selector::Selector;
use std::collections::HashMap;
use switched::Switched;

/// A part, as each of the modes that has it has it.
type Group = Vec<(usize, Instance)>;

/// What makes two instances one part. Only a memory may differ in size.
fn likeness(instance: &Instance) -> String {
    let widths: Vec<u32> =
        instance.connections.iter().map(|connection| connection.port.width).collect();
    match instance.part.definition() {
        _ if instance.part.depth().is_some() => format!("{:?}", widths.last()),
        Definition::Wiring(pieces) => format!("{widths:?} {pieces:?}"),
        Definition::Primitive { portable, .. } => format!("{widths:?} {portable}"),
        Definition::Logic(_) | Definition::Switched(_) => format!("{widths:?}"),
    }
}

struct Merger {
    merged: Netlist,
    /// For each mode, the merged net of each of its own.
    nets: Vec<Vec<usize>>,
    /// The clock that each merged net changes with, if any.
    clocks: HashMap<usize, usize>,
    /// Each clock's net, and that of the mode in its domain. The first serves where there is no clock.
    modes: Vec<(usize, usize)>,
}

/// `mode_nets` names each clock, and the net that has the mode's index in its domain.
pub(crate) fn merge(variants: Vec<Netlist>, mode_nets: &[(&str, &str)]) -> Result<Netlist> {
    let mut merger = Merger {
        merged: Netlist::default(),
        nets: variants.iter().map(|variant| vec![0; variant.nets.len()]).collect(),
        clocks: HashMap::new(),
        modes: Vec::new(),
    };
    let (mut names, mut ports, mut groups) = (Vec::new(), Vec::new(), Vec::<Group>::new());
    let mut places = HashMap::new();
    for (mode, variant) in variants.into_iter().enumerate() {
        let mut seen = HashMap::<_, usize>::new();
        for instance in variant.instances {
            let key = (instance.name.clone(), likeness(&instance));
            let nth = *seen.entry(key.clone()).and_modify(|count| *count += 1).or_default();
            let place = *places.entry((key, nth)).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push((mode, instance));
        }
        names.push(variant.nets);
        ports.push(variant.ports);
    }
    for port in (0..ports[0].len()).filter(|&port| ports[0][port].port.kind != PortKind::Output) {
        merger
            .add_net(&names, ports.iter().enumerate().map(|(mode, ports)| (mode, ports[port].net)));
    }
    groups.iter().for_each(|group| merger.add_outputs(group, &names));
    merger.find_clocks(&groups);
    let named = |name: &str| {
        let found = merger.merged.nets.iter().position(|net| net.name == name);
        found.with_context(|| format!("there is no net {name}"))
    };
    let clocks = mode_nets.iter().filter_map(|&(clock, mode)| Some((named(clock).ok()?, mode)));
    let modes = clocks.map(|(clock, mode)| Ok((clock, named(mode)?)));
    merger.modes = modes.collect::<Result<_>>()?;
    groups.into_iter().try_for_each(|group| merger.add_part(group))?;
    for (index, Connection { port, net, edge }) in ports[0].iter().enumerate() {
        let net = merger.nets[0][*net];
        let is_shared =
            ports.iter().zip(&merger.nets).all(|(ports, nets)| nets[ports[index].net] == net);
        ensure!(is_shared, "the modes drive {} from different parts", port.name);
        merger.merged.ports.push(Connection { port: port.clone(), net, edge: *edge });
    }
    Ok(merger.merged)
}

impl Merger {
    fn new_net(&mut self, mut name: String, width: u32) -> usize {
        while self.merged.nets.iter().any(|net| net.name == name) {
            name.push('_');
        }
        self.merged.nets.push(NamedNet { name, width });
        self.merged.nets.len() - 1
    }

    /// Adds one merged net for `own`, which pairs each mode with its net.
    fn add_net(&mut self, names: &[Vec<NamedNet>], own: impl Iterator<Item = (usize, usize)>) {
        let mut merged = None;
        for (mode, net) in own {
            let NamedNet { name, width } = &names[mode][net];
            self.nets[mode][net] =
                *merged.get_or_insert_with(|| self.new_net(name.clone(), *width));
        }
    }

    fn add_outputs(&mut self, group: &Group, names: &[Vec<NamedNet>]) {
        let ports = group[0].1.connections.iter().enumerate();
        for (port, _) in ports.filter(|(_, c)| c.port.kind == PortKind::Output) {
            let own = group.iter().map(|(mode, instance)| (*mode, instance.connections[port].net));
            self.add_net(names, own);
        }
    }

    /// A part with no clock passes on that of its inputs.
    fn find_clocks(&mut self, groups: &[Group]) {
        for (mode, instance) in groups.iter().chain(groups).chain(groups).flatten() {
            let nets = |kind: PortKind| instance.nets(kind).map(|net| self.nets[*mode][net]);
            let clock = nets(PortKind::Clock)
                .next_back()
                .or_else(|| nets(PortKind::Input).find_map(|net| self.clocks.get(&net).copied()));
            let outputs: Vec<usize> = nets(PortKind::Output).collect();
            self.clocks.extend(outputs.into_iter().filter_map(|net| Some((net, clock?))));
        }
    }

    fn mode_for(&self, mut nets: impl Iterator<Item = usize>) -> Connection {
        let clock = nets.find_map(|net| self.clocks.get(&net));
        let (_, net) =
            *self.modes.iter().find(|mode| Some(&mode.0) == clock).unwrap_or(&self.modes[0]);
        Connection { port: switched::mode_port(), net, edge: Edge::Rising }
    }

    /// Modes that lack the part do not mind what it does, so they get what the first has.
    fn by_mode<T: Clone>(&self, own: Vec<(usize, T)>) -> Vec<T> {
        let of_mode =
            |mode: usize| own.iter().find(|own| own.0 == mode).unwrap_or(&own[0]).1.clone();
        (0..self.nets.len()).map(of_mode).collect()
    }

    fn add_part(&mut self, mut group: Group) -> Result<()> {
        group.sort_by_key(|(_, instance)| std::cmp::Reverse(instance.part.depth()));
        let mut name = group[0].1.name.clone();
        let is_module = |part: &dyn Part| !matches!(part.definition(), Definition::Wiring(_));
        let others = &self.merged.instances;
        while others.iter().any(|other| other.name == name && is_module(&*other.part)) {
            name.push('_');
        }
        let output = group[0].1.nets(PortKind::Output).next_back();
        let output = output.map(|net| self.nets[group[0].0][net]);
        let mut connections = Vec::new();
        for (index, Connection { port, edge, .. }) in group[0].1.connections.iter().enumerate() {
            let own = group
                .iter()
                .map(|(mode, instance)| (*mode, self.nets[*mode][instance.connections[index].net]));
            let nets = self.by_mode(own.collect());
            let net = match nets.iter().all(|&net| net == nets[0]) {
                true => nets[0],
                false if port.kind == PortKind::Clock => {
                    anyhow::bail!("the modes clock {name} differently")
                }
                false => {
                    self.add_selector(format!("{name}_{}", port.name), port.width, &nets, output)
                }
            };
            connections.push(Connection { port: port.clone(), net, edge: *edge });
        }
        let places = group.iter().enumerate().map(|(place, (mode, _))| (*mode, place));
        let places = self.by_mode(places.collect());
        let blocks = group.into_iter().map(|(_, instance)| instance.part).collect();
        let part = Switched::if_they_differ(blocks, places);
        if matches!(part.definition(), Definition::Switched(_)) {
            connections.push(self.mode_for(output.into_iter()));
        }
        self.merged.instances.push(Instance { name, part, connections });
        Ok(())
    }

    /// Gives the net that has the mode's one of `nets`. `beyond` is an output of the part that reads it.
    fn add_selector(
        &mut self,
        name: String,
        width: u32,
        nets: &[usize],
        beyond: Option<usize>,
    ) -> usize {
        let widths = nets.iter().map(|&net| self.merged.nets[net].width).collect();
        let selector = Selector { widths, width, chosen: 0 };
        let mode = self.mode_for(nets.iter().copied().chain(beyond));
        let chosen = self.new_net(format!("{name}_for_mode"), width);
        let wired = selector.ports().into_iter().zip([&[mode.net], nets, &[chosen]].concat());
        let connections =
            wired.map(|(port, net)| Connection { port, net, edge: Edge::Rising }).collect();
        let name = format!("{}_selector", self.merged.nets[chosen].name);
        self.merged.instances.push(Instance { name, part: Box::new(selector), connections });
        chosen
    }
}
