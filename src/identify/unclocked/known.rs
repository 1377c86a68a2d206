//! The listed machines that have a capture's lines and frames.

use super::syncs::{FrameSync, LineSync};
use crate::parts::sources::machines::{Machine, Raster};
use crate::parts::sources::rgb::recovered::limits::TOLERANCE;

/// One mode of a machine.
#[derive(Clone)]
pub(super) struct Known {
    pub machine: Machine,
    pub raster: Raster,
    pub palette: Option<&'static toml::Value>,
    /// Whether its HSYNC has the same level and about the same width.
    pub has_same_pulse: bool,
}

impl Known {
    /// The most alike first.
    pub fn all(line: &LineSync, frame: &FrameSync) -> Vec<Self> {
        let modes = Machine::all()
            .flat_map(|machine| machine.modes().into_iter().map(move |mode| (machine, mode)));
        let ranked = modes.filter_map(|(machine, (timing, palette))| {
            let raster = Raster::of(&timing)?;

            let dots = f64::from(raster.total[0]);
            let off = (line.lines.period * raster.clock.0 / 1e12 / dots - 1.0).abs();
            let has_same_pulse = (timing.get("hsync-active") == Some(&1.into())) == line.active
                && (0.75..1.33).contains(&(line.width * dots / f64::from(raster.sync[0])));

            let differences = [
                !has_same_pulse,
                machine.keys().contains_key("sync") == frame.wire.is_some(),
                raster.is_interlaced != frame.is_interlaced,
                raster.sync[1] as usize != frame.width,
            ];
            let rank =
                (differences.iter().filter(|&&differs| differs).count(), (off * 500.0) as u32);
            let known = Self { machine, raster, palette, has_same_pulse };
            (off < TOLERANCE && raster.total[1] as usize == frame.lines).then_some((rank, known))
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by_key(|known| known.0);
        ranked.into_iter().map(|known| known.1).collect()
    }

    pub fn dots(&self) -> usize {
        self.raster.total[0] as usize
    }

    /// Whether it has these dots in a line, or finer ones of which they are a whole number.
    pub fn allows(&self, dots: usize) -> bool {
        self.dots() == dots || self.has_same_pulse && self.dots().is_multiple_of(dots)
    }

    /// Its data wires.
    pub fn wires(&self) -> usize {
        let key = |name: &str| self.machine.keys().get(name);
        let colours = if key("kind").and_then(toml::Value::as_str) == Some("rgb") { 3 } else { 1 };
        colours * key("bits").and_then(toml::Value::as_integer).unwrap_or(1) as usize
    }

    pub fn name(&self) -> String {
        format!("machine = {:?}", self.machine.name())
    }
}
