//! Joins an engine to clocks, a stimulus and the models.

use super::clock::{Clocks, Edge};
use super::engine::port::PinPort;
use super::engine::running::Running;
use super::engine::{Engine, Started};
use super::waves::Waves;
use crate::design::models::panel::PanelModel;
use crate::design::plan::Plan;
use crate::fpga::pll::Pll;
use crate::hdl::part::FLOATING;
use crate::probe::pin::{Pin, PinEvent};
use crate::units::{Hz, NS, Ps};
use anyhow::Result;
use strum::EnumCount;

const NEVER: Ps = Ps::MAX;
/// Behind the scan's clock. Any lag will do, if no edges of the two coincide.
const SERIAL_LAG: Ps = 300;
const NO_EVENT: PinEvent = PinEvent { time: NEVER, pin: Pin::Clk, value: 0 };

#[derive(Clone, Copy)]
struct Input {
    port: usize,
    mask: u64,
    /// The models watch it too.
    is_watched: bool,
}

/// A design on a test bench: powered, with its PLL locked, and wired to its panel.
///
/// ```
/// use tcon::models::Pin;
/// use tcon::sim::{Bench, Engine};
/// use tcon::units::MS;
///
/// let plan = tcon::Plan::new(&tcon::Design::load("xga-wfp6540b")?)?.with_short_waits();
/// let mut bench = Bench::new(&plan, Engine::Rust)?;
/// bench.run_for(MS);
/// assert_eq!(bench.read(Pin::BacklightEn), 1);
/// bench.drive(Pin::PdownN, 0);
/// bench.run_for(MS);
/// assert_eq!(bench.read(Pin::VddaEn), 0);
/// assert!(bench.model.violations().is_empty());
/// # anyhow::Ok(())
/// ```
pub struct Bench {
    /// The panel.
    pub model: PanelModel,
    engine: Engine,
    pub(super) hardware: Running,
    pub(super) ports: Vec<PinPort>,
    pub(super) waves: Option<Waves>,
    port_of: [Option<usize>; Pin::COUNT],
    values: Vec<u64>,
    inputs: [Option<Input>; Pin::COUNT],

    now: Ps,
    pll: Option<Pll>,
    clocks: Clocks,
    stimulus: Box<dyn Iterator<Item = PinEvent>>,
    next_stimulus: PinEvent,
    next_reply: PinEvent,
    recording: Option<Vec<PinEvent>>,
}

impl Bench {
    /// Starts `plan` on `engine` at time zero, with its active-low inputs high and the others low.
    pub fn new(plan: &Plan, engine: Engine) -> Result<Self> {
        let Started { engine, hardware, ports, pll } = engine.start(plan)?;
        let (mut port_of, mut inputs) = ([None; Pin::COUNT], [None; Pin::COUNT]);
        for (port, &PinPort { pin, width, is_output, .. }) in ports.iter().enumerate() {
            let is_watched =
                plan.signal(pin.into()).is_some() && !<&str>::from(pin).starts_with("in_");
            let input = Input { port, mask: u64::MAX >> (64 - width), is_watched };
            port_of[pin as usize] = Some(port);
            inputs[pin as usize] = (!is_output).then_some(input);
        }
        let mut bench = Self {
            model: PanelModel::with_waits(&plan.design, !plan.has_short_waits()),
            values: (0..ports.len()).map(|port| hardware.read(port)).collect(),
            inputs,
            waves: None,
            now: 0,
            clocks: Clocks::default(),
            stimulus: Box::new(std::iter::empty()),
            next_stimulus: NO_EVENT,
            next_reply: NO_EVENT,
            recording: None,
            engine,
            hardware,
            ports,
            port_of,
            pll,
        };
        bench.model.begin_at_power_up(plan.design.board.device.configuration);
        for (port, value) in bench.ports.iter().zip(&bench.values) {
            let resting = u64::from(plan.rests_high(port.pin));
            let level = if port.is_output { *value } else { resting };
            bench.model.event(PinEvent::new(0, port.pin, level));
        }
        for port in bench.ports.clone().iter().filter(|port| plan.rests_high(port.pin)) {
            bench.drive(port.pin, 1);
        }
        for port in bench.ports.iter().filter(|port| plan.design.leaves_out(port.pin)) {
            bench.inputs[port.pin as usize] = None;
        }
        for (pin, frequency) in plan.oscillators() {
            bench.start_clock(pin, frequency, NS);
        }
        if let Some(pll) = bench.pll {
            let [least, most] = plan.design.board.device.pll.tap_at(pll.frequency);
            bench.start_pll((least + most) / 2);
        }
        Ok(bench)
    }

    /// Starts the PLL anew, locked, with delay taps of `tap` each. A new bench has typical ones.
    pub fn start_pll(&mut self, tap: Ps) {
        let Some(pll) = self.pll else { return };
        self.stop_pll();
        let early = self.now + 3 * NS;
        let late = early + tap * Ps::from(pll.taps.unwrap_or(0));
        for (pin, first_rise) in [(Pin::EarlyClk, early), (Pin::PanelClk, late)] {
            self.drive(pin, 0);
            self.start_clock(pin, pll.frequency, first_rise);
        }
        if let Some(frequency) = pll.serial_clock() {
            self.drive(Pin::SerialClk, 0);
            self.start_clock(Pin::SerialClk, frequency, late + SERIAL_LAG);
        }
        self.drive(Pin::PllLocked, 1);
    }

    /// Stops the PLL's clocks where they are. Its LOCK stays high unless [`Pin::PllLocked`] is driven.
    pub fn stop_pll(&mut self) {
        let ports =
            [Pin::PanelClk, Pin::EarlyClk, Pin::SerialClk].map(|pin| self.port_of[pin as usize]);
        ports.into_iter().flatten().for_each(|port| self.clocks.stop(port));
    }

    fn start_clock(&mut self, pin: Pin, frequency: Hz, first_rise: Ps) {
        if let Some(port) = self.port_of[pin as usize] {
            self.clocks.start(port, frequency, first_rise);
        }
    }

    /// Plays `events` from now on, in place of any earlier stimulus. Those in the past act at once.
    pub fn connect(&mut self, events: impl IntoIterator<Item = PinEvent, IntoIter: 'static>) {
        self.stimulus = Box::new(events.into_iter());
        self.next_stimulus = self.stimulus.next().unwrap_or(NO_EVENT);
    }

    /// Sets an input now. A pin that the design lacks or leaves out is not connected.
    #[inline(always)]
    pub fn drive(&mut self, pin: Pin, value: u64) {
        let Some(Input { port, mask, is_watched }) = self.inputs[pin as usize] else { return };
        if is_watched {
            self.model.event(PinEvent::new(self.now, pin, value & mask));
        }
        self.apply(port, value & mask);
    }

    /// A pin's value now; [`FLOATING`] if it is not driven, or the design lacks it.
    pub fn read(&self, pin: Pin) -> u64 {
        match self.port_of[pin as usize] {
            Some(port) if self.clocks.has_fallen(port, self.now) => 0,
            port => port.map_or(FLOATING, |port| self.values[port]),
        }
    }

    pub(super) fn has(&self, pin: Pin) -> bool {
        self.port_of[pin as usize].is_some()
    }

    /// What runs the hardware: [`Engine::Step`] if [`Engine::Rust`] could not compile it.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The simulated time.
    pub fn now(&self) -> Ps {
        self.now
    }

    /// Gives the events on the outputs since the last call. The first call starts the recording.
    pub fn take_events(&mut self) -> Vec<PinEvent> {
        self.recording.replace(Vec::new()).unwrap_or_default()
    }

    /// The value of every register and net, by its path. Only the engines that run in Rust have
    /// them.
    pub fn internals(&self) -> Vec<(String, u64)> {
        let mut internals = Vec::new();
        self.hardware.visit_internals(&mut |scope, path, _, value| {
            internals.push((format!("{scope}.{}", path.join(".")), value))
        });
        internals
    }

    /// Lets `duration` pass.
    pub fn run_for(&mut self, duration: Ps) {
        self.run_until(duration, |_| false);
    }

    /// Runs until `done`, which is asked whenever an output has changed, or for at most `patience`.
    /// Says whether it was done.
    pub fn run_until(&mut self, patience: Ps, mut done: impl FnMut(&Self) -> bool) -> bool {
        let end = self.now.saturating_add(patience);
        self.clocks.skip_falls(|port| {
            self.hardware.ignores_fall(port) && !self.waves.iter().any(|waves| waves.shows(port))
        });
        let mut was_done = done(self);
        while !was_done && self.run_to_change(end) {
            was_done = done(self);
        }
        while let Some(port) = self.clocks.take_fall(self.now) {
            self.apply(port, 0);
        }
        was_done
    }

    /// False if no output changed, and no event was played, before `end`.
    fn run_to_change(&mut self, end: Ps) -> bool {
        loop {
            let edge = self.clocks.next_edge();
            let time = edge.min(self.next_stimulus.time).min(self.next_reply.time);
            if time >= end {
                self.now = end;
                return false;
            }
            self.now = time.max(self.now);
            if if edge == time { self.make_edge() } else { self.play_next_event() } {
                return true;
            }
        }
    }

    #[inline(always)]
    fn make_edge(&mut self) -> bool {
        let Edge { port, level, follows_unseen_fall } = self.clocks.advance();
        if follows_unseen_fall {
            self.hardware.drive(port, 0);
        }
        self.apply(port, level.into())
    }

    #[inline(always)]
    fn play_next_event(&mut self) -> bool {
        let event = match self.next_reply.time < self.next_stimulus.time {
            true => std::mem::replace(&mut self.next_reply, NO_EVENT),
            false => {
                std::mem::replace(&mut self.next_stimulus, self.stimulus.next().unwrap_or(NO_EVENT))
            }
        };
        self.drive(event.pin, event.value);
        true
    }

    /// True if an output changed.
    #[inline(always)]
    fn apply(&mut self, port: usize, value: u64) -> bool {
        if let Some(waves) = &mut self.waves {
            waves.advance(self.now, &self.values, &self.hardware);
        }
        self.values[port] = value;
        let touched = self.hardware.drive(port, value);
        if touched != 0 {
            self.collect(touched);
        }
        touched != 0
    }

    /// Passes on the changes of the outputs that have a bit in `ports`.
    fn collect(&mut self, mut ports: u64) {
        while ports != 0 {
            let port = ports.trailing_zeros() as usize;
            ports &= ports - 1;
            let value = self.hardware.read(port);
            if std::mem::replace(&mut self.values[port], value) == value {
                continue;
            }
            let event = PinEvent::new(self.now, self.ports[port].pin, value);
            self.model.event(event);
            if let Some(reply) = self.model.take_reply() {
                self.next_reply = reply;
            }
            if let Some(recording) = &mut self.recording {
                recording.push(event);
            }
        }
    }

    /// Ends the VCD, and gives any error that writing it met.
    pub(super) fn close_waves(&mut self) -> Result<()> {
        let Some(waves) = self.waves.take() else { return Ok(()) };
        waves.close(self.now, &self.values, &self.hardware)
    }
}
