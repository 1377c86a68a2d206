use crate::error::{bad_input, suggest};
use anyhow::Result;

/// A built-in design file, from `designs/`.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    name: &'static str,
    text: &'static str,
}

macro_rules! presets {
    ($($name:literal),+ $(,)?) => {
        [$(Preset { name: $name, text: include_str!(concat!("../../../designs/", $name, ".toml")) }),+]
    };
}

const PRESETS: &[Preset] = &presets![
    "xga-wfp6540b",
    "xga-wfp6540b-2x",
    "svga-wfp6462",
    "svga-wfp6462-2v5",
    "vga-to-xga",
    "stn-to-tft",
    "qvga-stn-to-tft",
    "velo-500",
    "dstn-to-tft",
    "game-boy",
    "dos-to-tft",
    "cga",
    "mda",
    "ega",
    "macintosh",
    "game-boy-hdmi",
    "macintosh-hdmi",
    "cga-hdmi",
    "game-boy-dvi",
    "vga-to-lvds",
    "stn-to-spi",
    "qvga-mono-stn",
    "vga-color-stn",
    "vga-to-dstn",
    "vga-dual-stn",
    "qcif-jbt6k47",
    "wd90c55",
    "w33d0160",
    "w33d0160-chip",
];

impl Preset {
    /// Every preset.
    pub fn all() -> impl Iterator<Item = Self> {
        PRESETS.iter().copied()
    }

    /// The preset of this name, in any letter case.
    pub fn named(name: &str) -> Result<Self> {
        let found = Self::all().find(|preset| preset.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let hint = suggest(name, Self::all().map(Self::name));
            bad_input(format!("there is no preset `{name}`; {hint}"))
        })
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The design file, with its comments.
    pub fn text(self) -> &'static str {
        self.text
    }

    /// One line on what it is.
    pub fn summary(self) -> &'static str {
        let first_line = self.text.lines().next().unwrap_or_default();
        first_line.trim_start_matches("# ")
    }
}
