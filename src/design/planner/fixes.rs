//! Searches for edits that turn a refused design into a plan. Each one that it gives has been planned.
//!
//! It tries each move at its full strength. One that changes the refusal is followed by further
//! moves, nearest miss first. A fix is then weakened for as long as it still works.

use super::moves::{Kind, Move, moves};
use super::product::{CircuitPlan, Effort, plan_product};
use crate::design::file::Design;
use crate::refusal::{Blamed, Change, Refusal};
use crate::units::Hz;

const MOST_FIXES: usize = 3;
const MOST_MOVES: usize = 4;
/// The designs that a search tries before it gives up: once it has a fix, and while it has none.
const TRIALS: [u32; 2] = [40, 90];

/// The refusal with the setting that it blames spelt out, and its fixes.
pub(crate) fn explain(design: &Design, refusal: Refusal, with_fixes: bool) -> String {
    let fixes =
        if with_fixes { Search::new(design).run(refusal.clone(), MOST_FIXES) } else { vec![] };
    let (key, mut value) = match refusal.blamed.clone() {
        Blamed::Key { key, value } => (key, value),
        Blamed::Memory if let Some(typed) = typed_memory(design) => typed,
        Blamed::Memory | Blamed::Board => ("board".to_owned(), format!("{:?}", design.board.name)),
    };
    if !design.gives(&key) {
        value += " (the default)";
    }
    Refusal { blamed: Blamed::Key { key, value }, ..refusal }.text(&fixes)
}

fn typed_memory(design: &Design) -> Option<(String, String)> {
    let keys = ["memory.words", "memory.buffers", "memory.kind"];
    let mut typed = keys.into_iter().filter_map(|key| Some((key, design.value(key)?)));
    let narrows =
        |value: &toml::Value| value.as_str() != Some("auto") && value.as_integer() != Some(1);
    typed.find(|(_, value)| narrows(value)).map(|(key, value)| (key.to_owned(), value.to_string()))
}

type Goal<'a> = dyn Fn(&Design, &CircuitPlan) -> bool + 'a;

pub(super) struct Search<'a> {
    design: &'a Design,
    /// The moves that it may make.
    pub allows: fn(&Move) -> bool,
    /// What a plan must be as well, to count as a fix.
    pub goal: Option<&'a Goal<'a>>,
    trials: u32,
}

/// Some moves, each at the last of its strengths.
#[derive(Clone, Default)]
struct Path {
    moves: Vec<Move>,
    /// The scan's clock that its last cure was worked out for.
    clock: Option<Hz>,
}

enum Outcome {
    Works,
    Refused(Box<Design>, Refusal),
    Useless,
}

impl Path {
    /// Of two changes of one key, the later stands.
    fn changes(&self) -> Vec<Change> {
        let mut changes: Vec<Change> = Vec::new();
        for change in self.moves.iter().flat_map(|one| one.strengths.last()).flatten() {
            changes.retain(|earlier| earlier.key() != change.key());
            changes.push(change.clone());
        }
        changes
    }

    fn has(&self, kind: Kind) -> bool {
        self.moves.iter().any(|one| one.kind == kind)
    }

    /// Whether it does all that `other` does, if perhaps on another board or to another degree.
    fn covers(&self, other: &Self) -> bool {
        other.moves.iter().all(|one| self.has(one.kind))
    }
}

impl<'a> Search<'a> {
    pub fn new(design: &'a Design) -> Self {
        Self { design, allows: |_| true, goal: None, trials: 0 }
    }

    /// Up to `most` fixes of the design's `refusal`.
    pub fn run(&mut self, refusal: Refusal, most: usize) -> Vec<Vec<Change>> {
        let mut open = vec![(Path::default(), self.design.clone(), refusal)];
        let (mut found, mut seen) = (Vec::<Path>::new(), Vec::<Vec<Change>>::new());
        'search: while let Some((from, design, refusal)) = take_nearest(&mut open) {
            for next in moves(&design, &refusal).into_iter().filter(self.allows) {
                if found.len() == most || self.trials >= TRIALS[usize::from(found.is_empty())] {
                    break 'search;
                }
                let is_cure = next.kind == Kind::Cure;
                if from.has(next.kind) && !is_cure {
                    continue;
                }
                let clock = if is_cure { refusal.clock } else { from.clock };
                let path = Path { moves: [from.moves.clone(), vec![next]].concat(), clock };
                let changes = path.changes();
                let is_same = |other: &Vec<Change>| {
                    other.len() == changes.len() && other.iter().all(|one| changes.contains(one))
                };
                if seen.iter().any(is_same) || found.iter().any(|fix| path.covers(fix)) {
                    continue;
                }
                seen.push(changes);
                match self.attempt(&path) {
                    Outcome::Works => {
                        let fix = self.weakened(path);
                        found.retain(|earlier| !earlier.covers(&fix));
                        found.push(fix);
                    }
                    Outcome::Refused(design, new)
                        if new.cause != refusal.cause && path.moves.len() < MOST_MOVES =>
                    {
                        open.push((path, *design, new));
                    }
                    Outcome::Refused(..) | Outcome::Useless => {}
                }
            }
        }
        // A move may remove a key that only an earlier move had set.
        let is_edit =
            |change: &Change| !matches!(change, Change::Remove(key) if !self.design.has_key(key));
        found.iter().map(|fix| fix.changes().into_iter().filter(is_edit).collect()).collect()
    }

    fn attempt(&mut self, path: &Path) -> Outcome {
        self.trials += 1;
        let Ok(design) = self.design.changed(&path.changes()) else { return Outcome::Useless };
        if let Err(refusal) = plan_product(&design, Effort::Sample(path.clock)) {
            return Outcome::Refused(Box::new(design), refusal);
        }
        let meets = |goal: &Goal| {
            plan_product(&design, Effort::Whole).is_ok_and(|(plan, _)| goal(&design, &plan))
        };
        if self.goal.is_none_or(meets) { Outcome::Works } else { Outcome::Useless }
    }

    /// Leaves out each move that is not needed, and takes the mildest strength of the others.
    fn weakened(&mut self, mut path: Path) -> Path {
        for index in (0..path.moves.len()).rev() {
            // Without its last move, the path has already failed.
            let least = usize::from(index + 1 == path.moves.len());
            let with = |strengths: usize| {
                let mut weaker = path.clone();
                weaker.moves[index].strengths.truncate(strengths);
                weaker.moves.retain(|one| !one.strengths.is_empty());
                weaker
            };
            let mut weaker = (least..path.moves[index].strengths.len()).map(with);
            let works = weaker.find(|weaker| matches!(self.attempt(weaker), Outcome::Works));
            path = works.unwrap_or(path);
        }
        path
    }
}

/// Each doubling of the shortfall counts as much as one more key to edit.
fn take_nearest(open: &mut Vec<(Path, Design, Refusal)>) -> Option<(Path, Design, Refusal)> {
    let cost = |(path, _, refusal): &(Path, Design, Refusal)| {
        let distance = if refusal.stage.is_close() { 1.0 } else { refusal.cause.distance() };
        path.moves.iter().map(Move::cost).sum::<f64>() + distance.log2().min(MOST_MOVES as f64)
    };
    let nearest = (0..open.len()).min_by(|&a, &b| cost(&open[a]).total_cmp(&cost(&open[b])))?;
    Some(open.remove(nearest))
}
