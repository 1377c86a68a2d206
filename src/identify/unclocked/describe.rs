//! Turns a raster into a design's keys and a picture, and says which parts of them are guesses.

use super::colours::Colours;
use super::raster::Raster;
use super::window::Area;
use crate::identify::finding::{Finding, active_level, assumed, key, probe};
use crate::identify::spool::Spool;
use crate::probe::pin::Pin;
use crate::units::{Hz, NS, Ps, Time, counted, decimal};
use image::RgbImage;

/// Below this fit, or with more than this share of doubtful edges, the dots are not trusted.
const GOOD_FIT: f64 = 0.75;
const FEW_DOUBTS: f64 = 0.002;
/// With this many frames, a vote mends a misread edge.
const ENOUGH_VOTES: usize = 7;
const ENOUGH_SAMPLES: f64 = 1.45;

impl Raster<'_> {
    pub fn describe(&self, spool: &Spool, sample: f64) -> Finding {
        let (dots, lines) = (self.count.dots, &self.line.lines);
        let mut finding = Finding { has_no_clock: true, ..Finding::default() };
        let syncs = [
            ((self.line.width * dots as f64).round() as usize).clamp(2, dots - 2),
            self.frame.width,
        ];
        let window = self.lit.window(self.known.first(), syncs, &mut finding);
        finding.probes.push(probe(Pin::InHsync, self.line.wire, active_level(self.line.active)));
        match self.frame.wire {
            Some((wire, level)) => {
                finding.probes.push(probe(Pin::InVsync, wire, active_level(level)))
            }
            None => finding.probes[0].pin = Pin::InCsync,
        }
        self.draw(&window, spool, &mut finding);
        self.describe_timing(&window, syncs, &mut finding);
        self.name_machine(&mut finding);
        self.judge(sample, &mut finding);

        let field = self.frame.lines as f64 + if self.frame.is_interlaced { 0.5 } else { 0.0 };
        finding.rate = 1e12 / (field * lines.period);
        finding.whole_frames = self.frame.whole.len() as u32;
        let first = &self.frame.whole[0];
        let alike = self
            .frame
            .whole
            .iter()
            .filter(|frame| frame.len() == first.len())
            .map(|frame| frame.start);
        let last = self
            .frame
            .whole
            .last()
            .filter(|last| !self.frame.is_interlaced || last.len() != first.len());
        let starts = alike.chain(last.map(|last| last.end));
        finding.starts = starts.map(|line| lines.time(line as f64 - 0.02) as Ps).collect();
        finding
    }

    fn draw(&self, [columns, rows]: &Area, spool: &Spool, finding: &mut Finding) {
        let (dots, vote) = (self.count.dots, &self.fields[0].1);
        let shown: Vec<&[u64]> =
            rows.clone().map(|y| &vote.picture[y * dots..][columns.clone()]).collect();
        let colours =
            Colours::find(&shown, (&self.data, self.rest), self.known.first(), spool, finding);
        let (width, height) = (columns.len() as u32, rows.len() as u32);
        finding.picture = RgbImage::from_fn(width, height, |x, y| {
            colours.of(shown[y as usize][x as usize]).into()
        });
        let [mut least, mut most] = [(); 2].map(|()| finding.picture.clone());
        for frame in self.fields.iter().flat_map(|field| &field.0.frames) {
            for (y, row) in (0..).zip(rows.clone()) {
                let words = frame[row * dots..][columns.clone()].iter().zip(shown[y as usize]);
                for (x, (&word, _)) in (0..).zip(words).filter(|(_, (own, usual))| own != usual) {
                    for (part, level) in colours.of(word).into_iter().enumerate() {
                        least[(x, y)][part] = least[(x, y)][part].min(level);
                        most[(x, y)][part] = most[(x, y)][part].max(level);
                    }
                }
            }
        }
        finding.bounds = [least, most];
        let syncs = if self.frame.wire.is_some() { "separate syncs" } else { "composite sync" };
        finding.bus =
            format!("{} with {syncs} and no clock", counted(self.data.len() as u32, "data line"));
    }

    fn describe_timing(&self, window: &Area, syncs: [usize; 2], finding: &mut Finding) {
        let (totals, line) = ([self.count.dots, self.frame.lines], self.line.lines.period);
        let dot = line / totals[0] as f64;
        let step = 10f64.powf((1e12 / dot).log10().floor() - 4.0);
        let clock = Hz((1e12 / dot / step).round() * step);
        let lag = Time((self.borders.lag.max(0.0) * dot) as Ps / NS * NS);
        finding.keys.push(key("clock", "\"none\"", ""));
        finding.keys.extend(self.frame.wire.is_none().then(|| key("sync", "\"composite\"", "")));
        finding.keys.push(key(
            "lag",
            format!("\"{lag}\""),
            "the dots begin this much later than the porches say",
        ));
        let finer = assumed("the machine has no finer dots than this picture's");
        finding.timing.push(key("clock-frequency", format!("\"{clock}\""), finer));
        let names = [
            ["hactive", "hfront-porch", "hsync-len", "hback-porch"],
            ["vactive", "vfront-porch", "vsync-len", "vback-porch"],
        ];
        for (axis, names) in names.into_iter().enumerate() {
            let [start, end, sync, total] =
                [window[axis].start, window[axis].end, syncs[axis], totals[axis]]
                    .map(|at| at as i64);
            let lengths = [end - start, total - end, sync, start - sync];
            finding
                .timing
                .extend(names.into_iter().zip(lengths).map(|(name, length)| key(name, length, "")));
        }
        finding.timing.push(key("hsync-active", u8::from(self.line.active), ""));
        finding
            .timing
            .extend(self.frame.wire.map(|(_, level)| key("vsync-active", u8::from(level), "")));
        finding.timing.extend(self.frame.is_interlaced.then(|| key("interlaced", true, "")));
        let (frame, half) = if self.frame.is_interlaced { ("field", ".5") } else { ("frame", "") };
        finding.measured.push(format!(
            "A {frame} is {} dots by {}{half} lines, at {clock}. The edges fit those dots to {:.0} %.",
            totals[0], totals[1], 100.0 * self.count.fit
        ));
    }

    fn name_machine(&self, finding: &mut Finding) {
        let Some(known) = self.known.first() else { return };
        let (name, title) = (known.name(), known.machine.title());
        finding.bus += &format!(", like {name}");
        let others = self
            .known
            .iter()
            .map(|other| other.machine.name())
            .filter(|&other| other != known.machine.name());
        let others: Vec<String> = others.map(|other| format!("{other:?}")).collect();
        let others = if others.is_empty() {
            String::new()
        } else {
            format!(" So do those of {}.", others.join(" and "))
        };
        finding.measured.push(format!("The figures of {name} match: {title}.{others}"));
        let (dots, own) = (self.count.dots, known.dots());
        if own != dots {
            finding.warnings.push(format!(
                "this picture shows only {dots} dots in a line, and {name} has {own}; the design would lose finer ones, so capture the finest mode, or use that machine's figures"
            ));
        } else if self.count.needed != dots {
            finding.warnings.push(format!(
                "this picture needs only {} dots in a line, so the {dots} of {name} are a guess; capture finer detail to be sure",
                self.count.needed
            ));
        }
    }

    fn judge(&self, sample: f64, finding: &mut Finding) {
        let (dots, (ballots, vote)) = (self.count.dots, &self.fields[0]);
        let samples = self.line.lines.period / dots as f64 / sample;
        let is_outvoted = !vote.moves && ballots.frames.len() >= ENOUGH_VOTES;
        let doubts = if is_outvoted { 50.0 * FEW_DOUBTS } else { FEW_DOUBTS };
        let better = "sample faster, or record more frames of a still picture";
        let differing = |other: &(_, super::vote::Vote)| {
            vote.picture.iter().zip(&other.1.picture).filter(|(a, b)| a != b).count()
        };
        let warnings = [
            self.count.rival.map(|rival| format!(
                "{rival} dots in a line fit about as well as {dots}, so that is a guess; capture a screen full of text"
            )),
            (self.known.is_empty() && dots < self.frame.lines).then(|| format!(
                "{dots} dots in a line are few for {} lines, and may each be several of the machine's; capture a screen full of text",
                self.frame.lines
            )),
            (self.count.fit < GOOD_FIT).then(|| format!(
                "the edges keep poorly to {dots} dots in a line, so that is a guess; sample faster, and use a shorter ground lead"
            )),
            (samples < ENOUGH_SAMPLES).then(|| format!(
                "there are only {} samples in a dot, so some may be misread; sample at 1.5 times the dot clock or more",
                decimal((samples * 100.0).round() / 100.0)
            )),
            (self.doubtful > doubts).then(|| format!(
                "{:.1} % of the edges lie half way between two dots' borders, and may be misread; {better}",
                100.0 * self.doubtful
            )),
            (vote.close > 0).then(|| format!("the frames disagree on {}; {better}", counted(vote.close as u32, "dot"))),
            (self.borders.stretch() > 0.4).then(|| {
                "rising and falling edges are about half a dot apart, so strokes may be a dot too wide or too narrow; move the threshold to the middle of the signal's swing".to_owned()
            }),
            (self.known.is_empty() && self.data.len() > 3).then(|| {
    "few machines send so many data lines and no pixel clock; probe the clock if the cable has one".to_owned() }),
    self.frame.is_borderline.then(|| {
                "VSYNC begins just where the controller reads it in a line, so the picture may jump by a row; delay it a little".to_owned()
            }),
            self.fields.get(1).map(differing).filter(|&count| count > 0 && !vote.moves).map(|count| format!(
                "the two fields differ in {}. source.png has one of them; the design shows both on the same rows, so those will flicker",
                counted(count as u32, "dot")
            )),
        ];
        finding.warnings.extend(warnings.into_iter().flatten());
        if vote.moves {
            finding.motion = 0.5;
            finding.notes.push("the picture moves, so source.png is one frame of it".to_owned());
        }
    }
}
