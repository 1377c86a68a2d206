//! The panels of the WD90C55's Table 3-4, and the limits of Tables 5-2 to 5-4.

use super::keys::Wd90c55;
use super::limits::{CYCLES, LATENCIES, NAME, TFT_OUTPUT, XFP_HOLD, stn_output};
use crate::parts::buses::wd90c2x::limits::{Mode, TFT_COLOURS};
use crate::parts::buses::wd90c2x::model::{TO_WD90C55, Wd90c2x};
use crate::parts::glass::passive::drivers::{StnModule, StnWiring};
use crate::parts::glass::rgb_module::{self, Placement, TftModule, TftWiring};
use crate::probe::checks::CheckId;
use crate::probe::edges::{Probe, Sampler};
use crate::probe::limit::Limit;
use crate::probe::model::{Model, full_scale};
use crate::probe::pin::Pin;
use crate::probe::scan_pins::{ScanPin, ScanPins, Switch};
use crate::units::Ps;

const CLOCKS: [Pin; 2] = [Pin::Xuclk, Pin::Xlclk];

/// The Seiko and Sharp panels differ only in their cables, so one model stands for both.
pub(crate) fn wd90c55_panel(probe: &mut Probe, chip: &Wd90c55) -> Vec<Box<dyn Model>> {
    let size = chip.host.timing.size();
    let shortest_pulse = if chip.mode().is_tft() { 0.5 } else { 1.5 };
    probe.checks.shortest_pulse = Some(chip.host.timing.clock_frequency.duration(shortest_pulse).0);
    let Some(bus) = chip.stn_bus() else {
        let colour = |probe: &Probe| {
            let data = probe.value(Pin::D);
            TFT_COLOURS.map(|lines| {
                full_scale(lines.iter().rfold(0, |code, line| code << 1 | data >> line & 1), 3)
            })
        };
        let wiring = TftWiring {
            name: rgb_module::NAME,
            clock: (Pin::Xuclk, false),
            de: (Pin::Xenable, true),
            hsync: (Pin::Xlp, chip.lp_active),
            vsync: (Pin::Xfp, chip.fp_active),
            data: &[Pin::D],
            colour: Box::new(colour),
            words: 1,
            placement: Placement::DeAndSyncs,
        };
        let module = TftModule::new(probe, wiring, size, Some(TFT_OUTPUT), [None, None]);
        return vec![Box::new(module), scan_pins(probe, chip, &[Pin::Xuclk, Pin::Xenable])];
    };
    let wide = chip.mode() == Mode::Stn16;
    let [fp_level, lp_level] = match chip.mode() {
        Mode::Mono => [chip.fp_active, chip.lp_active],
        _ => [!(wide && chip.invert_16_bit_sync); 2],
    };
    let wiring = StnWiring {
        bus,
        fp: Pin::Xfp,
        lp: Pin::Xlp,
        clocks: if wide { [Pin::Xlclk; 2] } else { CLOCKS },
        fp_level,
        lp_level,
        fp_in_second_line: chip.host.fp_line == 2,
        blank_lines_have_words: false,
        inverted: false,
    };
    let mut models: Vec<Box<dyn Model>> =
        vec![Box::new(StnModule::new(probe, wiring, size, false))];
    if chip.mode().is_colour_stn() {
        models.push(Box::new(ColourStnTiming::new(probe, chip, lp_level)));
    }
    models.push(scan_pins(probe, chip, &wiring.clocks[..bus.clocks() as usize]));
    models
}

/// `pins` must move in every line, as XLP must. The host switches the bias, so it is taken to be on
/// while the chip is awake.
fn scan_pins(probe: &mut Probe, chip: &Wd90c55, pins: &[Pin]) -> Box<dyn Model> {
    let narrowest = probe.checks.shortest_pulse.unwrap_or(0);
    let pins = pins.iter().chain(&[Pin::Xlp]).map(|&pin| ScanPin::each_line(pin, narrowest));
    let pins: Vec<ScanPin> = pins.chain([ScanPin::each_frame(Pin::Xfp)]).collect();
    let awake = [(Pin::PdownN, true), (Pin::Reset, !chip.reset_active)];
    let awake = awake.map(|(pin, on)| Switch { pin, on, before_scan: false });
    let frame = chip.bus_timing().frame_rate().duration(1).0;
    Box::new(ScanPins::new(probe, &pins, awake.to_vec(), frame))
}

/// One shift clock's rising edges in the line so far.
#[derive(Clone, Copy, Default)]
struct Burst {
    first: Ps,
    last: Ps,
    count: Ps,
}

struct ColourStnTiming {
    sync_level: bool,
    data: Sampler,
    xfp_hold: [CheckId; 2],
    xfp_setup: CheckId,
    /// The latch that XFP is marking.
    marked: Option<Ps>,
    /// XFP fell within a latch pulse, and has marked none since.
    withdrawn: bool,
    /// For XUCLK and XLCLK in 8-bit mode: the latency, and the least and most mean cycle.
    reported: Vec<[CheckId; 3]>,
    first_sclk: Option<Ps>,
    bursts: [Burst; 2],
}

impl ColourStnTiming {
    fn new(probe: &mut Probe, chip: &Wd90c55, sync_level: bool) -> Self {
        let (timing, wide) = (&chip.host.timing, chip.mode() == Mode::Stn16);
        let [hold_symbol, setup_symbol] =
            if wide { ["5-3.1", "5-3.2"] } else { ["5-2.1", "5-2.2"] };
        let [least, most] = XFP_HOLD.map(|clocks| {
            Limit::new(hold_symbol, "XFP hold from XLP", timing.clock_frequency.duration(clocks).0)
        });
        let data = Sampler::new(probe, NAME, Pin::D, stn_output(timing.clock_frequency, wide));
        let xfp_hold = [probe.at_least(NAME, least), probe.at_most(NAME, most)];
        let xfp_setup =
            probe.at_most(NAME, Limit::new(setup_symbol, "XFP setup to XLP", timing.line_time().0));
        let reported: Vec<_> = (LATENCIES.into_iter().zip(CYCLES).filter(|_| !wide))
            .map(|(latency, [least, most])| {
                [
                    probe.at_most(NAME, latency),
                    probe.at_least(NAME, least),
                    probe.at_most(NAME, most),
                ]
            })
            .collect();
        reported.iter().flatten().for_each(|&check| probe.checks.only_report(check));
        Self {
            sync_level,
            data,
            xfp_hold,
            xfp_setup,
            marked: None,
            withdrawn: false,
            reported,
            first_sclk: None,
            bursts: Default::default(),
        }
    }

    fn end_line(&mut self, probe: &mut Probe) {
        let bursts = std::mem::take(&mut self.bursts);
        for (&[latency, least, most], burst) in self.reported.iter().zip(bursts) {
            if burst.count > 1 {
                probe.measure(latency, self.first_sclk.map(|sclk| burst.first - sclk));
                let cycle = Some((burst.last - burst.first) / (burst.count - 1));
                probe.measure(least, cycle);
                probe.measure(most, cycle);
            }
        }
        self.first_sclk = None;
    }
}

impl Model for ColourStnTiming {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        let high = probe.high(pin);
        let marking = probe.level(Pin::Xfp) == Some(self.sync_level);
        match pin {
            Pin::D => self.data.watch(pin, probe),
            Pin::Sclk if high => drop(self.first_sclk.get_or_insert(probe.now)),
            Pin::Xuclk | Pin::Xlclk if high => {
                let burst = &mut self.bursts[usize::from(pin == Pin::Xlclk)];
                let first = if burst.count == 0 { probe.now } else { burst.first };
                *burst = Burst { first, last: probe.now, count: burst.count + 1 };
            }
            Pin::Xuclk | Pin::Xlclk => drop(self.data.sample(probe, None)),
            Pin::Xlp if high == self.sync_level => {
                probe.measure(self.xfp_setup, probe.since_change(Pin::Xfp).filter(|_| marking));
                self.end_line(probe);
            }
            Pin::Xlp if marking => (self.marked, self.withdrawn) = (Some(probe.now), false),
            Pin::Xfp if !marking => {
                // Falling within the latch pulse marks nothing. If no later latch is marked, that is no hold at all.
                let early = self.marked.is_none() && probe.level(Pin::Xlp) == Some(self.sync_level);
                let again = early && std::mem::replace(&mut self.withdrawn, true);
                let hold = probe.since(self.marked.take()).or(again.then_some(0));
                self.xfp_hold.into_iter().for_each(|check| probe.measure(check, hold));
            }
            _ => {}
        }
    }

    fn finish(&mut self, probe: &mut Probe) {
        probe.measure(self.xfp_hold[0], self.withdrawn.then_some(0));
    }
}

/// The WD90C2x that a simulation puts before the chip.
pub(crate) fn wd90c55_host(chip: &Wd90c55) -> Wd90c2x {
    let &Wd90c55 { host, stn_lines, tft_lines, reset_active, fp_active, lp_active, .. } = chip;
    Wd90c2x {
        mode: chip.mode(),
        pins: TO_WD90C55,
        host,
        stn_lines,
        tft_lines,
        reset_active,
        fp_active,
        lp_active,
    }
}
