//! The sockets on a board, and the signal that each of their balls carries.

use crate::probe::pin::Pin;
use serde::Deserialize;
use strum::Display;

/// `[hdmi]`. Each pair has its positive leg first.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hdmi {
    clock: [String; 2],
    lanes: [[String; 2]; 3],
    #[serde(default)]
    others: Vec<String>,
}

/// `[lcd]`: a socket for a parallel TFT. Each colour has its lowest bit first.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lcd {
    pclk: String,
    de: Option<String>,
    hsync: Option<String>,
    vsync: Option<String>,
    r: Vec<String>,
    g: Vec<String>,
    b: Vec<String>,
    #[serde(default)]
    others: Vec<String>,
}

#[derive(Clone, Copy, Debug, Display, PartialEq)]
pub(crate) enum Socket {
    #[strum(serialize = "HDMI socket")]
    Hdmi,
    #[strum(serialize = "LCD socket")]
    Lcd,
}

/// Either kind of socket.
pub(crate) struct Connector<'a> {
    pub socket: Socket,
    /// The outputs that make a design one for this socket.
    pub needs: &'static [Pin],
    pub lines: Vec<(Pin, Vec<&'a String>)>,
    /// Balls that are wired to it, and carry no signal of tcon's.
    others: &'a [String],
}

impl Hdmi {
    pub fn pairs(&self) -> impl Iterator<Item = &[String; 2]> {
        [&self.clock].into_iter().chain(&self.lanes)
    }

    pub fn connector(&self) -> Connector<'_> {
        let legs = |leg: usize| self.lanes.iter().map(|lane| &lane[leg]).collect();
        let lines = vec![
            (Pin::TmdsClkP, vec![&self.clock[0]]),
            (Pin::TmdsClkN, vec![&self.clock[1]]),
            (Pin::TmdsDP, legs(0)),
            (Pin::TmdsDN, legs(1)),
        ];
        Connector { socket: Socket::Hdmi, needs: &[Pin::TmdsClkP], lines, others: &self.others }
    }
}

impl Lcd {
    pub fn connector(&self) -> Connector<'_> {
        let lines = vec![
            (Pin::Pclk, vec![&self.pclk]),
            (Pin::De, self.de.iter().collect()),
            (Pin::Hsync, self.hsync.iter().collect()),
            (Pin::Vsync, self.vsync.iter().collect()),
            (Pin::R, self.r.iter().collect()),
            (Pin::G, self.g.iter().collect()),
            (Pin::B, self.b.iter().collect()),
        ];
        let needs = &[Pin::Pclk, Pin::R, Pin::G, Pin::B];
        Connector { socket: Socket::Lcd, needs, lines, others: &self.others }
    }
}

impl<'a> Connector<'a> {
    pub fn balls(&self) -> impl Iterator<Item = &'a String> + Clone {
        self.lines.iter().flat_map(|line| line.1.iter().copied()).chain(self.others)
    }

    pub fn has(&self, ball: &str) -> bool {
        self.balls().any(|own| own == ball)
    }

    /// The ball for one bit of a signal. A colour of another width keeps its highest bits.
    pub fn ball(&self, pin: Pin, bit: usize, width: usize) -> Option<&'a String> {
        let (_, balls) = self.lines.iter().find(|line| line.0 == pin)?;
        Some(balls[(bit + balls.len()).checked_sub(width)?])
    }
}
