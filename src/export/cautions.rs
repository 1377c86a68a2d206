//! The prose of `wiring.md`.

use crate::controller::keys::Video;
use crate::cores::w33d0160::limits::{FILTER_FARADS, FILTER_OHMS, PWM};
use crate::design::Product;
use crate::design::panel::{Glass, Interface};
use crate::design::source::{Bus, Source};
use crate::glass::active::analog::Analog;
use crate::panels::jbt6k47::keys::JbtPanel;
use crate::panels::wfp::keys::WfpPanel;
use crate::panels::wfp::limits::Wfp;
use crate::plan::Plan;
use crate::timing::Timing;
use crate::units::decimal;

pub(super) fn before_wiring(plan: &Plan) -> Vec<String> {
    let mut cautions = vec![
        "**Header names look like ball names.** Wire by the column \"Header pin\".".to_owned(),
        "**The FPGA's pins are 3.3 V and not 5 V tolerant.** Shift every 5 V input down, and join the grounds.".to_owned(),
        "**Default pins can move when the design's signals change.** Once you have wired, name them in `[pins]`, or compare this table before you flash.".to_owned(),
    ];
    cautions.extend(plan.design.board.cautions.iter().cloned());
    match &plan.design.product {
        Product::Video(video) => cautions.extend(for_video(video)),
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
            let analog = match &video.panel.interface {
                Interface::Wfp(WfpPanel { analog, .. })
                | Interface::Jbt(JbtPanel { analog, .. }) => Some(analog),
                Interface::Stn(_) | Interface::Tft(_) => None,
            };
            let timing = match &video.source {
                Source::Live { bus: Bus::Rgb { .. }, timing } => {
                    Some(("The timing to give the source", source_timing(timing)))
                }
                _ => None,
            };
            timing
                .into_iter()
                .chain(
                    analog.map(|analog| ("Voltages that the simulation assumes", voltages(analog))),
                )
                .collect()
        }
        Product::Wd90c55(_) => vec![("Panel cables", cables())],
        Product::SegmentHost(..) | Product::SegmentChip(_) => Vec::new(),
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
        "**Power the panel down before you flash the board or cut its power**, which stop the sequencer dead. Hold \
         `pdown_n` low, or the button if there is one, wait for `vdda_en` to fall, and keep holding it."
            .to_owned(),
    ];
    cautions.extend(level_shifter(&video.panel.glass));
    cautions.extend(video.status.map(|_| FOR_W33D0160.to_owned()));
    match &video.panel.interface {
        Interface::Wfp(wfp) => cautions.extend(for_wfp(wfp)),
        Interface::Jbt(jbt) => cautions.push(format!(
            "**Cascade the {} drivers:** each one's DO/I (pads 9 to 11) goes to the next one's DI/O (pads 115 to 117). All \
             other signals go to every driver. The leftmost column is X1 of the first. Leave /TEST1 and /TEST2 open.",
            jbt.chips
        )),
        Interface::Stn(_) => cautions.push(
            "**Switch the LCD bias (VEE or VLCD) with `bias_en`, and wire `dispoff_n`.** Bias with no scan destroys a passive \
             module. `vdda_en` is not needed."
                .to_owned(),
        ),
        Interface::Tft(_) => cautions.push(
            "**Switch the module's supply with `vddd_en`.** `bias_en` is for its DISP or standby pin, if it has one.".to_owned(),
        ),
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

fn source_timing(timing: &Timing) -> String {
    let properties: String = timing
        .properties()
        .iter()
        .map(|(name, value)| format!("    {name} = <{value}>;\n"))
        .collect();
    format!(
        "For xrandr or xorg.conf:\n\n```\n{}\n```\n\nFor a device tree:\n\n```\npanel-timing {{\n{properties}}};\n```\n",
        timing.modeline()
    )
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

const FOR_WD90C55: [&str; 5] = [
    "**The WD90C55 is a 5 V part, so every signal needs level shifting.** Shift the host's signals down to 3.3 V, and \
     the panel's up to 5 V. Keep each shift clock in one package with the data: their skew comes off the margins.",
    "**Supply pins:** VDD is on pins 1 and 23, and VSS on pins 22 and 44. Join VSS to the board's ground. VDD may feed \
     the level shifters, and never the FPGA.",
    "**The FPGA pulls every pin up for the 70 to 230 ms that it takes to configure.** Have it running before the host \
     turns the panel's bias on, and fit pull-downs of 2.2 kΩ or less on the outputs.",
    "**The scan stops when the host does**, as with the real chip. The host must take the panel's bias off first.",
    "**SEL 111 floats the FPGA's pins, not a level shifter's.** Use shifters that pass a float if you need that test.",
];

fn cables() -> String {
    let mut table = "| WD90C55 pin | Mono | Seiko 8-bit | Sharp 8-bit | Sanyo 16-bit | Hitachi TFT |\n|---|---|---|---|---|---|\n".to_owned();
    for (pin, ends) in crate::cores::wd90c55::limits::cables() {
        table += &format!("| {pin} | {} |\n", ends.join(" | "));
    }
    table
        + "| SEL[2:0] | 100 | 001 | 001 | 010 | 101 or 110 |\n\n\
             The mono panel's FR and the Sanyo's M come from the host: FR is not a pin of this chip.\n"
}

const FOR_W33D0160: &str = "**Join the W33D0160's VDD1 (pin 45) to 3.3 V.** It sets the level of the serial pins. The chip's \
    own VDD is 1.5 or 3 V, by its type. Strap 12/24 (pin 46), which floats.";

fn for_segment_chip() -> [String; 3] {
    let (kilohms, nanofarads) = (decimal(FILTER_OHMS / 1e3), decimal(FILTER_FARADS * 1e9));
    [
        format!(
            "**Filter every COM and SEG pin: {kilohms} kΩ in series, then {nanofarads} nF to ground at the glass.** The pins make \
             the levels of 1/3 and 2/3 by PWM at about {PWM}. Unfiltered, every segment lights. The full level is 3.3 V."
        ),
        "**Fit pull-downs on `mode` and `set`, and strap `h12` and `ms`.** The chip has pull-downs on its keys, and the FPGA has none.".to_owned(),
        "**Leave out the crystal and the VLCD capacitors.** Time comes from the board's oscillator, and is lost with its power.".to_owned(),
    ]
}
