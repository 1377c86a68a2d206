//! What a verdict takes for granted.

use super::advice::table_of;
use crate::design::file::Design;
use crate::design::file::product::Product;
use crate::design::plan::Plan;
use crate::probe::checks::Check;
use crate::probe::pin::Pin;
use crate::video::source::Clocking;

/// The tables whose defaults stand in for a datasheet's figures.
const ASSUMED_TABLES: [&str; 3] = ["panel.limits", "panel.gate", "panel.voltages"];

const RECEIVER: &str =
    "the receiver's limits are assumed, and the pairs' levels, slopes and skew are not simulated";
/// By the name of the chip in a model's checks.
const ASSUMED_OF_MODELS: [(&str, &str); 5] = [
    ("serial port", "the waits after the panel's commands are assumed"),
    ("SDRAM", "the SDRAM's type and limits, and the delays of the FPGA's pads to it, are assumed"),
    ("DVI receiver", RECEIVER),
    ("LVDS receiver", RECEIVER),
    ("monitor", "the monitor is assumed to have this mode, and to take a clock up to 2 % off"),
];

/// For a run in which a polite model stands in for the source.
pub(crate) fn source_model(design: &Design) -> String {
    let mut clock = "";
    if let Product::Video(video) = &design.product
        && let Some(source) = video.source.live()
        && let Clocking::Own(..) = source.clocking(&design.board)
    {
        clock = ", with a pixel clock that never stops, which the machine must have too (if an rgb or indexed source's stops, set source.clock = \"gated\")";
    }
    format!("the source is a model of a clean bus{clock}; --replay tries a capture of the real one")
}

/// What the open tools do not know of the design's FPGA.
pub(crate) fn assumed_of_fpga(plan: &Plan) -> Option<String> {
    let device = plan.design.board.device;
    let is_serial = plan.layout.pll.is_some_and(|pll| pll.serial_bits.is_some());
    let serializer = device.pairs.serializer.filter(|_| is_serial);
    let primitives = match serializer {
        Some(names) => format!("PLL, pads and serialisers ({names})"),
        None => "PLL and pads".to_owned(),
    };
    let has_supplies = plan.signal(Pin::VdddEn.into()).is_some();
    let more = match plan.design.product {
        Product::Wd90c55(_) => ", and the setup and hold at the pins are not checked",
        _ if serializer.is_some() && has_supplies => {
            "; measure that the pairs are let go while the panel is off"
        }
        _ if plan.signal(Pin::SdramD.into()).is_some() => {
            ", and so are the SDRAM's type and limits"
        }
        _ => "",
    };
    let name = device.name.to_uppercase();
    let caveat =
        format!("the {name}'s pad delays, and the models of its {primitives}, are assumed{more}");
    plan.family().toolchain().pads.is_none().then_some(caveat)
}

/// No open tool times the pads of a pair.
pub(crate) fn assumed_of_pairs(plan: &Plan) -> Option<String> {
    let has_pairs = plan.layout.signals.iter().any(|signal| signal.role.is_paired());
    let pll = plan.layout.pll.filter(|_| has_pairs)?;
    let rate = 2.0 * pll.serial_clock().unwrap_or(pll.frequency).0;
    let rated = plan.design.board.device.pairs.rated.filter(|rated| rated.0 < rate);
    let rated = rated.map(|rated| format!(", though they are rated for only {:.0}", rated.0 / 1e6));
    let (rate, rated) = (rate / 1e6, rated.unwrap_or_default());
    Some(format!("the pads are assumed to carry {rate:.0} Mbit/s on each pair{rated}"))
}

/// The limits among `checks` that come from neither a datasheet nor the design file.
pub(crate) fn assumed_limits(design: &Design, checks: &[Check]) -> Vec<String> {
    let typed = match &design.product {
        Product::Video(video) => &video.panel.typed_keys,
        Product::Wd90c55(_) => {
            return vec!["the host's waveforms and the order of its dots are assumed".to_owned()];
        }
        Product::SegmentHost(..) | Product::SegmentChip(_) => {
            return vec!["the glass's limits are assumed, since it has no datasheet".to_owned()];
        }
    };
    let mut tables = Vec::new();
    for table in ASSUMED_TABLES {
        let mut keys: Vec<&str> = (checks.iter())
            .filter(|check| table_of(check.chip, check.symbol) == Some(table))
            .map(|check| check.symbol)
            .filter(|symbol| !typed.contains(&format!("{table}.{symbol}")))
            .collect();
        keys.dedup();
        if !keys.is_empty() {
            tables.push(format!("{} in [{table}]", keys.join(", ")));
        }
    }
    let untyped = (!tables.is_empty()).then(|| {
        format!("limits that the design does not give are assumed: {}", tables.join("; "))
    });
    let has = |chip: &str| checks.iter().any(|check| check.chip == chip);
    let of_models = ASSUMED_OF_MODELS.iter().filter(|(chip, _)| has(chip));
    untyped.into_iter().chain(of_models.map(|&(_, caveat)| caveat.to_owned())).collect()
}
