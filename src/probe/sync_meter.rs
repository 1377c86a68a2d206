//! Times the lines and frames of video with no clock, whichever level its syncs have.

use super::pin::{Pin, PinEvent};
use crate::timing::Timing;
use crate::units::Ps;

/// Some pulses in a row that are evenly spaced.
#[derive(Clone, Copy, Default)]
struct Run {
    time: Ps,
    lines: Ps,
}

pub(super) struct Frame {
    pub time: Ps,
    pub line: Ps,
    pub lines: i64,
    /// Whether it has the lines of one of the design's modes.
    pub is_whole: bool,
}

pub(super) struct SyncMeter {
    modes: Vec<Timing>,
    /// The design's. A composite sync's pulse is broad if it is longer than `broad`.
    line: Ps,
    broad: Ps,
    /// Of the line's wire: its last edge and its last rise, and for how long it has been low and high.
    changed: Option<Ps>,
    rose: Option<Ps>,
    held: [Ps; 2],
    /// This run, and the frame's longest. The pulses round VSYNC are in none that counts.
    runs: [Run; 2],
    frame_began: Option<Ps>,
    last_mark: Option<Ps>,
}

impl SyncMeter {
    /// None if there are no modes.
    pub fn new(modes: Vec<Timing>) -> Option<Self> {
        let timing = modes.first()?;
        let (line, pulse) =
            (timing.line_time().0, timing.clock_frequency.duration(timing.hsync_len).0);
        let (held, runs) = Default::default();
        let broad = (line / 4).max(3 * pulse / 2);
        Some(Self {
            modes,
            line,
            broad,
            changed: None,
            rose: None,
            held,
            runs,
            frame_began: None,
            last_mark: None,
        })
    }

    /// Takes an edge, and gives any frame that ends with it.
    pub fn edge(&mut self, PinEvent { time, pin, value }: PinEvent) -> Option<Frame> {
        let mark = match pin {
            Pin::InVsync => (value != 0).then_some(time),
            Pin::InHsync | Pin::InCsync => {
                self.line_edge(time, value != 0).filter(|_| pin == Pin::InCsync)
            }
            _ => None,
        }?;
        // One VSYNC may be several pulses.
        if self.last_mark.replace(time).is_some_and(|last| mark - last < 4 * self.line) {
            return None;
        }
        let run = std::mem::take(&mut self.runs)[1];
        let (time, line) = (mark - self.frame_began.replace(mark)?, run.time / run.lines.max(1));
        // An interlaced field's half line is left out.
        let lines = (time + line / 4) / line.max(1);
        let is_whole =
            self.modes.iter().any(|mode| (0..=1).contains(&(lines - i64::from(mode.vtotal()))));
        Some(Frame { time, line, lines, is_whole })
    }

    /// Gives the start of a broad pulse that ends here.
    fn line_edge(&mut self, now: Ps, is_high: bool) -> Option<Ps> {
        if is_high && let Some(last) = self.rose.replace(now) {
            let ([run, longest], took) = (&mut self.runs, now - last);
            if 20 * (took * run.lines - run.time).abs() > run.time {
                *run = Run::default();
            }
            *run = Run { time: run.time + took, lines: run.lines + 1 };
            *longest = if run.time > longest.time { *run } else { *longest };
        }
        let (began, ended) = (self.changed.replace(now)?, usize::from(!is_high));
        self.held[ended] += now - began;
        let is_pulse =
            self.held[ended] < self.held[1 - ended] && self.held[1 - ended] > 8 * self.line;
        (is_pulse && now - began > self.broad).then_some(began)
    }
}
