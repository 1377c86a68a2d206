use crate::units::{Hz, Ps};

/// Time is kept in 2^-32 ps, so edges never drift.
const FRACTION: u32 = 32;

/// A square wave on one of an engine's ports.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub port: usize,
    pub next_edge: Ps,
    level: bool,
    fraction: u64,
    half_period: u64,
}

impl Clock {
    pub fn new(port: usize, frequency: Hz, first_rise: Ps) -> Self {
        let half_period = (frequency.period_ps() / 2.0 * 2f64.powi(FRACTION as i32)).round() as u64;
        Self { port, next_edge: first_rise, level: false, fraction: 0, half_period }
    }

    /// Makes the edge, and gives the new level.
    #[inline]
    pub fn advance(&mut self) -> bool {
        self.fraction += self.half_period;
        self.next_edge += (self.fraction >> FRACTION) as Ps;
        self.fraction &= (1 << FRACTION) - 1;
        self.level = !self.level;
        self.level
    }
}
