//! From the words that are read to the panel's pixels.

use super::lanes::LanePicker;
use super::port::{Timetable, add_reads};
use super::sweep::{Route, Sweep};
use super::tally::{TALLY_STAGES, Tally};
use crate::hdl::net::{Wire, zeros};
use crate::hdl::prelude::*;
use crate::hdl::ram::{Ram, ReadPort, WritePort};
use crate::parts::memories::frame_store::gateware::row_walker::RowWalker;
use crate::parts::memories::frame_store::plan::RowMap;
use crate::parts::memories::frame_store::words::layout::{Lane, buffer_depth};
use crate::parts::memories::frame_store::words::plan::WordPlan;
use crate::video::scan::Scan;
use crate::video::stream::StoredHalf;
use crate::video::word_memory::Word;

/// A row buffer, and a [`LanePicker`].
const PICKING_STAGES: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Fetching {
    pub times: Outputs<Timetable>,
    /// From the memory.
    pub word: Net<Word>,
    pub shown_side: Net<Bit>,
    pub filled: Net<Bits<16>>,
    pub step: Net<Bit>,
}

struct Reader<'a> {
    plan: &'a WordPlan,
    scan: &'a Scan,
    fetching: Fetching,
    cursor: Outputs<RowCursor>,
    /// The sweep of reads again, in step with their words.
    landing: Outputs<Sweep>,
}

/// Gives the sweep of reads, and each half's pixel.
pub(super) fn build_reader(
    plan: &WordPlan,
    circuit: &mut Circuit,
    scan: &Scan,
    fetching: Fetching,
) -> (Outputs<Sweep>, Vec<StoredHalf>) {
    let (clock, line_start, picture) = (scan.clock, scan.line.line_start, &plan.frame.picture);
    let (map, place_bits) = row_map(plan);
    let walkers: Vec<Outputs<RowWalker>> = (0..plan.halves)
        .map(|half| RowWalker::add(circuit, scan, &plan.frame, half, map, fetching.shown_side))
        .collect();
    let [first_run, second_run] = [walkers[0], walkers[walkers.len() - 1]].map(|walker| {
        let address = walker.next_row;
        circuit.join("row_to_read", [address.bits(place_bits, address.width() - place_bits)])
    });
    let [fetch, landing] =
        add_reads(circuit, clock, fetching.times, &route(plan), [first_run, second_run]);

    let stages = PICKING_STAGES + if plan.layout.planes() > 1 { TALLY_STAGES } else { 0 };
    let columns = picture.turned((plan.source.columns, plan.source.rows)).0;
    let inputs = Inputs::<RowCursor> { clock, line_start, step: fetching.step };
    let cursor = circuit.add("row_cursor", RowCursor::new(columns, picture.mirror, stages), inputs);
    let reader = Reader { plan, scan, fetching, cursor, landing };
    let halves = walkers.iter().zip(0..).map(|(walker, half)| StoredHalf {
        pixel: reader.pixel(circuit, half, walker.place),
        row_picture: if half == 0 { scan.frame.row_picture } else { walker.row_picture },
    });
    (fetch, halves.collect())
}

/// With the low bits of its addresses that give a place within a word. A picture on its side has
/// the source's columns for rows, and so counts in pixels.
fn row_map(plan: &WordPlan) -> (RowMap, u32) {
    let layout = &plan.layout;
    let (rows, stride, place_bits) = match plan.frame.picture.transposed {
        true => (plan.source.columns, 1, layout.lanes[0].place_bits),
        false => (layout.rows, layout.stride(), 0),
    };
    let [side, end] =
        [layout.words() - layout.side_words(), layout.words()].map(|words| words << place_bits);
    (RowMap { rows, stride, side, has_only_top_twice: false, end }, place_bits)
}

fn route(plan: &WordPlan) -> Route {
    let layout = &plan.layout;
    let down = i64::from(layout.side_words() - layout.stride());
    let (step, jump) = match plan.frame.picture.transposed {
        true => (layout.stride(), i64::from(layout.lanes[0].words) - down),
        false => (1, 1),
    };
    Route {
        lanes: layout.lanes.iter().map(|lane| plan.layout.words_read(lane)).collect(),
        planes: layout.planes(),
        runs: plan.halves,
        end: layout.words(),
        cycle: plan.cycle,
        step,
        jump,
    }
}

impl Reader<'_> {
    /// `row_place` is where this line's pixels lie in their words, if the picture is on its side.
    fn pixel(&self, circuit: &mut Circuit, half: u32, row_place: Net<Bits<5>>) -> Net {
        let (layout, bits) = (&self.plan.layout, self.plan.source.depth.bits());
        let planes: Vec<Net> = (0..layout.planes())
            .map(|plane| {
                let first = (half * layout.planes() + plane) * layout.lanes.len() as u32;
                let fields: Vec<Wire> = (layout.lanes.iter().zip(first..))
                    .map(|(lane, segment)| {
                        let field = self.field(circuit, lane, segment, row_place);
                        field.bits(0, lane.width.min(bits - lane.lsb))
                    })
                    .collect();
                circuit.join(&format!("stored_pixel_{half}_{plane}"), fields)
            })
            .collect();
        if let &[pixel] = planes.as_slice() {
            return pixel;
        }
        let counts: Vec<Wire> = (0..bits)
            .map(|dot| {
                let name = |part: &str| format!("{part}_{half}_{dot}");
                let history = planes.iter().map(|plane| plane.bits(dot, 1));
                let inputs = Inputs::<Tally> {
                    clock: self.scan.clock,
                    advance: self.cursor.advance,
                    history: circuit.join(&name("history"), history),
                    filled: self.fetching.filled,
                };
                circuit.add(&name("tally"), Tally::new(layout.planes()), inputs).count.whole()
            })
            .collect();
        circuit.join(&format!("counts_{half}"), counts)
    }

    /// One lane's buffer, and the wanted pixel's bits from it.
    fn field(
        &self,
        circuit: &mut Circuit,
        lane: &Lane,
        segment: u32,
        row_place: Net<Bits<5>>,
    ) -> Net<Word> {
        let (clock, cursor, landing) = (self.scan.clock, self.cursor, self.landing);
        let name = |part: &str| format!("read_lane_{segment}{part}");
        let depth = buffer_depth(self.plan.layout.words_read(lane));
        let (place, index_lsb) = match self.plan.frame.picture.transposed {
            true => (row_place, 0),
            false => (cursor.place, lane.place_bits),
        };
        let to = [landing.index.bits(0, depth.ilog2() - 1), cursor.filled_slot.whole()];
        let from = [cursor.column.bits(index_lsb, depth.ilog2() - 1), cursor.shown_slot.whole()];
        let write = WritePort {
            clock,
            enable: circuit.join(&name("_lands"), [landing.strobes.bits(segment, 1)]),
            address: circuit.join(&name("_to"), to),
            data: circuit
                .join(&name("_landed"), [self.fetching.word.bits(0, self.plan.layout.word_bits)]),
        };
        let address = circuit.join(&name("_from"), from);
        let read = ReadPort { clock, enable: cursor.advance, address };
        let lsb = [zeros(lane.width.ilog2()), place.bits(0, lane.place_bits)];
        let word = Ram::add(circuit, &name(""), depth, write, read);
        let inputs = Inputs::<LanePicker> {
            clock,
            advance: cursor.advance,
            word: circuit.join(&name("_word"), [word.whole()]),
            lsb: circuit.join(&name("_lsb"), lsb),
        };
        circuit.add(&name("_picker"), LanePicker::new(lane.width), inputs).field
    }
}

/// Moves pixels from the row buffers through a pipeline, which it fills as a line starts.
///
/// ```text
/// line_start  _/‾\_______________
/// step        _______/‾\_/‾\_____
/// advance     ___/‾‾‾\_/‾\_/‾\___     with two stages
/// column      ===X0X1X=2=X=3=X=4=
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct RowCursor {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub advance: Signal<Out, Bit>,
    pub column: Signal<Out, Count>,
    /// The low bits of the column whose words the buffers give.
    pub place: Signal<Out, Bits<5>>,
    /// The buffers' slot that is being shown, and the one that is being filled.
    pub shown_slot: Signal<Out, Bit>,
    pub filled_slot: Signal<Out, Bit>,
    moves: DFF<Bit>,
    filling: DFF<Bits<4>>,
    ahead: DFF<Count>,
    low_bits: DFF<Bits<5>>,
    slot: DFF<Bit>,
    later_stages: Constant<Bits<4>>,
    first_column: Constant<Count>,
    direction: Constant<Count>,
    mask: Constant<Count>,
}

impl RowCursor {
    pub fn new(columns: u32, leftwards: bool, stages: u32) -> Self {
        Self {
            later_stages: constant((1 << (stages - 1)) - 1),
            first_column: constant(if leftwards { columns - 1 } else { 0 }),
            direction: constant(if leftwards { -1 } else { 1 }),
            mask: mask_for(columns - 1),
            ..Self::blank()
        }
    }
}

impl Logic for RowCursor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, moves, filling);
        dff_setup!(self, clock, ahead, low_bits, slot);
        self.advance.next = self.moves.q.val();
        self.column.next = self.ahead.q.val();
        self.place.next = self.low_bits.q.val();
        self.shown_slot.next = self.slot.q.val();
        self.filled_slot.next = !self.slot.q.val();

        self.moves.d.next =
            self.line_start.val() || self.filling.q.val().get_bit(0) || self.step.val();
        self.filling.d.next = self.filling.q.val() >> bits_by(1);
        if self.moves.q.val() {
            self.ahead.d.next = (self.ahead.q.val() + self.direction.val()) & self.mask.val();
            self.low_bits.d.next = self.ahead.q.val().get_bits::<5>(0);
        }
        if self.line_start.val() {
            self.filling.d.next = self.later_stages.val();
            self.ahead.d.next = self.first_column.val();
            self.slot.d.next = !self.slot.q.val();
        }
    }
}
