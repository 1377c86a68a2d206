//! What a design file asks for, resolved once. Nothing here depends on the scan's clock.

use super::wiring::lay_out;
use crate::design::file::left_out::as_wired;
use crate::design::file::video::Video;
use crate::fpga::board::Board;
use crate::fpga::layout::Layout;
use crate::fpga::signals::Signals;
use crate::parts::memories::Task;
use crate::parts::panels::Panel;
use crate::parts::sources::Source;
use crate::refusal::{Refusal, Result, Stage};
use crate::units::Hz;
use crate::video::fit::plan::Picture;
use crate::video::format::{Depth, SourceFormat};
use crate::video::memory::MemoryKind;
use crate::video::needs::{Demand, Takes};
use crate::video::source::{Clocking, SourceKind};
use std::rc::Rc;
use std::sync::Arc;

pub(super) struct Requirements<'a> {
    pub board: &'a Board,
    /// As it is wired.
    pub video: Video,
    pub modes: Vec<Mode<'a>>,
    /// Best first. The feeds of one tier are as good as each other, so the smallest is taken.
    pub tiers: Vec<Vec<Feed>>,
    /// Those that the PLL can make, slowest first.
    pub clocks: Vec<Hz>,
    /// The same beside the serial clock of the panel's link, as far as they can be its pixel clock.
    pub with_serial: Vec<Hz>,
    /// The panel's frame rate, if it is free to choose.
    pub own_rate: Hz,
    /// The fastest scan to try, for which a source gives up the room that it would like.
    ceiling: Option<Hz>,
}

/// One of the source's modes.
pub(super) struct Mode<'a> {
    /// None for the test card.
    pub source: Option<&'a dyn SourceKind>,
    pub rate: Hz,
    pub picture: Picture,
}

/// One way of getting pixels to the panel, and what it asks of the rest.
pub(super) struct Feed {
    /// With what it keeps of a pixel. None for the test card.
    pub memory: Option<(Arc<dyn MemoryKind>, Depth)>,
    pub layout: Rc<Result<Layout>>,
    pub demand: Demand,
    /// The range of the scan's clock.
    pub slowest: Hz,
    pub fastest: Hz,
    /// Whether the memory runs on the scan's clock, so that a faster one helps it.
    pub gains_from_speed: bool,
    /// Whether the panel waits for the source's lines.
    pub is_locked: bool,
}

impl Mode<'_> {
    /// What a memory that keeps `depth` gets of the source.
    pub fn kept(&self, depth: Depth) -> Option<SourceFormat> {
        Some(SourceFormat { depth, ..self.picture.kept_of(&self.source?.format()) })
    }
}

impl<'a> Requirements<'a> {
    pub fn new(
        board: &'a Board,
        chosen: &[(String, String)],
        video: &'a Video,
        ceiling: Option<Hz>,
    ) -> Result<Self> {
        let Panel { glass, kind, .. } = &video.panel;
        let family = board.device.family();
        let with_serial = kind.serial_bits().map(|bits| family.clocks_with_serial(board, bits));
        let mut with_serial = with_serial.unwrap_or_default();
        with_serial.retain(|&clock| clock <= board.device.speeds.pixel_clock);
        let mut requirements = Self {
            with_serial,
            ceiling,
            board,
            modes: Vec::new(),
            tiers: Vec::new(),
            clocks: family.clocks(board),
            own_rate: glass.frame_rate.or(kind.own_pace(glass)).unwrap_or(kind.usual_frame_rate()),
            video: as_wired(board, chosen, video),
        };
        for (index, (source, fit)) in video.modes.iter().enumerate() {
            let format = source.live().map(|source| source.format());
            let picture = Picture::new(fit, (glass.width, glass.height), format.as_ref());
            let picture = picture.map_err(|refusal| requirements.in_mode(index, refusal))?;
            let (rate, source) = (source.frame_rate(), source.live());
            requirements.modes.push(Mode { source, rate, picture });
        }
        requirements.tiers = requirements.tiers(chosen)?;
        kind.check(&video.power)?;
        Ok(requirements)
    }

    /// Says which mode a refusal is of, if there are several.
    pub fn in_mode(&self, index: usize, refusal: Refusal) -> Refusal {
        Refusal { mode: (self.video.modes.len() > 1).then_some(index as u8 + 1), ..refusal }
    }

    fn tiers(&self, chosen: &[(String, String)]) -> Result<Vec<Vec<Feed>>> {
        let (board, video) = (self.board, &self.video);
        // Only an SRAM adds signals, so most feeds share a layout.
        let (own_signals, mut layouts) = (video.signals(board), Vec::<(usize, Rc<_>)>::new());
        let mut feed = |memory: Option<(Arc<dyn MemoryKind>, Depth)>| {
            let mut added = Signals::default();
            memory.iter().for_each(|(memory, _)| memory.signals(&mut added));
            let known = layouts.iter().find(|known| known.0 == added.list.len()).cloned();
            let (_, layout) = known.unwrap_or_else(|| {
                let layout = lay_out(board, chosen, video, &[&*own_signals, &added.list].concat());
                let layout = Rc::new(layout.map_err(|refusal| refusal.at(Stage::Pins)));
                layouts.push((added.list.len(), layout.clone()));
                (added.list.len(), layout)
            });
            self.feed(memory, layout)
        };
        let Some(source) = video.source.live() else { return Ok(vec![vec![feed(None)]]) };
        let Panel { glass, kind, .. } = &video.panel;
        let drops_rows = |mode: &Mode| {
            mode.source.iter().any(|source| mode.picture.height < source.format().rows)
        };
        let tiers = video.memory.candidates(&Task {
            board,
            source: &source.format(),
            turns: self.modes.iter().any(|mode| mode.picture.transposed || mode.picture.upwards),
            drops_rows: self.modes.iter().any(drops_rows),
            halves: kind.halves(),
            tones: kind.tones(),
            wants_store: glass.frame_rate.map(|_| "panel.frame-rate").or(kind.needs_frame_store()),
            has_modes: self.modes.len() > 1,
        })?;
        let mut feeds = Vec::new();
        for tier in tiers {
            let memories = tier.memories.into_iter();
            feeds.push(memories.map(|memory| feed(Some((memory, tier.depth)))).collect());
        }
        Ok(feeds)
    }

    fn feed(
        &self,
        memory: Option<(Arc<dyn MemoryKind>, Depth)>,
        layout: Rc<Result<Layout>>,
    ) -> Feed {
        let (device, kind) = (self.board.device, memory.as_ref().map(|memory| &memory.0));
        let mut slowest = 0f64;
        for source in self.modes.iter().flat_map(|mode| &mode.source) {
            if let Clocking::Pll(to_sample) = source.clocking(self.board) {
                // Pairs leave the scan too few clocks to be choosy.
                let is_pressed =
                    self.ceiling.is_some() || self.video.panel.kind.serial_bits().is_some();
                let barest = source.barest_clock(self.board).filter(|_| is_pressed);
                slowest = slowest.max(barest.unwrap_or(to_sample).0);
            }
            slowest = slowest.max(kind.map_or(0.0, |kind| kind.least_clock(&source.format()).0));
        }
        let own_rate = match self.video.source {
            Source::TestCard { frame_rate, is_own_pace } => is_own_pace.then_some(frame_rate),
            Source::Live(_) => kind.filter(|kind| kind.frees_the_panel()).map(|_| self.own_rate),
        };
        let source_rate = Hz(self.modes.iter().map(|mode| mode.rate.0).fold(0.0, f64::max));
        let takes = kind.map_or(Takes::USUAL, |kind| kind.takes(self.video.panel.kind.halves()));
        let ceiling = kind.and_then(|kind| kind.gains_from_speed_up_to(device));
        let fastest = ceiling.unwrap_or(device.speeds.fastest_scan);
        Feed {
            demand: Demand {
                own_rate,
                rate: own_rate.unwrap_or(source_rate),
                takes,
                device,
                ticks: None,
            },
            slowest: Hz(slowest),
            fastest: self.ceiling.filter(|&most| most < fastest).unwrap_or(fastest),
            gains_from_speed: ceiling.is_some(),
            is_locked: kind.is_some_and(|kind| !kind.frees_the_panel()),
            memory,
            layout,
        }
    }
}
