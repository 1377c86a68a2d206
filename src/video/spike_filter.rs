//! The filter on the pins of a sampled bus, which drops spikes and ringing.

use crate::error::{check_range, refuse};
use crate::table::Table;
use crate::units::{Hz, NS, Ps, Time};
use anyhow::Result;

/// What jumper wires pick up, which is rejected wherever the bus allows it.
pub(crate) const USUAL_SPIKE: Ps = 25 * NS;
/// A slow bus gets a filter of this share of its pulse, where that is more.
const SHARE_OF_PULSE: Ps = 8;
/// A host's latch pulse may be this narrow however slow its clock is.
pub(crate) const NARROW_LATCH: Ps = 60 * NS;
pub(crate) const LONGEST_SPIKE: Time = Time(400 * NS);
/// What the gateware counts to.
pub(crate) const MOST_SAMPLES: u32 = 63;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SpikeFilter {
    /// The longest spike, if the design gives it.
    typed: Option<Time>,
    /// The shortest time for which the bus holds a line high or low.
    shortest_pulse: Ps,
}

fn samples_within(time: Ps, clock: Hz) -> u32 {
    (time as f64 / clock.period_ps() + 1e-3) as u32
}

impl SpikeFilter {
    pub const KEY: &str = "spike-filter";

    /// Reads the key, which is checked once the bus is known.
    pub fn take(table: &mut Table) -> Result<impl FnOnce(Ps) -> Result<Self> + use<>> {
        let (key, typed) = (table.key(Self::KEY), table.take::<Time>(Self::KEY)?);
        Ok(move |shortest_pulse: Ps| {
            if let Some(spike) = typed {
                check_range(&key, spike, Time(0), LONGEST_SPIKE)?;
                if 2 * spike.0 > shortest_pulse {
                    let (pulse, most) = (Time(shortest_pulse), Time(shortest_pulse / 2));
                    refuse!(key, spike, "the bus's own pulses last {pulse}, so the most is {most}");
                }
            }
            Ok(Self { typed, shortest_pulse })
        })
    }

    pub fn typed(&self) -> Option<Time> {
        self.typed
    }

    /// The slowest clock that it can be made with. If one within `reach` also lets it pass a pulse
    /// that a spike has split, that one. None if it is turned off.
    pub fn least_clock(&self, reach: Hz) -> Option<Hz> {
        let Some(Time(spike)) = self.typed else { return Some(Hz(0.0)) };
        // Each filter's length is rounded up by a sample, and a pulse must outlast them by one.
        let for_lengths = |count: Ps| {
            Hz((count + 1) as f64 * 1e12 / (self.shortest_pulse - count * spike).max(1) as f64)
        };
        (spike > 0).then(|| if for_lengths(3) <= reach { for_lengths(3) } else { for_lengths(1) })
    }

    /// The longest spike, in samples, that can split any pulse and leave a part that still passes.
    fn harmless(&self, clock: Hz) -> u32 {
        samples_within(self.shortest_pulse, clock).saturating_sub(1) / 3
    }

    /// The longest spike that is rejected, in samples of `clock`.
    pub fn samples(&self, clock: Hz) -> u32 {
        let within = |time: Ps| samples_within(time, clock);
        let spares_latch = within(NARROW_LATCH).saturating_sub(1);
        let wanted = within(self.shortest_pulse / SHARE_OF_PULSE).min(spares_latch);
        // With three samples in a pulse, the shortest filter still does more good than harm.
        let shortest = u32::from(within(self.shortest_pulse) >= 3).min(spares_latch);
        let planned = self.harmless(clock).max(shortest).min(wanted.max(clock.cycles(USUAL_SPIKE)));
        self.typed.map_or(planned, |spike| clock.cycles(spike.0)).min(MOST_SAMPLES)
    }

    pub fn describe(&self, clock: Hz) -> String {
        let (samples, harmless) = (self.samples(clock), self.harmless(clock));
        let passes = format!("passes pulses of {} or more", clock.duration(samples + 1));
        let rejects = format!("rejects spikes of up to {}", clock.duration(samples));
        match samples {
            0 if self.typed.is_some() => format!("off, as source.{} says", Self::KEY),
            0 => format!("none, since the bus is too fast for one at {clock}"),
            _ if samples <= harmless => format!("{rejects}, and {passes}"),
            _ => format!("{rejects} unless they split a short pulse, and {passes}"),
        }
    }
}
