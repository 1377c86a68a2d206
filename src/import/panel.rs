//! A timing as the `[panel]` of a TFT module.

use super::found::LEVELS;
use crate::timing::Timing;

/// Gives the table, and notes on it. The rest is as [`super::found::Found`] has it.
pub(super) fn table(
    timing: &Timing,
    levels: [Option<bool>; 5],
    [clock, across, down]: [Option<[i64; 2]>; 3],
) -> (String, Vec<String>) {
    let typical = timing.clock_frequency.0 as i64;
    let mut text = format!(
        "[panel]\nkind = \"tft\"\nwidth = {}\nheight = {}\npixel-clock = {typical}\n\n[panel.timing]\n",
        timing.hactive, timing.vactive
    );
    for (key, length) in timing.blanking() {
        text += &format!("{key} = {}\n", length.max(key.ends_with("len").into()));
    }
    for (key, level) in LEVELS.iter().zip(levels).take(4) {
        text.extend(level.map(|level| format!("{key} = {}\n", u8::from(level))));
    }

    // Only the front porches stretch, so only their ranges say how long a line and a frame may be.
    let clocks = clock.filter(|&[least, most]| (least..=most).contains(&typical));
    let longest = |range: Option<[i64; 2]>, porch: u32, total: u32| {
        range
            .filter(|range| (porch.into()..=u16::MAX.into()).contains(&range[1]))
            .map(|range| i64::from(total - porch) + range[1])
    };
    let limits = [
        ("min-clock", clocks.map(|range| range[0]).filter(|&least| least > 0)),
        ("max-clock", clocks.map(|range| range[1])),
        ("max-htotal", longest(across, timing.hfront_porch, timing.htotal())),
        ("max-vtotal", longest(down, timing.vfront_porch, timing.vtotal())),
    ];
    let limits: String = limits
        .iter()
        .filter_map(|(key, limit)| limit.map(|limit| format!("{key} = {limit}\n")))
        .collect();
    if !limits.is_empty() {
        text += &format!("\n[panel.limits]\n{limits}");
    }

    let notes = [
        (
            true,
            "the file does not give the bits of each colour; add `bits` unless the module has 6",
        ),
        (
            levels[3].is_none(),
            "the file does not give the clock's edge; add pixelclk-active = 1 if the module samples on the falling one",
        ),
        (
            timing.syncs_on_falling() != timing.pixelclk_active,
            "syncclk-active was left out: tcon changes a panel's syncs with its data",
        ),
        (
            timing.hsync_len.min(timing.vsync_len) == 0,
            "a sync of no length was given a length of 1",
        ),
    ];
    (text, notes.iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect())
}
