//! A line for a TFT module.

use super::keys::{SERIAL_PORT, TftPanel, TftTiming};
use crate::fpga::signals::{MONITOR, Role, Signals};
use crate::hdl::span::Span;
use crate::parts::buses::dcs::plan::{Port, Program};
use crate::probe::pin::Pin;
use crate::refusal::{Blamed, Result};
use crate::units::Hz;
use crate::video::divided;
use crate::video::glass::Glass;
use crate::video::link::{Link, RgbFormat};
use crate::video::needs::{Demand, Needs};
use crate::video::scan::plan::Frame;

/// Pixels from the start of a line's count to its HSYNC, which give the first pixel time to arrive.
const LEAD_IN: u32 = 2;
/// Clocks from the window of takes to that of DE. Takes that come back to back need one more.
const PIXEL_LATENCY: u32 = 3;
/// Above this share of the FPGA's fastest pixel clock, the board is what keeps a line long.
const NEARLY: f64 = 0.95;

#[derive(Clone, Debug)]
pub(crate) struct TftPlan {
    pub panel: TftPanel,
    pub link: &'static dyn Link,
    /// In one period of the pixel clock.
    pub ticks: u32,
    pub hsync: Span,
    pub de: Span,
    pub pixels: Span,
    pub pixel_clock: Hz,
    /// What its script comes to, once the frame is known.
    pub program: Option<Program>,
    /// In pixel clocks, with the waits for the source.
    longest_line: u32,
    glass: Glass,
    demand: Demand,
}

impl TftPanel {
    pub fn format(&self) -> RgbFormat {
        let TftTiming { pixelclk_active, de_active, hsync_active, vsync_active, .. } = self.timing;
        let (bits, window) = (self.bits, self.limits.data());
        RgbFormat {
            bits,
            samples_falling: pixelclk_active,
            de_active,
            hsync_active,
            vsync_active,
            window,
        }
    }
}

impl TftPlan {
    pub fn fit(&mut self, frame: &Frame, clock: Hz) -> Result<()> {
        let [line, lines] = frame.longest;
        self.longest_line = line / self.ticks;
        let (device, totals) = (self.demand.device, [line / self.ticks, lines]);
        // A typical clock keeps to the other limits by its making, or its margins say that it does not.
        let is_typical = self.demand.ticks.is_none();
        self.panel.check_limits(&self.glass, device, (clock, self.ticks), totals, is_typical)?;
        let port = Port {
            is_shared: false,
            left_out: self.glass.left_out,
            max_clock: SERIAL_PORT.max_clock,
            after_script: Vec::new(),
            frame: frame.rate(clock).duration(1),
        };
        self.program = self.panel.script.as_ref().map(|script| Program::new(script, &port, clock));
        Ok(())
    }

    /// For a module with no syncs, whose lines wait so long that it may take one for a frame's end.
    pub fn note_of_rest(&self) -> Option<String> {
        let lacks =
            [Pin::Hsync, Pin::Vsync].into_iter().find(|&pin| self.glass.left_out.has(pin))?;
        let rest = self.longest_line.saturating_sub(self.panel.active_clocks(&self.glass));
        let is_allowed = self.panel.limits.typed.max_htotal.is_some();
        let line = if is_allowed { u32::MAX } else { self.panel.totals(&self.glass)[0] };
        (rest > line.min(self.panel.longest_rest(&self.glass))).then(|| {
            format!(
                "pins.{lacks} = \"none\": DE rests for up to {rest} clocks between two rows, so \
                 the module may start a new frame there; wire both syncs"
            )
        })
    }

    /// If its pairs are faster than the FPGA's pads are taken to be.
    pub fn note_of_bit_rate(&self) -> Option<String> {
        let rate = self.pixel_clock.0 * f64::from(self.panel.link.serial_bits?) / 1e6;
        let most = self.demand.device.pairs.bit_rate.0 / 1e6;
        (rate > most).then(|| {
            format!(
                "each pair carries {rate:.0} Mbit/s, and this FPGA's pads are assumed to reach only \
                 {most:.0}; it may not work, and a slower pixel clock is safer"
            )
        })
    }

    /// If its clock is not the typical one, or for a monitor is further off than the standard allows.
    pub fn note_of_nearest_clock(&self) -> Option<String> {
        let (typical, used) = (self.panel.pixel_clock?, self.pixel_clock);
        let Some(mode) = self.panel.mode else {
            let note =
                format!("panel.pixel-clock = {typical}: the nearest that works, {used}, is used");
            return ((typical.0 - used.0).abs() >= 1.0).then_some(note);
        };
        let off = used.0 / typical.0 - 1.0;
        (off.abs() > divided::STANDARD_TOLERANCE).then(|| {
            format!(
                "{} has a pixel clock of {typical}, and the nearest that works here is {used}. That is \
                 {:.2} % {}, where the standard allows 0.5 %, so a monitor may refuse it",
                mode.name,
                100.0 * off.abs(),
                if off < 0.0 { "slow" } else { "fast" }
            )
        })
    }

    pub fn new(
        panel: &TftPanel,
        link: &'static dyn Link,
        glass: &Glass,
        clock: Hz,
        demand: Demand,
    ) -> (Self, Needs) {
        let (timing, limits) = (&panel.timing, &panel.limits);
        let ticks = demand.ticks.unwrap_or_else(|| match panel.wanted_clock(glass, demand) {
            Some(wanted) => {
                divided::ticks(clock, wanted, limits.clock_high.0.max(limits.clock_low.0))
            }
            None => divided::ticks(clock, limits.max_clock, panel.safe_half(glass)),
        });
        let (pixel_clock, [columns, lines]) = (Hz(clock.0 / f64::from(ticks)), panel.totals(glass));
        let latency = PIXEL_LATENCY + u32::from(ticks == 1);
        let exact = demand.own_rate.is_some();
        let before_pixels = timing.hsync_len + timing.hback_porch;
        let first_de = demand.takes.first() + latency;
        let least = first_de.div_ceil(ticks).saturating_sub(before_pixels);
        let usual = LEAD_IN.max(least);
        let (lead_in, front_porch) = match exact && before_pixels > 1 && least <= 1 {
            // With no front porch, the last pixel is on the pins as the next line's count begins.
            true => (1, timing.hfront_porch),
            false => (usual, timing.hfront_porch.max(usual + u32::from(!exact))),
        };
        let active = panel.active_clocks(glass);
        let count = columns.max(before_pixels + active + front_porch);
        let hsync = Span::new(ticks * lead_in, ticks * timing.hsync_len);
        let de = Span::new(hsync.fall + ticks * timing.hback_porch, ticks * active);
        let pixels = Span::new(de.rise - latency, ticks * active);
        let needs = Needs {
            line: ticks * count,
            reading: pixels.fall,
            multiple: ticks,
            lead: timing.vsync_len + timing.vback_porch,
            trail: lines - glass.height - timing.vsync_len - timing.vback_porch,
            back_to_back: ticks == 1,
            even: true,
            exact,
            why: format!("{count} clocks at {pixel_clock}"),
            bottleneck: match panel.pixel_clock {
                _ if let Some(mode) = panel.mode => {
                    Blamed::key("panel.mode", format!("{:?}", mode.name))
                }
                _ if pixel_clock.0 > NEARLY * demand.device.speeds.pixel_clock.0 => Blamed::Board,
                Some(clock) if limits.typed.max_clock.is_none() => {
                    Blamed::key("panel.pixel-clock", clock)
                }
                _ => Blamed::key("panel.limits.max-clock", limits.max_clock),
            },
            ..Needs::new(glass.height)
        };

        let [de, pixels] =
            [de, pixels].map(|span| Span { fall: span.fall % needs.shortest_line(), ..span });
        let plan = Self {
            panel: panel.clone(),
            link,
            ticks,
            hsync,
            de,
            pixels,
            pixel_clock,
            program: None,
            longest_line: count,
            glass: *glass,
            demand,
        };
        (plan, needs)
    }
}

pub(crate) fn signals(panel: &TftPanel, link: &dyn Link, signals: &mut Signals) {
    let heading = if panel.mode.is_some() { MONITOR } else { "TFT module" };
    link.signals(panel.format(), signals.group(heading));
    if panel.script.is_some() {
        signals
            .group("TFT module's serial port")
            .pin(Pin::Scl, Role::SLOW, "SCL or SCK; it rests high, and its rising edge samples")
            .pin(Pin::Sda, Role::SLOW, "SDA or SDI, in words of 9 bits")
            .pin(Pin::CsN, Role::SLOW, "CS, active low")
            .pin(Pin::ResetN, Role::SLOW, "RESET, active low");
    }
}
