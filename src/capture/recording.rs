//! A capture that has been opened, and matched to pins. The rest of it is streamed.

use super::body::{Body, Change};
use super::header::Header;
use super::player::{Listener, Player};
use super::sampling;
use super::wiring::{Side, Wiring};
use crate::design::Design;
use crate::error::bad_input;
use crate::units::Ps;
use anyhow::Result;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

/// The changes that are read ahead, to find the sample period by.
const LOOKAHEAD: usize = 50_000;

/// A comment in the VCD of such a simulation.
pub(crate) const SHORT_WAITS: &str = "power waits shortened";

pub(crate) struct Recording<R> {
    body: Body<BufReader<R>>,
    ahead: Vec<Change>,
    player: Player,
    /// Between samples; zero for a simulator's exact times. With how that is known.
    pub period: (Ps, &'static str),
    pub has_whole_picture: bool,
    /// The pins and bits that it lacks.
    pub absent: Vec<String>,
    /// Whether it is of a simulation with shortened power waits.
    pub has_short_waits: bool,
    pub notes: Vec<String>,
}

pub(crate) fn open_capture(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| bad_input(format!("cannot read {}: {error}", path.display())))
}

impl<R: std::io::Read> Recording<R> {
    pub fn new(
        design: &Design,
        side: Side,
        file: R,
        map: &[String],
        sample_rate: Option<&str>,
    ) -> Result<Self> {
        let mut reader = BufReader::with_capacity(1 << 16, file);
        let header = Header::read(&mut reader)?;
        let wiring = Wiring::new(design, side, &header.channels, map)?;
        let mut body = Body::new(reader, &header, &wiring);
        let ahead = body.by_ref().take(LOOKAHEAD).collect::<Result<Vec<_>>>()?;
        let period =
            sampling::period(&header, ahead.iter().map(|change| change.time), sample_rate)?;
        Ok(Self {
            player: Player::new(&wiring, period.0 > 0),
            has_whole_picture: wiring.has_whole_picture(),
            absent: wiring.absent(),
            has_short_waits: header.remarks.contains(SHORT_WAITS),
            notes: wiring.notes,
            body,
            ahead,
            period,
        })
    }

    /// Gives the time at which the capture ends.
    pub fn play(&mut self, listener: &mut impl Listener) -> Result<Ps> {
        for change in self.ahead.drain(..).map(Ok).chain(self.body.by_ref()) {
            self.player.take(change?, listener)?;
        }
        self.player.play(listener)?;
        self.notes.extend(self.body.unended_line());
        Ok(self.body.time)
    }
}
