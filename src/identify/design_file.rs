//! Writes what was found as a design file, with a panel and a board that it can be built for.

use super::finding::{Finding, Key, Probe, key};
use super::spool::{Spool, Wire};
use super::trial;
use crate::design::file::Design;
use crate::design::plan::Plan;
use crate::fpga::board::Board;
use crate::parts::panels::modules::Module;
use crate::units::Hz;
use anyhow::Result;

/// From the smallest, and all widely sold.
const PANELS: [&str; 5] =
    ["vga-640x480", "lt161010-2nhc", "svga-800x600", "xga-1024x768", "wxga-1280x800"];
/// These have the fastest FPGAs and the most pins.
const BOARDS: [&str; 3] = ["alchitry-cu-v1", "olimex-hx8k", "hx8k-breakout"];
const MONITOR: &str = "monitor";
/// The column at which comments begin.
const COMMENTS: usize = 27;

/// The tables that are chosen rather than found.
#[derive(Clone, Copy)]
struct Choice<'a> {
    board: &'a str,
    /// A module's name, or [`MONITOR`].
    panel: &'static str,
    bits: u32,
    /// The whole multiple that the picture is enlarged by, or none if it is stretched.
    scale: Option<u32>,
    drops_greys: bool,
    /// A panel of this size that takes any timing, in place of the module.
    stand_in: Option<(u32, u32)>,
}

/// Gives the text, and its plan if one was found. That plan is tried on the capture.
pub(super) fn write(
    finding: &mut Finding,
    spool: &Spool,
    board: Option<&Board>,
    skip_replay: bool,
) -> Result<(String, Option<Plan>)> {
    let choices = choices(finding, board)?;
    let plan = |choice: &Choice| {
        Plan::without_advice(&Design::parse("identified", &text(finding, spool, choice))?)
    };
    let found = choices.iter().find_map(|choice| Some((choice, plan(choice).ok()?)));
    let choice = found.as_ref().map_or(&choices[0], |found| found.0);
    let warnings = [
        found.is_none().then(|| plan(choice).err()).flatten().map(|error| format!("no common panel and board take this source as it is: {error:#}")),
        (choices[0].panel == MONITOR && choice.panel != MONITOR).then(|| "this board cannot show this source on a monitor, so [panel] is a TFT module".to_owned()),
        choice.drops_greys.then(|| "no board can average this source's greys, so they will flicker".to_owned()),
        choice.stand_in.map(|_| "no listed module can follow this source, so [panel] has only a size; add your module's timing and limits".to_owned()),
        found.as_ref().filter(|_| !skip_replay).map(|found| trial::replay(&found.1, finding, spool)).transpose()?.flatten(),
    ];
    finding.warnings.extend(warnings.into_iter().flatten());
    Ok((text(finding, spool, choice), found.map(|found| found.1)))
}

/// The best first. With no `board`, it is chosen too.
fn choices<'a>(finding: &Finding, board: Option<&'a Board>) -> Result<Vec<Choice<'a>>> {
    let boards = board.map_or(BOARDS.to_vec(), |board| vec![&*board.name]);
    let (width, height) = finding.picture.dimensions();
    let mut panels = Vec::new();
    for name in PANELS {
        let size = Module::named(name)?.size();
        let multiple = (size.0 / width).min(size.1 / height);
        panels.extend((multiple > 0).then_some((name, Some(multiple))));
    }
    if panels.is_empty() {
        panels.push((PANELS[PANELS.len() - 1], None));
    }
    let has_greys = finding.keys.iter().any(|key| key.name == "greys" && key.value == "true");
    let mut choices = Vec::new();
    for drops_greys in [false, true].into_iter().take(1 + usize::from(has_greys)) {
        for &(panel, scale) in panels.iter().take(3) {
            for bits in [6, 4, 3] {
                for &board in &boards {
                    let whole = Choice { board, panel, bits, scale, drops_greys, stand_in: None };
                    choices.extend([whole, Choice { scale: None, ..whole }]);
                }
            }
        }
    }
    let stand_in = Some(Module::named(choices[0].panel)?.size());
    let smallest = choices.iter().filter(|choice| choice.panel == choices[0].panel);
    choices.extend(smallest.map(|choice| Choice { stand_in, ..*choice }).collect::<Vec<_>>());
    if board.is_some_and(Board::has_hdmi) {
        let monitor = |drops_greys| Choice { panel: MONITOR, drops_greys, ..choices[0] };
        let monitors = [false, true].map(monitor).into_iter().take(1 + usize::from(has_greys));
        choices.splice(..0, monitors);
    }
    Ok(choices)
}

fn table(name: &str, keys: &[Key]) -> String {
    let line = |Key { name, value, comment }: &Key| match format!("{name} = {value}") {
        entry if comment.is_empty() => entry + "\n",
        entry => format!("{entry:<COMMENTS$} # {comment}\n"),
    };
    let body: String = keys.iter().map(line).collect();
    if keys.is_empty() { body } else { format!("\n[{name}]\n{body}") }
}

/// Each on lines of at most about 110 columns.
fn comments(paragraphs: impl IntoIterator<Item = String>) -> String {
    let mut text = String::new();
    for paragraph in paragraphs {
        let mut line = "#".to_owned();
        let words = paragraph.split(|c: char| c.is_whitespace() || c.is_control());
        for word in words.filter(|word| !word.is_empty()) {
            if line.len() + word.len() >= 110 {
                text += &(std::mem::replace(&mut line, "#  ".to_owned()) + "\n");
            }
            line += &format!(" {word}");
        }
        text += &(line + "\n");
    }
    text
}

/// The first line of the file, and of the report.
pub(super) fn title(finding: &Finding) -> String {
    let (width, height) = finding.picture.dimensions();
    let rate = Hz((finding.rate * 100.0).round() / 100.0);
    format!("{width}x{height} at {rate}, on {}", finding.bus)
}

/// Sentences on what was measured, and on the channels that the design does not use.
pub(super) fn measured(finding: &Finding, spool: &Spool) -> Vec<String> {
    let (mut sentences, mut known) = (finding.measured.clone(), Vec::from_iter(finding.wires()));
    for (wire, what) in &finding.spare {
        sentences.push(format!("{} is {what}. The design does not need it.", spool.name(*wire)));
        known.push(*wire);
    }
    let unrelated = spool.names((0..spool.wires.len()).filter(|wire| !known.contains(wire)));
    sentences.extend((!unrelated.is_empty()).then(|| format!("Not part of the bus: {unrelated}.")));
    let idle: Vec<String> = spool.idle.iter().map(|name| format!("{name:?}")).collect();
    sentences.extend((!idle.is_empty()).then(|| format!("Idle: {}.", idle.join(", "))));
    sentences
}

fn text(finding: &Finding, spool: &Spool, choice: &Choice) -> String {
    let channels = |Probe { pin, wires, comment }: &Probe| {
        let name = |wire: &Option<Wire>| {
            toml::Value::from(wire.map_or("none", |wire| &spool.wires[wire].1))
        };
        let value = match &wires[..] {
            [wire] => name(wire),
            _ => toml::Value::Array(wires.iter().map(name).collect()),
        };
        key((*pin).into(), value, comment)
    };
    let mut source = finding.keys.clone();
    for key in source.iter_mut().filter(|key| key.name == "greys" && choice.drops_greys) {
        key.value = false.to_string();
    }
    let fit = match choice.scale {
        _ if choice.panel == MONITOR => {
            vec![key("mode", "\"whole\"", "\"aspect\" is as large as fits, with uneven pixels")]
        }
        Some(scale) => vec![
            key("mode", "\"integer\"", "\"scale\" fills the panel"),
            key("max-scale", scale, ""),
        ],
        None => vec![key("mode", "\"scale\"", "")],
    };
    let module = format!("{:?}", choice.panel);
    let bits = key("bits", choice.bits, "of each colour");
    let panel = match choice.stand_in {
        _ if choice.panel == MONITOR => {
            vec![key(
                "kind",
                module,
                "on the HDMI socket; `mode = \"640x480@60\"` would set its mode",
            )]
        }
        None => vec![key("module", module, "it holds the picture; `tcon list` has others"), bits],
        Some((width, height)) => {
            vec![
                key("kind", "\"tft\"", ""),
                key("width", width, ""),
                key("height", height, ""),
                bits,
            ]
        }
    };
    let frames = finding.grey_frames.filter(|_| !choice.drops_greys);
    let memory = frames.map(|frames| key("bits", frames, "the frames that a grey is the mean of"));
    let notes = finding.notes.iter().map(|note| format!("note: {note}."));
    let warnings =
        notes.chain(finding.warnings.iter().map(|warning| format!("warning: {warning}.")));
    [
        comments([title(finding)].into_iter().chain(measured(finding, spool)).chain(warnings)),
        format!("format = 1\nboard = {}\n", toml::Value::from(choice.board)),
        table("source", &source),
        table("source.timing", &finding.timing),
        table("capture", &finding.probes.iter().map(channels).collect::<Vec<_>>()),
        table("memory", memory.as_slice()),
        table("fit", &[fit, finding.fit.clone()].concat()),
        table("panel", &panel),
    ]
    .concat()
}
