//! Decides what the data wires mean: an index into a palette, or red, green and blue.

use super::known::Known;
use crate::identify::finding::{Finding, Probe, assumed, key};
use crate::identify::levels::level;
use crate::identify::rgb;
use crate::identify::spool::{Spool, Wire, mask_of};
use crate::parts::sources::machines::Machine;
use crate::probe::pin::Pin;
use crate::video::fit::keys::Colour;

/// Data that rests high is taken as inverted if more than this share of the picture is not at rest.
const MOSTLY_LIT: f64 = 0.4;

pub(super) enum Colours {
    /// The wires from the lowest bit, and each index's colour.
    Indexed(Vec<Wire>, Vec<[u8; 3]>),
    Direct(Vec<Vec<Wire>>),
}

impl Colours {
    /// `wires` are in the capture's order, and have the levels of `rest` in the blanking.
    pub fn find(
        rows: &[&[u64]],
        (wires, rest): (&[Wire], u64),
        known: Option<&Known>,
        spool: &Spool,
        finding: &mut Finding,
    ) -> Self {
        let (count, words) = (wires.len(), || rows.iter().flat_map(|row| row.iter()));
        if let Some(known) = known.filter(|known| known.wires() > count) {
            let (name, all) = (known.name(), known.wires());
            finding.notes.push(format!("{name} has {all} data lines, and {count} of them moved"));
        }
        let known =
            known.filter(|known| known.wires() == count && !known.machine.wires("in_d").is_empty());
        let rest = rest & mask_of(wires);
        let lit = words().filter(|&word| word & mask_of(wires) != rest).count();
        let is_indexed = known.is_some() || matches!(count, 1 | 2 | 4);
        let is_inverted = is_indexed && lit as f64 > MOSTLY_LIT * words().count() as f64;
        if rest != 0 {
            finding.warnings.push(match (is_indexed, is_inverted) {
                (true, true) => "the data is high in the blanking, so high was taken as dark; if the picture is a negative, reverse fit.palette",
                (true, false) => "the data is high in the blanking, which a tube shows as dark, and yet high was taken as light; if the picture is a negative, reverse fit.palette",
                _ => "the data is high in the blanking, and yet high was taken as light; if the picture is a negative, invert the data on its way to the board",
            }.to_owned());
        }
        if !is_indexed {
            finding.keys.push(key("kind", "\"rgb\"", ""));
            let (colours, is_shown) = rgb::sort_colours(rows, wires, spool, finding);
            if count != 3 && (!is_shown || !count.is_multiple_of(3)) {
                finding.warnings.push(format!(
                    "the picture does not show how its {count} data lines make colours; check source.bits, in_r, in_g and in_b against the cable"
                ));
            }
            return Self::Direct(colours);
        }

        let of_cga = || Machine::named("cga").ok().filter(|_| count == 4)?.modes()[0].1;
        let listed = known.and_then(|known| known.palette).or_else(of_cga);
        let listed = listed
            .filter(|_| count > 1)
            .and_then(|list| list.clone().try_into::<Vec<Colour>>().ok());
        let mut wires = wires.to_vec();
        let is_first_finer =
            (count == 2).then(|| is_first_finer(rows, [wires[0], wires[1]], rest)).flatten();
        if listed.is_none() && is_first_finer == Some(false) {
            wires.reverse();
        }
        let top = (1 << count) - 1;
        let grey = |index: usize| [((255 * index + top / 2) / top) as u8; 3];
        let colour =
            |index: usize| listed.as_ref().map_or_else(|| grey(index), |list| list[index].0);
        let turned = if is_inverted { level(rest, &wires) as usize } else { 0 };
        let colours: Vec<[u8; 3]> = (0..=top).map(|index| colour(index ^ turned)).collect();
        finding.keys.extend([key("kind", "\"indexed\"", ""), key("bits", count, "")]);
        if listed.is_some() || rest != 0 {
            let text = |[r, g, b]: &[u8; 3]| format!("\"#{r:02x}{g:02x}{b:02x}\"");
            let list: Vec<String> = colours.iter().map(text).collect();
            finding.fit.push(key("palette", format!("[{}]", list.join(", ")), ""));
        }
        let order = match (known.map(|known| known.machine.wires("in_d")), count) {
            (_, 1) => String::new(),
            (Some(names), _) => names.join("; "),
            (None, 2) => "intensity; video".to_owned(),
            (None, _) => "blue; green; red; intensity".to_owned(),
        };
        if count > 2 || count == 2 && (is_first_finer.is_none() || listed.is_some()) {
            finding.warnings.push(format!(
                "the picture does not show which data line is which, so in_d is a guess; put its channels in this order, and leave out any loose probe: {order}"
            ));
        }
        let comment = if count == 1 { order } else { assumed(&order) };
        finding.probes.push(Probe::of_top_bits(Pin::InD, count, &wires, comment));
        Self::Indexed(wires, colours)
    }

    pub fn of(&self, word: u64) -> [u8; 3] {
        match self {
            Self::Indexed(wires, colours) => colours[level(word, wires) as usize],
            Self::Direct(colours) => rgb::colour(word, colours).map(|level| level as u8),
        }
    }
}

/// Which of two wires is the lower bit, if the picture shows it. An intensity line is seldom on without the video, and
/// in a gradient the lower bit changes the more often.
fn is_first_finer(rows: &[&[u64]], wires: [Wire; 2], rest: u64) -> Option<bool> {
    let is_only = |word: u64, wire: Wire| word & mask_of(&wires) == 1 << wire;
    let alone = wires.map(|wire| {
        rows.iter().copied().flatten().filter(|&word| is_only(word ^ rest, wire)).count()
    });
    let steps = || rows.iter().flat_map(|row| row.windows(2).map(|pair| pair[0] ^ pair[1]));
    let changes = wires.map(|wire| steps().filter(|&step| is_only(step, wire)).count());
    let is_less = |[first, second]: [usize; 2], times: usize| {
        (first.max(second) > times * first.min(second)).then_some(first < second)
    };
    is_less(alone, 20).or(is_less(changes, 4).map(|is_less| !is_less))
}
