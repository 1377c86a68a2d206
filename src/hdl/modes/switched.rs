//! A block whose constants follow a mode.

use crate::hdl::part::{Definition, Part, Port, PortKind};
use crate::hdl::step::RegisterVisitor;
use crate::hdl::verilog::by_mode::{MODE, MODE_BITS};

pub(super) fn mode_port() -> Port {
    Port::new(PortKind::Input, MODE, MODE_BITS as u32)
}

/// Its last port is the mode. A mode past the last is the first.
pub(super) struct Switched {
    /// The last is the one that runs, with the constants of each of the others in turn.
    blocks: Vec<Box<dyn Part>>,
    /// For each mode: which of the blocks it has, and that block's constants.
    modes: Vec<(usize, Vec<u64>)>,
    /// Whose constants the running block has.
    mode: Option<usize>,
}

fn constants(block: &mut Box<dyn Part>) -> Vec<u64> {
    let mut values = Vec::new();
    block.visit_constants(&mut |value| values.push(*value));
    values
}

impl Switched {
    /// `places` has the index of each mode's block. If all have the same constants, it is the first.
    pub fn if_they_differ(mut blocks: Vec<Box<dyn Part>>, places: Vec<usize>) -> Box<dyn Part> {
        let modes: Vec<(usize, Vec<u64>)> =
            places.into_iter().map(|place| (place, constants(&mut blocks[place]))).collect();
        match modes.iter().all(|mode| mode.1 == modes[0].1) {
            true => blocks.swap_remove(0),
            false => Box::new(Self { blocks, modes, mode: None }),
        }
    }

    fn running(&mut self) -> &mut dyn Part {
        let last = self.blocks.len() - 1;
        &mut *self.blocks[last]
    }

    /// Takes the mode from the end of `inputs`. Gives the rest, and whether it changed.
    fn follow<'a>(&mut self, inputs: &'a [u64]) -> (&'a [u64], bool) {
        let Some((&mode, inputs)) = inputs.split_last() else { return (inputs, false) };
        let mode = Some(mode as usize).filter(|&mode| mode < self.modes.len()).unwrap_or(0);
        let has_changed = self.mode.replace(mode) != Some(mode);
        if has_changed {
            let mut values = self.modes[mode].1.clone().into_iter();
            self.running().visit_constants(&mut |value| *value = values.next().unwrap_or(*value));
        }
        (inputs, has_changed)
    }
}

impl Part for Switched {
    fn ports(&self) -> Vec<Port> {
        [self.blocks[0].ports(), vec![mode_port()]].concat()
    }

    /// Only before it has run.
    fn definition(&self) -> Definition<'_> {
        let block = |(place, _): &(usize, _)| match self.blocks[*place].definition() {
            Definition::Logic(block) => Some(block),
            _ => None,
        };
        Definition::Switched(self.modes.iter().filter_map(block).collect())
    }

    fn start(&mut self) {
        self.follow(&[0]);
        self.running().start();
    }

    fn load(&mut self, inputs: &[u64]) {
        let (inputs, has_changed) = self.follow(inputs);
        if has_changed {
            self.running().start();
        }
        self.running().load(inputs);
    }

    fn tick(&mut self, clock: usize) -> bool {
        self.running().tick(clock)
    }

    fn store(&self, outputs: &mut [u64]) {
        self.blocks[self.blocks.len() - 1].store(outputs);
    }

    fn visit_registers(&self, visit: &mut RegisterVisitor) {
        self.blocks[self.blocks.len() - 1].visit_registers(visit);
    }

    fn set_clock(&mut self, clock: usize, active: bool) {
        self.running().set_clock(clock, active);
    }

    fn delta(&mut self, inputs: &[u64]) -> bool {
        let (inputs, has_changed) = self.follow(inputs);
        self.running().delta(inputs) || has_changed
    }
}
