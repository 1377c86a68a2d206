//! Whether one feed works at one clock. The answer depends on the arguments alone, and it is final:
//! nothing refuses a candidate that has passed.

use super::candidates::{Choice, Clock};
use super::requirements::{Feed, Mode, Requirements};
use crate::fpga::layout::Layout;
use crate::fpga::margin::Margin;
use crate::fpga::pins::tight_skew;
use crate::fpga::pll::Pll;
use crate::parts::panels::Panel;
use crate::refusal::{Amount, Blamed, Cause, Change, Refusal, Result, Stage};
use crate::units::{Hz, MS, Time};
use crate::video::format::SourceFormat;
use crate::video::glass::Glass;
use crate::video::memory::{Job, Load, MemoryPlan};
use crate::video::needs::{Demand, Needs};
use crate::video::panel::PanelPlan;
use crate::video::scan::plan::Frame;
use std::sync::Arc;

/// A typed `panel.frame-rate` may be missed by this share.
const RATE_TOLERANCE: f64 = 0.05;
/// While it finds a source, a locked scan may pause for a frame and the source's allowed blanking.
const FRAMES_TO_FIND_A_SOURCE: f64 = 2.5;

/// A candidate that works.
pub(super) struct Solution<'a> {
    pub feed: &'a Feed,
    pub layout: &'a Layout,
    pub clock: Clock,
    pub pll: Pll,
    /// One for each of the source's.
    pub modes: Vec<ModePlan>,
    /// Of the panel's pins.
    pub margins: Vec<Margin>,
}

#[derive(Clone, Debug)]
pub(crate) struct ModePlan {
    pub panel: Arc<dyn PanelPlan>,
    pub frame: Frame,
    /// None if the source is the test card.
    pub memory: Option<Arc<dyn MemoryPlan>>,
    /// What that memory gets of the source.
    pub kept: Option<SourceFormat>,
}

impl Requirements<'_> {
    /// The checks that no clock changes: the feed's pins, and the size of its memory.
    pub fn admit<'a>(&self, feed: &'a Feed) -> Result<&'a Layout> {
        let layout = feed.layout.as_ref().as_ref().map_err(Refusal::clone)?;
        for (index, mode) in self.modes.iter().enumerate() {
            let Some((memory, depth)) = &feed.memory else { break };
            let fits = self.load(mode, mode.kept(*depth)).map_or(Ok(()), |load| memory.fits(&load));
            fits.map_err(|refusal| self.in_mode(index, refusal.at(Stage::Size)))?;
        }
        Ok(layout)
    }

    /// `layout` is what [`Self::admit`] gave for the feed.
    pub fn evaluate<'a>(
        &self,
        feed: &'a Feed,
        layout: &'a Layout,
        clock: Clock,
    ) -> Result<Solution<'a>> {
        let Panel { glass, kind, .. } = &self.video.panel;
        let ticks = if let Choice::Divided(ticks) = clock.choice { Some(ticks) } else { None };
        let (mut modes, mut bottleneck) = (Vec::new(), Blamed::Board);
        for (index, mode) in self.modes.iter().enumerate() {
            let (panel, needs) = kind.plan(glass, clock.scan, Demand { ticks, ..feed.demand })?;
            let plan = self.plan_mode(feed, mode, clock.scan, panel, &needs);
            modes.push(plan.map_err(|refusal| self.in_mode(index, refusal))?);
            bottleneck = needs.bottleneck;
        }
        let (reference, device) = (self.board.oscillator.frequency, self.board.device);
        let mut pll = Pll::new(reference, clock.scan);
        let skews = [
            tight_skew(&layout.pins, device),
            ("level shifter", glass.level_shifter_skew.0),
            ("buffer", glass.buffer_skew.0),
        ];
        let margins = modes[0].panel.margins(&mut pll, device, skews);
        check_margins(&margins, glass, bottleneck)?;
        Ok(Solution { feed, layout, clock, pll, modes, margins })
    }

    fn load(&self, mode: &Mode, kept: Option<SourceFormat>) -> Option<Load> {
        let (device, halves) = (self.board.device, self.video.panel.kind.halves());
        Some(Load { device, source: kept?, halves, picture: mode.picture })
    }

    fn plan_mode(
        &self,
        feed: &Feed,
        mode: &Mode,
        clock: Hz,
        mut panel: Box<dyn PanelPlan>,
        needs: &Needs,
    ) -> Result<ModePlan> {
        let glass = &self.video.panel.glass;
        let kept = feed.memory.as_ref().and_then(|(_, depth)| mode.kept(*depth));
        let follows = feed.is_locked.then_some(mode.rate);
        let (frame, memory) = match (&feed.memory, &mode.source, self.load(mode, kept)) {
            (Some((memory, _)), Some(source), Some(load)) => {
                let (frame, memory) = memory.plan(&Job {
                    load,
                    source_clock: source.clock(self.board, clock).1,
                    longest_pause: self.video.longest_pause,
                    needs,
                    clock,
                    own_rate: self.own_rate,
                })?;
                match follows {
                    Some(rate) => check_frame_time(glass, rate, FRAMES_TO_FIND_A_SOURCE)?,
                    None => check_own_rate(glass, needs, frame.rate(clock))?,
                }
                (frame, Some(memory))
            }
            _ => {
                let frame = Frame::free_running(
                    needs,
                    mode.picture,
                    clock,
                    "source.frame-rate",
                    mode.rate,
                )?;
                check_frame_time(glass, mode.rate, 1.0)?;
                (frame, None)
            }
        };
        panel.fit_to(&frame, clock, follows).map_err(|refusal| refusal.at(Stage::Limits))?;
        Ok(ModePlan { panel: panel.into(), frame, memory, kept })
    }
}

fn check_frame_time(glass: &Glass, rate: Hz, frames: f64) -> Result<()> {
    let (key, longest, most) =
        ("panel.max-frame-time", rate.duration(frames), glass.max_frame_time);
    if longest <= most {
        return Ok(());
    }
    let takes = (format!("at {rate} the scan may come round only after"), Amount::Time(longest));
    let cause = Cause::short(takes, ("the most is", Amount::Time(most)));
    let cure = Change::set(key, Time((longest.0 / MS + 1) * MS).to_string());
    Err(Refusal::new(Blamed::key(key, most), cause).at(Stage::Rate).cured_by(cure))
}

/// A panel whose line is fixed may not reach the rate that it was aimed at.
fn check_own_rate(glass: &Glass, needs: &Needs, rate: Hz) -> Result<()> {
    let is_missed = |typed: &Hz| (rate.0 / typed.0 - 1.0).abs() > RATE_TOLERANCE;
    let Some(typed) = glass.frame_rate.filter(is_missed) else {
        return check_frame_time(glass, rate, 1.0);
    };
    let gives = (format!("lines of {} give", needs.why), Amount::Rate(rate));
    let cause = Cause::short(gives, ("that is more than 5 % from", Amount::Rate(typed)));
    let cure = Change::set("panel.frame-rate", rate.0.round() as i64);
    Err(Refusal::new(Blamed::key("panel.frame-rate", typed), cause).at(Stage::Rate).cured_by(cure))
}

/// With no skew of the user's own to blame, it is the `bottleneck` that sets the clock.
fn check_margins(margins: &[Margin], glass: &Glass, bottleneck: Blamed) -> Result<()> {
    let Some(worst) = Margin::worst(margins).filter(|worst| worst.margin_ps < 0) else {
        return Ok(());
    };
    let blamed = match (glass.buffer_skew, glass.level_shifter_skew) {
        (buffer, shifter) if buffer > shifter => Blamed::key("panel.buffer-skew", buffer),
        (_, shifter) if shifter.0 > 0 => Blamed::key("panel.level-shifter-skew", shifter),
        _ => bottleneck,
    };
    let rule = format!("no margin is left, and at least 0 ns is needed. {worst}");
    Err(Refusal::new(blamed, Cause::Rule(rule)).at(Stage::Margins))
}
