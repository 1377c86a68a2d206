//! The signals that `"none"` in `[pins]` leaves out.

use super::keys::Video;
use crate::error::refuse;
use crate::fpga::board::Board;
use crate::fpga::pins::is_none;
use crate::fpga::signals::{Role, SOURCE, Signal};
use crate::pin::Pin;
use anyhow::Result;

/// The signals that a design can do without, each with what must then be done by other means.
fn optional(board: &Board, video: &Video, signals: &[Signal]) -> Vec<(Pin, &'static str)> {
    let unread =
        signals.iter().filter(|signal| signal.group == SOURCE && signal.role == Role::Input);
    let mut pins: Vec<_> =
        unread.map(|signal| (signal.pin, "it is not read in this mode")).collect();
    pins.extend(video.panel.kind.optional_pins());
    pins.push((Pin::BacklightEn, "the backlight will show the panel's start and stop"));
    // A bias must be taken down in order, so something has to start that.
    match (&board.button, pins.iter().any(|pin| pin.0 == Pin::BiasEn)) {
        (Some(_), _) => pins.push((Pin::PdownN, "only the button powers the panel down")),
        (None, true) => pins.push((Pin::PdownN, "nothing powers the panel down in order")),
        (None, false) => {}
    }
    pins
}

/// For a refusal that there are too few pins.
pub(super) fn advice(board: &Board, video: &Video, signals: &[Signal]) -> String {
    let is_there = |pin: &Pin| signals.iter().any(|signal| signal.pin == *pin);
    let pins = optional(board, video, signals).into_iter().map(|pin| pin.0).filter(is_there);
    match pins.map(|pin| pin.to_string()).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => String::new(),
        names => format!(". `SIGNAL = \"none\"` in [pins] can leave out: {names}"),
    }
}

/// Takes them out of `signals`, and gives a caution for each.
pub(super) fn leave_out(
    board: &Board,
    video: &Video,
    chosen: &[(String, String)],
    signals: &mut Vec<Signal>,
) -> Result<Vec<String>> {
    let (optional, all) = (optional(board, video, signals), signals.clone());
    let mut cautions = Vec::new();
    for (name, header) in chosen.iter().filter(|(_, header)| is_none(board, header)) {
        let (key, value) = (format!("pins.{name}"), format!("{header:?}"));
        let Some(&(pin, caution)) = optional.iter().find(|(pin, _)| pin.to_string() == *name)
        else {
            let why = match name.parse() {
                Ok(Pin::VddaEn | Pin::VdddEn | Pin::BiasEn | Pin::VglEn | Pin::VghEn) => {
                    "this panel is ruined by a supply that is on out of turn, or with no scan"
                }
                Ok(Pin::PdownN) => {
                    "the board has no button, so nothing else takes the bias down in order"
                }
                _ => "the design has no such signal that it can do without",
            };
            refuse!(key, value, "{why}{}", advice(board, video, &all));
        };
        signals.retain(|signal| signal.pin != pin);
        let has = |pin: Pin| signals.iter().any(|signal| signal.pin == pin);
        if matches!(pin, Pin::De | Pin::Hsync | Pin::Vsync)
            && !(has(Pin::De) || has(Pin::Hsync) && has(Pin::Vsync))
        {
            refuse!(key, value, "a TFT needs de, or both hsync and vsync");
        }
        cautions.push(format!("{name} is left out: {caution}"));
    }
    Ok(cautions)
}
