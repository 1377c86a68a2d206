//! From a memory's pixels to the panel's.

use super::column_picker::ColumnPicker;
use super::keys::Fit;
use super::palette::Palette;
use super::pixel_mux::PixelMux;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Net, tied};
use crate::hdl::ports::Inputs;
use crate::video::format::Depth;
use crate::video::glass::Glass;
use crate::video::scan::Scan;
use crate::video::scan::plan::Frame;
use crate::video::stream::{Pixels, Stored};
use crate::video::test_card::{CardRows, TestCard};
use rust_hdl::prelude::Bits;

/// A source's picture, and how to show it.
pub(crate) struct Shown {
    pub stored: Stored,
    pub width: u32,
    pub depth: Depth,
}

/// Without a source there is the test card alone.
pub(crate) fn build_fit(
    circuit: &mut Circuit,
    fit: &Fit,
    glass: &Glass,
    frame: &Frame,
    source: Option<Shown>,
    scan: &Scan,
) -> Pixels {
    let (clock, line_start) = (scan.clock, scan.line.line_start);
    let (take, taker) = circuit.forward();
    let (video_pixel, column_picture) = match source {
        None => (circuit.zero("video_pixel"), circuit.zero("column_picture")),
        Some(Shown { stored, width, depth }) => {
            let picker = ColumnPicker::new(width, glass.width, &frame.picture);
            let columns = circuit.add(
                "column_picker",
                picker,
                Inputs::<ColumnPicker> { clock, line_start, take },
            );
            circuit.drive(stored.column, columns.read_column);
            circuit.drive(stored.step, columns.column_step);
            (colours(circuit, stored.pixel, depth, fit), columns.column_picture)
        }
    };
    let border_pixel =
        circuit.join("border_pixel", fit.border.0.map(|level| tied(level.into(), 8)));
    let halves = card_halves(frame, glass).into_iter().map(|(half, rows)| {
        let inputs = Inputs::<TestCard> {
            clock,
            line_start,
            take,
            row_first: scan.frame.row_first,
            next_line: scan.frame.next_line,
        };
        let card = circuit.add(
            &format!("{half}test_card"),
            TestCard::new(glass.width, rows, fit.mirror),
            inputs,
        );
        let card_pixel = circuit.join(
            &format!("{half}card_pixel"),
            [card.card_r, card.card_g, card.card_b].map(Net::whole),
        );
        let inputs = Inputs::<PixelMux> {
            clock,
            take,
            live: scan.frame.live,
            row_picture: scan.frame.row_picture,
            column_picture,
            video_pixel,
            border_pixel,
            card_pixel,
        };
        circuit.add(&format!("{half}pixel_mux"), PixelMux::default(), inputs).pixel
    });
    Pixels { halves: halves.collect(), take: taker }
}

/// The card's rows for each half of the panel, with a prefix for its blocks' names.
fn card_halves(frame: &Frame, glass: &Glass) -> Vec<(&'static str, CardRows)> {
    // The value of `next_line` during a row.
    let during = |row: u32| Some((frame.lead + row + 1) % frame.lines());
    let (ramp, bottom_edge) = (during(frame.rows / 2), during(frame.rows - 1));
    let whole = CardRows { top_edge: true, starts_with_ramp: false, ramp, bottom_edge };
    match frame.rows < glass.height {
        false => vec![("", whole)],
        true => vec![
            ("", CardRows { ramp: None, bottom_edge: None, ..whole }),
            (
                "lower_",
                CardRows { top_edge: false, starts_with_ramp: true, ramp: None, bottom_edge },
            ),
        ],
    }
}

fn colours(circuit: &mut Circuit, pixel: Net, depth: Depth, fit: &Fit) -> Net<Bits<24>> {
    if let Some(colours) = fit.colour_of_each_level(depth) {
        let level = circuit.join("level", [pixel.whole()]);
        return circuit
            .add("palette", Palette::new(&colours), Inputs::<Palette> { level })
            .video_pixel;
    }
    let (bits, stride) = match depth {
        Depth::Grey(bits) => (bits, 0),
        Depth::Rgb(bits) => (bits, bits),
    };
    // Each colour is repeated to make eight bits, so that full scale stays full scale.
    let widen = |lsb: u32| {
        let partial = pixel.bits(lsb + bits - 8 % bits, 8 % bits);
        [partial].into_iter().chain((0..8 / bits).map(move |_| pixel.bits(lsb, bits)))
    };
    circuit.join("video_pixel", (0..3).flat_map(|colour| widen(colour * stride)))
}
