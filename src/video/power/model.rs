//! The order of the supplies, and what may happen while each is off.

use crate::instruments::checks::CheckId;
use crate::instruments::model::Model;
use crate::instruments::probe::Probe;
use crate::instruments::scan_pins::Switch;
use crate::limit::Limit;
use crate::pin::Pin;
use crate::units::Ps;
use crate::video::glass::Glass;

pub(super) const NAME: &str = "supplies";
/// Each needs the one before it.
const ORDERS: [[Pin; 4]; 2] = [
    [Pin::VddaEn, Pin::VdddEn, Pin::BiasEn, Pin::BacklightEn],
    [Pin::VddaEn, Pin::VdddEn, Pin::VglEn, Pin::VghEn],
];

pub(crate) struct Supplies {
    driver_pins: &'static [Pin],
    frame_pin: Pin,
    order: CheckId,
    unpowered: CheckId,
    stopped_scan: CheckId,
    longest_frame: Ps,
    /// The last start of a frame, or the bias coming on.
    scanned: Option<Ps>,
}

impl Supplies {
    /// `frame_pin` pulses once a frame.
    pub fn new(
        probe: &mut Probe,
        glass: &Glass,
        driver_pins: &'static [Pin],
        frame_pin: Pin,
    ) -> Self {
        let longest_frame = glass.max_frame_time.0;
        let supplies = Self {
            order: probe.never(
                NAME,
                "order",
                "the number of supplies on before the one that they need",
            ),
            unpowered: probe.never(NAME, "VIN", "the number of signals high while VDDD is off"),
            stopped_scan: probe.at_most(
                NAME,
                Limit::new("max-frame-time", "bias on with no new frame", longest_frame),
            ),
            scanned: None,
            driver_pins,
            frame_pin,
            longest_frame,
        };
        probe.checks.of_levels(supplies.order);
        probe.checks.of_levels(supplies.unpowered);
        supplies
    }

    fn check_order(&self, changed: Pin, probe: &mut Probe) {
        let orders = &ORDERS[..if probe.has(Pin::VglEn) || probe.has(Pin::VghEn) { 2 } else { 1 }];
        for order in orders.iter().filter(|order| order.contains(&changed)) {
            let levels: Vec<bool> = order.iter().filter_map(|&pin| probe.level(pin)).collect();
            let early = levels.windows(2).filter(|pair| pair[1] && !pair[0]).count();
            probe.measure(self.order, (levels.len() > 1).then_some(early as i64));
        }
    }

    fn check_pins(&self, probe: &mut Probe) {
        let high = self.driver_pins.iter().filter(|&&pin| probe.high(pin)).count();
        probe.measure(self.unpowered, Some(high as i64));
    }
}

impl Model for Supplies {
    #[inline]
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        if !probe.powered(Pin::VdddEn) {
            self.check_pins(probe);
        }
        if matches!(
            pin,
            Pin::VddaEn | Pin::VdddEn | Pin::BiasEn | Pin::BacklightEn | Pin::VglEn | Pin::VghEn
        ) {
            self.check_order(pin, probe);
        }
        let new_frame = pin == self.frame_pin && probe.high(pin);
        if new_frame || (pin == Pin::BiasEn && probe.has(self.frame_pin)) {
            probe.measure(self.stopped_scan, probe.since(self.scanned));
            self.scanned = probe.powered(Pin::BiasEn).then_some(probe.now);
        }
    }

    fn finish(&mut self, probe: &mut Probe) {
        let stopped = probe.since(self.scanned).filter(|&time| time > self.longest_frame);
        probe.measure(self.stopped_scan, stopped);
    }
}

/// The enables that can tell whether the bias is on.
pub(crate) fn switches() -> Vec<Switch> {
    [(Pin::BiasEn, false), (Pin::VghEn, false), (Pin::VdddEn, true), (Pin::VddaEn, true)]
        .map(|(pin, before_scan)| Switch { pin, on: true, before_scan })
        .to_vec()
}
