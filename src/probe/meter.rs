//! Measures a source's bus from its pin events, to set beside what was typed.

use super::pin::{Pin, PinEvent};
use super::sync_meter::SyncMeter;
use crate::timing::Timing;
use crate::units::{Hz, Ps, Time};
use std::fmt::Display;
use strum::EnumCount;

/// A pin, and the level that means something.
pub(crate) type Level = (Pin, bool);

/// On a bus with no line pulse, so many periods between two clocks end a line.
pub(crate) const LINE_REST: u32 = 4;

/// How a bus shows its words, lines and frames, and what the design expects of them.
#[derive(Clone, Debug)]
pub(crate) struct Framing {
    /// With its level after the edge that takes a word.
    pub clock: Level,
    /// Without this, a clock carries no word.
    pub gate: Option<Level>,
    /// Going to this level divides one line from the next. If it is `clock`, a rest of that does.
    pub line: Level,
    /// At this level as `line` comes, it marks a frame. None if a gap does.
    pub frame: Option<Level>,
    /// Each with the key that it follows from, as `key = value`.
    pub clocks_per_line: (u32, String),
    pub lines_with_clocks: (u32, String),
    pub timing: Timing,
}

impl Framing {
    /// A bus with a pixel at every clock in which `gate` is active.
    pub fn gated(clock: Level, gate: Level, timing: Timing) -> Self {
        let typed = |key: &str, value: u32| (value, format!("source.timing.{key} = {value}"));
        Self {
            clock,
            gate: Some(gate),
            line: (gate.0, !gate.1),
            frame: None,
            clocks_per_line: typed("hactive", timing.hactive),
            lines_with_clocks: typed("vactive", timing.vactive),
            timing,
        }
    }
}

/// The least and the most of some values.
#[derive(Clone, Copy, Default)]
struct Spread(Option<(i64, i64)>);

impl Spread {
    fn add(&mut self, value: i64) {
        let (least, most) = self.0.unwrap_or((value, value));
        self.0 = Some((least.min(value), most.max(value)));
    }

    fn print<T: Display>(self, unit: impl Fn(i64) -> T) -> String {
        match self.0.map(|(least, most)| [least, most].map(|value| unit(value).to_string())) {
            None => "none".to_owned(),
            Some([least, most]) if least == most => least,
            Some([least, most]) => format!("{least} to {most}"),
        }
    }
}

/// What has just ended.
#[derive(Clone, Copy, Default)]
pub(crate) struct Passed {
    /// A row of the picture, with its clocks.
    pub row: Option<i64>,
    /// A frame, and whether it had all of its rows, with no three short ones in a row.
    pub frame: Option<bool>,
}

pub(crate) struct BusMeter {
    framing: Framing,
    /// It does the counting, if the source sends no clock.
    syncs: Option<SyncMeter>,
    /// Each pin's value, and whether it has ever changed.
    pins: [Option<(u64, bool)>; Pin::COUNT],
    clocks: i64,
    last_clocks: i64,
    last_clock: Option<Ps>,
    /// When the last line ended, and how long it took.
    last_line: Option<(Ps, Ps)>,
    /// The edges of the line pulse that came between two quick clocks, less those that did not:
    /// for the edge that ends a line, and for the other.
    amid_clocks: [i64; 2],
    /// Those edges, since the last clock.
    since_clock: [bool; 2],
    /// When the clock and the line pulse last left their resting levels.
    began: [Ps; 2],
    /// A line pulse that lay inside a clock's, with its mark. That clock may yet end the line.
    enclosed: Option<(Ps, Option<bool>)>,
    was_marked: bool,
    /// The short rows in a row, now and at most in this frame.
    short_rows: [u32; 2],
    /// When this frame began, and its lines with clocks.
    frame: Option<(Ps, i64)>,
    clock_periods: Spread,
    clocks_per_line: Spread,
    line_times: Spread,
    lines_with_clocks: Spread,
    frame_times: Spread,
    pub frames: u32,
}

impl BusMeter {
    pub fn new(framing: Framing, unclocked_modes: Vec<Timing>) -> Self {
        let none = Spread::default();
        Self {
            framing,
            syncs: SyncMeter::new(unclocked_modes),
            pins: [None; Pin::COUNT],
            clocks: 0,
            last_clocks: 0,
            last_clock: None,
            last_line: None,
            amid_clocks: [0; 2],
            since_clock: [false; 2],
            began: [0; 2],
            enclosed: None,
            was_marked: false,
            short_rows: [0; 2],
            frame: None,
            clock_periods: none,
            clocks_per_line: none,
            line_times: none,
            lines_with_clocks: none,
            frame_times: none,
            frames: 0,
        }
    }

    fn is_at(&self, (pin, level): Level) -> bool {
        self.pins[pin as usize].is_some_and(|(value, _)| (value != 0) == level)
    }

    /// Whether it has any use for the pin.
    pub fn watches(&self, pin: Pin) -> bool {
        let Framing { clock, gate, line, frame, .. } = self.framing;
        [Some(clock), gate, Some(line), frame].iter().flatten().any(|level| level.0 == pin)
    }

    pub fn event(&mut self, event @ PinEvent { time, pin, value }: PinEvent) -> Passed {
        let (old, moved) = self.pins[pin as usize].unwrap_or((value, false));
        self.pins[pin as usize] = Some((value, moved || old != value));
        if old == value {
            return Passed::default();
        }
        if let Some(syncs) = &mut self.syncs {
            let Some(frame) = syncs.edge(event) else { return Passed::default() };
            self.frames += 1;
            self.frame_times.add(frame.time);
            self.line_times.add(frame.line);
            self.lines_with_clocks.add(frame.lines);
            return Passed { row: None, frame: Some(frame.is_whole) };
        }
        let (edge, Framing { clock, gate, line, frame, .. }) = ((pin, value != 0), &self.framing);
        let period = self.clock_periods.0.map_or(0, |(least, _)| least);
        if edge == *clock && line == clock {
            let rest = self.framing.timing.clock_frequency.duration(LINE_REST).0;
            let last = self.last_clock.filter(|last| time - last > rest);
            let passed = last.map(|last| self.end_line((last, None)));
            self.count_clock(time, period);
            return passed.unwrap_or_default();
        }
        if edge == *clock && gate.is_none_or(|gate| self.is_at(gate)) {
            // A clock that rests high is the next line's.
            let before = self.enclosed.take_if(|_| time - self.began[0] >= period);
            let before = before.map(|end| self.end_line(end));
            self.count_clock(time, period);
            let with = self.enclosed.take().map(|end| self.end_line(end));
            return before.or(with).unwrap_or_default();
        }
        if pin == clock.0 {
            self.began[0] = time;
        } else if edge == *line {
            self.since_clock[0] = true;
            let end = (time, frame.map(|frame| self.is_at(frame)));
            let is_enclosed = pin == Pin::InLp
                && !self.is_at(*clock)
                && self.began[0] <= self.began[1] + period / 8;
            let ended = if is_enclosed { self.enclosed.replace(end) } else { Some(end) };
            return ended.map(|end| self.end_line(end)).unwrap_or_default();
        } else if pin == line.0 {
            (self.began[1], self.since_clock[1]) = (time, true);
        }
        Passed::default()
    }

    /// `period` is the shortest so far.
    fn count_clock(&mut self, now: Ps, period: Ps) {
        self.clocks += 1;
        let Some(last) = self.last_clock.replace(now) else { return };
        self.clock_periods.add(now - last);
        let vote = if now - last < 2 * period { 1 } else { -1 };
        for (count, came) in self.amid_clocks.iter_mut().zip(&mut self.since_clock) {
            *count += i64::from(std::mem::take(came)) * vote;
        }
    }

    /// Whether lines are ended in the middle of their clocks, though the pulse's other edge lies
    /// in the rest between them. Every count is then right, and the picture is not.
    pub fn ends_lines_on_the_wrong_edge(&self) -> bool {
        self.framing.line.0 == Pin::InLp && self.amid_clocks[0] > 0 && self.amid_clocks[1] < 0
    }

    fn end_line(&mut self, (now, mark): (Ps, Option<bool>)) -> Passed {
        let clocks = std::mem::take(&mut self.clocks);
        // A capture starts anywhere, so its first line is not whole.
        let Some((last, last_took)) = self.last_line.replace((now, 0)) else {
            return Passed::default();
        };
        let took = now - last;
        // A piece of a line is no measure for a gap.
        let is_piece =
            last_took > 0 && clocks < self.last_clocks.min(self.framing.clocks_per_line.0.into());
        self.last_line = Some((now, if is_piece { last_took } else { took }));
        self.last_clocks = if is_piece { self.last_clocks } else { clocks };
        let (mut passed, rows) = (Passed::default(), i64::from(self.framing.lines_with_clocks.0));
        let after_gap = last_took > 0 && 2 * took > 3 * last_took;
        if clocks > 0 {
            self.clocks_per_line.add(clocks);
            if last_took > 0 && !after_gap {
                self.line_times.add(took);
            }
        }
        let marked = mark.unwrap_or(after_gap);
        if !std::mem::replace(&mut self.was_marked, marked)
            && marked
            && let Some((began, lines)) = self.frame.replace((now, 0))
        {
            self.frames += 1;
            self.frame_times.add(now - began);
            self.lines_with_clocks.add(lines);
            passed.frame = Some(std::mem::take(&mut self.short_rows[1]) < 3 && lines >= rows);
        }
        if let Some((_, lines)) = &mut self.frame {
            passed.row = (clocks > 0 && *lines < rows).then_some(clocks);
            *lines += i64::from(clocks > 0);
        }
        if let Some(clocks) = passed.row {
            let [run, longest] = &mut self.short_rows;
            *run = if clocks < self.framing.clocks_per_line.0.into() { *run + 1 } else { 0 };
            *longest = (*run).max(*longest);
        }
        passed
    }

    /// The control pins that never changed.
    pub fn still_pins(&self) -> Vec<Pin> {
        let Framing { clock, line, frame, .. } = self.framing;
        let line = Some(line).filter(|line| *line != clock);
        let pins = [Some(clock), line, frame].into_iter().flatten().map(|(pin, _)| pin);
        pins.filter(|&pin| !self.pins[pin as usize].is_some_and(|(_, moved)| moved)).collect()
    }

    /// What each figure is, what was measured, and what was typed.
    pub fn findings(&self) -> Vec<(&'static str, String, String)> {
        let Framing { clocks_per_line, lines_with_clocks, timing, .. } = &self.framing;
        let typed = |(count, key): &(u32, String)| format!("{count} ({key})");
        let rate = |period: Ps| Hz(1e12 / period.max(1) as f64);
        let rates = Spread(self.frame_times.0.map(|(least, most)| (most, least)));
        let fastest = Spread(self.clock_periods.0.map(|(least, _)| (least, least)));
        let words = f64::from(clocks_per_line.0) / f64::from(timing.hactive.max(clocks_per_line.0));
        let word_rate = Hz(timing.clock_frequency.0 * words);
        let lines = self.lines_with_clocks.print(|count| count);
        let times = [
            ("line time", self.line_times.print(Time), timing.line_time().to_string()),
            ("frame rate", rates.print(rate), timing.frame_rate().to_string()),
        ];
        if self.syncs.is_some() {
            return [&[("lines a frame", lines, typed(lines_with_clocks))], &times[..]].concat();
        }
        let counts = [
            ("clocks a line", self.clocks_per_line.print(|count| count), typed(clocks_per_line)),
            ("lines with clocks a frame", lines, typed(lines_with_clocks)),
        ];
        [&counts[..], &times, &[("fastest clock", fastest.print(rate), word_rate.to_string())]]
            .concat()
    }
}
