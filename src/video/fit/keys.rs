//! The table `[fit]`.

use serde::Deserialize;

/// How a source smaller than the panel is shown.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Fit {
    pub mode: FitMode,
    /// Left for right.
    pub mirror: bool,
    /// Red, green and blue.
    pub border: [u8; 3],
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FitMode {
    #[default]
    Scale,
    #[serde(alias = "center")]
    Centre,
}
