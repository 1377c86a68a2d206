//! Decides which of a capture's channels each pin is on.

use super::stream::{Channel, Lane};
use crate::design::file::Design;
use crate::design::file::pin_tables::Probed;
use crate::error::{bad_input, refuse, suggest};
use crate::probe::pin::Pin;
use crate::text::pattern;
use anyhow::Result;

/// How many channels a message lists.
const MOST_LISTED: usize = 64;

/// Which of a design's pins a capture is of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Source,
    Panel,
}

pub(super) struct Wired<'a> {
    pub pin: Pin,
    /// Lowest bit first.
    pub lanes: Vec<Option<Lane<'a>>>,
}

pub(super) struct Wiring<'a> {
    /// The clock is the first.
    pub pins: Vec<Wired<'a>>,
    pub notes: Vec<String>,
    channels: &'a [Channel],
    side: Side,
}

/// A name without its case and punctuation, so that `EIO#` is `eio_n`, and `d[3]` is `D3`.
fn plain(name: &str) -> String {
    let name = name
        .to_lowercase()
        .replace('#', "n")
        .replace("2xclk", "clk2x")
        .replace(|c: char| !c.is_alphanumeric(), "");
    pattern!(r"(\D)0+(\d)").replace(&name, "$1$2").into_owned()
}

fn carries_picture(pin: Pin) -> bool {
    use Pin::*;
    matches!(pin, D | InD | InR | InG | InB | InUd | InLd | InRplt)
}

impl Lane<'_> {
    fn place(self) -> (usize, u32) {
        (self.channel.slot, self.offset)
    }

    /// Whether it is called `wanted`, which may have some of its scopes before it.
    fn is_called(self, wanted: &str) -> bool {
        let mut parts = wanted.rsplit('.').map(plain);
        let (name, whole) = (parts.next().unwrap_or_default(), plain(wanted));
        let is_named = |name: &str| {
            plain(&self.name()) == name
                || (self.channel.range == Some((0, 0)) && plain(&self.channel.name) == name)
        };
        let mut scopes = self.channel.scopes.iter().rev().map(|scope| plain(scope));
        is_named(&whole) || (is_named(&name) && parts.all(|part| scopes.next() == Some(part)))
    }
}

impl Wired<'_> {
    fn bit_name(&self, bit: usize) -> String {
        if self.lanes.len() == 1 { self.pin.to_string() } else { format!("{}[{bit}]", self.pin) }
    }

    /// A data bus of one line answers to its bit's number too.
    fn bit_names(&self, bit: usize) -> Vec<String> {
        let is_lone_bit = self.lanes.len() == 1 && carries_picture(self.pin);
        let numbered = is_lone_bit.then(|| format!("{}[0]", self.pin));
        [self.bit_name(bit)].into_iter().chain(numbered).collect()
    }

    fn absent(&self) -> Vec<String> {
        let absent = (0..self.lanes.len()).filter(|&bit| self.lanes[bit].is_none());
        let bits: Vec<String> = absent.map(|bit| self.bit_name(bit)).collect();
        if bits.len() == self.lanes.len() { vec![self.pin.to_string()] } else { bits }
    }
}

impl<'a> Wiring<'a> {
    /// `map` comes first, then the design's `[capture]`, then the channels' own names.
    pub fn new(
        design: &Design,
        side: Side,
        channels: &'a [Channel],
        map: &[String],
    ) -> Result<Self> {
        let mut names = (channels.iter().map(|channel| &channel.name))
            .chain(map)
            .chain(design.capture.iter().map(|probed| &probed.signal));
        let has_level_codes = names.any(|name| plain(name).starts_with("commsb"));
        let pins = match side {
            Side::Panel => design.product.panel_pins(&design.board, has_level_codes),
            Side::Source => design.product.source_pins(&design.board),
        };
        let pins =
            pins.into_iter().map(|(pin, width)| Wired { pin, lanes: vec![None; width as usize] });
        let mut wiring = Self { pins: pins.collect(), notes: Vec::new(), channels, side };
        let mut settled = Vec::new();
        for entry in map {
            let Some((pin, channel)) = entry.split_once('=') else {
                refuse!("--map", entry, "expected PIN=CHANNEL, such as {}=D0", wiring.pins[0].pin);
            };
            settled.extend(wiring.map(pin, channel.trim(), &format!("--map = {entry}"), &[])?);
        }
        for Probed { pin, signal, channel } in &design.capture {
            if wiring.pins.iter().any(|wired| wired.pin == *pin) {
                let subject = format!("capture.{signal} = {channel:?}");
                settled.extend(wiring.map(signal, channel, &subject, &settled)?);
            }
        }
        wiring.match_names(&settled)?;
        wiring.pins.retain(|wired| !design.leaves_out(wired.pin));

        let absent = wiring.absent();
        if !absent.is_empty() {
            wiring.notes.push(format!("the capture lacks {}", absent.join(", ")));
        }
        Ok(wiring)
    }

    pub fn absent(&self) -> Vec<String> {
        self.pins.iter().flat_map(Wired::absent).collect()
    }

    /// The bits of the picture that it lacks.
    pub fn absent_data(&self) -> Vec<String> {
        let data = self.pins.iter().filter(|wired| carries_picture(wired.pin));
        data.flat_map(Wired::absent).collect()
    }

    pub fn has_whole_picture(&self) -> bool {
        use Pin::*;
        let is_power = |pin| matches!(pin, VddaEn | VdddEn | BiasEn | BacklightEn | VglEn | VghEn);
        let is_spare = |pin| {
            is_power(pin) || matches!(pin, AllOnN | DispoffN | Ld | Clk2x | UpDown | Md | Gs | Dw)
        };
        self.pins.iter().all(|wired| is_spare(wired.pin) || wired.absent().is_empty())
    }

    /// A refusal, followed by the channels that there are to choose from.
    fn complaint(&self, what: String) -> anyhow::Error {
        let paths = self.channels.iter().take(MOST_LISTED).map(Channel::path);
        let paths = paths.collect::<Vec<_>>().join(", ");
        bad_input(match self.channels.len() {
            0 => format!("{what}. The file has no channels"),
            1..=MOST_LISTED => format!("{what}. The channels are: {paths}"),
            count => format!("{what}. The first of {count} channels are: {paths}"),
        })
    }

    /// The lane called `name`. Of several it is the one beside the clock, or else the outermost.
    fn find(&self, name: &str, pin: &str) -> Result<Option<Lane<'a>>> {
        let stem = plain(name);
        let likely = self.channels.iter().filter(|channel| stem.contains(&plain(&channel.name)));
        let mut lanes: Vec<Lane> =
            likely.flat_map(Channel::lanes).filter(|lane| lane.is_called(name)).collect();
        // `A+` and `A-` differ only as they are written.
        let is_written_so = |lane: &Lane| lane.name() == name || lane.path() == name;
        if lanes.iter().any(is_written_so)
            && lanes.iter().all(|lane| lane.channel.scopes == lanes[0].channel.scopes)
        {
            lanes.retain(is_written_so);
        }
        let clock_scopes = self.pins[0].lanes[0].map(|clock| &clock.channel.scopes);
        let rank =
            |lane: &Lane| (Some(&lane.channel.scopes) != clock_scopes, lane.channel.scopes.len());
        lanes.sort_by_key(rank);
        let Some(&best) = lanes.first() else { return Ok(None) };
        if let Some(rival) =
            lanes.iter().find(|lane| rank(lane) == rank(&best) && lane.place() != best.place())
        {
            let (first, second) = (best.channel.path(), rival.channel.path());
            return Err(self.complaint(format!(
                "{pin} is ambiguous: it could be {first} or {second}; choose with --map {pin}=CHANNEL"
            )));
        }
        Ok(Some(best))
    }

    /// Puts a pin on a channel, but for its `settled` bits, and gives the pins and bits that this
    /// settles. `subject` opens a refusal.
    fn map(
        &mut self,
        pin: &str,
        channel: &str,
        subject: &str,
        settled: &[(usize, usize)],
    ) -> Result<Vec<(usize, usize)>> {
        let pin = plain(pin);
        let mut bits = Vec::new();
        for (index, wired) in self.pins.iter().enumerate() {
            let is_whole_pin = plain(&wired.pin.to_string()) == pin;
            let is_named =
                |&bit: &usize| wired.bit_names(bit).iter().any(|name| plain(name) == pin);
            let own = (0..wired.lanes.len()).filter(|bit| is_whole_pin || is_named(bit));
            bits.extend(own.map(|bit| (index, bit)));
        }
        if bits.is_empty() {
            let side = if self.side == Side::Panel { "panel" } else { "source" };
            let hint = suggest(&pin, self.pins.iter().map(|wired| wired.pin.to_string()));
            return Err(bad_input(format!("{subject}: the {side} has no such pin; {hint}")));
        }
        let is_bus = bits.len() > 1;
        bits.retain(|bit| !settled.contains(bit));
        if bits.is_empty() || channel.eq_ignore_ascii_case("none") {
            return Ok(bits);
        }
        for &(index, bit) in &bits {
            let name = if is_bus { format!("{channel}[{bit}]") } else { channel.to_owned() };
            self.pins[index].lanes[bit] = self.find(&name, &self.pins[index].bit_name(bit))?;
        }
        if bits.iter().all(|&(index, bit)| self.pins[index].lanes[bit].is_none()) {
            return Err(
                self.complaint(format!("{subject}: the capture has no channel `{channel}`"))
            );
        }
        Ok(bits)
    }

    fn match_names(&mut self, settled: &[(usize, usize)]) -> Result<()> {
        // sigrok calls its own channels D0, D1 and so on.
        let is_probe = |wired: &Wired| {
            let mut lanes =
                wired.lanes.iter().enumerate().filter_map(|(bit, lane)| Some((bit, (*lane)?)));
            lanes.any(|(bit, lane)| {
                pattern!(r"^[dD]\d+$").is_match(&lane.name())
                    && !lane.is_called(&wired.bit_name(bit))
            })
        };
        let names_are_probes = self.pins.iter().any(is_probe);
        // The WFP datasheets call the three colours D00 to D05, D10 to D15 and D20 to D25.
        let has = |name: &str| {
            self.channels.iter().any(|channel| channel.name.eq_ignore_ascii_case(name))
        };
        let by_colour = self.pins[0].pin == Pin::Dclk
            && (has("d00") || has("d20") || has("d25"))
            && !has("d06");
        // A capture of a machine alone may well call `in_cp` just CP.
        let has_prefixes =
            self.channels.iter().any(|channel| channel.name.to_lowercase().starts_with("in_"));
        for index in 0..self.pins.len() {
            for bit in
                (0..self.pins[index].lanes.len()).filter(|&bit| !settled.contains(&(index, bit)))
            {
                let (pin, name) = (self.pins[index].pin, self.pins[index].bit_name(bit));
                self.pins[index].lanes[bit] = match pin {
                    Pin::D | Pin::InD if names_are_probes => None,
                    Pin::D if by_colour => self.find(&format!("d{}{}", bit / 6, bit % 6), &name)?,
                    _ => {
                        let names = self.pins[index].bit_names(bit);
                        let bare = names.iter().filter_map(|name| name.strip_prefix("in_"));
                        let mut names =
                            names.iter().map(String::as_str).chain(bare.filter(|_| !has_prefixes));
                        names.find_map(|known| self.find(known, &name).transpose()).transpose()?
                    }
                };
                if (index, bit) == (0, 0) && self.pins[0].lanes[0].is_none() {
                    let otherwise = match self.side {
                        Side::Panel => format!("check the rest with --map {name}=none"),
                        Side::Source => "in the design's [capture]".to_owned(),
                    };
                    let what = if matches!(pin, Pin::InHsync | Pin::InCsync) {
                        "line sync"
                    } else {
                        "clock"
                    };
                    return Err(self.complaint(format!(
"no channel is the {what}, {name}; name it with --map {name}=CHANNEL, or {otherwise}"
                    )));
                }
            }
        }
        if names_are_probes {
            self.notes.push("D0, D1 and so on were taken as the analyser's own names, so only --map makes them data bits".to_owned());
        }
        Ok(())
    }
}
