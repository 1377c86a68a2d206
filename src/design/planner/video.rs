//! The plan of a source joined to a panel: the best candidate, with its notes and facts.

use super::candidates::Choice;
use super::evaluate::{ModePlan, Solution};
use super::rank::{Effort, best};
use super::requirements::Requirements;
use crate::design::file::video::Video;
use crate::fpga::board::Board;
use crate::fpga::layout::Layout;
use crate::fpga::margin::Margin;
use crate::parts::chips::w33d0160::plan::LinkPlan;
use crate::parts::sources::Source;
use crate::probe::pin::Pin;
use crate::refusal::Result;
use crate::units::{Hz, Time};
use crate::video::panel::{Risk, Wanted};
use crate::video::power::plan::PowerPlan;

#[derive(Clone, Debug)]
pub(crate) struct VideoPlan {
    pub video: Video,
    /// The scan's.
    pub clock: Hz,
    /// One for each of the source's.
    pub modes: Vec<ModePlan>,
    /// Whether the panel waits for the source's lines.
    pub locked: bool,
    pub risk: Risk,
    pub power: PowerPlan,
    pub status: Option<LinkPlan>,
}

pub(super) fn plan_controller(
    board: &Board,
    chosen: &[(String, String)],
    video: &Video,
    effort: Effort,
) -> Result<(VideoPlan, Layout)> {
    let requirements = Requirements::new(board, chosen, video, None)?;
    let usual = best(&requirements, effort)?;
    // Fewer samples of each dot are better than a clock that place and route may miss.
    let can_yield =
        video.fastest_source().is_some_and(|source| source.barest_clock(board).is_some());
    let ceiling = (can_yield && usual.is_strained()).then(|| usual.likely_reach());
    let pressed = ceiling.and_then(|_| Requirements::new(board, chosen, video, ceiling).ok());
    let slower = pressed.as_ref().and_then(|pressed| best(pressed, effort).ok());
    let (solution, video) = (slower.unwrap_or(usual), &requirements.video);
    let mut layout = Layout { pll: Some(solution.pll), ..solution.layout.clone() };
    layout.notes.extend(notes(video, &solution));
    let risk =
        if solution.is_strained() { Risk::OfTheFpga } else { solution.modes[0].panel.risk() };
    // Pairs leave the scan no slower clock to fall back on.
    if solution.is_strained() && video.panel.kind.serial_bits().is_some() {
        let scan = solution.clock.scan;
        layout
            .notes
            .push(format!("this link needs a scan of {scan}, which place and route may not reach"));
    }
    let Solution { feed, clock, modes, margins, .. } = solution;
    let of_memory = modes[0].memory.iter().flat_map(|memory| memory.margins()).collect();
    let of_source = video.fastest_source().map(|source| source.margins(board, clock.scan));
    for margins in [margins, of_memory, of_source.unwrap_or_default()] {
        layout.notes.extend(Margin::worst(&margins).and_then(Margin::warning));
        layout.margins.extend(margins);
    }
    for margin in layout.source_clock.iter().flat_map(|clock| clock.margins(None)) {
        layout.notes.extend(margin.warning());
        layout.margins.push(margin);
    }

    let (clock, oscillator) = (clock.scan, board.oscillator.frequency);
    let frame_time = |ModePlan { frame, .. }: &ModePlan| {
        clock.duration(f64::from(frame.lines()) * f64::from(frame.line)).0
    };
    // The bias waits for a frame, and a monitor has none.
    let longest_frame =
        modes.iter().map(frame_time).max().filter(|_| video.panel.kind.has_supplies());
    let longest_frame = Time(longest_frame.unwrap_or(0));
    let plan = VideoPlan {
        power: PowerPlan {
            start_up: [false, true].map(|shortened| modes[0].panel.start_up_time(shortened)),
            ..PowerPlan::new(&video.power, oscillator, longest_frame, &mut layout.notes)
        },
        status: video.status.map(|link| LinkPlan::new(&link, oscillator)),
        video: video.clone(),
        locked: feed.is_locked,
        risk,
        clock,
        modes,
    };
    layout.facts = plan.facts(board);
    Ok((plan, layout))
}

fn notes(video: &Video, Solution { clock, modes, .. }: &Solution) -> Vec<String> {
    let (ModePlan { panel, memory, kept, .. }, source) = (&modes[0], video.fastest_source());
    let mut notes = Vec::from_iter(match clock.choice {
        Choice::Near(Wanted { key, clock: wanted, is_typed: true, .. }, ticks) => {
            let made = Hz(clock.scan.0 / f64::from(ticks));
            (wanted.0 - made.0 >= 1.0).then(|| {
                format!("{key} = {wanted}: the PLL cannot make it, so the nearest lower one, {made}, is used")
            })
        }
        Choice::Divided(_) => panel.note_of_clock(),
        Choice::Near(..) | Choice::Free => None,
    });
    notes.extend(
        source.zip(*kept).and_then(|(source, kept)| kept.depth.loss(source.format().depth)),
    );
    if let Some(machine) = &video.machine {
        notes.extend(machine.notes.iter().cloned().chain(machine.caveat()));
    }
    notes.extend(video.panel.kind.notes());
    notes.extend(modes.iter().map(|mode| mode.panel.notes()).max().unwrap_or_default());
    notes.extend(source.iter().flat_map(|source| source.notes()));
    notes.extend(memory.iter().flat_map(|memory| memory.notes()));
    notes
}

impl VideoPlan {
    /// The mode that a simulation sends.
    pub fn sent(&self) -> &ModePlan {
        &self.modes[self.video.sent]
    }

    fn facts(&self, board: &Board) -> Vec<(&'static str, String)> {
        let (glass, clock, ModePlan { panel, frame, memory, .. }) =
            (&self.video.panel.glass, self.clock, self.sent());
        let source = match &self.video.source {
            Source::TestCard { is_own_pace: true, .. } => {
                format!("test card at {}", frame.rate(clock))
            }
            Source::TestCard { frame_rate, .. } => format!("test card at {frame_rate}"),
            Source::Live(source) => {
                let (hactive, vactive) = source.format().size();
                let on_pll = source.clock(board, clock).0 == Pin::PanelClk;
                let sampled = if on_pll { ", sampled on the scan's clock" } else { "" };
                format!(
                    "{hactive}x{vactive} at {}, {}{sampled}",
                    source.format().timing.frame_rate(),
                    source.describe()
                )
            }
        };
        let mut scan = format!(
            "{} lines of {} at a clock of {clock}",
            frame.lines(),
            clock.duration(frame.line)
        );
        if memory.is_some() && !self.locked {
            scan += &format!(", running free at {}", frame.rate(clock));
        }
        let mut facts = vec![
            ("source", source),
            ("panel", format!("{}x{}, {}", glass.width, glass.height, panel.describe(clock))),
            ("scan", scan),
        ];
        if self.video.panel.kind.has_supplies() {
            facts.push((
                "power",
                format!("fully on {} after the PLL locks", self.power.time_to_on()),
            ));
        } else if memory.is_some() {
            facts.push(("picture", format!("{}x{}", frame.picture.width, frame.picture.height)));
        }
        if let Some(source) = self.video.source.live() {
            let (_, sampling) = source.clock(board, clock);
            facts.extend(source.spike_filter().map(|filter| ("filter", filter.describe(sampling))));
            facts.extend(source.facts(board, sampling));
        }
        facts.extend(memory.iter().flat_map(|memory| memory.facts()));
        let modes = self.video.modes.iter().filter_map(|(source, _)| source.timing()).zip(1..);
        let modes: Vec<String> = modes
            .map(|(timing, number)| {
                format!(
                    "{number}: {}x{} at {:.0} Hz",
                    timing.hactive,
                    timing.vactive,
                    timing.frame_rate().0
                )
            })
            .collect();
        if modes.len() > 1 {
            facts.push((
                "modes",
                format!(
                    "{}; the other lines are of mode {}",
                    modes.join(", "),
                    self.video.sent + 1
                ),
            ));
        }
        facts.extend(self.status.map(|link| ("status", link.describe(board.oscillator.frequency))));
        facts
    }
}
