//! Orders a list of actions, so that few old values have to be kept in registers.

use crate::hdl::flat::action::Action;
use crate::hdl::flat::graph::{Graph, Node, Term};
use std::collections::BTreeMap;

pub(super) struct Ordered<'a> {
    pub action: &'a Action,
    /// The reads that later actions make of what it overwrites. They must be made first.
    pub reads_first: Vec<Node>,
}

/// A word is written after those that read it, as far as the circuit's loops allow.
pub(super) fn order<'a>(graph: &Graph, actions: &'a [Action]) -> Vec<Ordered<'a>> {
    // `None` stands for any word of any memory.
    let mut readers: BTreeMap<Option<u64>, Vec<(usize, Node)>> = BTreeMap::new();
    let mut written: Vec<Vec<Option<u64>>> = Vec::new();
    for (number, action) in actions.iter().enumerate() {
        let (mut indices, mut needs) = (Vec::new(), Vec::new());
        action.list(&mut indices, &mut needs);
        written.push(indices.into_iter().map(|index| graph.as_constant(index)).collect());
        for node in graph.cone(needs) {
            let word = match graph.term(node) {
                Term::State(word) => Some(word as u64),
                Term::Indexed(_) => None,
                _ => continue,
            };
            readers.entry(word).or_default().push((number, node));
        }
    }
    let readers_of =
        |number: usize| written[number].iter().filter_map(|word| readers.get(word)).flatten();
    let (mut begun, mut done) = (vec![false; actions.len()], vec![false; actions.len()]);
    let mut stack: Vec<(usize, bool)> = (0..actions.len()).map(|number| (number, false)).collect();
    let mut ordered = Vec::new();
    while let Some((number, is_due)) = stack.pop() {
        if is_due {
            done[number] = true;
            let later = readers_of(number).filter(|reader| !done[reader.0]);
            ordered.push(Ordered {
                action: &actions[number],
                reads_first: later.map(|reader| reader.1).collect(),
            });
        } else if !std::mem::replace(&mut begun[number], true) {
            stack.push((number, true));
            stack.extend(readers_of(number).map(|reader| (reader.0, false)));
        }
    }
    ordered
}
