//! The table `[fit]`.

use crate::error::{check_range, refuse};
use crate::text::pattern;
use crate::timing::MAX_PIXELS;
use crate::video::format::Depth;
use anyhow::Result;
use image::RgbImage;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// How a source is laid on the panel.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Fit {
    pub mode: FitMode,
    /// The largest multiple that [`FitMode::Integer`] or [`FitMode::Whole`] may take.
    pub max_scale: Option<u32>,
    /// Degrees clockwise.
    pub rotate: u32,
    /// Left for right, after the turn.
    pub mirror: bool,
    pub border: Colour,
    /// From a dark dot to a lit one.
    palette: Option<Vec<Colour>>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum FitMode {
    #[default]
    Scale,
    #[serde(alias = "center")]
    Centre,
    Integer,
    Whole,
    Aspect,
}

/// Red, green and blue.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Colour(pub [u8; 3]);

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let levels = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => pattern!(r"^\s*#?([[:xdigit:]]{6})\s*$")
                .captures(&text)
                .and_then(|digits| u32::from_str_radix(&digits[1], 16).ok())
                .map(|word| [16, 8, 0].map(|lsb| (word >> lsb) as u8)),
            list => list.try_into().ok(),
        };
        let form = "expected a colour such as \"#ffb000\", or red, green and blue from 0 to 255, such as [255, 176, 0]";
        levels.map(Self).ok_or(D::Error::custom(form))
    }
}

impl Fit {
    /// `depth` is the source's, and none for the test card.
    pub fn validate(&self, depth: Option<Depth>) -> Result<()> {
        if ![0, 90, 180, 270].contains(&self.rotate) {
            refuse!("fit.rotate", self.rotate, "must be 0, 90, 180 or 270");
        }
        if let Some(scale) = self.max_scale {
            check_range("fit.max-scale", scale, 1, MAX_PIXELS)?;
            if !matches!(self.mode, FitMode::Integer | FitMode::Whole) {
                refuse!("fit.max-scale", scale, "it needs fit.mode = \"integer\" or \"whole\"");
            }
        }
        let (Some(palette), Some(depth)) = (&self.palette, depth) else { return Ok(()) };
        let (key, count) = ("fit.palette", format!("a list of {}", palette.len()));
        match (depth, palette.len()) {
            (Depth::Grey(bits), colours) if colours == 2 || colours == 1 << bits => Ok(()),
            (Depth::Grey(1), _) => {
                refuse!(key, count, "a source of 1 bit takes 2 colours, dark and lit")
            }
            (Depth::Grey(bits), _) => refuse!(
                key,
                count,
                "a source of {bits} bits takes {} colours, or the darkest and the lightest",
                1 << bits
            ),
            _ => refuse!(
                key,
                count,
                "it is for a mono or an indexed source, and this one has {} bits of colour",
                depth.bits()
            ),
        }
    }

    pub fn has_palette(&self) -> bool {
        self.palette.is_some()
    }

    /// `picture` in greys whose top `bits` are the index of the palette's nearest colour.
    pub fn as_indices(&self, picture: &RgbImage, bits: u32) -> Option<RgbImage> {
        let colours = self.has_palette().then(|| self.colour_of_each_level((1 << bits) - 1))?;
        let mut indices = picture.clone();
        for pixel in indices.pixels_mut() {
            let distance = |Colour(colour): &Colour| -> u32 {
                colour.iter().zip(pixel.0).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
            };
            let (_, nearest) = colours.iter().map(distance).zip(0u32..).min()?;
            pixel.0 = [(nearest << (8 - bits)) as u8; 3];
        }
        Some(indices)
    }

    /// For the levels from 0 to `top`. Those that a palette leaves out lie evenly between its
    /// ends, which are black and white without one.
    pub fn colour_of_each_level(&self, top: u32) -> Vec<Colour> {
        let palette = self.palette.clone().unwrap_or(vec![Colour([0; 3]), Colour([255; 3])]);
        let &[Colour(dark), Colour(lit)] = palette.as_slice() else { return palette };
        let between = |level: u32| {
            Colour(std::array::from_fn(|colour| {
                let sum = u32::from(dark[colour]) * (top - level) + u32::from(lit[colour]) * level;
                ((sum + top / 2) / top) as u8
            }))
        };
        (0..=top).map(between).collect()
    }
}
