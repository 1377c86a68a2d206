//! Orders the writes of a phase, so that few old values have to be kept in registers.

use crate::hdl::flat::circuit::Phase;
use crate::hdl::flat::graph::{Graph, Node, Term};
use std::collections::BTreeMap;

pub(super) struct Write {
    pub index: Node,
    pub value: Node,
    /// The reads of what it overwrites, which must be made first.
    pub reads_first: Vec<Node>,
}

/// A word is written after those that read it, as far as the circuit's loops allow.
pub(super) fn order(graph: &Graph, phase: &Phase) -> Vec<Write> {
    // `None` stands for any word of any memory.
    let written = |write: usize| graph.as_constant(phase[write].0);
    let mut readers: BTreeMap<Option<u64>, Vec<(usize, Node)>> = BTreeMap::new();
    for (write, &(index, value)) in phase.iter().enumerate() {
        for node in graph.cone([index, value]) {
            match graph.term(node) {
                Term::State(word) => {
                    readers.entry(Some(word as u64)).or_default().push((write, node))
                }
                Term::Indexed(_) => readers.entry(None).or_default().push((write, node)),
                _ => {}
            }
        }
    }
    let readers_of = |write: usize| readers.get(&written(write)).into_iter().flatten();
    let (mut begun, mut ordered) = (vec![false; phase.len()], Vec::new());
    let mut stack: Vec<(usize, bool)> = (0..phase.len()).map(|write| (write, false)).collect();
    while let Some((write, is_due)) = stack.pop() {
        if is_due {
            let (index, value) = phase[write];
            ordered.push(Write {
                index,
                value,
                reads_first: readers_of(write).map(|reader| reader.1).collect(),
            });
        } else if !std::mem::replace(&mut begun[write], true) {
            stack.push((write, true));
            stack.extend(readers_of(write).map(|reader| (reader.0, false)));
        }
    }
    ordered
}
