//! The prose of `wiring.md`.

use crate::design::file::product::Product;
use crate::design::file::video::Video;
use crate::design::plan::Plan;
use crate::parts::chips::w33d0160::cautions::{FOR_W33D0160, for_segment_chip};
use crate::parts::chips::wd90c55::cautions::{FOR_WD90C55, cable_table};
use crate::units::Time;
use crate::video::glass::Glass;

pub(crate) fn before_wiring(plan: &Plan) -> Vec<String> {
    let mut cautions = vec![
        "**Header names look like ball names.** Wire by the column \"Header pin\".".to_owned(),
        "**The FPGA's pins are 3.3 V and not 5 V tolerant.** Shift every 5 V input down, and join the grounds.".to_owned(),
        "**Default pins can move when the design's signals change.** Once you have wired, name them in `[pins]`, or compare this table before you flash.".to_owned(),
    ];
    cautions.extend(plan.design.board.cautions.iter().cloned());
    cautions.extend(super::fine_pitch::caution(plan));
    cautions.extend(super::sockets::cautions(plan));
    match &plan.design.product {
        Product::Video(video) => cautions.extend(for_video(plan, video)),
        Product::Wd90c55(_) => cautions.extend(FOR_WD90C55.map(str::to_owned)),
        Product::SegmentHost(..) => cautions.push(FOR_W33D0160.to_owned()),
        Product::SegmentChip(_) => cautions.extend(for_segment_chip()),
    }
    cautions
}

/// Further sections, as headings and bodies.
pub(super) fn appendices(plan: &Plan) -> Vec<(&'static str, String)> {
    match &plan.design.product {
        Product::Video(video) => {
            let source = video.source.live().and_then(|source| source.appendix());
            source.into_iter().chain(video.panel.kind.appendix()).collect()
        }
        Product::Wd90c55(_) => vec![("Panel cables", cable_table())],
        Product::SegmentHost(..) | Product::SegmentChip(_) => Vec::new(),
    }
}

/// For a panel whose supplies the design switches.
fn for_supplies(plan: &Plan) -> Vec<String> {
    let mut cautions = vec![format!(
        "**Fit pull-downs on the four enables.** The FPGA can pull every pin up while it configures, for up to {}, \
         which would turn all the supplies on at once. Use 2.2 kΩ or less.",
        Time(plan.design.board.device.configuration)
    )];
    // Pairs have their own resistors, and a socket has no room for any.
    let is_wired = plan.layout.pins.iter().all(|pin| !pin.role.is_paired() && pin.socket.is_none());
    cautions.extend(is_wired.then(|| {
        "**Fit pull-downs on every panel signal**, 2.2 kΩ or less, at the FPGA's end. They keep the unpowered chips' \
         inputs low during configuration, and after a clock fault, when the FPGA lets go of these pins."
            .to_owned()
    }));
    cautions.extend([
        "**Supply order:** `vdda_en`, `vddd_en`, the signals, `bias_en`, `backlight_en`, and the reverse going down. \
         VDDD must never exceed VDDA. Make the waits in `[power]` longer than your supplies take to rise and fall."
            .to_owned(),
        "**Power the panel down before you flash the board or cut its power**, which stop the sequencer dead. Hold \
         `pdown_n` low, or the button if there is one, wait for `vdda_en` to fall, and keep holding it."
            .to_owned(),
    ]);
    cautions
}

/// What `wiring.md` says of any controller.
fn for_video(plan: &Plan, video: &Video) -> Vec<String> {
    let has_supplies =
        video.signals(&plan.design.board).iter().any(|signal| signal.pin.is_supply());
    let mut cautions = if has_supplies { for_supplies(plan) } else { Vec::new() };
    cautions.extend(level_shifter(&video.panel.glass));
    cautions.extend(video.status.map(|_| FOR_W33D0160.to_owned()));
    cautions.extend(video.source.live().iter().flat_map(|source| source.cautions()));
    cautions.extend(video.machine.iter().flat_map(|machine| machine.cautions()).cloned());
    cautions.extend(video.panel.kind.cautions());
    cautions
}

fn level_shifter(glass: &Glass) -> Option<String> {
    let why = match glass.vddd > 3.3 {
        true => "3.3 V does not reach its inputs' high level",
        false => "3.3 V is more than its inputs may see",
    };
    glass.needs_level_shifter().then(|| {
        format!(
            "**Use a level shifter on every panel signal.** The panel's logic runs at {} V, and {why}. Supply the \
             shifter's panel side from the switched VDDD, and keep the clock and the data in one package. The margins \
             allow {} between its channels (`panel.level-shifter-skew`).",
            glass.vddd, glass.level_shifter_skew
        )
    })
}
