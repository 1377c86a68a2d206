//! The little markup that tcon's own sentences have.

use maud::{Markup, html};

/// Text in which `**` and backticks mark bold and code, as the cautions have them.
pub(super) fn prose(text: &str) -> Markup {
    let with_code = |text: &str| {
        html! {
            @for (index, part) in text.split('`').enumerate() {
                @if index % 2 == 1 { code { (part) } } @else { (part) }
            }
        }
    };
    html! {
        @for (index, part) in text.split("**").enumerate() {
            @if index % 2 == 1 { strong { (with_code(part)) } } @else { (with_code(part)) }
        }
    }
}
