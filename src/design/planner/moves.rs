//! The edits that may turn a refused design into a plan. None changes what the machine sends.

use crate::design::file::Design;
use crate::design::file::left_out::{leave_out, optional_pins};
use crate::design::file::product::Product;
use crate::design::file::video::Video;
use crate::fpga::board::{Board, SRAM_ADDRESS_BITS};
use crate::fpga::pins::is_none;
use crate::probe::pin::Pin;
use crate::refusal::{Blamed, Change, Refusal, Stage};
use crate::video::fit::keys::FitMode;
use crate::video::format::Depth;

/// Of each colour. Fewer are a last resort.
pub(super) const FEW_BITS: u32 = 3;
/// Keys that only narrow the planner's choice.
const CHOICES: [&str; 6] = [
    "memory.buffers",
    "memory.bits",
    "panel.mode",
    "panel.frame-rate",
    "panel.word-clock",
    "fit.max-scale",
];
const MEMORY_KIND: [&str; 4] =
    ["memory.kind", "memory.words", "memory.wire-delay", "memory.limits"];

/// A fix has at most one move of each kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// What the refusal itself proposes.
    Cure,
    Pins,
    Board,
    /// For an SRAM of so many words, or for the planner's own choice.
    Memory,
    MemoryBits,
    Key(&'static str),
}

/// An edit in each of its strengths, mildest first.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Move {
    pub kind: Kind,
    pub strengths: Vec<Vec<Change>>,
}

impl Move {
    /// What it costs the user, where editing a key costs one. An SRAM on header pins is 40 wires.
    pub fn cost(&self) -> f64 {
        let adds_sram =
            self.kind == Kind::Memory && matches!(self.strengths[0][0], Change::Set(..));
        if adds_sram { 3.0 } else { 1.0 }
    }
}

/// Those that are worth trying on `design`, with the ones that cost the user least first.
pub(super) fn moves(design: &Design, refusal: &Refusal) -> Vec<Move> {
    let mut moves = Moves { design, list: Vec::new() };
    moves.add(Kind::Cure, [refusal.cure.clone()]);
    let has_headers = design.pins.iter().any(|(_, header)| !is_none(&design.board, header));
    let free_pins = Vec::from_iter(has_headers.then_some(Change::FreePins));
    if let Blamed::Key { key, .. } = &refusal.blamed
        && key.starts_with("pins.")
    {
        let own = design.has_key(key).then(|| vec![Change::Remove(key.clone())]);
        moves.add(Kind::Pins, own.into_iter().chain([free_pins]));
        return moves.list;
    }
    let video = if let Product::Video(video) = &design.product { Some(&**video) } else { None };
    let lacks_pins = refusal.stage == Stage::Pins;
    if !lacks_pins {
        CHOICES.iter().for_each(|key| moves.remove(Kind::Key(key), &[key]));
        moves.replace("fit.mode", "scale");
        // A picture that fills fewer rows leaves each of them more time.
        if video.is_some_and(|video| video.fit.mode == FitMode::Scale) {
            moves.add(Kind::Key("fit.mode"), [vec![Change::set("fit.mode", "integer")]]);
        }
    }
    moves.remove(Kind::Memory, &MEMORY_KIND);
    if lacks_pins || refusal.stage == Stage::Margins {
        moves.add(Kind::Pins, [free_pins.clone()]);
    }
    // Another family needs other tools too, so its boards come last.
    let (kin, others): (Vec<_>, Vec<_>) = (Board::built_ins())
        .filter(|board| board.name != design.board.name)
        .partition(|board| board.device.family == design.board.device.family);
    moves.change_board(&kin, &free_pins);
    match video {
        Some(video) if lacks_pins => moves.with_fewer_pins(video),
        Some(video) => moves.with_less_to_keep(video),
        None => {}
    }
    moves.change_board(&others, &free_pins);
    moves.list
}

struct Moves<'a> {
    design: &'a Design,
    list: Vec<Move>,
}

impl Moves<'_> {
    fn add(&mut self, kind: Kind, strengths: impl IntoIterator<Item = Vec<Change>>) {
        let strengths: Vec<_> = strengths.into_iter().filter(|edit| !edit.is_empty()).collect();
        self.list.extend((!strengths.is_empty()).then_some(Move { kind, strengths }));
    }

    /// Header pins are one board's own, so `free_pins` goes with each.
    fn change_board(&mut self, boards: &[&Board], free_pins: &[Change]) {
        for board in boards {
            self.add(Kind::Board, [[&[Change::set("board", &*board.name)], free_pins].concat()]);
        }
    }

    fn remove(&mut self, kind: Kind, keys: &[&str]) {
        let typed = keys.iter().filter(|key| self.design.has_key(key));
        self.add(kind, [typed.map(|&key| Change::Remove(key.to_owned())).collect()]);
    }

    fn replace(&mut self, key: &'static str, value: impl Into<toml::Value>) {
        let value = value.into();
        let differs = self.design.value(key).is_some_and(|typed| *typed != value);
        self.add(Kind::Key(key), differs.then(|| vec![Change::set(key, value)]));
    }

    /// From one below `now` down to `least`.
    fn lower(&mut self, kind: Kind, key: &str, now: u32, least: u32) {
        self.add(kind, (least..now).rev().map(|bits| vec![Change::set(key, bits)]));
    }

    fn lower_wired_bits(&mut self, video: &Video, key: &'static str, pin: Pin) {
        let bus = video.signals(&self.design.board).into_iter().find(|signal| signal.pin == pin);
        self.lower(Kind::Key(key), key, bus.map_or(0, |bus| bus.width()), FEW_BITS);
    }

    fn with_fewer_pins(&mut self, video: &Video) {
        let (board, mut chosen) = (&self.design.board, self.design.pins.clone());
        let (signals, mut edits) = (video.signals(board), vec![Vec::new()]);
        // A supply's switch protects the panel, so giving it up is never advised.
        for pin in
            optional_pins(board, video, &signals).into_iter().filter(|&pin| pin != Pin::VdddEn)
        {
            let mut with_it = chosen.clone();
            with_it.retain(|(name, _)| *name != pin.to_string());
            with_it.push((pin.to_string(), "none".to_owned()));
            if !self.design.leaves_out(pin)
                && leave_out(board, video, &with_it, &mut signals.clone()).is_ok()
            {
                let change = Change::set(&format!("pins.{pin}"), "none");
                edits.push([edits[edits.len() - 1].clone(), vec![change]].concat());
                chosen = with_it;
            }
        }
        self.add(Kind::Key("pins"), edits);
        self.lower_wired_bits(video, "panel.bits", Pin::R);
        self.lower_wired_bits(video, "source.bits", Pin::InR);
    }

    fn with_less_to_keep(&mut self, video: &Video) {
        let Some(format) = video.source.live().map(|source| source.format()) else { return };
        let kept = match format.depth {
            Depth::Rgb(sent) if !format.greys => video.memory.bits.unwrap_or(sent),
            _ => 0,
        };
        self.lower(Kind::MemoryBits, "memory.bits", kept, FEW_BITS);
        self.lower_wired_bits(video, "source.bits", Pin::InR);
        let sram = || Change::set("memory.kind", "sram");
        let larger = |bits: u32| vec![sram(), Change::set("memory.words", 1 << bits)];
        let usual = self.design.board.sram.is_none().then(|| vec![sram()]);
        let srams = usual.into_iter().chain([1, 0].map(|less| larger(SRAM_ADDRESS_BITS[1] - less)));
        // An SDRAM is larger than any of them, and needs no wires.
        if self.design.board.sdram.is_none() {
            self.add(Kind::Memory, srams);
        }
        self.remove(Kind::Key("fit.rotate"), &["fit.rotate"]);
        self.replace("source.greys", false);
        self.lower(Kind::MemoryBits, "memory.bits", kept.min(FEW_BITS), 1);
    }
}
