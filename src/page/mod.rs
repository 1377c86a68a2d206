//! `report.html`: one file with no scripts and no links to the network.
//!
//! All text goes through maud, which escapes it. Only the style sheet is written as it is.

mod blocks;
mod diagram;
mod limits;
mod pictures;
mod prose;
mod timing;
mod wiring;

use crate::instruments::scope::Moments;
use crate::plan::Plan;
use crate::report::advice::where_to_look;
use crate::report::{Outcome, Report};
use anyhow::Result;
use image::RgbImage;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use prose::prose;

/// What a command knows.
#[derive(Default)]
pub(crate) struct Page<'a> {
    pub command: &'static str,
    pub plan: Option<&'a Plan>,
    /// Each with its caption.
    pub pictures: Vec<(&'static str, &'a RgbImage)>,
    pub moments: Moments,
    pub found: Option<Found<'a>>,
}

/// What `identify` makes of a capture.
pub(crate) struct Found<'a> {
    pub summary: &'a str,
    pub measured: &'a [String],
    pub design: &'a str,
}

/// A part of the page, with its anchor and its heading.
type Section = (&'static str, &'static str, Option<Markup>);

impl Page<'_> {
    pub fn render(&self, report: &Report) -> Result<String> {
        let sections: [Section; 7] = [
            ("pictures", "Pictures", pictures::section(&self.pictures)?),
            ("violations", "Violations", timing::violations(report, &self.moments)),
            ("limits", "Limits", limits::section(report)),
            ("timing", "Timing", timing::section(&self.moments)),
            ("found", "Design file", self.found.as_ref().map(found)),
            ("design", "Design", self.plan.map(|plan| blocks::section(plan, report))),
            ("wiring", "Wiring", self.plan.map(wiring::section)),
        ];
        let sections =
            sections.iter().filter_map(|(id, heading, body)| Some((id, heading, body.as_ref()?)));
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy"
                        content="default-src 'none'; img-src data:; style-src 'unsafe-inline'";
                    link rel="icon" href="data:,";
                    title { (report.design) ": tcon " (self.command) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    header {
                        h1 { (report.design) " " small { "tcon " (self.command) } }
                        (self.verdict(report))
                        nav { @for (id, heading, _) in sections.clone() { a href={ "#" (id) } { (heading) } " " } }
                    }
                    main { @for (id, heading, body) in sections { section id=(id) { h2 { (heading) } (body) } } }
                    footer {
                        "Written by tcon " (env!("CARGO_PKG_VERSION")) ". Nothing here has been tried on hardware."
                    }
                }
            }
        };
        Ok(page.into_string())
    }

    fn verdict(&self, report: &Report) -> Markup {
        let (class, words) = match (&self.found, report.verdict) {
            (Some(found), _) => (
                if report.notes.is_empty() { "met" } else { "open" },
                format!("found {}.", found.summary),
            ),
            (_, Some(Outcome::Violated)) => ("violated", report.verdict_in_words()),
            (_, Some(Outcome::NotAllShown)) => ("open", report.verdict_in_words()),
            (_, Some(Outcome::AllShown)) => ("met", report.verdict_in_words()),
            (_, None) => ("plain", report.verdict_in_words()),
        };
        html! {
            div #verdict .(class) {
                p .headline { "Verdict: " (prose(&words)) }
                @for line in report.tally().into_iter().chain(report.advice()) { p { (prose(&line)) } }
                @for violation in report.first_violations() {
                    p { (violation) ". " (prose(&where_to_look(violation))) }
                }
            }
            @if !report.notes.is_empty() {
                ul .notes { @for note in &report.notes { li { "Note: " (prose(note)) } } }
            }
        }
    }
}

fn found(found: &Found) -> Markup {
    html! {
        ul { @for sentence in found.measured { li { (prose(sentence)) } } }
        pre { (found.design) }
    }
}
