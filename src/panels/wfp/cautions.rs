//! What `wiring.md` says of the drivers.

use super::keys::WfpPanel;
use super::limits::Wfp;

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
    cautions
}
