use super::super::keys::Raster;
use super::super::limits::{TOLERANCE, VSYNC_READ_AT};
use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;
use crate::timing::Timing;
use crate::units::Hz;

const PHASE_BITS: u32 = 24;
/// A fine step of the rate moves a line's end by at most one part in this many of a dot, and a
/// coarse step by at most one in that many.
const FINE: u32 = 128;
const COARSE: u32 = 8;
/// Lines beyond VSYNC's own that may have no pulse.
const LOST_PULSES: u32 = 6;

/// The most that it takes to find the rate, since a step may be half of its limit.
pub(crate) fn lines_to_tune(timing: &Timing) -> u32 {
    (2.0 * TOLERANCE * f64::from(COARSE * timing.htotal())) as u32 + FINE / COARSE
}

/// Counts dots by a phase accumulator, and tunes its rate until a line holds just the right number.
///
/// ```text
/// sync   _/‾‾\______________/‾‾\_____
/// x      ..0 1 2 3 ... 910 911 0 1 2     it came at the wrap, so the rate is right
/// near   ‾‾‾‾\__________/‾‾‾‾‾‾\_____
/// ```
///
/// Each pulse restarts the count, and steps the rate up if it came before the wrap and down if after.
/// The steps are coarse until they change direction, and it is `tuned` from then on. It then takes
/// only pulses that are `near` their place, and coasts through lines that have none. That is all that
/// composite sync needs, in any of its forms.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(super) struct DotClock {
    pub clock: Signal<In, Clock>,
    pub sync_active: Signal<In, Bit>,
    /// The whole dots and the sixty-fourths since the line began, as they were a clock ago.
    pub x: Signal<Out, Count>,
    pub fraction: Signal<Out, Bits<6>>,
    /// A pulse has been taken, and `x` is about to be zero.
    pub restarted: Signal<Out, Bit>,
    /// The same once in each line, whether or not it had a pulse.
    pub new_line: Signal<Out, Bit>,
    /// One clock in each line, at which VSYNC is to be read.
    pub look: Signal<Out, Bit>,
    pub tuned: Signal<Out, Bit>,
    /// Pulses are coming, on time or not.
    pub heard: Signal<Out, Bit>,
    /// Its top bit is the carry.
    phase: DFF<Bits<25>>,
    rate: DFF<Bits<24>>,
    late_fraction: DFF<Bits<6>>,
    dots: Counter,
    /// When it is tuned, the lines since a pulse. When it is not, the pulses since it began to search.
    tries: Counter,
    was_active: DFF<Bit>,
    restart: DFF<Bit>,
    has_restarted: DFF<Bit>,
    is_last: DFF<Bit>,
    near: DFF<Bit>,
    looking: DFF<Bit>,
    has_looked: DFF<Bit>,
    /// Of the last pulse.
    was_early: DFF<Bit>,
    was_near: DFF<Bit>,
    stepping: DFF<Bit>,
    is_tuned: DFF<Bit>,
    is_heard: DFF<Bit>,
    /// Low at power-on, and when it gives up and goes back to the nominal rate.
    keeps_rate: DFF<Bit>,
    /// A new mode may have a dot or two more, which fine steps would take too long to make up.
    tuned_for: DFF<Count>,
    wraps: Signal<Local, Bit>,
    is_early: Signal<Local, Bit>,
    has_turned: Signal<Local, Bit>,
    change: Signal<Local, Bits<24>>,
    nominal: Constant<Bits<24>>,
    /// Up and then down: the coarse steps, and the fine ones.
    changes: [Constant<Bits<24>>; 4],
    phase_mask: Constant<Bits<25>>,
    rate_mask: Constant<Bits<24>>,
    last_x: Constant<Count>,
    near_from: Constant<Count>,
    near_to: Constant<Count>,
    look_x: Constant<Count>,
    longest_coast: Constant<Count>,
    longest_search: Constant<Count>,
}

impl DotClock {
    pub fn new(raster: &Raster, clock: Hz) -> Self {
        let (timing, [pulse, vsync]) = (&raster.timing, raster.sync_lengths);
        let (total, dots_a_clock) = (timing.htotal(), timing.clock_frequency.0 / clock.0);
        let clocks = (f64::from(total) / dots_a_clock) as u32;
        let fine = (1 << PHASE_BITS) / (FINE * clocks.next_power_of_two());
        let nominal = (dots_a_clock * f64::from((1 << PHASE_BITS) / fine)).round() as u32 * fine;
        let (fine, coarse) = (i64::from(fine), i64::from(fine * (FINE / COARSE)));
        // Broadcast sync has two pulses in such lines. Each makes a wrong step, which must be undone.
        let coast = vsync + LOST_PULSES;
        let search = lines_to_tune(timing) + 4 * coast;
        // A line is measured to a clock, so each that is coasted through may add half of one. A pulse
        // that XOR has moved by its own width must stay outside.
        let slack = (f64::from(vsync + 1) * dots_a_clock / 2.0) as u32 + 2;
        let slack = slack.min(pulse / 2).min(total / 8).max(1);
        Self {
            dots: Counter::up_to(total - 1),
            tries: Counter::up_to(search),
            nominal: constant(nominal),
            changes: [coarse, -coarse, fine, -fine].map(constant),
            phase_mask: constant(-fine),
            rate_mask: constant(i64::from((nominal + nominal / 8).next_power_of_two()) - fine),
            last_x: constant(total - 1),
            near_from: constant(total - 1 - slack),
            near_to: constant(slack),
            look_x: constant((f64::from(total) * VSYNC_READ_AT) as u32),
            longest_coast: constant(coast),
            longest_search: constant(search),
            ..Self::blank()
        }
    }
}

impl Logic for DotClock {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, phase, late_fraction, dots, tries, was_active, restart, has_restarted);
        clock!(self, clock, is_last, looking, stepping, keeps_rate, tuned_for);
        dff_setup!(self, clock, rate, near, has_looked, was_early, was_near, is_tuned, is_heard);
        self.x.next = self.dots.count.val();
        self.fraction.next = self.late_fraction.q.val();
        self.restarted.next = self.has_restarted.q.val();
        self.look.next = self.looking.q.val();
        self.tuned.next = self.is_tuned.q.val();
        self.heard.next = self.is_heard.q.val();

        self.was_active.d.next = self.sync_active.val();
        self.restart.d.next = self.sync_active.val()
            && !self.was_active.q.val()
            && (self.near.q.val() || !self.is_tuned.q.val());
        self.has_restarted.d.next = self.restart.q.val();

        // The carry outlives a restart, so that a line is measured to its very last clock.
        self.phase.d.next = (bit_cast::<25, 24>(self.phase.q.val().get_bits::<24>(0))
            + bit_cast::<25, 24>(self.rate.q.val()))
            & self.phase_mask.val();
        if self.restart.q.val() {
            self.phase.d.next = (bit_cast::<25, 24>(self.phase.q.val().get_bits::<24>(0))
                + bit_cast::<25, 24>(self.rate.q.val()))
                & 0x100_0000;
        }
        self.late_fraction.d.next = self.phase.q.val().get_bits::<6>(18);
        self.is_last.d.next = self.dots.count.val() == self.last_x.val();
        self.wraps.next = self.phase.q.val().get_bit(24) && self.is_last.q.val();
        self.dots.advance.next = self.phase.q.val().get_bit(24);
        self.dots.clear.next = self.wraps.val() || self.has_restarted.q.val();
        self.new_line.next =
            (self.wraps.val() || self.has_restarted.q.val()) && self.has_looked.q.val();

        self.looking.d.next = self.dots.count.val() == self.look_x.val()
            && !self.has_looked.q.val()
            && !self.looking.q.val();
        self.has_looked.d.next = (self.has_looked.q.val() || self.looking.q.val())
            && !self.wraps.val()
            && !self.has_restarted.q.val();
        if self.dots.count.val() == self.near_from.val() {
            self.near.d.next = true;
        }
        if self.dots.count.val() == self.near_to.val() || self.has_restarted.q.val() {
            self.near.d.next = false;
        }

        self.is_early.next = self.has_looked.q.val() && !self.wraps.val();
        self.has_turned.next = self.has_restarted.q.val()
            && self.near.q.val()
            && self.was_near.q.val()
            && self.is_early.val() != self.was_early.q.val();
        self.stepping.d.next = self.has_restarted.q.val();
        if self.has_restarted.q.val() {
            self.was_early.d.next = self.is_early.val();
            self.was_near.d.next = self.near.q.val();
            self.is_heard.d.next = true;
        }
        self.is_tuned.d.next = self.is_tuned.q.val() || self.has_turned.val();

        if self.is_tuned.q.val() {
            self.change.next = self.changes[3].val();
            if self.was_early.q.val() {
                self.change.next = self.changes[2].val();
            }
            self.tries.advance.next = self.looking.q.val();
            self.keeps_rate.d.next =
                self.tries.count.val() != self.longest_coast.val() || self.stepping.q.val();
        } else {
            self.change.next = self.changes[1].val();
            if self.was_early.q.val() {
                self.change.next = self.changes[0].val();
            }
            self.tries.advance.next = self.stepping.q.val();
            self.keeps_rate.d.next = self.tries.count.val() != self.longest_search.val();
        }
        self.tuned_for.d.next = self.last_x.val();
        if self.tuned_for.q.val() != self.last_x.val() {
            self.keeps_rate.d.next = false;
        }
        self.tries.clear.next =
            (self.stepping.q.val() && self.is_tuned.q.val()) || !self.keeps_rate.q.val();
        if self.stepping.q.val() {
            self.rate.d.next = (self.rate.q.val() + self.change.val()) & self.rate_mask.val();
        }
        if !self.keeps_rate.q.val() {
            self.rate.d.next = self.nominal.val();
            self.is_tuned.d.next = false;
            self.is_heard.d.next = false;
            self.was_near.d.next = false;
        }
    }
}
