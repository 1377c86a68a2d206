//! Where to look when a limit is violated.

use crate::instruments::checks::Violation;
use crate::pin::Pin;

/// The table of the key that sets a limit. A datasheet's own limits have none.
fn table_of(chip: &str, symbol: &str) -> Option<&'static str> {
    let is = |endings: &[&str]| endings.iter().any(|ending| symbol.ends_with(ending));
    Some(match (chip, symbol) {
        ("supplies", _) if symbol.contains("-to-") => "power",
        (_, "max-frame-time" | "max-dc") => "panel",
        ("TFT module", "width" | "height") => "panel",
        ("TFT module", _) if is(&["-porch", "sync-len"]) => "panel.timing",
        ("TFT module" | "STN module" | "serial port", _)
            if is(&["-clock", "-setup", "-hold", "total", "-frame-rate", "-to-lp"])
                || ["clock-high", "clock-low", "lp-high"].contains(&symbol) =>
        {
            "panel.limits"
        }
        _ => return None,
    })
}

/// Such as "Look at the wires `d` and `cp`, or the key `panel.limits.data-setup`."
pub(crate) fn where_to_look(violation: &Violation) -> String {
    let Violation { chip, symbol, wires, .. } = violation;
    let wires = match (symbol.parse::<Pin>(), wires) {
        (Ok(pin), _) if chip == "scan" => Some(format!("the wire `{pin}`")),
        (_, [Some(sampled), Some(edge)]) if sampled != edge => {
            Some(format!("the wires `{sampled}` and `{edge}`"))
        }
        (_, [_, edge]) => edge.map(|pin| format!("the wire `{pin}`")),
    };
    let key = match *symbol {
        "accepted" => Some("the tables `[source]` and `[capture]`".to_owned()),
        _ => table_of(chip, symbol).map(|table| format!("the key `{table}.{symbol}`")),
    };
    let places: Vec<String> = wires.into_iter().chain(key).collect();
    match places.is_empty() {
        true => "Look at the pins that this limit names.".to_owned(),
        false => format!("Look at {}.", places.join(", or ")),
    }
}
