//! TFT modules and monitors, which take timed RGB, over any link.

mod any_mode;
pub(crate) mod clock;
pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod limits;
pub(crate) mod model;
mod modes;
mod monitor;
pub(crate) mod plan;

use crate::fpga::device::{Device, FASTEST_SCAN};
use crate::fpga::margin::Margin;
use crate::fpga::pll::Pll;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::parts::buses::dcs::model::SerialPort;
use crate::parts::buses::dcs::script::Script;
use crate::probe::edges::Probe;
use crate::probe::pin::Pin;
use crate::probe::receiver::Receiver;
use crate::probe::scan_pins::ScanPin;
use crate::refusal::Result;
use crate::units::{Hz, Time};
use crate::video::divided;
use crate::video::format::Tones;
use crate::video::glass::Glass;
use crate::video::link::Link;
use crate::video::needs::{Demand, Skews};
use crate::video::panel::{
    ClockRange, ClockWish, Driver, PanelEntry, PanelKind, PanelModels, PanelPlan, Planned, Risk,
    Tie, Wanted,
};
use crate::video::scan::plan::Frame;
use crate::video::stream::{PanelPins, Pixels};
use any_mode::AnyMode;
use keys::{SERIAL_PORT, TftPanel};
use model::{PINS, module_models};
use modes::Mode;
use plan::TftPlan;
use std::sync::Arc;

pub(crate) const ENTRY: PanelEntry = PanelEntry {
    name: "tft",
    keys: TftPanel::KEYS,
    defaults: "",
    read: |glass, table, link| {
        Ok(Arc::new(Tft { panel: TftPanel::read(glass, table, link.limits())?, link, modes: &[] }))
    },
};

/// It has only its own keys, and takes its size from its mode.
pub(crate) const MONITOR: PanelEntry = PanelEntry {
    name: "monitor",
    keys: monitor::KEYS,
    defaults: "link = 'dvi'\nwidth = 640\nheight = 480",
    read: |glass, table, link| {
        let (panel, modes) = monitor::read(glass, table, link.limits())?;
        Ok(Arc::new(Tft { panel: panel.in_mode(glass, &modes[0]).0, link, modes }))
    },
};

#[derive(Debug)]
struct Tft {
    panel: TftPanel,
    link: &'static dyn Link,
    /// Those that a monitor may still be given.
    modes: &'static [Mode],
}

impl PanelKind for Tft {
    fn clock_pin(&self) -> Pin {
        self.link.clock_pin()
    }

    fn signals(&self, signals: &mut Signals) {
        plan::signals(&self.panel, self.link, signals);
    }

    fn in_each_mode(&self, glass: &Glass) -> Vec<(Arc<dyn PanelKind>, Glass)> {
        let all = self.modes.iter().map(|mode| self.panel.in_mode(glass, mode));
        all.map(|(panel, glass)| {
            (Arc::new(Self { panel, link: self.link, modes: &[] }) as _, glass)
        })
        .collect()
    }

    fn has_supplies(&self) -> bool {
        self.panel.mode.is_none()
    }

    fn serial_bits(&self) -> Option<u32> {
        self.panel.link.serial_bits
    }

    fn receiver(&self, probe: &mut Probe) -> Option<Receiver> {
        self.link.receiver(probe)
    }

    fn needs_frame_store(&self) -> Option<&'static str> {
        self.panel.mode.map(|_| "a monitor")
    }

    fn own_pace(&self, glass: &Glass) -> Option<Hz> {
        let panel = &self.panel;
        let usual = panel.clock_for(glass, glass.frame_rate.unwrap_or(self.usual_frame_rate()));
        let clock = panel.pixel_clock.or(panel.limits.typed.min_clock.filter(|&min| min > usual));
        clock.map(|clock| Hz(clock.0 / panel.clocks_in_a_frame(glass)))
    }

    fn slowest_pace(&self, glass: &Glass) -> Hz {
        let fastest = self.panel.fastest_usual_clock(glass) / self.panel.clocks_in_a_frame(glass);
        self.own_pace(glass).unwrap_or(Hz(self.usual_frame_rate().0.min(fastest)))
    }

    fn clock_range(&self) -> Option<&dyn ClockRange> {
        Some(&self.panel)
    }

    fn tones(&self) -> Tones {
        Tones::Bits(if self.panel.dither { 8 } else { self.panel.bits })
    }

    fn optional_pins(&self) -> Vec<(Pin, Tie, &'static str)> {
        let syncs = "the module must place its pixels by DE alone";
        // A module with a script is asleep whenever its scan is stopped.
        let bias = if self.panel.script.is_some() { Tie::Nothing } else { Tie::High };
        let mut pins = vec![
            (Pin::VddaEn, Tie::Nothing, "a TFT module does not need it"),
            (Pin::VdddEn, Tie::High, "the module must have its supply whenever the FPGA has"),
            (Pin::BiasEn, bias, "a module with a DISP or standby pin needs it tied on"),
            (Pin::Hsync, Tie::Nothing, syncs),
            (Pin::Vsync, Tie::Nothing, syncs),
            (Pin::De, Tie::Nothing, "the module must place its pixels by the syncs alone"),
            (
                Pin::ResetN,
                Tie::High,
                "tie the module's RESET to its supply. It must reset itself at power-up",
            ),
        ];
        if !self.has_supplies() {
            pins.clear();
        } else if self.serial_bits().is_some() {
            pins.retain(|pin| !matches!(pin.0, Pin::De | Pin::Hsync | Pin::Vsync));
        }
        pins
    }

    fn clock_wish(&self, glass: &Glass, demand: Demand) -> ClockWish {
        let (key, is_typed) = ("panel.pixel-clock", self.panel.pixel_clock.is_some());
        match self.panel.wanted_clock(glass, demand) {
            _ if self.serial_bits().is_some() || self.panel.mode.is_some() => ClockWish::OfItsRange,
            _ if self.panel.limits.is_raised_for(self.panel.pixel_clock) => ClockWish::OfItsRange,
            Some(clock) if clock > divided::FASTEST => ClockWish::OfItsRange,
            Some(clock) => ClockWish::Near(Wanted { is_typed, ..Wanted::typed(key, clock) }),
            None => ClockWish::UpTo(FASTEST_SCAN),
        }
    }

    fn plan(&self, glass: &Glass, clock: Hz, demand: Demand) -> Result<Planned> {
        let (plan, needs) = TftPlan::new(&self.panel, self.link, glass, clock, demand);
        Ok((Box::new(plan), needs))
    }

    fn model(&self, probe: &mut Probe, glass: &Glass) -> PanelModels {
        let mut models = match self.modes {
            [] => module_models(probe, &self.panel, glass),
            _ => vec![Box::new(AnyMode::new(probe, &self.panel, glass)) as _],
        };
        let TftPanel { link, script, limits, timing, .. } = &self.panel;
        if script.is_some() {
            models.push(Box::new(SerialPort::new(probe, &SERIAL_PORT, false)));
        }
        PanelModels {
            models,
            pins: PINS,
            scan_pins: vec![
                ScanPin::each_line(Pin::Pclk, limits.clock_high.0),
                ScanPin::each_line(Pin::Hsync, limits.max_clock.duration(timing.hsync_len).0),
                ScanPin::each_line(Pin::De, 0),
                ScanPin::each_frame(Pin::Vsync),
            ],
            line_pin: Some(if glass.left_out.has(Pin::De) { Pin::Hsync } else { Pin::De }),
            frame_pin: if glass.left_out.has(Pin::Vsync) { Pin::De } else { Pin::Vsync },
            unchecked: Vec::from_iter(
                link.serial_bits.map(|_| "the levels, slopes and skew of the pairs"),
            ),
        }
    }

    fn notes(&self) -> Vec<String> {
        self.panel.script.iter().flat_map(Script::notes).collect()
    }

    fn cautions(&self) -> Vec<String> {
        let supply = "**Switch the module's supply with `vddd_en`.** `bias_en` is for its DISP or standby pin, if it has one.";
        let supply = self.has_supplies().then(|| supply.to_owned());
        supply.into_iter().chain(self.link.caution()).collect()
    }
}

impl PanelPlan for TftPlan {
    fn fit_to(&mut self, frame: &Frame, clock: Hz, _: Option<Hz>) -> Result<()> {
        self.fit(frame, clock)
    }

    fn margins(&self, pll: &mut Pll, device: &Device, skews: Skews) -> Vec<Margin> {
        pll.serial_bits = self.panel.link.serial_bits.filter(|_| self.ticks == 1);
        self.link.margins(self.panel.format(), (pll.frequency, self.ticks), device, skews)
    }

    fn notes(&self) -> Vec<String> {
        self.note_of_rest().into_iter().chain(self.note_of_bit_rate()).collect()
    }

    fn risk(&self) -> Risk {
        match self.panel.mode {
            _ if self.note_of_bit_rate().is_some() => Risk::OfTheFpga,
            Some(mode) if mode.is_for_televisions() || self.note_of_clock().is_some() => {
                Risk::OfSomePanels
            }
            _ => Risk::None,
        }
    }

    fn note_of_clock(&self) -> Option<String> {
        self.note_of_nearest_clock()
    }

    fn start_up_time(&self, shortened: bool) -> Time {
        self.program.as_ref().map_or(Time(0), |program| program.start_up_time(shortened))
    }

    fn describe(&self, clock: Hz) -> String {
        let dither = if self.panel.dither { ", dithered" } else { "" };
        let pixel_clock = Hz(clock.0 / f64::from(self.ticks));
        let what =
            self.panel.mode.map_or("TFT".to_owned(), |mode| format!("monitor in {}", mode.name));
        let (bits, link) = (3 * self.panel.bits, self.link.describe());
        format!("{bits}-bit RGB {what}{link} at {pixel_clock}{dither}")
    }

    fn build(&self, circuit: &mut Circuit, pixels: Pixels, driver: Driver) -> PanelPins {
        gateware::build(self, circuit, pixels, driver)
    }
}
