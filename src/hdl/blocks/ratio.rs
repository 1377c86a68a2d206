use crate::hdl::prelude::*;

/// Nearest-neighbour scaling by Bresenham's method: output `n` shows input `n × from / to`,
/// rounded down.
///
/// `restart` goes to output 0 and `advance` to the next. `moves` says whether the next output
/// shows a new input.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Ratio {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub advance: Signal<In, Bit>,
    pub moves: Signal<Out, Bit>,
    error: DFF<Bits<13>>,
    addend: Signal<Local, Bits<13>>,
    one_to_one: Constant<Bit>,
    on_restart: Constant<Bits<13>>,
    on_repeat: Constant<Bits<13>>,
    on_move: Constant<Bits<13>>,
}

impl Ratio {
    /// `from` is at most `to`, which is at most 4096.
    pub fn new(from: u32, to: u32) -> Self {
        Self::with_remainder(from, to, 0)
    }

    /// The same, with `restart` going to output `first`.
    pub fn starting_at(first: u32, from: u32, to: u32) -> Self {
        Self::with_remainder(from, to, first * from % to)
    }

    /// Goes through `all` inputs, and `moves` at those that the outputs of `new(all, kept)` show.
    pub fn thinning(all: u32, kept: u32) -> Self {
        Self::with_remainder(kept, all, all - 1)
    }

    fn with_remainder(from: u32, to: u32, remainder: u32) -> Self {
        // In lowest terms, scaled by a power of two, so that the low bits stay zero and cost nothing.
        let common = (1..=from).rev().find(|&n| from.is_multiple_of(n) && to.is_multiple_of(n));
        let [from, to, remainder] = [from, to, remainder].map(|n| n / common.unwrap_or(1));
        let scale = i64::from(4096 / to.next_power_of_two());
        Self {
            one_to_one: Constant::new(from == to),
            on_restart: constant((i64::from(remainder + from) - i64::from(to)) * scale),
            on_repeat: constant(i64::from(from) * scale),
            on_move: constant(-i64::from(to - from) * scale),
            ..Self::blank()
        }
    }
}

impl Logic for Ratio {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, error);
        self.moves.next = self.one_to_one.val() || !self.error.q.val().get_bit(12);
        self.addend.next = self.on_repeat.val();
        if self.moves.val() {
            self.addend.next = self.on_move.val();
        }
        if self.restart.val() {
            self.error.d.next = self.on_restart.val();
        } else if self.advance.val() {
            self.error.d.next = self.error.q.val() + self.addend.val();
        }
    }
}
