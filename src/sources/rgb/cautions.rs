//! What `wiring.md` says of the source.

use crate::timing::Timing;

pub(crate) fn source_timing(timing: &Timing) -> String {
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
