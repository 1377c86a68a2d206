//! The model of a monitor whose mode the design file leaves open. It finds the mode as a real one
//! does, from the length of a line, and then holds the signal to all of that mode.

use super::keys::TftPanel;
use super::model::{module_models, name};
use super::modes::MODES;
use crate::probe::checks::{Bound, CheckId};
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::probe::pin::Pin;
use crate::video::glass::Glass;
use image::RgbImage;

pub(super) struct AnyMode {
    panel: TftPanel,
    glass: Glass,
    /// Since HSYNC last rose.
    clocks: Option<u32>,
    found: CheckId,
    /// Empty until it has found the mode.
    models: Vec<Box<dyn Model>>,
}

impl AnyMode {
    pub fn new(probe: &mut Probe, panel: &TftPanel, glass: &Glass) -> Self {
        let what = "the number of standard modes that have its length of line";
        let found = probe.count(name(panel), "mode", what, Bound::Min, 1);
        Self { panel: panel.clone(), glass: *glass, clocks: None, found, models: Vec::new() }
    }
}

impl Model for AnyMode {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        self.models.iter_mut().for_each(|model| model.event(pin, probe));
        if !self.models.is_empty() || !probe.high(pin) {
            return;
        }
        if pin == Pin::Pclk {
            self.clocks = self.clocks.map(|clocks| clocks.saturating_add(1));
        } else if pin == Pin::Hsync {
            let line = self.clocks.replace(0);
            if let Some(mode) = MODES.iter().find(|mode| Some(mode.totals()[0]) == line) {
                let (panel, glass) = self.panel.in_mode(&self.glass, mode);
                self.models = module_models(probe, &panel, &glass);
            }
        }
    }

    fn finish(&mut self, probe: &mut Probe) {
        probe.measure(self.found, self.clocks.map(|_| !self.models.is_empty()));
    }

    fn picture(&self) -> Option<RgbImage> {
        self.models.first()?.picture()
    }
}
