//! Puts writes behind branches, so that a register which keeps its value costs nothing.

use super::graph::{Graph, Node, Operator, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The word of the state at `index` takes `value`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Write {
    pub index: Node,
    pub value: Node,
}

/// The actions of a list all see the state as it was before any of them.
#[derive(Clone, PartialEq)]
pub(crate) enum Action {
    Write(Write),
    /// The first list if `test` is zero, and the second if it is one.
    Branch {
        test: Node,
        arms: [Vec<Action>; 2],
    },
}

impl Action {
    /// Adds the indices that it may write, and the nodes that it may need.
    pub fn list(&self, indices: &mut Vec<Node>, needs: &mut Vec<Node>) {
        match self {
            Self::Write(Write { index, value }) => {
                indices.push(*index);
                needs.extend([index, value]);
            }
            Self::Branch { test, arms } => {
                needs.push(*test);
                arms.iter().flatten().for_each(|action| action.list(indices, needs));
            }
        }
    }
}

/// Actions with the effect of `writes`.
pub(super) fn actions(graph: &mut Graph, writes: &[Write]) -> Vec<Action> {
    let mut left: BTreeMap<usize, Write> = writes.iter().copied().enumerate().collect();
    let mut decided_by: BTreeMap<Node, Vec<usize>> = BTreeMap::new();
    for (number, &write) in writes.iter().enumerate() {
        for test in enables(graph, write) {
            decided_by.entry(test).or_default().push(number);
        }
    }
    let mut list = Vec::new();
    while let Some((&test, group)) = decided_by.iter().max_by_key(|(_, group)| group.len()) {
        let group: Vec<Write> = group.iter().filter_map(|number| left.remove(number)).collect();
        let arms = [0, 1].map(|level| {
            let changes = changes_if(graph, &group, test, level);
            actions(graph, &changes)
        });
        list.push(Action::Branch { test, arms });
        decided_by.retain(|_, group| {
            group.retain(|number| left.contains_key(number));
            !group.is_empty()
        });
    }
    list.extend(left.into_values().map(Action::Write));
    list
}

/// The bits that decide whether `write` changes anything.
fn enables(graph: &mut Graph, write: Write) -> Vec<Node> {
    let mut tests = Vec::new();
    let choice = match graph.term(write.value) {
        Term::Select(test, ..) => Some(test),
        _ => None,
    };
    gather_bits(graph, choice.unwrap_or(write.value), &mut tests);
    let may_hold = may_hold(graph, write);
    tests.retain(|&test| {
        (may_hold && Some(test) == choice)
            || (test != write.value
                && (0..2).any(|level| changes_if(graph, &[write], test, level).is_empty()))
    });
    tests
}

/// Whether one of the choices of a write's value is the word's own.
fn may_hold(graph: &Graph, Write { index, value }: Write) -> bool {
    match graph.term(value) {
        Term::State(word) => graph.as_constant(index) == Some(word as u64),
        Term::Select(_, then, otherwise) => {
            [then, otherwise].into_iter().any(|value| may_hold(graph, Write { index, value }))
        }
        _ => false,
    }
}

/// `node` if it is a bit, and the bits that gates make it from.
fn gather_bits(graph: &Graph, node: Node, bits: &mut Vec<Node>) {
    if graph.possible_bits(node) != 1 || graph.as_constant(node).is_some() || bits.contains(&node) {
        return;
    }
    bits.push(node);
    if let Term::Binary(Operator::And | Operator::Or | Operator::Xor, left, right) =
        graph.term(node)
    {
        [left, right].into_iter().for_each(|operand| gather_bits(graph, operand, bits));
    }
}

/// What `writes` come to while `test` is at `level`, without those that then change nothing.
fn changes_if(graph: &mut Graph, writes: &[Write], test: Node, level: u64) -> Vec<Write> {
    let mut known = FxHashMap::from_iter([(test, graph.constant(level))]);
    let change = |&Write { index, value }: &Write| {
        let (held, value) = (graph.word_at(index), graph.replace(value, &mut known));
        let holds = held.is_some_and(|held| graph.replace(held, &mut known) == value);
        (!holds).then_some(Write { index, value })
    };
    writes.iter().filter_map(change).collect()
}
