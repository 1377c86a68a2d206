//! The ports of a row of banks.

use crate::hdl::prelude::*;
use crate::parts::memories::frame_store::block_ram::ports::Reads;
use crate::video::word_memory::Address;

/// Of a bank's number. A bank takes at least one block RAM, and no FPGA has more than this counts.
pub(crate) const BANK_NUMBER_BITS: u32 = 8;
type Bank = Bits<8>;

/// Gathers pixels into words of one or two, a clock behind them.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct WordWriter {
    pub clock: Signal<In, Clock>,
    pub row: Signal<In, Address>,
    pub column: Signal<In, Count>,
    pub enable: Signal<In, Bit>,
    pub pixel: Signal<In, Bits<24>>,
    pub write: Signal<Out, Bit>,
    pub write_address: Signal<Out, Address>,
    pub left_pixel: Signal<Out, Bits<24>>,
    /// The only one, if pixels are not paired.
    pub right_pixel: Signal<Out, Bits<24>>,
    due: DFF<Bit>,
    address: DFF<Address>,
    left: DFF<Bits<24>>,
    right: DFF<Bits<24>>,
    paired: Constant<Bit>,
    /// The row's last pixel has no partner.
    odd_width: Constant<Bit>,
    last_column: Constant<Count>,
    mask: Constant<Address>,
}

impl WordWriter {
    pub fn new(width: u32, paired: bool, pixels: u32) -> Self {
        Self {
            paired: Constant::new(paired),
            odd_width: Constant::new(width % 2 == 1),
            last_column: constant(width - 1),
            mask: mask_for(pixels - 1),
            ..Self::blank()
        }
    }
}

impl Logic for WordWriter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, due, address, right);
        dff_setup!(self, clock, left);
        self.write.next = self.due.q.val();
        self.write_address.next = self.address.q.val();
        self.left_pixel.next = self.left.q.val();
        self.right_pixel.next = self.right.q.val();

        self.address.d.next =
            (self.row.val() + bit_cast::<24, 16>(self.column.val())) & self.mask.val();
        self.right.d.next = self.pixel.val();
        if !self.column.val().get_bit(0) {
            self.left.d.next = self.pixel.val();
        }
        self.due.d.next = self.enable.val()
            && (!self.paired.val()
                || self.column.val().get_bit(0)
                || (self.odd_width.val() && self.column.val() == self.last_column.val()));
    }
}

/// Runs one pixel ahead of the scan, which gives each read a clock more.
///
/// ```text
/// line_start    _/‾\_____________
/// step          _______/‾\_/‾\___
/// read          ___/‾\_/‾\_/‾\___
/// read_address  ===X0X=1=X=2=X=3=
/// address_read  =====X=0=X=1=X=2=     of the word that the RAM gives
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct ReadCursor {
    pub clock: Signal<In, Clock>,
    pub next_row: Signal<In, Address>,
    pub line_start: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub read: Signal<Out, Bit>,
    pub read_address: Signal<Out, Address>,
    pub address_read: Signal<Out, Address>,
    priming: DFF<Bit>,
    ahead: DFF<Address>,
    last: DFF<Address>,
    first_column: Constant<Address>,
    direction: Constant<Address>,
    mask: Constant<Address>,
}

impl ReadCursor {
    pub fn new(reads: &Reads, pixels: u32) -> Self {
        Self {
            first_column: constant(reads.first_column),
            direction: constant(if reads.leftwards { -1 } else { 1 }),
            mask: mask_for(pixels - 1),
            ..Self::blank()
        }
    }
}

impl Logic for ReadCursor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, priming, ahead, last);
        self.read.next = self.priming.q.val() || self.step.val();
        self.read_address.next = self.ahead.q.val();
        self.address_read.next = self.last.q.val();

        self.priming.d.next = self.line_start.val();
        if self.line_start.val() {
            self.ahead.d.next = (self.next_row.val() + self.first_column.val()) & self.mask.val();
        } else if self.read.val() {
            self.ahead.d.next = (self.ahead.q.val() + self.direction.val()) & self.mask.val();
        }
        if self.read.val() {
            self.last.d.next = self.ahead.q.val();
        }
    }
}

/// Lets a write through to one bank. It has no clock.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct BankSelect {
    pub write: Signal<In, Bit>,
    pub write_bank: Signal<In, Bank>,
    pub writes_here: Signal<Out, Bit>,
    index: Constant<Bank>,
}

impl BankSelect {
    pub fn new(index: u32) -> Self {
        Self { index: constant(index), ..Self::blank() }
    }
}

impl Logic for BankSelect {
    #[hdl_gen]
    fn update(&mut self) {
        self.writes_here.next = self.write.val() && self.write_bank.val() == self.index.val();
    }
}

/// Registers a bank's pixel, or zero if another bank was read, and merges it with the others'.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct BankOutput {
    pub clock: Signal<In, Clock>,
    pub read_bank: Signal<In, Bank>,
    pub right_lane: Signal<In, Bit>,
    pub left_pixel: Signal<In, Bits<24>>,
    pub right_pixel: Signal<In, Bits<24>>,
    pub others: Signal<In, Bits<24>>,
    pub pixel: Signal<Out, Bits<24>>,
    own: DFF<Bits<24>>,
    index: Constant<Bank>,
}

impl BankOutput {
    pub fn new(index: u32) -> Self {
        Self { index: constant(index), ..Self::blank() }
    }
}

impl Logic for BankOutput {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, own);
        self.pixel.next = self.own.q.val() | self.others.val();
        if self.read_bank.val() != self.index.val() {
            self.own.d.next = 0.into();
        } else if self.right_lane.val() {
            self.own.d.next = self.right_pixel.val();
        } else {
            self.own.d.next = self.left_pixel.val();
        }
    }
}
