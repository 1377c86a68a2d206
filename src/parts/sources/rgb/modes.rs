//! What tells a source's modes apart.

use crate::error::{bad_input, refuse};
use crate::timing::Timing;
use anyhow::Result;

/// All that the hardware measures of a mode.
fn signature(timing: &Timing, sync_only: bool) -> [u32; 4] {
    let &Timing { hactive, vactive, hsync_active, vsync_active, .. } = timing;
    match sync_only {
        true => [timing.htotal(), timing.vtotal(), hsync_active.into(), vsync_active.into()],
        false => [timing.htotal(), hactive, vactive, 0],
    }
}

/// The most and the least that any mode has of something.
pub(crate) fn most(modes: &[Timing], what: impl Fn(&Timing) -> u32) -> u32 {
    modes.iter().map(what).max().unwrap_or(0)
}

pub(crate) fn least(modes: &[Timing], what: impl Fn(&Timing) -> u32) -> u32 {
    modes.iter().map(what).min().unwrap_or(0)
}

/// The refusal of several modes by a source that has this `setting`.
pub(crate) fn one_mode_only(setting: &str) -> anyhow::Error {
    bad_input(format!(
        "[[source.timing]]: a source with {setting} can have only one mode; keep one, as [source.timing]"
    ))
}

pub(crate) fn check_distinct(modes: &[Timing], sync_only: bool) -> Result<()> {
    for (index, mode) in modes.iter().enumerate() {
        let key =
            |name: &str| format!("mode {} of [[source.timing]]: source.timing.{name}", index + 1);
        let is_twin = |other: &Timing| signature(other, sync_only) == signature(mode, sync_only);
        if let Some(twin) = modes[..index].iter().position(is_twin) {
            let (line, frame) = (mode.htotal(), mode.vtotal());
            let (width, height) = (mode.hactive, mode.vactive);
            let measured = match sync_only {
                true => format!(
                    "lines of {line} clocks, frames of {frame} lines, and the same sync levels"
                ),
                false => format!(
                    "{width}x{height} pixels in lines of {line} clocks, which is all that DE shows"
                ),
            };
            return Err(bad_input(format!(
                "[[source.timing]]: modes {} and {} cannot be told apart: both have {measured}; leave one out",
                twin + 1,
                index + 1
            )));
        }
        let shared = |timing: &Timing| {
            let syncs = timing.syncs_on_falling() && sync_only;
            [timing.pixelclk_active, syncs, timing.de_active && !sync_only]
        };
        let names = ["pixelclk-active", "syncclk-active", "de-active"];
        if let Some(differs) = (0..3).find(|&which| shared(mode)[which] != shared(&modes[0])[which])
        {
            let level = u8::from(shared(mode)[differs]);
            refuse!(key(names[differs]), level, "it must be as in the first mode");
        }
        let (half_a_line, half_a_frame) =
            (least(modes, Timing::htotal) / 2, least(modes, Timing::vtotal) / 2);
        if sync_only && mode.hsync_len >= half_a_line {
            refuse!(
                key("hsync-len"),
                mode.hsync_len,
                "it must be less than half of the shortest line, {half_a_line}, to show its level"
            );
        }
        if sync_only && mode.vsync_len >= half_a_frame {
            refuse!(
                key("vsync-len"),
                mode.vsync_len,
                "it must be less than half of the shortest frame, {half_a_frame}, to show its level"
            );
        }
        let longest = most(modes, Timing::htotal);
        if !sync_only && (mode.vtotal() - mode.vactive + 1) * mode.htotal() <= longest + 1 {
            refuse!(
                key("vfront-porch"),
                mode.vfront_porch,
                "its blank lines must outlast the longest line of any mode, {longest} clocks"
            );
        }
    }
    Ok(())
}
