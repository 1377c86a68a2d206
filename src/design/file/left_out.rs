//! The signals that `"none"` in `[pins]` leaves out.

use super::video::Video;
use crate::error::refuse;
use crate::fpga::board::Board;
use crate::fpga::pins::is_none;
use crate::fpga::signals::{Role, SOURCE, Signal};
use crate::probe::pin::{Pin, PinSet};
use crate::refusal::Result;
use crate::video::panel::Tie;

/// The signals that a design can do without, each with what must then be done by other means.
fn optional(board: &Board, video: &Video, signals: &[Signal]) -> Vec<(Pin, Tie, &'static str)> {
    let unread =
        signals.iter().filter(|signal| signal.group == SOURCE && signal.role == Role::Input);
    let mut pins: Vec<_> =
        unread.map(|signal| (signal.pin, Tie::Nothing, "it is not read in this mode")).collect();
    pins.extend(video.panel.kind.optional_pins());
    if !video.panel.kind.has_supplies() {
        return pins;
    }
    pins.push((
        Pin::BacklightEn,
        Tie::High,
        "tie the backlight on; it will show the panel's start and stop",
    ));
    // A bias must be taken down in order, so something has to start that.
    match (&board.button, pins.iter().any(|pin| pin.0 == Pin::BiasEn)) {
        (Some(_), _) => {
            pins.push((Pin::PdownN, Tie::High, "only the button powers the panel down"))
        }
        (None, true) => {
            pins.push((Pin::PdownN, Tie::High, "nothing powers the panel down in order"))
        }
        (None, false) => {}
    }
    pins
}

pub(crate) fn left_out(board: &Board, chosen: &[(String, String)]) -> PinSet {
    let names = chosen.iter().filter(|(_, header)| is_none(board, header));
    names.filter_map(|(name, _)| name.parse().ok()).collect()
}

/// The same design, with a panel that knows which of its signals are left out.
pub(crate) fn as_wired(board: &Board, chosen: &[(String, String)], video: &Video) -> Video {
    let mut video = video.clone();
    video.panel.glass.left_out = left_out(board, chosen);
    video
}

/// Of a design [`as_wired`]: what stands in for each signal that its panel does not get.
pub(crate) fn ties(board: &Board, video: &Video) -> Vec<(Pin, Tie)> {
    if !video.panel.kind.has_supplies() {
        let enables = [Pin::VddaEn, Pin::VdddEn, Pin::BiasEn, Pin::BacklightEn];
        return enables.map(|pin| (pin, Tie::Nothing)).into();
    }
    let all = optional(board, video, &[]).into_iter().map(|(pin, tie, _)| (pin, tie));
    all.filter(|(pin, _)| video.panel.glass.left_out.has(*pin)).collect()
}

/// Those of `signals` that the design can do without.
pub(crate) fn optional_pins(board: &Board, video: &Video, signals: &[Signal]) -> Vec<Pin> {
    let is_there = |pin: &Pin| signals.iter().any(|signal| signal.pin == *pin);
    optional(board, video, signals).into_iter().map(|pin| pin.0).filter(is_there).collect()
}

/// Takes them out of `signals`, and gives a caution for each.
pub(crate) fn leave_out(
    board: &Board,
    video: &Video,
    chosen: &[(String, String)],
    signals: &mut Vec<Signal>,
) -> Result<Vec<String>> {
    let (optional, all) = (optional(board, video, signals), signals.clone());
    let mut cautions = Vec::new();
    for (name, header) in chosen.iter().filter(|(_, header)| is_none(board, header)) {
        let (key, value) = (format!("pins.{name}"), format!("{header:?}"));
        let Some(&(pin, _, caution)) = optional.iter().find(|(pin, ..)| pin.to_string() == *name)
        else {
            let why = match name.parse() {
                _ if !video.panel.kind.has_supplies() => "a monitor needs all of its signals",
                Ok(Pin::VddaEn | Pin::VdddEn | Pin::BiasEn | Pin::VglEn | Pin::VghEn) => {
                    "this panel is ruined by a supply that is on out of turn, or with no scan"
                }
                Ok(Pin::PdownN) => {
                    "the board has no button, so nothing else takes the bias down in order"
                }
                _ => "the design has no such signal that it can do without",
            };
            let names: Vec<&str> =
                optional_pins(board, video, &all).into_iter().map(Into::into).collect();
            let names = if names.is_empty() { "nothing".to_owned() } else { names.join(", ") };
            refuse!(key, value, "{why}. \"none\" can leave out: {names}");
        };
        signals.retain(|signal| signal.pin != pin);
        let has = |pin: Pin| signals.iter().any(|signal| signal.pin == pin);
        if matches!(pin, Pin::De | Pin::Hsync | Pin::Vsync)
            && !(has(Pin::De) || has(Pin::Hsync) && has(Pin::Vsync))
        {
            refuse!(key, value, "a TFT needs de, or both hsync and vsync");
        }
        let resynchronise = [Pin::CsN, Pin::ResetN, Pin::VdddEn];
        if resynchronise.contains(&pin) && has(Pin::Scl) && !resynchronise.into_iter().any(has) {
            refuse!(
                key,
                value,
                "an SPI panel needs one of cs_n, reset_n and vddd_en. With none, a word that a restart cuts short leaves it out of step until its power is cut"
            );
        }
        cautions.push(format!("{name} is left out: {caution}"));
    }
    Ok(cautions)
}
