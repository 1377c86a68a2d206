//! What is wanted: a design file, read and checked key by key.

pub(crate) mod left_out;
pub(crate) mod machine;
pub(crate) mod pin_tables;
pub(crate) mod presets;
pub(crate) mod product;
pub(crate) mod video;

use crate::error::{bad_input, refuse, suggest};
use crate::fpga::board::{Board, DEFAULT_BOARD};
use crate::fpga::pins::is_none;
use crate::parts::buses::wd90c2x::limits::Mode;
use crate::parts::chips::wd90c55::keys::mode_name;
use crate::probe::habits::Habits;
use crate::probe::pin::Pin;
use crate::refusal::Change;
use crate::table::Table;
use crate::timing::Timing;
use anyhow::{Context, Result};
use left_out::left_out;
use pin_tables::{Probed, take_capture, take_names};
use presets::Preset;
use product::Product;
use std::path::Path;
use video::Video;

/// The preset that commands use when given none.
pub const DEFAULT_PRESET: &str = "xga-wfp6540b";

/// A design whose keys are each valid. Whether they work together is for a [`crate::Plan`] to say.
#[derive(Clone, Debug)]
pub struct Design {
    pub(crate) name: String,
    /// The file or preset, for messages.
    pub(crate) origin: String,
    /// As it was typed, for trying changes of it.
    file: Table,
    pub(crate) board: Board,
    pub(crate) product: Product,
    /// Signals, as `name` or `name[bit]`, and the header pins chosen for them.
    pub(crate) pins: Vec<(String, String)>,
    /// The channels that a capture has pins on, unless `--map` says otherwise.
    pub(crate) capture: Vec<Probed>,
}

impl Design {
    /// Loads a preset by name, or a design file by path.
    pub fn load(preset_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = preset_or_path.as_ref();
        let written = path.to_string_lossy();
        if let Ok(preset) = Preset::named(&written) {
            let origin = format!("preset {}", preset.name());
            return Self::read(preset.name(), origin, preset.text(), Path::new(""));
        }
        if !path.exists() && path.extension().is_none() && path.components().count() < 2 {
            let hint = suggest(&written, Preset::all().map(Preset::name));
            return Err(bad_input(format!("`{written}` is neither a preset nor a file; {hint}")));
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::read(&name, written.to_string(), &crate::text::read(path)?, folder)
    }

    /// Reads the text of a design file.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::read(name, name.to_owned(), text, Path::new(""))
    }

    /// The preset's name or the file's stem, which names the output files and the Verilog modules.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The timing that the design expects of its video source, if it has one.
    pub fn source_timing(&self) -> Option<Timing> {
        match &self.product {
            Product::Video(video) => video.source.timing(),
            Product::Wd90c55(chip) => Some(chip.host.timing),
            Product::SegmentHost(..) | Product::SegmentChip(_) => None,
        }
    }

    /// The width and height of its source's picture. A dual scan has twice its timing's rows.
    pub fn source_size(&self) -> Option<(u32, u32)> {
        match &self.product {
            Product::Video(video) => video.source.live().map(|source| source.format().size()),
            _ => self.source_timing().map(|timing| timing.size()),
        }
    }

    pub(crate) fn habits(&self) -> Habits {
        match &self.product {
            Product::Video(video) => video.habits,
            _ => Habits::default(),
        }
    }

    /// What is assumed of the machine that it names.
    pub(crate) fn machine_caveat(&self) -> Option<String> {
        let Product::Video(video) = &self.product else { return None };
        video.machine.as_ref()?.caveat()
    }

    /// The same WD90C55, with its host and its panel in `mode`. The hardware does not change.
    pub fn in_mode(mut self, mode: Mode) -> Result<Self> {
        let Product::Wd90c55(chip) = &mut self.product else {
            refuse!(
                "--mode",
                mode_name(mode),
                "only a WD90C55 has modes, and {} is not one",
                self.origin
            );
        };
        chip.host.mode = Some(mode);
        chip.validate().context(self.origin.clone())?;
        Ok(self)
    }

    /// The same design with a simulation's source in another of the modes that `[[source.timing]]`
    /// lists: by its number from 1, or by its size, such as `720x400`. The hardware does not change.
    pub fn sending(mut self, mode: &str) -> Result<Self> {
        let modes = match &self.product {
            Product::Video(video) if video.source.live().is_some() => video.each_mode(),
            _ => refuse!("--mode", mode, "{} has no video source with modes", self.origin),
        };
        let size = |video: &Video| {
            video
                .source
                .timing()
                .map(|timing| format!("{}x{}", timing.hactive, timing.vactive))
                .unwrap_or_default()
        };
        let is_it = |video: &&Video| {
            (video.sent + 1).to_string() == mode || size(video).eq_ignore_ascii_case(mode)
        };
        let Some(found) = modes.iter().find(is_it) else {
            let known: Vec<String> = modes
                .iter()
                .map(|video| format!("{} or {}", video.sent + 1, size(video)))
                .collect();
            refuse!("--mode", mode, "the source's modes are {}", known.join(", "));
        };
        self.product = Product::Video(Box::new(found.clone()));
        Ok(self)
    }

    /// The same design on another board. A preset's choice of header pins stays behind.
    pub fn on_board(mut self, board: Board) -> Self {
        if self.origin == format!("preset {}", self.name) && board.title() != self.board.title() {
            self.pins.retain(|(_, header)| is_none(&board, header));
            self.file.apply(&Change::FreePins);
        }
        self.file.apply(&Change::set("board", board.name.as_str()));
        Self { board, ..self }
    }

    /// The design that its file would give after `changes`.
    pub(crate) fn changed(&self, changes: &[Change]) -> Result<Self> {
        let mut file = self.file.clone();
        changes.iter().for_each(|change| file.apply(change));
        let board = match file.get("board").and_then(toml::Value::as_str) {
            Some(name) if changes.iter().any(|change| change.key() == "board") => {
                Board::load(name)?
            }
            _ => self.board.clone(),
        };
        Self::resolve(&self.name, &self.origin, file, board)
    }

    /// What the file has under a dotted key.
    pub(crate) fn value(&self, key: &str) -> Option<&toml::Value> {
        self.file.get(key)
    }

    pub(crate) fn has_key(&self, key: &str) -> bool {
        self.value(key).is_some()
    }

    /// Whether a key's value comes from the file or from its module or machine, and is no default.
    pub(crate) fn gives(&self, key: &str) -> bool {
        let of_video = |video: &Video| {
            video.panel.typed_keys.iter().any(|typed| typed == key)
                || key.starts_with("fit.")
                || video.machine.is_some() && key.starts_with("source.timing.")
        };
        key.starts_with("pins.")
            || key.starts_with("oscillator.")
            || key.contains("the board's")
            || self.has_key(key)
            || matches!(&self.product, Product::Video(video) if of_video(video))
    }

    pub(crate) fn leaves_out(&self, pin: Pin) -> bool {
        matches!(self.product, Product::Video(_)) && left_out(&self.board, &self.pins).has(pin)
    }

    fn read(name: &str, origin: String, text: &str, folder: &Path) -> Result<Self> {
        let read = || {
            if matches!(name, "" | "." | "..") || name.contains(['/', '\\']) {
                refuse!("name", format!("{name:?}"), "must be usable as a file's name");
            }
            let file = Table::parse(text)?;
            file.allow_only(
                &[&["board", "pins", "capture"], Video::TABLES, Product::TABLES].concat(),
            )?;
            let board = file.clone().take::<String>("board")?;
            let board = Board::load_from(board.as_deref().unwrap_or(DEFAULT_BOARD), folder)?;
            Self::resolve(name, &origin, file, board)
        };
        read().context(origin.clone())
    }

    fn resolve(name: &str, origin: &str, file: Table, board: Board) -> Result<Self> {
        let mut rest = file.clone();
        rest.take::<String>("board")?;
        let pins = take_names(&mut rest, "pins", "a header name, such as \"A2\"")?;
        let product = Product::read(&mut rest)?;
        let mut probed = [product.source_pins(&board), product.panel_pins(&board, false)].concat();
        let mut of_core = product.panel_pins(&board, true);
        of_core.retain(|pin| !probed.contains(pin));
        probed.extend(of_core);
        let capture = take_capture(&mut rest, &probed)?;
        rest.refuse_rest("a design is one product, and this table belongs to another")?;
        let (name, origin) = (name.to_owned(), origin.to_owned());
        Ok(Self { name, origin, file, board, product, pins, capture })
    }
}
