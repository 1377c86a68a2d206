//! The controller. Every command has a fixed time, so nothing in it arbitrates or waits.

use super::limits::{CAS_LATENCY, Chip, FIRST_REFRESHES};
use super::plan::Waits;
use crate::hdl::blocks::counter::Counter;
use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::blocks::window::Window;
use crate::hdl::ddr_pads::DdrPad;
use crate::hdl::memory_pads::BusPad;
use crate::hdl::net::tied;
use crate::hdl::pads::OutputPad;
use crate::hdl::prelude::*;
use crate::hdl::span::Span;
use crate::probe::pin::Pin;
use crate::video::word_memory::{Access, Answer, Word};

/// The address lines.
type Lines = Bits<13>;

/// Stalls the port once in each period of the refresh, and has one command sent in the gap.
///
/// From the PLL's lock, those commands are: none for the power-up wait, PRECHARGE, the first
/// refreshes, LOAD MODE, and then AUTO REFRESH for ever. It does not depend on the scan, which may
/// stand still.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct Upkeep {
    pub clock: Signal<In, Clock>,
    pub pll_locked: Crossing<Bit>,
    /// The last clock of each period of the SDRAM's. Accesses and commands come only with it.
    pub tick: Signal<Out, Bit>,
    pub allows: Signal<Out, Bit>,
    pub to_cke: Signal<Out, Bit>,
    pub precharge: Signal<Out, Bit>,
    pub refresh: Signal<Out, Bit>,
    pub load_mode: Signal<Out, Bit>,
    pub awake: Signal<Out, Bit>,
    lock: Synchronizer,
    timer: Counter,
    stall: Window,
    steps: Counter,
    wraps: DFF<Bit>,
    due: DFF<Bit>,
    enabled: DFF<Bit>,
    at_precharge: DFF<Bit>,
    at_mode: DFF<Bit>,
    precharged: DFF<Bit>,
    loaded: DFF<Bit>,
    every_clock: Constant<Bit>,
    before_last: Constant<Count>,
    before_due: Constant<Count>,
    precharge_step: Constant<Count>,
    mode_step: Constant<Count>,
}

impl Upkeep {
    fn new(waits: Waits) -> Self {
        let clocks = |ticks: u32| ticks * waits.division;
        let mode_step = waits.power_up + FIRST_REFRESHES + 1;
        Self {
            timer: Counter::up_to(clocks(waits.refresh_period) - 1),
            stall: Window::new(Span::new(0, clocks(waits.stall))),
            steps: Counter::up_to(mode_step + 1),
            every_clock: Constant::new(waits.division == 1),
            before_last: constant(clocks(waits.refresh_period) - 2),
            // The stall begins at 1. The tick before that allows an access two clocks later.
            before_due: constant(clocks(waits.reopening - 1) + 2),
            precharge_step: constant(waits.power_up),
            mode_step: constant(mode_step),
            ..Self::blank()
        }
    }
}

impl Logic for Upkeep {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lock, timer, stall, steps, wraps, due, at_precharge, at_mode);
        dff_setup!(self, clock, enabled, precharged, loaded);
        self.lock.raw.next = self.pll_locked.val();
        self.timer.advance.next = true;
        self.timer.clear.next = self.wraps.q.val();
        self.wraps.d.next = self.timer.count.val() == self.before_last.val();
        self.due.d.next = self.timer.count.val() == self.before_due.val();
        self.stall.position.next = self.timer.count.val();
        self.stall.enable.next = true;
        self.tick.next = self.every_clock.val() || self.timer.count.val().get_bit(0);
        self.allows.next = self.tick.val() && !self.stall.level.val();

        self.steps.clear.next = !self.lock.synced.val();
        self.steps.advance.next = self.due.q.val() && !self.loaded.q.val();
        self.at_precharge.d.next = self.steps.count.val() == self.precharge_step.val();
        self.at_mode.d.next = self.steps.count.val() == self.mode_step.val();
        self.precharge.next = self.due.q.val() && self.at_precharge.q.val();
        self.load_mode.next = self.due.q.val() && self.at_mode.q.val();
        self.refresh.next = self.due.q.val() && self.precharged.q.val() && !self.at_mode.q.val();
        self.to_cke.next = self.enabled.q.val();
        self.awake.next = self.loaded.q.val();
        if !self.lock.synced.val() {
            self.precharged.d.next = false;
            self.loaded.d.next = false;
        } else if self.due.q.val() {
            self.enabled.d.next = true;
            self.precharged.d.next = self.precharged.q.val() || self.at_precharge.q.val();
            self.loaded.d.next = self.loaded.q.val() || self.at_mode.q.val();
        }
    }
}

/// Opens a row for each run of accesses, and closes it after the last. In ticks:
///
/// ```text
/// read     _/‾‾‾‾‾‾‾‾‾‾‾\___________/‾‾‾
/// command  -----ACT-RD--RD--RD------PRE-ACT
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct Commander {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    pub awake: Signal<In, Bit>,
    pub precharge: Signal<In, Bit>,
    pub refresh: Signal<In, Bit>,
    pub load_mode: Signal<In, Bit>,
    pub read: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub row: Signal<In, Lines>,
    pub bank: Signal<In, Bits<2>>,
    pub column: Signal<In, Lines>,
    pub data: Signal<In, Word>,
    pub sampled: Signal<In, Word>,
    pub to_ras_n: Signal<Out, Bit>,
    pub to_cas_n: Signal<Out, Bit>,
    pub to_we_n: Signal<Out, Bit>,
    pub to_a: Signal<Out, Lines>,
    pub to_ba: Signal<Out, Bits<2>>,
    pub to_dqm: Signal<Out, Bit>,
    pub to_d: Signal<Out, Word>,
    pub drive: Signal<Out, Bit>,
    pub word_read: Signal<Out, Word>,
    // The accesses of the last ticks, the latest first.
    asked: DFF<Bits<8>>,
    wrote: DFF<Bits<8>>,
    last_column: DFF<Lines>,
    last_data: DFF<Word>,
    older_column: DFF<Lines>,
    older_data: DFF<Word>,
    // For the pads.
    ras: DFF<Bit>,
    cas: DFF<Bit>,
    we: DFF<Bit>,
    lines: DFF<Lines>,
    open_bank: DFF<Bits<2>>,
    unmasked: DFF<Bit>,
    out: DFF<Word>,
    driving: DFF<Bit>,
    word: DFF<Word>,
    asks: Signal<Local, Bit>,
    opens: Signal<Local, Bit>,
    accesses: Signal<Local, Bit>,
    writes: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
    /// The bit of `asked` that is now sent, and the one whose row is closed if no access followed.
    sent: Constant<Bits<8>>,
    finished: Constant<Bits<8>>,
    all_banks: Constant<Lines>,
    mode: Constant<Lines>,
}

impl Commander {
    fn new(waits: Waits) -> Self {
        Self {
            sent: constant(1 << (waits.opening - 1)),
            finished: constant(1 << (waits.opening + waits.closing - 1)),
            all_banks: constant(1 << 10),
            // Bursts of one word.
            mode: constant(CAS_LATENCY << 4),
            ..Self::blank()
        }
    }
}

impl Logic for Commander {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, word);
        dff_setup!(self, clock, asked, wrote, last_column, last_data, older_column, older_data);
        dff_setup!(self, clock, ras, cas, we, lines, open_bank, unmasked, out, driving);
        self.to_ras_n.next = !self.ras.q.val();
        self.to_cas_n.next = !self.cas.q.val();
        self.to_we_n.next = !self.we.q.val();
        self.to_a.next = self.lines.q.val();
        self.to_ba.next = self.open_bank.q.val();
        self.to_dqm.next = !self.unmasked.q.val();
        self.to_d.next = self.out.q.val();
        self.drive.next = self.driving.q.val();
        self.word_read.next = self.word.q.val();
        self.word.d.next = self.sampled.val();

        self.asks.next = self.awake.val() && (self.read.val() || self.write.val());
        self.opens.next = self.asks.val() && !self.asked.q.val().get_bit(0);
        self.accesses.next = (self.asked.q.val() & self.sent.val()).any();
        self.writes.next = self.accesses.val() && (self.wrote.q.val() & self.sent.val()).any();
        self.closes.next = self.precharge.val()
            || (self.asked.q.val() & !(self.asked.q.val() << bits_by(1)) & self.finished.val())
                .any();
        if self.tick.val() {
            self.asked.d.next = (self.asked.q.val() << bits_by(1)).replace_bit(0, self.asks.val());
            self.wrote.d.next = (self.wrote.q.val() << bits_by(1)).replace_bit(0, self.write.val());
            self.last_column.d.next = self.column.val();
            self.last_data.d.next = self.data.val();
            self.older_column.d.next = self.last_column.q.val();
            self.older_data.d.next = self.last_data.q.val();

            self.ras.d.next =
                self.opens.val() || self.closes.val() || self.refresh.val() || self.load_mode.val();
            self.cas.d.next = self.accesses.val() || self.refresh.val() || self.load_mode.val();
            self.we.d.next = self.writes.val() || self.closes.val() || self.load_mode.val();
            self.driving.d.next = self.writes.val();
            self.unmasked.d.next = self.awake.val();
            self.lines.d.next = self.older_column.q.val();
            self.out.d.next = self.older_data.q.val();
            if self.sent.val().get_bit(0) {
                self.lines.d.next = self.last_column.q.val();
                self.out.d.next = self.last_data.q.val();
            }
            if self.opens.val() {
                self.lines.d.next = self.row.val();
                self.open_bank.d.next = self.bank.val();
            } else if self.closes.val() {
                self.lines.d.next = self.all_banks.val();
            } else if self.load_mode.val() {
                self.lines.d.next = self.mode.val();
                self.open_bank.d.next = 0.into();
            }
        }
    }
}

pub(super) fn build(circuit: &mut Circuit, chip: &Chip, waits: Waits, access: Access) -> Answer {
    let Access { clock, read, write, address, data, .. } = access;
    let inputs = Inputs::<Upkeep> { clock, pll_locked: circuit.input(Pin::PllLocked) };
    let Outputs::<Upkeep> { tick, allows, to_cke, precharge, refresh, load_mode, awake } =
        circuit.add("sdram_upkeep", Upkeep::new(waits), inputs);
    let (port, socket) = circuit.place("sdram_commander", Commander::new(waits));

    // The SDRAM's clock rises half way between the changes of the other pins.
    let always = circuit.high("sdram_pads_on");
    if waits.division == 1 {
        let inverted = circuit.join("to_sdram_clk", [tied(0b10, 2)]);
        DdrPad::add(circuit, clock, Pin::SdramClk.into(), inverted, always);
    } else {
        OutputPad::add(circuit, clock, Pin::SdramClk.into(), tick.any(), always);
    }
    for (pin, wires) in [
        (Pin::SdramCke, vec![to_cke.whole()]),
        (Pin::SdramCsN, vec![tied(0, 1)]),
        (Pin::SdramRasN, vec![port.to_ras_n.whole()]),
        (Pin::SdramCasN, vec![port.to_cas_n.whole()]),
        (Pin::SdramWeN, vec![port.to_we_n.whole()]),
        (Pin::SdramA, vec![port.to_a.bits(0, chip.row_bits)]),
        (Pin::SdramBa, vec![port.to_ba.whole()]),
        (Pin::SdramDqm, vec![port.to_dqm.whole(); chip.data_bits as usize / 8]),
    ] {
        let value = circuit.join(&format!("to_{pin}"), wires);
        OutputPad::add(circuit, clock, pin.into(), value, always);
    }
    let pins = [Pin::SdramD, Pin::SdramQ].map(Into::into);
    let value = circuit.join("to_sdram_d", [port.to_d.bits(0, chip.data_bits)]);
    let sampled = BusPad::add(circuit, clock, pins, value, port.drive);

    let inputs = Inputs::<Commander> {
        column: circuit.join("sdram_column", [address.bits(0, chip.column_bits)]),
        bank: circuit.join("sdram_bank", [address.bits(chip.column_bits, 2)]),
        row: circuit.join("sdram_row", [address.bits(chip.column_bits + 2, chip.row_bits)]),
        sampled: circuit.join("from_sdram_d", [sampled.whole()]),
        clock,
        tick,
        awake,
        precharge,
        refresh,
        load_mode,
        read,
        write,
        data,
    };
    circuit.connect(socket, inputs);
    Answer { word: port.word_read, ready: allows, awake }
}
