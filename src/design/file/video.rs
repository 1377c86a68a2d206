//! The tables that join a source to a panel.

use super::machine::NamedMachine;
use crate::error::{bad_input, check_range, refuse};
use crate::fpga::board::Board;
use crate::fpga::signals::{OPTIONS, POWER, Role, SOURCE, Signal, Signals};
use crate::parts::chips::w33d0160::keys::Link;
use crate::parts::chips::w33d0160::plan::link_signals;
use crate::parts::memories::keys::{Choice, Memory};
use crate::parts::panels::Panel;
use crate::parts::panels::modules::Module;
use crate::parts::sources::Source;
use crate::probe::habits::Habits;
use crate::probe::pin::Pin;
use crate::table::Table;
use crate::timing::MAX_MODES;
use crate::units::{Hz, SECOND, Time};
use crate::video::fit::keys::Fit;
use crate::video::power::keys::Power;
use crate::video::source::SourceKind;
use crate::video::status::LED_MEANINGS;
use anyhow::Result;

const AN_HOUR: Time = Time(3600 * SECOND);

/// A source joined to a panel.
#[derive(Clone, Debug)]
pub(crate) struct Video {
    /// Of several modes, these are of the one that a simulation sends.
    pub source: Source,
    pub fit: Fit,
    pub sent: usize,
    pub modes: Vec<(Source, Fit)>,
    /// For how long a frame store keeps its picture up without a new frame, if that is typed.
    pub longest_pause: Option<Time>,
    /// Whether a line or a frame that is out of the ordinary may be taken for a fault.
    pub mends: bool,
    pub habits: Habits,
    pub machine: Option<NamedMachine>,
    pub memory: Memory,
    pub panel: Panel,
    pub power: Power,
    /// A W33D0160 that shows what the source sends.
    pub status: Option<Link>,
}

impl Video {
    pub const TABLES: &[&str] = &["source", "memory", "fit", "panel", "power", "status-display"];

    pub fn read(file: &mut Table) -> Result<Self> {
        let mut required = |name: &str| {
            let table = file.take_table(name)?;
            table.ok_or_else(|| bad_input(format!("the table [{name}] is missing")))
        };
        let (mut source, panel) = (required("source")?, required("panel")?);
        file.fill_in(Module::waits(&panel)?);
        let panel = Panel::read(panel)?;
        let mut fit: toml::Table = file.take("fit")?.unwrap_or_default();
        let is_monitor = !panel.kind.has_supplies();
        if is_monitor {
            fit.entry("mode").or_insert("whole".into());
        }
        let machine = NamedMachine::fill_in(&mut source, &fit)?;
        let modes = read_modes(source.clone(), fit, &panel)?;
        let longest_pause = source.take("longest-pause")?;
        let mends = source.take("mend")?.unwrap_or(true);
        check_range("source.longest-pause", longest_pause.unwrap_or_default(), Time(0), AN_HOUR)?;
        let habits = source.take_table("host")?.map(|mut host| Habits::take(&mut host));
        let habits = habits.transpose()?.unwrap_or_default();
        let (source, fit) = modes[0].clone();
        if let (true, Source::TestCard { frame_rate, is_own_pace: false }) = (is_monitor, &source) {
            refuse!(
                "source.frame-rate",
                frame_rate,
                "a monitor has the rate of panel.mode; leave the key out"
            );
        }
        let power = match file.take::<Power>("power")? {
            Some(_) if is_monitor => {
                return Err(bad_input(
                    "[power]: a monitor has no supplies to wait for; leave the table out",
                ));
            }
            None if is_monitor => Power::NO_WAITS,
            typed => typed.unwrap_or_default(),
        };
        power.validate()?;
        let status = file.take_table("status-display")?.map(Link::read).transpose()?;
        if status.is_some() && source.timing().is_none() {
            return Err(bad_input(
                "[status-display]: it measures a video input, and source.kind = \"test-card\" has none",
            ));
        }
        let memory: Memory = file.take("memory")?.unwrap_or_default();
        memory.validate()?;
        Ok(Self {
            source,
            panel,
            power,
            status,
            fit,
            longest_pause,
            mends,
            habits,
            machine,
            memory,
            sent: 0,
            modes,
        })
    }

    /// The same design with its source in each of its modes.
    pub fn each_mode(&self) -> Vec<Self> {
        let in_mode = |(sent, (source, fit))| Self { source, fit, sent, ..self.clone() };
        self.modes.iter().cloned().enumerate().map(in_mode).collect()
    }

    /// The longest frame that the keys ask of the panel. The models go by this, and not by a plan,
    /// so that a plan with a wrong frame cannot set its own limits.
    pub fn longest_frame(&self) -> Time {
        let Panel { glass, kind, .. } = &self.panel;
        let rates = self.modes.iter().map(|(source, _)| source.frame_rate().0);
        let source = rates.fold(f64::INFINITY, f64::min);
        let rate = match (self.source.live(), glass.frame_rate) {
            (None, _) => source,
            (_, Some(typed)) => typed.0,
            _ if kind.needs_frame_store().is_some() => kind.slowest_pace(glass).0,
            _ if self.memory.kind == Choice::LineBuffer => source,
            _ => source.min(kind.slowest_pace(glass).0),
        };
        Hz(rate).duration(1)
    }

    /// The source in the mode with the fastest clock, which is the hardest to sample.
    pub fn fastest_source(&self) -> Option<&dyn SourceKind> {
        let sources = self.modes.iter().filter_map(|(source, _)| source.live());
        sources.max_by_key(|source| source.format().timing.clock_frequency.0 as u64)
    }

    /// All but a memory's, which are known only once it is chosen.
    pub fn signals(&self, board: &Board) -> Vec<Signal> {
        let mut signals = Signals::default();
        if let Some(source) = self.source.live() {
            source.signals(signals.group(SOURCE));
        }
        if let Some(machine) = &self.machine {
            signals.list.iter_mut().for_each(|signal| machine.name_wires(signal));
        }
        self.panel.kind.signals(&mut signals);
        if self.panel.kind.has_supplies() {
            signals
                .group(POWER)
                .pin(Pin::VddaEn, Role::Output, "switch of the analogue supply, on when high")
                .pin(Pin::VdddEn, Role::Output, "switch of the logic supply, on when high")
                .pin(
                    Pin::BiasEn,
                    Role::Output,
                    "switch of the gate, VCOM or LCD bias supplies, on when high",
                )
                .pin(Pin::BacklightEn, Role::Output, "backlight, on when high")
                .pin(Pin::PdownN, Role::PulledUp, "low powers the panel down; may be left open");
        }
        signals.on_board(board, "powers the panel down while held", &LED_MEANINGS);
        if self.status.is_some() {
            link_signals(&mut signals);
        }
        signals.list.sort_by_key(|signal| signal.group == OPTIONS);
        signals.list
    }
}

fn in_mode(index: usize, count: usize, error: anyhow::Error) -> anyhow::Error {
    let message = error.to_string();
    let is_of_every_mode = message.starts_with("source.") && !message.starts_with("source.timing");
    if count > 1 && !(is_of_every_mode && index == 0) {
        error.context(format!("mode {} of [[source.timing]]", index + 1))
    } else {
        error
    }
}

/// Each table of `[[source.timing]]` may have a `fit`, whose keys take the place of those in `fit`.
fn read_modes(mut source: Table, fit: toml::Table, panel: &Panel) -> Result<Vec<(Source, Fit)>> {
    let timings: Vec<Option<toml::Value>> = match source.take("timing")? {
        Some(toml::Value::Array(list)) if !(1..=MAX_MODES).contains(&list.len()) => {
            refuse!(
                "source.timing",
                format!("a list of {}", list.len()),
                "must have from 1 to {MAX_MODES} modes"
            )
        }
        Some(toml::Value::Array(list)) => list.into_iter().map(Some).collect(),
        single => vec![single],
    };
    let count = timings.len();
    let read = |mut timing: Option<toml::Value>| {
        let (mut source, own_fit) = (
            source.clone(),
            timing.as_mut().and_then(|timing| timing.as_table_mut()?.remove("fit")),
        );
        source.fill_in(timing.map(|timing| ("timing".to_owned(), timing)).into_iter().collect());
        let source =
            Source::read(source, panel.kind.own_pace(&panel.glass), panel.kind.usual_frame_rate())?;
        let mut keys = Table::of("fit", own_fit.unwrap_or(toml::Table::new().into()))?;
        keys.fill_in(fit.clone());
        let fit: Fit = keys.finish()?;
        fit.validate(source.live().map(|source| source.format().depth))?;
        Ok((source, fit))
    };
    let modes = timings
        .into_iter()
        .map(read)
        .enumerate()
        .map(|(index, mode)| mode.map_err(|error| in_mode(index, count, error)));
    let modes: Vec<(Source, Fit)> = modes.collect::<Result<_>>()?;
    if count == 1 {
        return Ok(modes);
    }
    let all: Vec<_> = modes.iter().filter_map(|mode| mode.0.timing()).collect();
    modes.into_iter().map(|(source, fit)| Ok((source.among(&all)?, fit))).collect()
}
