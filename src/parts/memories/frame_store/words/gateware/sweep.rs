use crate::hdl::prelude::*;
use crate::video::word_memory::{Address, Cycle};

/// The words that a [`Sweep`] goes through: in each run, for each plane, those of each lane.
pub(crate) struct Route {
    /// The words of each lane. There are four at most.
    pub lanes: Vec<u32>,
    pub planes: u32,
    /// One or two.
    pub runs: u32,
    /// From one word's address to the next: within a lane, and from its last word.
    pub step: u32,
    pub jump: i64,
    /// The size of the memory.
    pub end: u32,
    pub cycle: Cycle,
}

/// Goes through the words of a row, or of a row in each half. In a memory with pages, it pauses
/// wherever the next word may be in another.
///
/// ```text
/// start    _/‾\_______________
/// access   _____/‾\_/‾\_/‾\___     two clocks to an access
/// index    ===X=0=X=1=X=0=X===     lanes of two words and one
/// segment  ===X===1===X=2=X===
/// busy     ___/‾‾‾‾‾‾‾‾‾‾‾\___
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Sweep {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    /// Allows an access in the next clock.
    pub may_go: Signal<In, Bit>,
    pub first_run: Signal<In, Address>,
    pub second_run: Signal<In, Address>,
    pub access: Signal<Out, Bit>,
    pub address: Signal<Out, Address>,
    pub index: Signal<Out, Count>,
    /// The `index` of an access in the next clock.
    pub next_index: Signal<Out, Count>,
    /// A bit for each lane of each plane of each run.
    pub segment: Signal<Out, Bits<32>>,
    /// `segment`, during an access only.
    pub strobes: Signal<Out, Bits<32>>,
    pub busy: Signal<Out, Bit>,
    going: DFF<Bit>,
    fire: DFF<Bit>,
    recent: DFF<Bits<32>>,
    pause: DFF<Bits<32>>,
    place: DFF<Address>,
    count: DFF<Count>,
    part: DFF<Bits<32>>,
    lane: DFF<Bits<4>>,
    lane_ends: DFF<Bit>,
    run_ends: DFF<Bit>,
    at_last: Signal<Local, Bit>,
    ends_lane: Signal<Local, Bit>,
    ends_run: Signal<Local, Bit>,
    leaves_page: Signal<Local, Bit>,
    addend: Signal<Local, Address>,
    every_clock: Constant<Bit>,
    lasts: [Constant<Count>; 4],
    count_mask: Constant<Count>,
    lane_mask: Constant<Bits<4>>,
    last_lane: Constant<Bits<4>>,
    part_mask: Constant<Bits<32>>,
    last_of_first_run: Constant<Bits<32>>,
    last_part: Constant<Bits<32>>,
    resting: Constant<Bits<32>>,
    pausing: Constant<Bits<32>>,
    last_in_page: Constant<Address>,
    step: Constant<Address>,
    jump: Constant<Address>,
    mask: Constant<Address>,
}

impl Sweep {
    pub fn new(route: &Route) -> Self {
        let lanes = route.lanes.len() as u32;
        let (run, all) = (lanes * route.planes, lanes * route.planes * route.runs);
        let Cycle { access, turn, page, .. } = route.cycle;
        let after_second = |clocks: u32| (1i64 << clocks.saturating_sub(2)) - 1;
        let are_neighbours = (route.step, route.jump) == (1, 1);
        Self {
            every_clock: Constant::new(access == 1),
            pausing: constant(page.map_or(0, |_| after_second(access + turn))),
            last_in_page: constant(page.filter(|_| are_neighbours).map_or(0, |words| words - 1)),
            lasts: std::array::from_fn(|lane| constant(route.lanes[lane % lanes as usize] - 1)),
            count_mask: mask_for(route.lanes.iter().max().map_or(0, |words| words - 1)),
            lane_mask: constant((1 << lanes) - 1),
            last_lane: constant(1 << (lanes - 1)),
            part_mask: constant((1i64 << all) - 1),
            last_of_first_run: constant(i64::from(route.runs - 1) << (run - 1)),
            last_part: constant(1i64 << (all - 1)),
            resting: constant(after_second(access)),
            step: constant(route.step),
            jump: constant(route.jump),
            mask: mask_for(route.end - 1),
            ..Self::blank()
        }
    }
}

impl Logic for Sweep {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fire, recent, pause, lane_ends, run_ends);
        dff_setup!(self, clock, going, place, count, part, lane);
        self.access.next = self.fire.q.val();
        self.address.next = self.place.q.val();
        self.index.next = self.count.q.val();
        self.segment.next = self.part.q.val();
        self.busy.next = self.going.q.val();
        self.strobes.next = 0.into();
        if self.fire.q.val() {
            self.strobes.next = self.part.q.val();
        }

        // A count that rises from zero first has all of a number's ones when it equals that number.
        self.at_last.next = false;
        for i in 0..4 {
            if self.lane.q.val().get_bit(i)
                && (self.count.q.val() & self.lasts[i].val()) == self.lasts[i].val()
            {
                self.at_last.next = true;
            }
        }
        self.lane_ends.d.next = self.at_last.val();
        self.run_ends.d.next =
            self.at_last.val() && (self.part.q.val() & self.last_of_first_run.val()).any();
        // With an access in every clock, there is no time for those two registers.
        self.ends_lane.next = self.lane_ends.q.val();
        self.ends_run.next = self.run_ends.q.val();
        self.next_index.next = self.count.q.val();
        if self.every_clock.val() {
            self.ends_lane.next = self.at_last.val();
            self.ends_run.next =
                self.at_last.val() && (self.part.q.val() & self.last_of_first_run.val()).any();
            if self.fire.q.val() && self.at_last.val() {
                self.next_index.next = 0.into();
            } else if self.fire.q.val() {
                self.next_index.next = self.count.q.val() + 1;
            }
        }

        self.leaves_page.next = self.fire.q.val()
            && (self.ends_run.val()
                || (self.ends_lane.val() && (self.part.q.val() & self.last_part.val()).any())
                || (self.place.q.val() & self.last_in_page.val()) == self.last_in_page.val());
        self.fire.d.next = self.going.q.val()
            && self.may_go.val()
            && (!self.fire.q.val() || (self.every_clock.val() && !self.leaves_page.val()))
            && !self.recent.q.val().any()
            && !self.pause.q.val().any();
        self.recent.d.next = (self.recent.q.val() << bits_by(1)).replace_bit(0, self.fire.q.val())
            & self.resting.val();
        self.pause.d.next = (self.pause.q.val() << bits_by(1))
            .replace_bit(0, self.leaves_page.val())
            & self.pausing.val();

        self.addend.next = self.step.val();
        if self.ends_lane.val() {
            self.addend.next = self.jump.val();
        }
        if self.start.val() {
            self.going.d.next = true;
            self.place.d.next = self.first_run.val() & self.mask.val();
            self.count.d.next = 0.into();
            self.part.d.next = 1.into();
            self.lane.d.next = 1.into();
        } else if self.fire.q.val() {
            self.place.d.next = (self.place.q.val() + self.addend.val()) & self.mask.val();
            if self.ends_run.val() {
                self.place.d.next = self.second_run.val() & self.mask.val();
            }
            self.count.d.next = (self.count.q.val() + 1) & self.count_mask.val();
            if self.ends_lane.val() {
                self.going.d.next = !(self.part.q.val() & self.last_part.val()).any();
                self.count.d.next = 0.into();
                self.part.d.next = (self.part.q.val() << bits_by(1)) & self.part_mask.val();
                self.lane.d.next = (self.lane.q.val() << bits_by(1))
                    .replace_bit(0, (self.lane.q.val() & self.last_lane.val()).any())
                    & self.lane_mask.val();
            }
        }
    }
}
