//! The cautions, and then the wires in the order of the board's headers.

use super::prose::prose;
use crate::export::cautions::before_wiring;
use crate::plan::Plan;
use maud::{Markup, html};

/// `A12` is on the header `A`, and `GPIO1-5` on `GPIO1`.
fn header_of(pin: &str) -> &str {
    pin.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['-', '.', '_', ' ', ':'])
}

pub(super) fn section(plan: &Plan) -> Markup {
    let mut wires: Vec<_> = plan
        .layout
        .pins
        .iter()
        .filter_map(|wire| Some((wire.header.as_ref()?.header.as_str(), wire)))
        .collect();
    wires.sort_by_key(|&(pin, _)| (header_of(pin), pin.len(), pin));
    // A board whose pins have names of their own has no headers to tell apart.
    let headers: Vec<_> = wires.chunk_by(|a, b| header_of(a.0) == header_of(b.0)).collect();
    let headers = if 3 * headers.len() > wires.len() { vec![&wires[..]] } else { headers };
    html! {
        div .cautions {
            h3 { "Before you connect anything" }
            ul { @for caution in before_wiring(plan) { li { (prose(&caution)) } } }
        }
        @for header in &headers {
            @if let ([_, _, ..], Some((pin, _))) = (&headers[..], header.first()) { h3 { "Header " (header_of(pin)) } }
            table {
                thead { tr { th { "Header pin" } th { "Signal" } th { "Way" } th { "Ball" } th { "Chip pad or use" } } }
                tbody {
                    @for (pin, wire) in *header {
                        tr {
                            th { (pin) } td { code { (wire.name) } } td { (wire.role.direction()) } td { (wire.ball) }
                            td { (wire.group) ": " (prose(&wire.end)) }
                        }
                    }
                }
            }
        }
    }
}
