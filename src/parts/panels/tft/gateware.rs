use super::plan::TftPlan;
use crate::hdl::blocks::delay::Delay;
use crate::hdl::blocks::divider::Divider;
use crate::hdl::blocks::window::Window;
use crate::hdl::prelude::*;
use crate::parts::buses::dcs::gateware::add_player;
use crate::probe::pin::Pin;
use crate::video::dither::{Dither, add_tile};
use crate::video::link::TimedRgb;
use crate::video::panel::Driver;
use crate::video::stream::{PanelPins, Pixels, StartUp};

/// Makes a [`TimedRgb`] stream. The pixel clock never pauses, and lines start in step with it.
///
/// ```text
/// pclk   \_/‾\_/‾\_/‾\_/‾\_/‾\_/‾\_/‾
/// hsync  ‾‾‾‾\___/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾
/// de     ____________/‾‾‾‾‾‾‾\_______
/// r,g,b  ____________X=0=X=1=X_______
/// ```
///
/// Everything changes at the edge that does not sample. VSYNC changes with HSYNC's leading edge.
/// With one clock a pixel, `to_pclk` only says that the clock runs, and its pad makes it.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct TftInterface {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Count>,
    pub next_line: Signal<In, Count>,
    pub running: Signal<In, Bit>,
    pub emit: Signal<In, Bit>,
    pub frame_first: Signal<In, Bit>,
    pub row_visible: Signal<In, Bit>,
    pub dithered: Signal<In, Bits<24>>,
    pub take: Signal<Out, Bit>,
    pub in_step: Signal<Out, Bit>,
    pub to_pclk: Signal<Out, Bit>,
    pub to_de: Signal<Out, Bit>,
    pub to_hsync: Signal<Out, Bit>,
    pub to_vsync: Signal<Out, Bit>,
    pub tft_pixel: Signal<Out, Bits<24>>,
    /// One less than `position`, within a pixel.
    phase: Divider,
    sync: Window,
    active: Window,
    pixels: Window,
    taking: DFF<Bit>,
    in_vsync: DFF<Bit>,
    pclk: DFF<Bit>,
    de: DFF<Bit>,
    hsync: DFF<Bit>,
    vsync: DFF<Bit>,
    colours: DFF<Bits<24>>,
    take_phase: Constant<Count>,
    step_phase: Constant<Count>,
    sync_start: Constant<Count>,
    line_after_vsync: Constant<Count>,
    /// The last pixel lasts into the next line, where the dither starts anew.
    overhangs: Constant<Bit>,
    /// The level of `to_pclk` while `phase` is in its first half.
    first_half: Constant<Bit>,
    de_active: Constant<Bit>,
    hsync_active: Constant<Bit>,
    vsync_active: Constant<Bit>,
}

impl TftInterface {
    pub fn new(plan: &TftPlan, lines: u32) -> Self {
        let (timing, ticks) = (&plan.panel.timing, plan.ticks);
        Self {
            phase: Divider::new(ticks),
            sync: Window::new(plan.hsync),
            active: Window::new(plan.de),
            pixels: Window::new(plan.pixels),
            take_phase: constant((3 * ticks - 3) % ticks),
            step_phase: constant((2 * ticks - 2) % ticks),
            sync_start: constant(plan.hsync.rise),
            line_after_vsync: constant((timing.vsync_len + 1) % lines),
            overhangs: Constant::new(plan.de.fall < plan.de.rise),
            first_half: Constant::new(timing.pixelclk_active || ticks == 1),
            de_active: Constant::new(timing.de_active),
            hsync_active: Constant::new(timing.hsync_active),
            vsync_active: Constant::new(timing.vsync_active),
            ..Self::blank()
        }
    }
}

impl Logic for TftInterface {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, phase, sync, active, pixels, taking, pclk, de, hsync, vsync, colours);
        dff_setup!(self, clock, in_vsync);
        self.take.next = self.taking.q.val();
        self.to_pclk.next = self.pclk.q.val();
        self.to_de.next = self.de.q.val();
        self.to_hsync.next = self.hsync.q.val();
        self.to_vsync.next = self.vsync.q.val();
        self.tft_pixel.next = self.colours.q.val();

        self.phase.run.next = self.running.val();
        self.in_step.next = self.phase.count.val() == self.step_phase.val();
        self.sync.position.next = self.position.val();
        self.active.position.next = self.position.val();
        self.pixels.position.next = self.position.val();
        self.sync.enable.next = self.emit.val();
        self.active.enable.next = self.emit.val() && self.row_visible.val();
        self.pixels.enable.next = self.emit.val() && self.row_visible.val();
        self.taking.d.next =
            self.pixels.level.val() && self.phase.count.val() == self.take_phase.val();
        if !self.running.val() {
            self.in_vsync.d.next = false;
        } else if self.position.val() == self.sync_start.val() {
            self.in_vsync.d.next = self.frame_first.val()
                || (self.in_vsync.q.val() && self.next_line.val() != self.line_after_vsync.val());
        }

        self.pclk.d.next =
            self.running.val() && self.phase.second_half.val() != self.first_half.val();
        self.de.d.next = self.running.val() && self.active.level.val() == self.de_active.val();
        self.hsync.d.next = self.running.val() && self.sync.level.val() == self.hsync_active.val();
        self.vsync.d.next = self.running.val() && self.in_vsync.q.val() == self.vsync_active.val();
        self.colours.d.next = 0.into();
        if self.active.level.val() {
            self.colours.d.next = self.dithered.val();
            if self.overhangs.val() && self.phase.count.val().any() {
                self.colours.d.next = self.colours.q.val();
            }
        }
    }
}

/// Passes the first of each three pulses, for a pixel that takes a word for each colour.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct EveryThird {
    pub clock: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    pub word: Signal<In, Bit>,
    pub take_pixel: Signal<Out, Bit>,
    second: DFF<Bit>,
    third: DFF<Bit>,
}

impl Logic for EveryThird {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, second, third);
        self.take_pixel.next = self.word.val() && !self.second.q.val() && !self.third.q.val();
        if self.word.val() || !self.running.val() {
            self.second.d.next = self.take_pixel.val();
            self.third.d.next = self.second.q.val();
        }
    }
}

pub(crate) fn build(
    plan: &TftPlan,
    circuit: &mut Circuit,
    pixels: Pixels,
    driver: Driver,
) -> PanelPins {
    let scan = driver.scan;
    let (clock, bits) = (scan.clock, plan.panel.bits);
    let (tft, socket) = circuit.place("tft", TftInterface::new(plan, scan.lines));
    let mut take = tft.take;
    if plan.panel.link.words > 1 {
        let inputs = Inputs::<EveryThird> { clock, running: scan.frame.running, word: take };
        take = circuit.add("every_third", EveryThird::default(), inputs).take_pixel;
    }
    circuit.drive(pixels.take, take);
    if plan.ticks == 1 {
        take = circuit
            .add("tile_delay", Delay::default(), Inputs::<Delay> { clock, early: take })
            .delayed;
    }
    let tile = add_tile(circuit, scan, take);
    let colours = [(Pin::R, 0), (Pin::G, 8), (Pin::B, 16)].map(|(pin, lsb)| {
        let level = circuit.join(&format!("level_{pin}"), [pixels.halves[0].bits(lsb, 8)]);
        let dither = Dither::new(if plan.panel.dither { bits } else { 8 });
        let inputs = Inputs::<Dither> { clock, tile_x: tile.tile_x, tile_y: tile.tile_y, level };
        circuit.add(&format!("dither_{pin}"), dither, inputs).dithered.whole()
    });
    let inputs = Inputs::<TftInterface> {
        clock,
        position: scan.line.position,
        next_line: scan.frame.next_line,
        running: scan.frame.running,
        emit: scan.frame.emit,
        frame_first: scan.frame.frame_first,
        row_visible: scan.frame.row_visible,
        dithered: circuit.join("dithered", colours),
    };
    circuit.connect(socket, inputs);
    let stream = TimedRgb {
        clock,
        ticks: plan.ticks,
        running: scan.frame.running,
        nearly_over: tft.in_step,
        pixel_clock: tft.to_pclk,
        de: tft.to_de,
        hsync: tft.to_hsync,
        vsync: tft.to_vsync,
        pixel: tft.tft_pixel,
    };
    let mut driven = plan.link.build(circuit, plan.panel.format(), stream);
    let start_up = plan.program.as_ref().map(|program| {
        let player = add_player(circuit, program, driver);
        let port =
            [player.script_scl, player.script_sda, player.script_cs_n, player.script_reset_n];
        driven.pins.extend(
            [Pin::Scl, Pin::Sda, Pin::CsN, Pin::ResetN].into_iter().zip(port.map(Net::any)),
        );
        StartUp { scan_on: player.scan_on, driving: player.driving }
    });
    PanelPins { in_step: Some(tft.in_step), start_up, ..driven }
}
