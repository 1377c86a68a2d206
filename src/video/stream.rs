//! The bundles of nets that pass from stage to stage.

use super::scan::Pacing;
use crate::hdl::circuit::{Circuit, Sink};
use crate::hdl::count::Count;
use crate::hdl::net::{Domain, Net, Wire};
use crate::probe::pin::Pin;
use rust_hdl::prelude::{Bit, Bits};

/// From a source to a memory, in the source's clock domain.
pub(crate) struct Lines {
    pub clock: Domain,
    pub pixel_valid: Net<Bit>,
    /// Red lowest, then green and blue; or one grey level. A dual scan has the lower half's above.
    pub pixel: Net,
    /// After a row's last pixel, and never with a pixel.
    pub line_end: Net<Bit>,
    pub marks: Marks,
    /// Low if the source itself knows that its mode is wrong.
    pub raster_ok: Net<Bit>,
    pub taps: MeterTaps,
    /// Which of its modes the source is in, if it has several.
    pub mode: Option<Net<Bits<3>>>,
}

impl Lines {
    /// Lines that are all rows, with nothing more known of them.
    pub fn unmarked(
        circuit: &mut Circuit,
        clock: Domain,
        pixel_valid: Net<Bit>,
        pixel: Net,
        line_end: Net<Bit>,
    ) -> Self {
        let taps = MeterTaps { pixel: pixel_valid, line: line_end, mark: None };
        let low = circuit.zero("unmarked");
        let marks = Marks { line_drop: low, line_marked: low, line_first: low };
        let raster_ok = circuit.high("raster_ok");
        Self { clock, pixel_valid, pixel, line_end, marks, raster_ok, mode: None, taps }
    }
}

/// All low, unless the bus marks its top row.
#[derive(Clone, Copy)]
pub(crate) struct Marks {
    /// In place of `line_end`: the line was no row.
    pub line_drop: Net<Bit>,
    /// With `line_end`: the row is the top one.
    pub line_marked: Net<Bit>,
    /// The same, from the clock after until the next line ends.
    pub line_first: Net<Bit>,
}

/// What a status display counts: all that arrives, whatever was planned.
#[derive(Clone, Copy)]
pub(crate) struct MeterTaps {
    pub pixel: Net<Bit>,
    pub line: Net<Bit>,
    /// With `line`: it starts a frame.
    pub mark: Option<Net<Bit>>,
}

/// From a memory to the fit, in the scan's domain. The fit says which pixel of the row it wants
/// in two ways, and a memory reads the one that suits it.
pub(crate) struct Stored {
    /// One for each half of the panel, the top first.
    pub halves: Vec<StoredHalf>,
    pub column: Sink<Count>,
    /// The pixel has been used for the last time, and `column` is about to move on.
    pub step: Sink<Bit>,
    pub pacing: Pacing,
}

#[derive(Clone, Copy)]
pub(crate) struct StoredHalf {
    /// The wanted pixel, by the next `take`. For greys it is five bits of count for each dot.
    pub pixel: Net,
    /// This line has a row of the picture.
    pub row_picture: Net<Bit>,
}

/// Eight bits each of red, green and blue, from `bits` of `pixel` for each, `stride` apart. They
/// are repeated, so that full scale stays full scale.
pub(crate) fn full_scale(pixel: Net, bits: u32, stride: u32) -> impl Iterator<Item = Wire> {
    (0..3).flat_map(move |colour| {
        let lsb = colour * stride;
        let partial = pixel.bits(lsb + bits - 8 % bits, 8 % bits);
        [partial].into_iter().chain((0..8 / bits).map(move |_| pixel.bits(lsb, bits)))
    })
}

/// From the fit to a panel: the next pixel is there one clock after each `take`, or two if they come back to back.
pub(crate) struct Pixels {
    /// One for each half of a dual scan, the top first. Eight bits each of red, green and blue.
    pub halves: Vec<Net<Bits<24>>>,
    pub take: Sink<Bit>,
}

/// From a panel's interface to the pads.
pub(crate) struct PanelPins {
    pub pins: Vec<(Pin, Net)>,
    /// Lines start only when this is high. None is at any clock.
    pub in_step: Option<Net<Bit>>,
    /// A clock at the scan's own rate, as its level in each half of that.
    pub fast_clock: Option<(Pin, Net<Bits<2>>)>,
    pub pairs: Option<PairWords>,
    pub start_up: Option<StartUp>,
}

impl PanelPins {
    pub fn new(pins: Vec<(Pin, Net)>) -> Self {
        Self { pins, in_step: None, fast_clock: None, pairs: None, start_up: None }
    }
}

/// What differential pairs are to send in each pixel, from bit 0 of each word.
pub(crate) struct PairWords {
    /// The clock's positive and negative leg, and then the data's.
    pub pins: [Pin; 4],
    /// It is the same in every pixel.
    pub clock: u64,
    /// One for each data pair. They come from registers, and each lasts a whole pixel.
    pub lanes: Vec<Net>,
    /// The pairs are driven only while this is high.
    pub running: Net<Bit>,
}

/// From a panel that must be set up before the scan runs, and put to sleep after it.
#[derive(Clone, Copy)]
pub(crate) struct StartUp {
    /// In place of the sequencer's `signals_on`, for the scan.
    pub scan_on: Net<Bit>,
    /// In place of the scan's `running`, for the sequencer.
    pub driving: Net<Bit>,
}
