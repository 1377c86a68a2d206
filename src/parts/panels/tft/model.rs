//! The module that a design file describes.

use super::keys::TftPanel;
use crate::parts::glass::rgb_module::{Blanking, NAME, Placement, TftModule, TftWiring};
use crate::probe::checks::{Bound, CheckId};
use crate::probe::edges::{ClockShape, Probe};
use crate::probe::limit::Limit;
use crate::probe::model::{Model, full_scale};
use crate::probe::pin::Pin;
use crate::units::Ps;
use crate::video::glass::Glass;

/// Those that it may have, unless a receiver makes them.
#[rustfmt::skip]
pub(crate) const PINS: &[Pin] = &[
    Pin::Pclk, Pin::De, Pin::Hsync, Pin::Vsync, Pin::R, Pin::G, Pin::B, Pin::D,
    Pin::Scl, Pin::Sda, Pin::CsN, Pin::ResetN,
];

/// All that judges its timing and draws its picture.
pub(crate) fn module_models(
    probe: &mut Probe,
    panel: &TftPanel,
    glass: &Glass,
) -> Vec<Box<dyn Model>> {
    let mut models: Vec<Box<dyn Model>> = vec![Box::new(tft_module(probe, panel, glass))];
    models.extend(Pace::new(probe, panel, glass).map(|pace| Box::new(pace) as _));
    models
}

pub(crate) fn placement(panel: &TftPanel, glass: &Glass) -> Placement {
    let (timing, lacks) = (&panel.timing, |pin| glass.left_out.has(pin));
    if lacks(Pin::De) {
        let first = [timing.hsync_len + timing.hback_porch, timing.vsync_len + timing.vback_porch];
        Placement::Syncs { first }
    } else if lacks(Pin::Hsync) || lacks(Pin::Vsync) {
        Placement::De { longest_rest: panel.longest_rest(glass) }
    } else {
        Placement::DeAndSyncs
    }
}

/// A monitor's limits are its mode's, and no key sets them.
pub(super) fn name(panel: &TftPanel) -> &'static str {
    if panel.mode.is_some() { "monitor" } else { NAME }
}

fn fastest_clock(panel: &TftPanel) -> Limit {
    Limit::new("max-clock", "pixel clock period", panel.limits.max_clock.period_ps() as i64)
}

fn tft_module(probe: &mut Probe, panel: &TftPanel, glass: &Glass) -> TftModule {
    let (timing, limits, words) = (&panel.timing, &panel.limits, panel.link.words);
    // A receiver gives whole bytes, and the time around its own clock's edges is its own affair.
    let is_wired = panel.link.serial_bits.is_none();
    let bits = if is_wired { panel.bits } else { 8 };
    let high = Limit::new("clock-high", "pixel clock high", limits.clock_high.0);
    let low = Limit::new("clock-low", "pixel clock low", limits.clock_low.0);
    let shape =
        is_wired.then(|| ClockShape::new(probe, name(panel), fastest_clock(panel), high, low));
    let placement = placement(panel, glass);
    let blanking = [
        (
            "its length in clocks",
            ["hfront-porch", "hsync-len", "hback-porch"],
            [timing.hfront_porch, timing.hsync_len, timing.hback_porch],
        ),
        (
            "its length in lines",
            ["vfront-porch", "vsync-len", "vback-porch"],
            [timing.vfront_porch, timing.vsync_len, timing.vback_porch],
        ),
    ]
    .map(|(what, keys, lengths)| {
        let mut check = |index: usize, bound| {
            probe.count(name(panel), keys[index], what, bound, lengths[index])
        };
        (!matches!(placement, Placement::De { .. })).then(|| Blanking {
            front: check(0, Bound::Min),
            sync: check(1, Bound::Min),
            back: (placement == Placement::DeAndSyncs)
                .then(|| [check(2, Bound::Min), check(2, Bound::Max)]),
        })
    });
    let colours = if words == 1 { [Pin::R, Pin::G, Pin::B] } else { [Pin::D; 3] };
    let wiring = TftWiring {
        name: name(panel),
        clock: (Pin::Pclk, !timing.pixelclk_active),
        de: (Pin::De, timing.de_active),
        hsync: (Pin::Hsync, timing.hsync_active),
        vsync: (Pin::Vsync, timing.vsync_active),
        data: if words == 1 { &[Pin::R, Pin::G, Pin::B] } else { &[Pin::D] },
        colour: Box::new(move |probe| colours.map(|pin| full_scale(probe.value(pin), bits))),
        words,
        placement,
    };
    let (size, window) = ((glass.width, glass.height), is_wired.then(|| limits.data()));
    TftModule::new(probe, wiring, size, window, blanking).with_clock(shape)
}

/// The limits that only some modules have: the slowest clock, and the totals of a line and a frame.
///
/// A scan stretches a line or a frame as it finds or loses its source. So unless the picture is
/// known to be still, only a total that is too long in three frames in a row counts. A monitor
/// forgives none.
struct Pace {
    /// The clock's level after its sampling edge, and the syncs' active ones.
    levels: [bool; 3],
    /// The first is for a module behind a receiver, whose clock nothing else judges.
    periods: [Option<CheckId>; 2],
    is_monitor: bool,
    /// For a line and for a frame: the least, and the most.
    totals: [[Option<CheckId>; 2]; 2],
    last_clock: Option<Ps>,
    were_active: [bool; 2],
    /// Since each sync began.
    counts: [Option<u32>; 2],
    /// In this frame and the two before it.
    longest: [[u32; 3]; 2],
    by_de: Option<DeLines>,
}

/// Where a module has no syncs, a line is from one start of DE to the next.
#[derive(Clone, Copy)]
struct DeLines {
    level: bool,
    longest_rest: u32,
    rest: u32,
    /// In clocks: the shortest that the keys allow, and the last that was seen.
    lines: [u32; 2],
}

impl Pace {
    fn new(probe: &mut Probe, panel: &TftPanel, glass: &Glass) -> Option<Self> {
        let (TftPanel { timing, limits, .. }, typed_totals) = (panel, panel.totals(glass));
        let by_de = match placement(panel, glass) {
            Placement::De { longest_rest } => {
                let lines = [typed_totals[0]; 2];
                Some(DeLines { level: timing.de_active, longest_rest, rest: 0, lines })
            }
            _ => None,
        };
        let slowest = limits.typed.min_clock.map(|clock| {
            let period = clock.period_ps().ceil() as Ps;
            probe.at_most(name(panel), Limit::new("min-clock", "pixel clock period", period))
        });
        let fastest =
            panel.link.serial_bits.map(|_| probe.at_least(name(panel), fastest_clock(panel)));
        let names = [
            (["min-htotal", "max-htotal"], "the number of clocks in a line"),
            (["min-vtotal", "max-vtotal"], "the number of lines in a frame"),
        ];
        let totals = [0, 1].map(|axis| {
            let ((_, least, most), (symbols, what)) = (limits.totals()[axis], names[axis]);
            // Without syncs, the porches show only in their sum.
            let least = by_de.map(|_| typed_totals[axis]).or(least);
            [(0, Bound::Min, least), (1, Bound::Max, most)].map(|(side, bound, limit)| {
                Some(probe.count(name(panel), symbols[side], what, bound, limit?))
            })
        });
        let levels = [!timing.pixelclk_active, timing.hsync_active, timing.vsync_active];
        let pace = Self {
            levels,
            periods: [fastest, slowest],
            is_monitor: panel.mode.is_some(),
            totals,
            last_clock: None,
            were_active: [true; 2],
            counts: [None; 2],
            longest: [[0; 3]; 2],
            by_de,
        };
        pace.periods.iter().chain(totals.as_flattened()).any(Option::is_some).then_some(pace)
    }

    /// One clock, or one line. Gives whether a sync begins with it.
    fn step(&mut self, axis: usize, sync: Pin, probe: &mut Probe) -> bool {
        let is_active = probe.level(sync) == Some(self.levels[1 + axis]);
        let begins = !std::mem::replace(&mut self.were_active[axis], is_active) && is_active;
        if let Some(total) = begins.then(|| self.counts[axis].replace(0)).flatten() {
            self.judge(axis, [total; 2], probe);
        }
        self.counts[axis] = self.counts[axis].map(|count| count.saturating_add(1));
        begins
    }

    /// One clock of a module with no syncs.
    fn step_by_de(&mut self, mut de: DeLines, probe: &mut Probe) {
        let is_active = probe.level(Pin::De) == Some(de.level);
        if is_active && de.rest > 0 {
            let clocks = self.counts[0].replace(0);
            if de.rest > de.longest_rest {
                // Blank lines cannot be seen, so their number lies between these two.
                if let (Some(rows), Some(clocks)) = (self.counts[1].replace(0), clocks) {
                    self.judge(1, de.lines.map(|line| rows.saturating_add(clocks / line)), probe);
                }
                self.end_frame(probe);
            } else if let Some(clocks) = clocks {
                de.lines[1] = clocks;
                self.judge(0, [clocks; 2], probe);
                self.counts[1] = self.counts[1].map(|rows| rows.saturating_add(1));
            }
        }
        de.rest = if is_active { 0 } else { de.rest.saturating_add(1) };
        self.counts[0] = self.counts[0].map(|count| count.saturating_add(1));
        self.by_de = Some(de);
    }

    /// A total that is known to lie between two counts.
    fn judge(&mut self, axis: usize, [at_most, at_least]: [u32; 2], probe: &mut Probe) {
        probe.measure(self.totals[axis][0], Some(at_most));
        self.longest[axis][0] = self.longest[axis][0].max(at_least);
    }

    fn end_frame(&mut self, probe: &mut Probe) {
        for (longest, [_, most]) in self.longest.iter_mut().zip(self.totals) {
            let is_strict = self.is_monitor || probe.frames.finished_still > 1;
            let frames = if is_strict { 1 } else { longest.len() };
            let lasting = longest[..frames].iter().min().filter(|&&total| total > 0);
            probe.measure(most, lasting.copied());
            *longest = [0, longest[0], longest[1]];
        }
    }
}

impl Model for Pace {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        if pin == Pin::VdddEn {
            (self.last_clock, self.were_active, self.counts) = (None, [true; 2], [None; 2]);
        } else if pin == Pin::Pclk && probe.high(pin) == self.levels[0] {
            let period = probe.since(self.last_clock.replace(probe.now));
            self.periods.iter().for_each(|&check| probe.measure(check, period));
            if let Some(de) = self.by_de {
                self.step_by_de(de, probe);
            } else if self.step(0, Pin::Hsync, probe) && self.step(1, Pin::Vsync, probe) {
                self.end_frame(probe);
            }
        }
    }
}
