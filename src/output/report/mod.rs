//! `report.json`, and the same for a terminal.

pub(crate) mod advice;
pub(crate) mod caveats;
mod summary;

use crate::design::models::panel::PanelModel;
use crate::design::plan::Plan;
use crate::fpga::margin::Margin;
use crate::probe::checks::{Check, Unit, Verdict, Violation};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

/// What a simulation, a check of a capture, or a place and route found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The design's name.
    pub design: String,
    /// What the limits come to. None if no model ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Outcome>,
    /// How many of the source's frames were shown, and how often lock was lost. Only a replay and
    /// a source with habits have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// Why the picture is not shown to be right, whatever the limits come to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shortfalls: Vec<String>,
    /// What was shortened or assumed. These are among the notes too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub caveats: Vec<String>,
    /// What would show the limits that were not shown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub to_show: Vec<String>,
    /// The first ten violations of each limit.
    pub violations: Vec<Violation>,
    /// What a reader should know of how the result came about.
    pub notes: Vec<String>,
    /// After place and route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logic_cells: Option<u32>,
    /// After place and route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block_rams: Option<u32>,
    /// The placer's seed that closed timing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u32>,
    /// Every clock, after place and route.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clocks: Vec<ClockSpeed>,
    /// Results that have no limit, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<&'static str, f64>,
    /// Every limit of the models, with its worst measured value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    /// The limits that were neither met nor violated, because nothing showed them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub not_checked: Vec<String>,
    plan: BTreeMap<&'static str, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) margins: Vec<Margin>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) margins_leave_out: Vec<&'static str>,
}

/// What a waveform's limits come to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// At least one was violated.
    Violated,
    /// None was violated, but some were not checked or could not be decided, or there is a shortfall.
    NotAllShown,
    /// Every limit that pin events can show was shown to be met.
    AllShown,
}

/// How fast a clock must run, and how fast nextpnr says that it can.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClockSpeed {
    /// The clock's net.
    pub name: String,
    /// What the design needs.
    pub needed_mhz: f64,
    /// What the routed logic allows.
    pub achieved_mhz: f64,
}

impl ClockSpeed {
    pub(crate) fn in_words(&self) -> String {
        format!(
            "{} reaches {:.1} MHz and needs {:.1}",
            self.name, self.achieved_mhz, self.needed_mhz
        )
    }
}

impl Report {
    pub(crate) fn named(design: &str) -> Self {
        Self { design: design.to_owned(), ..Self::default() }
    }

    pub(crate) fn new(plan: &Plan) -> Self {
        let leave_out = (!plan.layout.margins.is_empty()).then(|| Margin::LEAVES_OUT.to_vec());
        let mut report = Self {
            notes: plan.notes().to_vec(),
            caveats: Vec::from_iter(plan.design.machine_caveat()),
            plan: plan.layout.facts.iter().cloned().collect(),
            margins: plan.layout.margins.clone(),
            margins_leave_out: leave_out.unwrap_or_default(),
            ..Self::named(plan.name())
        };
        let assumed = [caveats::assumed_of_fpga(plan), caveats::assumed_of_pairs(plan)];
        assumed.into_iter().flatten().for_each(|caveat| report.add_caveat(caveat));
        report
    }

    pub(crate) fn add_findings(&mut self, model: &PanelModel) {
        self.violations = model.violations().to_vec();
        self.checks = model.checks().to_vec();
        self.figures.insert("frames", model.frames().into());
        self.figures.extend(model.figures());
        let unseen = self.checks.iter().filter(|check| check.verdict == Verdict::NotChecked);
        self.not_checked = unseen.map(Check::title).collect();
        self.not_checked.extend(model.unchecked().iter().map(|&row| row.to_owned()));
        let all_shown = self.not_shown().next().is_none();
        self.verdict = Some(match self.violations.is_empty() {
            false => Outcome::Violated,
            true if all_shown && self.shortfalls.is_empty() => Outcome::AllShown,
            true => Outcome::NotAllShown,
        });
        if all_shown {
            self.to_show.clear();
        }
    }

    pub(crate) fn add_caveat(&mut self, caveat: String) {
        self.notes.push(caveat.clone());
        self.caveats.push(caveat);
    }

    /// The notes that do not stand beside the verdict.
    pub(crate) fn other_notes(&self) -> Vec<&String> {
        self.notes.iter().filter(|note| !self.caveats.contains(note)).collect()
    }

    fn not_shown(&self) -> impl Iterator<Item = &Check> {
        self.checks
            .iter()
            .filter(|check| matches!(check.verdict, Verdict::NotChecked | Verdict::Undecided))
    }

    pub(crate) fn verdict_in_words(&self) -> String {
        let words = match (self.verdict, self.seed) {
            (None, None) => {
                "the design works on paper. `tcon sim` runs it against the panel's limits."
            }
            (None, Some(_)) => "the routed design meets timing.",
            (Some(Outcome::Violated), _) => "violated. Do not connect the panel.",
            (Some(Outcome::AllShown), _) => "all limits were shown to be met.",
            (Some(Outcome::NotAllShown), _) => {
                let mut symbols: Vec<&str> = self.not_shown().map(|check| check.symbol).collect();
                symbols.dedup();
                let limits = (!symbols.is_empty())
                    .then(|| format!("these limits were not shown: {}", symbols.join(", ")));
                let causes: Vec<String> = self.shortfalls.iter().cloned().chain(limits).collect();
                return format!("no violation, but {}.", causes.join("; "));
            }
        };
        words.to_owned()
    }

    /// The sentences that stand beside the verdict.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = String> {
        let is_open = self.verdict == Some(Outcome::NotAllShown);
        let advice = self.to_show.iter().filter(move |_| is_open);
        let shortfalls = self.shortfalls.iter().filter(move |_| !is_open);
        (advice.map(|advice| format!("To show them, {advice}.")))
            .chain(shortfalls.map(|shortfall| format!("Also, {shortfall}.")))
            .chain(self.source.clone())
            .chain(self.caveats.iter().map(|caveat| format!("Caveat: {caveat}.")))
    }

    /// The "N violations" line, if a model ran.
    pub(crate) fn tally(&self) -> Option<String> {
        let count: u64 = self.checks.iter().map(|check| check.violations).sum();
        let mut line = format!("{count} violation{}", if count == 1 { "" } else { "s" });
        let open = [(Verdict::Undecided, "undecided"), (Verdict::NotChecked, "not checked")];
        for (verdict, name) in open {
            match self.checks.iter().filter(|check| check.verdict == verdict).count() {
                0 => {}
                count => line += &format!(", {count} {name}"),
            }
        }
        (!self.checks.is_empty()).then_some(line)
    }

    /// The first of each limit.
    pub(crate) fn first_violations(&self) -> impl Iterator<Item = &Violation> {
        let mut seen = BTreeSet::new();
        self.violations
            .iter()
            .filter(move |violation| seen.insert((violation.symbol, violation.what)))
    }

    /// The tightest first. Counts are meant to be exact, so they come last.
    pub(crate) fn checks_by_slack(&self) -> Vec<&Check> {
        let mut checks: Vec<&Check> = self.checks.iter().collect();
        checks.sort_by(|a, b| a.relative_slack().total_cmp(&b.relative_slack()));
        checks.sort_by_key(|check| check.unit == Unit::Count);
        checks
    }

    /// The text of `report.json`.
    pub fn json(&self) -> anyhow::Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.design)?;
        for (label, fact) in &self.plan {
            writeln!(f, "  {label:<8}{fact}")?;
        }
        if !self.margins.is_empty() {
            writeln!(f, "\nWorst-case margins, summed in ns:")?;
            self.margins.iter().try_for_each(|margin| writeln!(f, "  {margin}"))?;
        }
        if !self.margins_leave_out.is_empty() {
            writeln!(f, "  They leave out: {}.", self.margins_leave_out.join("; "))?;
        }
        if let (Some(cells), Some(rams), Some(seed)) =
            (self.logic_cells, self.block_rams, self.seed)
        {
            writeln!(f, "\n{cells} logic cells and {rams} block RAMs, placed with seed {seed}")?;
        }
        for ClockSpeed { name, needed_mhz, achieved_mhz } in &self.clocks {
            writeln!(f, "  {name}: {achieved_mhz:.1} MHz, and {needed_mhz:.1} are needed")?;
        }
        if !self.checks.is_empty() {
            writeln!(f, "\nLimits:")?;
            self.checks.iter().try_for_each(|check| writeln!(f, "  {check}"))?;
        }
        self.tally().iter().try_for_each(|tally| writeln!(f, "\n{tally}"))?;
        for violation in self.first_violations() {
            writeln!(f, "  {violation}\n    {}", advice::where_to_look(violation))?;
        }
        if self.verdict.is_some() {
            writeln!(f, "Verdict: {}", self.verdict_in_words())?;
        }
        self.remarks().try_for_each(|remark| writeln!(f, "  {remark}"))?;
        self.other_notes()
            .iter()
            .try_for_each(|note| writeln!(f, "note: {}", note.replace(char::is_control, " ")))
    }
}
