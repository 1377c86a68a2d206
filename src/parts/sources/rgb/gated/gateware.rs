//! From the pins of a bus with a gated clock to lines.

use super::keys::GatedSource;
use super::row_finder::RowFinder;
use super::word_picker::WordPicker;
use crate::hdl::blocks::delay::Delay;
use crate::hdl::blocks::timeout::Timeout;
use crate::hdl::prelude::*;
use crate::parts::buses::latch_keeper::{LatchKeeper, kept_row_ends};
use crate::parts::buses::line_mender::LineMender;
use crate::parts::buses::sampler::BusSampler;
use crate::parts::sources::rgb::colour_gatherer::gather_colours;
use crate::parts::sources::rgb::keys::{Mode, RgbSource};
use crate::probe::meter::LINE_REST;
use crate::probe::pin::Pin;
use crate::timing::Timing;
use crate::video::input::{filtered, is_at};
use crate::video::source::Intake;
use crate::video::stream::{Lines, Marks, MeterTaps};

/// Behind a frame store, the shares of a line after which an HSYNC is on time.
const ON_TIME: [f64; 2] = [0.98, 1.04];

/// Ends a line once the clock has rested.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct RestFinder {
    pub clock: Signal<In, Clock>,
    pub word_taken: Signal<In, Bit>,
    pub rested: Signal<Out, Bit>,
    rest: Timeout,
    was_running: DFF<Bit>,
}

impl Logic for RestFinder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rest, was_running);
        self.rest.restart.next = self.word_taken.val();
        self.was_running.d.next = !self.rest.expired.val();
        self.rested.next = self.was_running.q.val() && self.rest.expired.val();
    }
}

/// Where lines end and which are rows. `latched` is a clock behind the sampler's.
struct LineEnds {
    latched: Net<Bit>,
    ends_row: Net<Bit>,
    in_row: Net<Bit>,
    raster_ok: Net<Bit>,
    taps: MeterTaps,
}

/// What the sampler finds, and the word of all the data pins.
fn sample_bus(
    source: &GatedSource,
    circuit: &mut Circuit,
    Intake { clock, frequency, .. }: Intake,
) -> (Outputs<BusSampler>, Net<Bits<24>>) {
    let (RgbSource { timing, mode, bits, .. }, spike) =
        (&source.bus, source.filter.samples(frequency));
    // A sampler takes a word as its clock falls, and ends a line as `source_end` does.
    let source_cp = is_at(circuit, clock, (Pin::InClk, timing.pixelclk_active), spike);
    let unused = circuit.zero("no_such_pin");
    let source_end = match mode {
        Mode::De => is_at(circuit, clock, (Pin::InDe, timing.de_active), spike),
        Mode::SyncOnly => is_at(circuit, clock, (Pin::InHsync, !timing.hsync_active), spike),
        Mode::ClockOnly => unused,
    };
    // Synthesis merges what the colours' samplers have in common.
    let samplers: Vec<Outputs<BusSampler>> = (source.bus.data_pins().iter())
        .map(|&pin| {
            let data: Net = filtered(circuit, clock, pin, spike);
            let inputs = Inputs::<BusSampler> {
                clock,
                source_cp,
                source_cp2: unused,
                source_end,
                source_fp: unused,
                source_d: circuit.join(&format!("{pin}_lines"), [data.whole()]),
            };
            circuit.add(
                &format!("{pin}_sampler"),
                BusSampler::new(false, *mode == Mode::De),
                inputs,
            )
        })
        .collect();
    let words = samplers.iter().map(|sampler| sampler.bus_word.bits(0, *bits));
    (samplers[0], circuit.join("source_word", words))
}

fn delayed(circuit: &mut Circuit, clock: Domain, early: Net<Bit>) -> Net<Bit> {
    circuit.add("latch_delay", Delay::default(), Inputs::<Delay> { clock, early }).delayed
}

/// For a bus that is `latched` after each row, and has a gap between frames.
fn ends_by_gaps(
    timing: &Timing,
    circuit: &mut Circuit,
    intake: Intake,
    [word_taken, latched]: [Net<Bit>; 2],
) -> LineEnds {
    let taps = MeterTaps { pixel: word_taken, line: latched, mark: None };
    let [latched, ends_row] = kept_row_ends(circuit, intake, latched, timing.vactive)
        .unwrap_or_else(|| [delayed(circuit, intake.clock, latched), circuit.zero("no_keeper")]);
    let always = circuit.high("every_line_is_a_row");
    LineEnds { latched, ends_row, in_row: always, raster_ok: always, taps }
}

/// For a bus that is `latched` by HSYNC in every line.
fn ends_by_syncs(
    source: &GatedSource,
    circuit: &mut Circuit,
    Intake { clock, frequency, mends, line_window, .. }: Intake,
    [word_taken, latched]: [Net<Bit>; 2],
) -> LineEnds {
    let (timing, never) = (&source.bus.timing, circuit.zero("never"));
    let line = frequency.0 / timing.line_rate().0;
    // A false or a missing HSYNC would move every row below it, so a frame store needs a keeper too.
    let own_window = [(line * ON_TIME[0] - 1.0) as u32, (line * ON_TIME[1] + 3.0) as u32];
    let keeper = LatchKeeper::new(line_window.unwrap_or(own_window)).filter(|_| mends);
    let (latched, adrift, in_gap) = match keeper {
        Some(keeper) => {
            let inputs = Inputs::<LatchKeeper> { clock, latched, in_blanking: never };
            let kept = circuit.add("latch_keeper", keeper, inputs);
            (kept.line_latched, kept.adrift, kept.in_gap)
        }
        None => (delayed(circuit, clock, latched), never, never),
    };
    let spike = source.filter.samples(frequency);
    let in_vsync = is_at(circuit, clock, (Pin::InVsync, timing.vsync_active), spike);
    let inputs = Inputs::<RowFinder> { clock, latched, in_vsync, adrift, in_gap, word_taken };
    let Outputs::<RowFinder> { in_row, raster_ok, clocked_line, first_clocked } =
        circuit.add("row_finder", RowFinder::new(timing, line as u32, mends), inputs);
    let taps = MeterTaps { pixel: word_taken, line: clocked_line, mark: Some(first_clocked) };
    // A panel that follows the source needs every row on time, even one with no clocks.
    let ends_row = if line_window.is_some() { in_row } else { never };
    LineEnds { latched, ends_row, in_row, raster_ok, taps }
}

pub(crate) fn build(source: &GatedSource, circuit: &mut Circuit, intake: Intake) -> Lines {
    let (bus @ RgbSource { timing, mode, .. }, clock) = (&source.bus, intake.clock);
    let (Outputs::<BusSampler> { word_taken, latched, .. }, bus_word) =
        sample_bus(source, circuit, intake);
    let LineEnds { latched, ends_row, in_row, raster_ok, taps } = match mode {
        Mode::De => ends_by_gaps(timing, circuit, intake, [word_taken, latched]),
        Mode::SyncOnly => ends_by_syncs(source, circuit, intake, [word_taken, latched]),
        Mode::ClockOnly => {
            let rest = intake.frequency.cycles(timing.clock_frequency.duration(LINE_REST).0);
            let finder = RestFinder { rest: Timeout::new(rest), ..RestFinder::blank() };
            let inputs = Inputs::<RestFinder> { clock, word_taken };
            let rested = circuit.add("rest_finder", finder, inputs).rested;
            ends_by_gaps(timing, circuit, intake, [word_taken, rested])
        }
    };

    // Only DE says where a row ends. Without it, a row is never too long, so none is cut.
    let has_de = *mode == Mode::De;
    let mender = LineMender::new(timing.hactive, intake.mends && has_de);
    let (Outputs::<LineMender> { line_latched, line_end, line_drop, .. }, socket) =
        circuit.place("line_mender", mender);
    let inputs = Inputs::<WordPicker> {
        clock,
        word_taken,
        bus_word,
        latched,
        ends_row,
        in_row,
        line_latched,
    };
    let picker = WordPicker::new(source.skipped, timing.hactive, !has_de);
    let picked = circuit.add("word_picker", picker, inputs);
    let inputs = Inputs::<LineMender> {
        clock,
        word_taken: picked.word_kept,
        latched: picked.burst_over,
        ends_row: picked.burst_was_row,
        line_over: picked.line_over,
        line_marked: circuit.high("every_line"),
    };
    circuit.connect(socket, inputs);

    let width = bus.bits * bus.data_pins().len() as u32;
    let word = circuit.join("write_data", [picked.picked_word.bits(0, width)]);
    let words = Lines::unmarked(circuit, clock, picked.word_valid, word, line_end);
    let words = Lines { marks: Marks { line_drop, ..words.marks }, raster_ok, taps, ..words };
    gather_colours(bus, circuit, words)
}
