//! What a machine's screen may show, drawn from a seed.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tcon::models::RgbImage;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scene {
    Drawing,
    Text,
    Photograph,
}

/// Seven rows of five dots, a base-32 digit to a row.
const GLYPHS: [&str; 24] = [
    "ehhvhhh", "uhhuhhu", "ehggghe", "sihhhis", "vgguggv", "ehgnhhf", "hhhvhhh", "e44444e",
    "ggggggv", "hrllhhh", "hhpljhh", "ehhhhhe", "uhhukih", "fgge11u", "v444444", "hhhhha4",
    "00e1fhf", "00ehvge", "00mphhh", "00ehhhe", "88s8896", "4c4444e", "eh1248v", "26aiv22",
];

impl Scene {
    pub fn draw(self, size: (u32, u32), is_mono: bool, rng: &mut ChaCha8Rng) -> RgbImage {
        match self {
            Self::Drawing => drawing(size, rng),
            Self::Text => text(size, is_mono, rng),
            Self::Photograph => photograph(size, rng),
        }
    }
}

fn pure_colour(rng: &mut ChaCha8Rng) -> [u8; 3] {
    rng.random::<[bool; 3]>().map(|is_on| 255 * u8::from(is_on))
}

/// Discs, rings, boxes and sloping lines, as an instrument has.
fn drawing((width, height): (u32, u32), rng: &mut ChaCha8Rng) -> RgbImage {
    let mut picture = RgbImage::from_pixel(width, height, pure_colour(rng).into());
    for shape in 0..24 {
        let (x0, y0) =
            (rng.random_range(0.0..f64::from(width)), rng.random_range(0.0..f64::from(height)));
        let (radius, slope, colour) = (
            rng.random_range(4.0..f64::from(height) / 2.5),
            rng.random_range(-2.0..2.0),
            pure_colour(rng),
        );
        for (x, y, pixel) in picture.enumerate_pixels_mut() {
            let (dx, dy) = (f64::from(x) - x0, f64::from(y) - y0);
            let is_in = match shape % 4 {
                0 => dx.hypot(dy) < radius,
                1 => dx.abs() < 1.5 * radius && dy.abs() < radius / 2.0,
                2 => (dx.hypot(dy) - radius).abs() < 0.8,
                _ => (dy - slope * dx).abs() < 1.0,
            };
            if is_in {
                pixel.0 = colour;
            }
        }
    }
    picture
}

/// Under a title bar, in cells of 6, 7 or 8 dots; some fonts are bold.
fn text((width, height): (u32, u32), is_mono: bool, rng: &mut ChaCha8Rng) -> RgbImage {
    let (cell, pitch) = (rng.random_range(6..=8), rng.random_range(8..=10));
    let (is_bold, is_negative) = (cell > 6 && rng.random(), rng.random::<bool>());
    let ink = |is_ink: bool| if is_ink == is_negative { 255 } else { 0 };
    let mut picture = RgbImage::from_fn(width, height, |_, y| [ink(y < pitch); 3].into());
    for (top, left) in (0..height / pitch)
        .flat_map(|row| (0..width / cell).map(move |column| (row * pitch, column * cell)))
    {
        let glyph = GLYPHS.choose(rng).filter(|_| rng.random_ratio(5, 6)).map_or("", |glyph| glyph);
        let mut colour = [ink(top > 0); 3];
        colour[(top / pitch % 3) as usize] = ink(top > 0 && (is_mono || top / pitch % 2 == 0));
        for (y, digit) in (top..).zip(glyph.chars()) {
            let dots = digit.to_digit(32).unwrap() << 1;
            for x in
                (0..6).filter(|x| (dots | if is_bold { dots >> 1 } else { 0 }) >> (5 - x) & 1 == 1)
            {
                picture[(left + x, y)].0 = colour;
            }
        }
    }
    picture
}

/// Noise whose power falls with frequency as a photograph's does, with a few hard edges and grain.
fn photograph((width, height): (u32, u32), rng: &mut ChaCha8Rng) -> RgbImage {
    let mut field = |scales: &[u32]| {
        let grids: Vec<(u32, Vec<f64>)> = (scales.iter())
            .map(|&scale| {
                (
                    scale,
                    (0..(width / scale + 2) * (height / scale + 2))
                        .map(|_| rng.random_range(-1.0..1.0))
                        .collect(),
                )
            })
            .collect();
        move |x: u32, y: u32| -> f64 {
            let octave = |(scale, grid): &(u32, Vec<f64>)| {
                let (u, v) = (
                    f64::from(x % scale) / f64::from(*scale),
                    f64::from(y % scale) / f64::from(*scale),
                );
                let at = |dx: u32, dy: u32| {
                    grid[((y / scale + dy) * (width / scale + 2) + x / scale + dx) as usize]
                };
                let across = |dy: u32| at(0, dy) * (1.0 - u) + at(1, dy) * u;
                (across(0) * (1.0 - v) + across(1) * v) * f64::from(*scale) / 43.0
            };
            grids.iter().map(octave).sum()
        }
    };
    let (light, things) = (field(&[43, 19, 7, 3, 1]), field(&[37, 11]));
    let tints = [(); 3].map(|()| field(&[47, 17, 5]));
    RgbImage::from_fn(width, height, |x, y| {
        let base = 0.5 + 0.3 * light(x, y) + 0.12 * things(x, y).signum();
        std::array::from_fn(|colour| (255.0 * (base + 0.3 * tints[colour](x, y))) as u8).into()
    })
}
