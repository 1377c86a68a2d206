//! Single-channel LVDS, as laptop panels have it: three or four data pairs and a clock pair.

mod gateware;
mod limits;
mod model;

use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::probe::edges::Probe;
use crate::probe::pin::Pin;
use crate::probe::receiver::Receiver;
use crate::table::Table;
use crate::video::link::{Link, RgbFormat, TimedRgb, pair_signals};
use crate::video::link_limits::LinkLimits;
use crate::video::stream::PanelPins;
use anyhow::Result;
use limits::{BITS, CLOCKS, MAPPINGS, Mapping, PINS};

/// The default is the commonest for `panel.bits`.
pub(super) fn take_mapping(panel: &mut Table) -> Result<&'static dyn Link> {
    let is_deep = panel.get("bits").and_then(toml::Value::as_integer) > Some(6);
    let typed = panel.take_choice("mapping", MAPPINGS, |mapping| mapping.name)?;
    Ok(typed.unwrap_or(&MAPPINGS[usize::from(is_deep)]))
}

impl Link for Mapping {
    fn clock_pin(&self) -> Pin {
        PINS[0]
    }

    fn signals(&self, _: RgbFormat, signals: &mut Signals) {
        let ends = ['+', '-'].map(|leg| {
            let data = (0..self.lanes()).map(|lane| format!("RXIN{lane}{leg}"));
            [format!("RXCLKIN{leg}")].into_iter().chain(data).collect()
        });
        pair_signals(signals, PINS, ends);
    }

    fn describe(&self) -> String {
        format!(" over LVDS ({})", self.name)
    }

    fn limits(&self) -> LinkLimits {
        LinkLimits { bits: [self.bits; 2], words: 1, serial_bits: Some(BITS), clocks: CLOCKS }
    }

    fn build(&self, circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins {
        gateware::build(self, circuit, format, stream)
    }

    fn receiver(&self, probe: &mut Probe) -> Option<Receiver> {
        Some(model::receiver(self, probe))
    }

    fn caution(&self) -> Option<String> {
        let caution = "**Take `panel.mapping` and the connector's pins from the panel's datasheet.** A wrong mapping \
            only spoils the colours, but a supply on an LVDS input ruins it.";
        Some(caution.to_owned())
    }
}
