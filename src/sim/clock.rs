//! The square waves on an engine's ports.

use crate::units::{Hz, Ps};

/// Time is kept in 2^-32 ps, so edges never drift.
const FRACTION: u32 = 32;

#[derive(Clone, Copy)]
struct Clock {
    port: usize,
    next_edge: Ps,
    level: bool,
    fraction: u64,
    half_period: u64,
    /// Nothing follows from its falls, so they are not scheduled.
    falls_unseen: bool,
    /// The time of such a fall, if the port is still high.
    owed_fall: Ps,
}

impl Clock {
    /// Gives the time of the edge that it passed.
    #[inline]
    fn pass_edge(&mut self) -> Ps {
        let (time, sum) = (self.next_edge, self.fraction + self.half_period);
        self.next_edge += (sum >> FRACTION) as Ps;
        self.fraction = sum & ((1 << FRACTION) - 1);
        time
    }
}

pub(super) struct Edge {
    pub port: usize,
    pub level: bool,
    /// The port has not had the fall before this rise.
    pub follows_unseen_fall: bool,
}

pub(super) struct Clocks {
    list: Vec<Clock>,
    /// The clock with the next edge, and its time. The first in the list wins a tie.
    next: (usize, Ps),
}

impl Default for Clocks {
    fn default() -> Self {
        Self { list: Vec::new(), next: (0, Ps::MAX) }
    }
}

impl Clocks {
    pub fn start(&mut self, port: usize, frequency: Hz, first_rise: Ps) {
        self.list.push(Clock {
            port,
            next_edge: first_rise,
            level: false,
            fraction: 0,
            half_period: (frequency.period_ps() / 2.0 * 2f64.powi(FRACTION as i32)).round() as u64,
            falls_unseen: false,
            owed_fall: Ps::MAX,
        });
        self.find_next();
    }

    pub fn stop(&mut self, port: usize) {
        self.list.retain(|clock| clock.port != port);
        self.find_next();
    }

    /// Leaves out of the schedule the falls of the ports that `is_unseen`.
    pub fn skip_falls(&mut self, is_unseen: impl Fn(usize) -> bool) {
        self.list.iter_mut().for_each(|clock| clock.falls_unseen = is_unseen(clock.port));
    }

    /// [`Ps::MAX`] if no clock runs.
    #[inline]
    pub fn next_edge(&self) -> Ps {
        self.next.1
    }

    /// Makes the next edge.
    #[inline]
    pub fn advance(&mut self) -> Edge {
        let clock = &mut self.list[self.next.0];
        let follows_unseen_fall = clock.owed_fall != Ps::MAX;
        let edge = Edge { port: clock.port, level: !clock.level, follows_unseen_fall };
        clock.pass_edge();
        (clock.level, clock.owed_fall) = match edge.level && clock.falls_unseen {
            true => (false, clock.pass_edge()),
            false => (edge.level, Ps::MAX),
        };
        self.find_next();
        edge
    }

    /// Whether `port` has fallen before `now` without being told.
    pub fn has_fallen(&self, port: usize, now: Ps) -> bool {
        self.list.iter().any(|clock| clock.port == port && clock.owed_fall < now)
    }

    /// One of the ports that have, which the caller now tells.
    pub fn take_fall(&mut self, now: Ps) -> Option<usize> {
        let clock = self.list.iter_mut().find(|clock| clock.owed_fall < now)?;
        clock.owed_fall = Ps::MAX;
        Some(clock.port)
    }

    #[inline]
    fn find_next(&mut self) {
        self.next = (0, Ps::MAX);
        for (index, clock) in self.list.iter().enumerate() {
            if clock.next_edge < self.next.1 {
                self.next = (index, clock.next_edge);
            }
        }
    }
}
