//! Finds the registers that never change, and those that always equal another.

use super::draft::Update;
use super::graph::{Graph, Node};
use rustc_hash::FxHashMap;

/// Drops their updates, and gives what their readers should read instead.
pub(super) fn drop_redundant(
    graph: &mut Graph,
    updates: &mut Vec<Update>,
    state: &[u64],
    may_go: impl Fn(usize) -> bool,
) -> FxHashMap<Node, Node> {
    let (mut stand_ins, mut first) = (FxHashMap::default(), FxHashMap::default());
    updates.retain(|&Update { clock, index, value }| {
        let word = graph.as_constant(index).map(|word| word as usize).filter(|&word| may_go(word));
        let Some((word, held)) = word.zip(graph.word_at(index)) else { return true };
        let initial = graph.constant(state[word]);
        let stand_in = match graph.replace(value, &mut FxHashMap::from_iter([(held, initial)])) {
            next if next == initial => initial,
            _ => *first.entry((clock, value, initial)).or_insert(held),
        };
        stand_ins.extend((stand_in != held).then_some((held, stand_in)));
        stand_in == held
    });
    stand_ins
}
