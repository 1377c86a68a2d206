//! The prose of `wiring.md`.

use crate::chips::wfp::Wfp;
use crate::design::{Analog, Glass, Interface, Product, Video, WfpPanel};
use crate::plan::Plan;
use crate::units::decimal;

pub(super) fn before_wiring(plan: &Plan) -> Vec<String> {
    let mut cautions = vec![
        "**Header names look like ball names.** Wire by the column \"Header pin\".".to_owned(),
        "**The FPGA's pins are 3.3 V and not 5 V tolerant.** Shift every 5 V input down, and join the grounds.".to_owned(),
    ];
    match &plan.design.product {
        Product::Video(video) => cautions.extend(for_video(video)),
    }
    cautions
}

/// Further sections, as headings and bodies.
pub(super) fn appendices(plan: &Plan) -> Vec<(&'static str, String)> {
    match &plan.design.product {
        Product::Video(video) => match &video.panel.interface {
            Interface::Wfp(wfp) => {
                vec![("Voltages that the simulation assumes", voltages(&wfp.analog))]
            }
        },
    }
}

fn for_video(video: &Video) -> Vec<String> {
    let mut cautions = vec![
        "**Fit pull-downs on the four enables.** The FPGA pulls every pin up for the 70 to 230 ms that it takes to \
         configure, which would turn all the supplies on at once. Use 2.2 kΩ or less."
            .to_owned(),
        "**Fit pull-downs on every panel signal**, 2.2 kΩ or less, at the FPGA's end. They keep the unpowered chips' \
         inputs low during configuration, and after a clock fault, when the FPGA lets go of these pins."
            .to_owned(),
        "**Supply order:** `vdda_en`, `vddd_en`, the signals, `bias_en`, `backlight_en`, and the reverse going down. \
         VDDD must never exceed VDDA. Make the waits in `[power]` longer than your supplies take to rise and fall."
            .to_owned(),
        "**Pull `pdown_n` low or hold the button before you cut the board's power or flash it.** Neither gives the \
         sequencer time to run."
            .to_owned(),
    ];
    cautions.extend(level_shifter(&video.panel.glass));
    match &video.panel.interface {
        Interface::Wfp(wfp) => cautions.extend(for_wfp(wfp)),
    }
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

fn for_wfp(wfp: &WfpPanel) -> Vec<String> {
    let (outputs, pads) = (wfp.chip.outputs(), wfp.chip.pads());
    let mut cautions = vec![
        format!(
            "**Cascade the {} drivers:** each one's EIO{outputs}# (pad {}) goes to the next one's EIO1# (pad {}). All \
             other signals go to every driver. The leftmost column is VS1 of the first.",
            wfp.chips, pads.eio_last, pads.eio_first
        ),
        "**Keep `dclk`, `d`, `data_inv` and `eio_n` short and of one length.** 15 cm of difference is about 1 ns.".to_owned(),
    ];
    if wfp.chip == Wfp::Wfp6540b {
        cautions.push("**Tie CLAMP# (pad 30) to VDDD.**".to_owned());
    }
    cautions
}

fn voltages(analog: &Analog) -> String {
    let list = |volts: &[f64]| volts.iter().map(|v| decimal(*v)).collect::<Vec<_>>().join(", ");
    format!(
        "Your board makes these. Put its real values in `[panel.voltages]`, and `tcon sim` gives the DC that they leave.\n\n\
         | Polarity | References from V0 up, in volts | VCOM |\n|---|---|---|\n\
         | positive | {} | {} V |\n| negative | {} | {} V |\n",
        list(&analog.references[0]),
        decimal(analog.vcom[0]),
        list(&analog.references[1]),
        decimal(analog.vcom[1])
    )
}
