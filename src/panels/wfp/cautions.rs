//! What `wiring.md` says of the drivers.

use super::keys::WfpPanel;
use super::limits::Wfp;
use crate::glass::active::cautions::for_raw_glass;

pub(crate) fn for_wfp(wfp: &WfpPanel) -> Vec<String> {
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
    cautions.push(match wfp.chip {
        Wfp::Wfp6540b => "**Join both V0 pads (10 and 32), and both V8 pads (11 and 31)**, on every driver.",
        Wfp::Wfp6462 => "**Join both pads of each V0 and V8** on every driver: OV0 (8 and 45), OV8 (9 and 44), EV0 (11 and 42) and EV8 (10 and 43).",
    }.to_owned());
    cautions.extend(for_raw_glass("VDDA", wfp.chips, &wfp.gate));
    cautions
}
