//! TFT modules with a parallel RGB input.

pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod model;
pub(crate) mod plan;

use crate::fpga::margin::Margin;
use crate::fpga::pll::Pll;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::instruments::probe::Probe;
use crate::instruments::scan_pins::ScanPin;
use crate::pin::Pin;
use crate::units::Hz;
use crate::video::divided;
use crate::video::format::Tones;
use crate::video::glass::Glass;
use crate::video::needs::{Demand, Needs, Skews};
use crate::video::panel::{PanelEntry, PanelKind, PanelModels, PanelPlan};
use crate::video::power::gateware::Powered;
use crate::video::scan::Scan;
use crate::video::stream::{PanelPins, Pixels};
use anyhow::Result;
use keys::TftPanel;
use model::tft_module;
use plan::TftPlan;
use std::sync::Arc;

pub(crate) const ENTRY: PanelEntry = PanelEntry {
    name: "tft",
    keys: TftPanel::KEYS,
    read: |_, table| Ok(Arc::new(TftPanel::read(table)?)),
};

impl PanelKind for TftPanel {
    fn clock_pin(&self) -> Pin {
        Pin::Pclk
    }

    fn signals(&self, signals: &mut Signals) {
        plan::signals(self, signals);
    }

    fn tones(&self) -> Tones {
        Tones::Bits(if self.dither { 8 } else { self.bits })
    }

    fn optional_pins(&self) -> Vec<(Pin, &'static str)> {
        let syncs = "the module must place its pixels by DE alone";
        vec![
            (Pin::VddaEn, "a TFT module does not need it"),
            (Pin::VdddEn, "the module must have its supply whenever the FPGA has"),
            (Pin::BiasEn, "a module with a DISP or standby pin needs it tied on"),
            (Pin::Hsync, syncs),
            (Pin::Vsync, syncs),
            (Pin::De, "the module must place its pixels by the syncs alone"),
        ]
    }

    fn clocks(
        &self,
        glass: &Glass,
        reference: Hz,
        demand: Demand,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Pll>> {
        // A clock that nobody typed needs no note when it is rounded.
        let notes = if self.pixel_clock.is_some() { notes } else { &mut Vec::new() };
        let wanted = plan::wanted_clock(self, glass, demand);
        divided::clocks(reference, "panel.pixel-clock", wanted, demand.least_clock, notes)
    }

    fn plan(
        &self,
        glass: &Glass,
        clock: Hz,
        demand: Demand,
    ) -> Result<(Box<dyn PanelPlan>, Needs)> {
        let (plan, needs) = TftPlan::new(self, glass, clock, demand);
        Ok((Box::new(plan), needs))
    }

    fn model(&self, probe: &mut Probe, glass: &Glass) -> PanelModels {
        PanelModels {
            models: vec![Box::new(tft_module(probe, self, glass))],
            pins: model::PINS,
            scan_pins: vec![
                ScanPin::each_line(Pin::Pclk, self.limits.clock_high.0),
                ScanPin::each_line(
                    Pin::Hsync,
                    self.limits.max_clock.duration(self.timing.hsync_len).0,
                ),
                ScanPin::each_line(Pin::De, 0),
                ScanPin::each_frame(Pin::Vsync),
            ],
            frame_pin: Pin::Vsync,
            unchecked: Vec::new(),
        }
    }

    fn cautions(&self) -> Vec<String> {
        let supply = "**Switch the module's supply with `vddd_en`.** `bias_en` is for its DISP or standby pin, if it has one.";
        vec![supply.to_owned()]
    }
}

impl PanelPlan for TftPlan {
    fn margins(&self, pll: &mut Pll, skews: Skews) -> Vec<Margin> {
        divided::margins(
            &[self.panel.limits.data()],
            pll.frequency().duration(self.ticks / 2).0,
            skews,
        )
    }

    fn describe(&self, clock: Hz) -> String {
        let dither = if self.panel.dither { ", dithered" } else { "" };
        format!(
            "{}-bit RGB TFT at {}{dither}",
            3 * self.panel.bits,
            Hz(clock.0 / f64::from(self.ticks))
        )
    }

    fn build(&self, circuit: &mut Circuit, pixels: Pixels, scan: &Scan, _: &Powered) -> PanelPins {
        gateware::build(self, circuit, pixels, scan)
    }
}
