use super::colour_gatherer::gather_colours;
use super::keys::RgbSource;
use super::mode_finder::{mode_by_de, mode_by_syncs};
use super::sync_decoder::SyncDecoder;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::Any;
use crate::hdl::ports::Inputs;
use crate::probe::pin::Pin;
use crate::video::de_decoder::lines_by_de;
use crate::video::de_keeper::kept_lines;
use crate::video::input::sample;
use crate::video::source::Intake;
use crate::video::stream::{Lines, MeterTaps};

pub(crate) fn build(source: &RgbSource, circuit: &mut Circuit, intake: Intake) -> Lines {
    let words = build_words(source, circuit, intake);
    gather_colours(source, circuit, words)
}

/// Lines with a word for each clock.
fn build_words(source: &RgbSource, circuit: &mut Circuit, intake: Intake) -> Lines {
    let RgbSource { timing, modes, .. } = source;
    let clock = intake.clock;
    let [pads, sync_pads] = [timing.pixelclk_active, timing.syncs_on_falling()]
        .map(|falling| if falling { clock.clock.falling() } else { clock });
    let colours: Vec<_> =
        source.data_pins().iter().map(|&pin| sample::<Any>(circuit, pads, pin).whole()).collect();
    let pixel = circuit.join("write_data", colours);
    if !source.sync_only() {
        let de = sample(circuit, pads, Pin::InDe);
        let lines = kept_lines(circuit, intake, de, timing, pixel);
        let mode =
            (!modes.is_empty()).then(|| mode_by_de(circuit, modes, clock, lines.pixel_valid));
        return Lines { mode, ..lines };
    }
    let [source_hsync, source_vsync] =
        [Pin::InHsync, Pin::InVsync].map(|pin| sample(circuit, sync_pads, pin));
    let mode = (!modes.is_empty())
        .then(|| mode_by_syncs(circuit, modes, clock, [source_hsync, source_vsync]));
    let inputs = Inputs::<SyncDecoder> { clock, source_hsync, source_vsync };
    let syncs = circuit.add("sync_decoder", SyncDecoder::new(timing), inputs);
    // With no DE, only the totals can be measured.
    let (line, mark) = (syncs.new_line, Some(syncs.new_frame));
    let taps = MeterTaps { pixel: circuit.high("every_clock"), line, mark };
    let lines = lines_by_de(circuit, clock, syncs.source_de, pixel);
    Lines { raster_ok: syncs.raster_ok, mode, taps, ..lines }
}
