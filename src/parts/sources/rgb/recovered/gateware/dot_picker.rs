use super::super::keys::Recovered;
use super::super::sampling::Sampling;
use crate::hdl::prelude::*;

/// The clocks by which HSYNC's way to the phase is longer than a sample's way to `pixel`, filters apart.
const PIPELINE: f64 = 6.0;
/// The clocks by which an edge is seen after its time, if it came in the first half of a clock.
const EDGE_DELAY: f64 = 3.0;

/// Takes the sample nearest to the middle of each dot, and moves that point by the data's own edges.
///
/// ```text
/// data    X=========X=========X=========X
/// place   .5   0   .5    0   .5    0   .5     the part of a dot; a sample is taken at 0
/// ```
///
/// `place` is the dot clock's position less a delay, of which `lag` is the part that is learnt. Each
/// of a row's first four edges nudges `lag` by its distance from 0.5. Rows with no edges leave it alone.
///
/// A nudge is largest a quarter of a dot away, and shrinks beyond. If it did not, rises and falls that
/// a threshold has moved apart could hold the sample between them.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(super) struct DotPicker {
    pub clock: Signal<In, Clock>,
    /// Half a clock apart. With one sample a clock, they are the same.
    pub earlier: Signal<In, Bits<24>>,
    pub later: Signal<In, Bits<24>>,
    /// The line's pulse came in the first half of a clock.
    pub sync_was_early: Signal<In, Bit>,
    pub x: Signal<In, Count>,
    pub fraction: Signal<In, Bits<6>>,
    pub restarted: Signal<In, Bit>,
    pub tuned: Signal<In, Bit>,
    pub is_row: Signal<In, Bit>,
    pub pixel: Signal<Out, Bits<24>>,
    pub pixel_valid: Signal<Out, Bit>,
    pub line_end: Signal<Out, Bit>,
    /// Pulses in every dot, even in blanking.
    pub dot: Signal<Out, Bit>,
    /// Two bits of whole dots, and six of a part. The delay changes only between lines.
    place: DFF<Bits<8>>,
    delay: DFF<Bits<8>>,
    was_odd: DFF<Bit>,
    ticked: DFF<Bit>,
    takes_earlier: DFF<Bit>,
    /// The row's window by `x`, and the same once the delay has passed.
    open: DFF<Bit>,
    showing: DFF<Bit>,
    was_showing: DFF<Bit>,
    valid: DFF<Bit>,
    ended: DFF<Bit>,
    picked: DFF<Bits<24>>,
    previous: DFF<Bits<24>>,
    changed: DFF<Bit>,
    changed_early: DFF<Bit>,
    /// A one for each edge of this row that has been used.
    used: DFF<Bits<4>>,
    edge_found: DFF<Bit>,
    edge_place: DFF<Bits<6>>,
    nudging: DFF<Bit>,
    /// Both are signed, in 1,024ths of a dot.
    nudge: DFF<Bits<11>>,
    lag: DFF<Bits<11>>,
    has_strayed: DFF<Bit>,
    distance: Signal<Local, Bits<11>>,
    wide_lag: Signal<Local, Bits<8>>,
    known_delay: Signal<Local, Bits<8>>,
    edge_delay: Signal<Local, Bits<6>>,
    follows_edges: Constant<Bit>,
    /// The top bit of each colour, or all of an index. A converter's low bits are noisy.
    watched: Constant<Bits<24>>,
    under_half_clock: Constant<Bits<6>>,
    /// For the first half of a clock, and for the second.
    known_delays: [Constant<Bits<8>>; 2],
    edge_delays: [Constant<Bits<6>>; 2],
    first_x: Constant<Count>,
    end_x: Constant<Count>,
}

impl DotPicker {
    pub fn new(source: &Recovered, sampling: Sampling) -> Self {
        let (timing, bits) = (&source.raster.timing, source.bits);
        let step = timing.clock_frequency.0 / sampling.clock.0;
        let half = if sampling.is_double { 0.5 } else { 0.0 };
        let filters = f64::from(sampling.sync_spike + sampling.sync_delay - sampling.data_spike);
        let lag = source.lag.0 as f64 / timing.clock_frequency.period_ps();
        let middle = f64::from(timing.hstart() + source.raster.spill) + 0.5 + lag
            - (PIPELINE + filters - half) * step;
        // That leaves one to two dots of delay, so that with `lag` it is never under 0 or over 3.
        let first_x = (middle - 1.0) as u32;
        let delay = middle - f64::from(first_x);
        let sixty_fourths = |dots: f64| (dots * 64.0).round() as i64;
        let tops = (1..=3).map(|colour| 1 << (colour * bits - 1)).sum();
        Self {
            follows_edges: Constant::new(source.follows_edges),
            watched: constant(if source.is_indexed { (1 << bits) - 1 } else { tops }),
            under_half_clock: constant((sixty_fourths(half * step) - 1).max(0)),
            known_delays: [half, 0.0].map(|early| constant(sixty_fourths(delay - early * step))),
            edge_delays: [0.0, half]
                .map(|late| constant(sixty_fourths((EDGE_DELAY - late) * step) % 64)),
            first_x: constant(first_x),
            end_x: constant(first_x + timing.hactive),
            ..Self::blank()
        }
    }
}

impl Logic for DotPicker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            place,
            was_odd,
            ticked,
            takes_earlier,
            was_showing,
            valid,
            ended,
            picked
        );
        clock!(
            self,
            clock,
            previous,
            changed,
            changed_early,
            edge_found,
            edge_place,
            nudging,
            nudge
        );
        dff_setup!(self, clock, delay, open, showing, used, lag, has_strayed);
        self.pixel.next = self.picked.q.val();
        self.pixel_valid.next = self.valid.q.val();
        self.line_end.next = self.ended.q.val();
        self.dot.next = self.ticked.q.val();

        self.wide_lag.next = bit_cast::<8, 7>(self.lag.q.val().get_bits::<7>(4))
            .replace_bit(7, self.lag.q.val().get_bit(10));
        self.known_delay.next = self.known_delays[1].val();
        if self.sync_was_early.val() {
            self.known_delay.next = self.known_delays[0].val();
        }
        if self.restarted.val() {
            self.delay.d.next = self.known_delay.val() + self.wide_lag.val();
        }
        self.place.d.next = ((self.x.val().get_bits::<8>(0) << bits_by(6))
            | bit_cast::<8, 6>(self.fraction.val()))
            - self.delay.q.val();
        self.was_odd.d.next = self.place.q.val().get_bit(6);
        self.ticked.d.next = self.place.q.val().get_bit(6) != self.was_odd.q.val();
        self.takes_earlier.d.next =
            self.place.q.val().get_bits::<6>(0) > self.under_half_clock.val();
        self.picked.d.next = self.later.val();
        if self.takes_earlier.q.val() {
            self.picked.d.next = self.earlier.val();
        }

        if self.x.val() == self.first_x.val() {
            self.open.d.next = self.is_row.val();
        } else if self.x.val() == self.end_x.val() {
            self.open.d.next = false;
        }
        if self.open.q.val() {
            if self.place.q.val().get_bits::<2>(6) == self.first_x.val().get_bits::<2>(0) {
                self.showing.d.next = true;
            }
        } else if self.place.q.val().get_bits::<2>(6) == self.end_x.val().get_bits::<2>(0) {
            self.showing.d.next = false;
        }
        self.was_showing.d.next = self.showing.q.val();
        self.valid.d.next = self.showing.q.val() && self.ticked.q.val();
        self.ended.d.next = self.was_showing.q.val() && !self.showing.q.val();

        self.previous.d.next = self.later.val();
        self.changed.d.next =
            ((self.later.val() ^ self.previous.q.val()) & self.watched.val()).any();
        self.changed_early.d.next =
            ((self.earlier.val() ^ self.previous.q.val()) & self.watched.val()).any();
        self.edge_delay.next = self.edge_delays[1].val();
        if self.changed_early.q.val() {
            self.edge_delay.next = self.edge_delays[0].val();
        }
        self.edge_place.d.next = self.place.q.val().get_bits::<6>(0) - self.edge_delay.val();
        self.edge_found.d.next = self.changed.q.val() && self.showing.q.val();
        self.nudging.d.next = self.edge_found.q.val() && !self.used.q.val().get_bit(3);
        if !self.showing.q.val() {
            self.used.d.next = 0.into();
        } else if self.edge_found.q.val() {
            self.used.d.next = (self.used.q.val() << bits_by(1)) | 1;
        }

        // By sixteenths of a dot, the nudges are -1 -3 -5 -7 -7 -5 -3 -1, and 1 3 5 7 7 5 3 1.
        self.distance.next = bit_cast::<11, 2>(self.edge_place.q.val().get_bits::<2>(2));
        if self.edge_place.q.val().get_bit(4) {
            self.distance.next = bit_cast::<11, 2>(!self.edge_place.q.val().get_bits::<2>(2));
        }
        self.nudge.d.next = (!self.distance.val() << bits_by(1)) | 1;
        if self.edge_place.q.val().get_bit(5) {
            self.nudge.d.next = (self.distance.val() << bits_by(1)) | 1;
        }
        if self.nudging.q.val() {
            self.lag.d.next = self.lag.q.val() + self.nudge.q.val();
        }
        // Past three quarters of a dot, the next dot's edges are the nearer ones.
        self.has_strayed.d.next = !self.tuned.val()
            || self.lag.q.val().get_bits::<3>(8) == 3
            || self.lag.q.val().get_bits::<3>(8) == 4;
        if self.has_strayed.q.val() || !self.follows_edges.val() {
            self.lag.d.next = 0.into();
        }
    }
}

/// Remembers in which half of a clock a wire last changed.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(super) struct HalfFinder {
    pub clock: Signal<In, Clock>,
    pub earlier: Signal<In, Bit>,
    pub later: Signal<In, Bit>,
    pub was_early: Signal<Out, Bit>,
    previous: DFF<Bit>,
    early: DFF<Bit>,
}

impl Logic for HalfFinder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, previous, early);
        self.was_early.next = self.early.q.val();
        self.previous.d.next = self.later.val();
        if self.later.val() != self.previous.q.val() {
            self.early.d.next = self.earlier.val() == self.later.val();
        }
    }
}
