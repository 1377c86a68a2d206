//! The sizes that screens come in, for where the waveforms leave a choice.

#[rustfmt::skip]
pub(super) const COMMON: &[(u32, u32)] = &[
    (128, 64), (128, 128), (160, 80), (160, 128), (160, 144), (160, 160), (176, 220), (192, 64), (240, 64), (240, 128),
    (240, 160), (240, 240), (240, 320), (256, 64), (256, 128), (320, 80), (320, 200), (320, 240), (320, 480), (400, 240),
    (480, 64), (480, 128), (480, 272), (480, 320), (480, 640), (480, 800), (640, 200), (640, 240), (640, 350), (640, 400),
    (640, 480), (720, 400), (800, 480), (800, 600), (1024, 600), (1024, 768), (1280, 800), (1366, 768),
];

pub(super) fn is_common(size: (u32, u32)) -> bool {
    COMMON.contains(&size)
}

/// How much less readily a size is believed than a common one.
pub(super) fn oddness(size @ (width, height): (u32, u32)) -> f64 {
    match () {
        _ if is_common(size) => 0.0,
        _ if width <= 1400 && (0.6..=4.3).contains(&(f64::from(width) / f64::from(height))) => 0.05,
        _ => 0.12,
    }
}

/// VESA's modes and the PC's, across and then down: the total, the start of the picture from the
/// start of the sync, and its length.
#[rustfmt::skip]
pub(super) const STANDARD_MODES: &[[[usize; 3]; 2]] = &[
    [[800, 144, 640], [525, 35, 480]], [[800, 144, 640], [449, 37, 400]], [[800, 144, 640], [449, 62, 350]],
    [[900, 162, 720], [449, 37, 400]], [[1056, 216, 800], [628, 27, 600]], [[1344, 296, 1024], [806, 35, 768]],
];
