//! Streams a VCD, and writes the GTKWave layout for it.

use super::engine::port::PinPort;
use super::engine::running::Running;
use crate::capture::stream::SHORT_WAITS;
use crate::design::plan::Plan;
use crate::hdl::part::FLOATING;
use crate::probe::pin::Pin;
use crate::units::{Ps, Time};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{self, BufWriter};
use std::str::FromStr;
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType};

/// The scope of the pins, whatever the design is called.
const SCOPE: &str = "pins";

/// The part of a simulation that its VCD covers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Span {
    /// A few lines around the start of a frame.
    #[default]
    FrameStart,
    /// From one time to another.
    Between(Ps, Ps),
    /// Everything.
    All,
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match (text.to_lowercase().as_str(), text.split_once("..")) {
            ("frame-start", _) => Ok(Self::FrameStart),
            ("all", _) => Ok(Self::All),
            (_, Some((from, to))) => {
                let time = |text: &str| if text.trim() == "0" { Ok(Time(0)) } else { text.parse() };
                let (from, to) = (time(from)?, time(to)?);
                let span = (from < to).then_some(Self::Between(from.0, to.0));
                span.ok_or(format!("the end must come after {from}"))
            }
            _ => Err("expected frame-start, all, or a range such as 17ms..17.2ms".to_owned()),
        }
    }
}

struct Trace {
    code: IdCode,
    width: u32,
    written: Option<u64>,
}

pub(super) struct Waves {
    writer: vcd::Writer<BufWriter<File>>,
    /// With the port that each shows.
    pins: Vec<(usize, Trace)>,
    internals: Vec<Trace>,
    pub from: Ps,
    pub to: Ps,
    /// The moment whose values have yet to be written.
    pending: Ps,
    outcome: io::Result<()>,
}

/// Free-running clocks would be most of the file, and are internal to the board.
fn is_shown(pin: Pin, internals: bool) -> bool {
    internals || !pin.is_internal() || matches!(pin, Pin::Led | Pin::RstN | Pin::Rst)
}

impl Waves {
    /// Writes the header. Nothing is recorded until `from` and `to` are set.
    pub fn new(
        file: File,
        ports: &[PinPort],
        internals: Option<&Running>,
        short_waits: bool,
    ) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(BufWriter::new(file));
        writer.version(concat!("tcon ", env!("CARGO_PKG_VERSION")))?;
        if short_waits {
            writer.comment(SHORT_WAITS)?;
        }
        writer.timescale(1, TimescaleUnit::PS)?;
        let mut signals = Vec::new();
        if let Some(hardware) = internals {
            hardware.visit_internals(&mut |scope, path, width, _| {
                signals.push((scope.to_owned(), path.join("_"), width))
            });
        }
        let declare = |writer: &mut vcd::Writer<_>, name: &str, width: u32| {
            let range = (width > 1).then_some(ReferenceIndex::Range(width as i32 - 1, 0));
            let code = writer.add_var(VarType::Wire, width, name, range)?;
            io::Result::Ok(Trace { code, width, written: None })
        };
        writer.add_module(SCOPE)?;
        let mut pins = Vec::new();
        for (index, port) in ports.iter().enumerate() {
            if is_shown(port.pin, internals.is_some()) {
                pins.push((index, declare(&mut writer, port.pin.into(), port.width)?));
            }
        }
        let mut internals = Vec::new();
        for block in signals.chunk_by(|a, b| a.0 == b.0) {
            writer.add_module(&block[0].0)?;
            for (_, name, width) in block {
                internals.push(declare(&mut writer, name, *width)?);
            }
            writer.upscope()?;
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        let (from, to) = (Ps::MAX, Ps::MAX);
        Ok(Self { writer, pins, internals, from, to, pending: 0, outcome: Ok(()) })
    }

    /// Whether it would write a change of `port`.
    pub fn shows(&self, port: usize) -> bool {
        self.pins.iter().any(|pin| pin.0 == port)
    }

    /// Call before anything changes at `now`.
    #[inline]
    pub fn advance(&mut self, now: Ps, values: &[u64], hardware: &Running) {
        if now > self.from && self.pending <= self.to && now > self.pending && self.outcome.is_ok()
        {
            self.outcome = self.write_changes(self.pending.max(self.from), values, hardware);
        }
        self.pending = now;
    }

    #[cold]
    fn write_changes(&mut self, time: Ps, values: &[u64], hardware: &Running) -> io::Result<()> {
        let (writer, mut unstamped, mut outcome) = (&mut self.writer, Some(time as u64), Ok(()));
        let mut write = |trace: &mut Trace, value: u64| {
            if trace.written.replace(value) == Some(value) {
                return Ok(());
            }
            unstamped.take().map_or(Ok(()), |time| writer.timestamp(time))?;
            let bit = |bit: u32| {
                if value == FLOATING { Value::Z } else { Value::from(value >> bit & 1 == 1) }
            };
            match trace.width {
                1 => writer.change_scalar(trace.code, bit(0)),
                width => writer.change_vector(trace.code, (0..width).rev().map(bit)),
            }
        };
        self.pins.iter_mut().try_for_each(|(port, trace)| write(trace, values[*port]))?;
        if !self.internals.is_empty() {
            let mut traces = self.internals.iter_mut();
            hardware.visit_internals(&mut |_, _, _, value| {
                if let (Some(trace), Ok(())) = (traces.next(), &outcome) {
                    outcome = write(trace, value);
                }
            });
        }
        outcome
    }

    pub fn close(mut self, now: Ps, values: &[u64], hardware: &Running) -> Result<()> {
        self.advance(now + 1, values, hardware);
        let end = now.min(self.to) as u64 + 1;
        (self.outcome.and_then(|()| self.writer.timestamp(end)).and_then(|()| self.writer.flush()))
            .context("cannot write waves.vcd")
    }
}

/// A GTKWave save file that shows the pins under the headings of `wiring.md`.
pub(super) fn layout(plan: &Plan, ports: &[PinPort], from: Ps, to: Ps) -> String {
    // GTKWave shows about 200 pixels for every 2^zoom units of time.
    let zoom = ((to - from).max(1) as f64 / 4.5).log2();
    let mut text = format!(
        "[dumpfile] \"waves.vcd\"\n[savefile] \"waves.gtkw\"\n[timestart] {from}\n[size] 1400 900\n*-{zoom:.3} -1\n[sst_expanded] 0\n[signals_width] 200\n"
    );
    let mut group = "";
    for signal in plan.layout.signals.iter().chain(plan.layout.core_signals.iter().flatten()) {
        let port = ports
            .iter()
            .find(|port| <&str>::from(port.pin) == signal.name && is_shown(port.pin, false));
        let Some(PinPort { pin, width, .. }) = port else { continue };
        let trace = match width {
            1 => format!("@28\n{SCOPE}.{pin}\n"),
            _ => format!("@22\n{SCOPE}.{pin}[{}:0]\n", width - 1),
        };
        if !text.contains(&trace) {
            if std::mem::replace(&mut group, signal.group) != signal.group {
                text += &format!("@200\n-{group}\n");
            }
            text += &trace;
        }
    }
    text
}
