//! An SDRAM, as its pins show it. It knows bursts of one word at a CAS latency of 2, and reports
//! any other use.

mod cells;

use super::limits::*;
use crate::probe::checks::{Bound, CheckId};
use crate::probe::edges::{ClockShape, Probe, Sampler};
use crate::probe::model::Model;
use crate::probe::pin::{Pin, PinEvent};
use crate::units::Ps;
use cells::Cells;

const COMMAND_PINS: [Pin; 5] =
    [Pin::SdramCke, Pin::SdramCsN, Pin::SdramRasN, Pin::SdramCasN, Pin::SdramWeN];
const ADDRESS_PINS: [Pin; 2] = [Pin::SdramBa, Pin::SdramA];
const DATA_PINS: [Pin; 2] = [Pin::SdramDqm, Pin::SdramD];
/// It asks PRECHARGE for all banks, and READ or WRITE for a precharge afterwards.
const A10: u64 = 1 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Command {
    LoadMode,
    Refresh,
    Precharge,
    Active,
    Write,
    Read,
    Terminate,
}

#[derive(Clone, Copy)]
enum Stage {
    Unclocked,
    /// The waveform began after power-up. A PRECHARGE of all banks makes their state known.
    Joined,
    /// The clock has run since this time.
    Waiting(Ps),
    Starting {
        refreshes: u32,
        has_mode: bool,
    },
    Running,
}

/// A rising edge of the clock.
#[derive(Clone, Copy, Default)]
struct Edge {
    time: Ps,
    count: i64,
}

#[derive(Clone, Copy, Default)]
struct Bank {
    open_row: Option<usize>,
    activated: Option<Edge>,
    precharged: Option<Edge>,
    written: Option<Edge>,
}

struct Rules {
    to_float: CheckId,
    active_to_access: CheckId,
    precharge: CheckId,
    least_open: CheckId,
    most_open: CheckId,
    row_cycle: CheckId,
    refresh_cycle: CheckId,
    write_recovery: CheckId,
    recovery_clocks: CheckId,
    bank_to_bank: CheckId,
    mode_clocks: CheckId,
    refresh_interval: CheckId,
    power_up: CheckId,
    start_up: CheckId,
    state: CheckId,
    unknown: CheckId,
    contention: CheckId,
    undriven: CheckId,
}

impl Rules {
    fn new(probe: &mut Probe, chip: &Chip) -> Self {
        let mut clocks = |symbol, what, least| probe.count(NAME, symbol, what, Bound::Min, least);
        Self {
            recovery_clocks: clocks(
                "tDPL",
                "the clocks from WRITE to PRECHARGE",
                WRITE_RECOVERY_CLOCKS,
            ),
            bank_to_bank: clocks("tRRD", "the clocks from ACTIVE to ACTIVE", BANK_TO_BANK_CLOCKS),
            mode_clocks: clocks(
                "tMRD",
                "the clocks from LOAD MODE to the next command",
                MODE_CLOCKS,
            ),
            to_float: probe.at_least(NAME, TO_FLOAT),
            active_to_access: probe.at_least(NAME, ACTIVE_TO_ACCESS),
            precharge: probe.at_least(NAME, PRECHARGE),
            least_open: probe.at_least(NAME, LEAST_OPEN),
            most_open: probe.at_most(NAME, MOST_OPEN),
            row_cycle: probe.at_least(NAME, ROW_CYCLE),
            refresh_cycle: probe.at_least(NAME, REFRESH_CYCLE),
            write_recovery: probe.at_least(NAME, WRITE_RECOVERY),
            refresh_interval: probe.at_most(NAME, chip.refresh_interval()),
            power_up: probe.at_least(NAME, POWER_UP),
            start_up: probe.never(
                NAME,
                "start-up",
                "the number of steps of the initialisation that are left out",
            ),
            state: probe.never(NAME, "state", "the number of commands that a bank's state forbids"),
            unknown: probe.never(
                NAME,
                "mode",
                "the number of commands and modes that the model lacks",
            ),
            contention: probe.never(
                NAME,
                "contention",
                "the number of times that both ends drive the bus",
            ),
            undriven: probe.never(NAME, "undriven", "the number of writes from a floating bus"),
        }
    }
}

pub(crate) struct SdramChip {
    chip: Chip,
    rules: Rules,
    clock: ClockShape,
    commands: [Sampler; 5],
    addresses: [Sampler; 2],
    data: [Sampler; 2],
    cells: Cells,
    stage: Stage,
    banks: [Bank; BANKS as usize],
    edge: Edge,
    /// The last of each.
    activated: Option<Edge>,
    refreshed: Option<Edge>,
    loaded: Option<Edge>,
    /// When the mode was loaded or the waveform was joined, and the refreshes since.
    upkeep: Option<(Ps, Ps)>,
    /// The word that the last edge read, and the one that is on the bus.
    fetched: Option<u32>,
    given: Option<u32>,
    /// The edge at which it last began to let go of the bus.
    released: Option<Ps>,
}

/// What the FPGA drives the bus with. An undriven bus has more ones than it has lines.
fn driven(probe: &Probe) -> Option<u32> {
    probe.value(Pin::SdramD).try_into().ok().filter(|_| probe.has(Pin::SdramD))
}

impl SdramChip {
    pub fn new(probe: &mut Probe, chip: Chip) -> Self {
        Self {
            clock: ClockShape::new(probe, NAME, CLOCK_PERIOD, CLOCK_HIGH, CLOCK_LOW),
            commands: COMMAND_PINS.map(|pin| Sampler::new(probe, NAME, pin, INPUTS)),
            addresses: ADDRESS_PINS.map(|pin| Sampler::new(probe, NAME, pin, INPUTS)),
            data: DATA_PINS.map(|pin| Sampler::new(probe, NAME, pin, INPUTS)),
            rules: Rules::new(probe, &chip),
            cells: Cells::new(probe, chip),
            stage: Stage::Unclocked,
            banks: Default::default(),
            edge: Edge::default(),
            activated: None,
            refreshed: None,
            loaded: None,
            upkeep: None,
            fetched: None,
            given: None,
            released: None,
            chip,
        }
    }

    fn time_since(&self, edge: Option<Edge>) -> Option<Ps> {
        edge.map(|edge| self.edge.time - edge.time)
    }

    fn clocks_since(&self, edge: Option<Edge>) -> Option<i64> {
        edge.map(|edge| self.edge.count - edge.count)
    }

    fn clock_rises(&mut self, probe: &mut Probe) {
        self.edge = Edge { time: probe.now, count: self.edge.count + 1 };
        self.drive_bus(probe);
        let [enabled, deselected, levels @ ..] =
            self.commands.each_mut().map(|pin| pin.sample(probe, None) != 0);
        if matches!(self.stage, Stage::Unclocked) {
            let mut pins = COMMAND_PINS.iter().chain(&ADDRESS_PINS).chain(&DATA_PINS);
            if !pins.all(|&pin| probe.has(pin)) {
                return;
            }
            self.stage = if enabled { Stage::Joined } else { Stage::Waiting(probe.now) };
        }
        if !enabled {
            // It would suspend the clock, or power the chip down.
            return probe
                .measure(self.rules.unknown, Some(!matches!(self.stage, Stage::Waiting(_))));
        }
        let command = match levels {
            _ if deselected => return,
            [true, true, true] => return,
            [true, true, false] => Command::Terminate,
            [true, false, true] => Command::Read,
            [true, false, false] => Command::Write,
            [false, true, true] => Command::Active,
            [false, true, false] => Command::Precharge,
            [false, false, true] => Command::Refresh,
            [false, false, false] => Command::LoadMode,
        };
        self.obey(command, probe);
    }

    /// A word comes tAC after the edge that follows its READ, and stays until tOH after the next.
    fn drive_bus(&mut self, probe: &mut Probe) {
        let fetched = self.fetched.take();
        let (delay, word) = match (fetched, std::mem::replace(&mut self.given, fetched)) {
            (Some(word), _) => (ACCESS.ps, word),
            (None, Some(last)) => {
                self.released = Some(probe.now);
                (OUTPUT_HOLD.ps, !last)
            }
            (None, None) => return,
        };
        probe.reply = Some(PinEvent::new(probe.now + delay, Pin::SdramQ, word));
        self.check_contention(probe);
    }

    fn check_contention(&self, probe: &mut Probe) {
        probe.measure(self.rules.contention, Some(self.given.is_some() && driven(probe).is_some()));
    }

    fn obey(&mut self, command: Command, probe: &mut Probe) {
        let [bank, address] = match command {
            Command::Refresh | Command::Terminate => [0; 2],
            _ => self.addresses.each_mut().map(|pin| pin.sample(probe, None)),
        };
        let closes_all = command == Command::Precharge && address & A10 != 0;
        self.follow_start_up(command, closes_all, probe);
        if matches!(self.stage, Stage::Joined) {
            return;
        }
        probe.measure(self.rules.refresh_cycle, self.time_since(self.refreshed));
        probe.measure(self.rules.mode_clocks, self.clocks_since(self.loaded));
        let (index, banks) = (bank as usize % self.banks.len(), 0..self.banks.len());
        match command {
            Command::Active => self.activate(index, address, probe),
            Command::Read | Command::Write => self.access(command, index, address, probe),
            Command::Precharge if closes_all => banks.for_each(|bank| self.close(bank, probe)),
            Command::Precharge => self.close(index, probe),
            Command::Refresh => {
                banks.for_each(|bank| self.expect_idle(bank, probe));
                self.cells.refresh(probe);
                self.refreshed = Some(self.edge);
                self.upkeep.iter_mut().for_each(|(_, refreshes)| *refreshes += 1);
            }
            Command::LoadMode => {
                banks.for_each(|bank| self.expect_idle(bank, probe));
                let (latency, others) = (address >> 4 & 7, address & !0x70 | bank);
                probe.measure(
                    self.rules.unknown,
                    Some(latency != u64::from(CAS_LATENCY) || others != 0),
                );
                (self.loaded, self.upkeep) = (Some(self.edge), Some((probe.now, 0)));
            }
            Command::Terminate => probe.measure(self.rules.unknown, Some(true)),
        }
    }

    /// All banks are precharged first. The refreshes and the mode come before the first row is opened.
    fn follow_start_up(&mut self, command: Command, closes_all: bool, probe: &mut Probe) {
        match (&mut self.stage, command) {
            (Stage::Joined, _) if closes_all => {
                (self.stage, self.upkeep) = (Stage::Running, Some((probe.now, 0)));
            }
            (Stage::Waiting(since), _) => {
                probe.measure(self.rules.power_up, Some(probe.now - *since));
                probe.measure(self.rules.start_up, Some(!closes_all));
                self.stage = Stage::Starting { refreshes: 0, has_mode: false };
                let precharged = closes_all.then_some(self.edge);
                self.banks = [Bank { precharged, ..Bank::default() }; BANKS as usize];
            }
            (Stage::Starting { refreshes, .. }, Command::Refresh) => *refreshes += 1,
            (Stage::Starting { has_mode, .. }, Command::LoadMode) => *has_mode = true,
            (Stage::Starting { refreshes, has_mode }, Command::Active) => {
                let missing = FIRST_REFRESHES.saturating_sub(*refreshes) + u32::from(!*has_mode);
                probe.measure(self.rules.start_up, Some(missing));
                self.stage = Stage::Running;
            }
            _ => {}
        }
    }

    fn expect_idle(&self, index: usize, probe: &mut Probe) {
        let bank = &self.banks[index];
        probe.measure(self.rules.state, Some(bank.open_row.is_some()));
        probe.measure(self.rules.precharge, self.time_since(bank.precharged));
        probe.measure(self.rules.row_cycle, self.time_since(bank.activated));
    }

    fn activate(&mut self, index: usize, row: u64, probe: &mut Probe) {
        self.expect_idle(index, probe);
        probe.measure(self.rules.bank_to_bank, self.clocks_since(self.activated));
        self.activated = Some(self.edge);
        let open_row = Some(self.cells.open(index, row, probe));
        self.banks[index] = Bank { open_row, activated: self.activated, ..Bank::default() };
    }

    fn access(&mut self, command: Command, index: usize, address: u64, probe: &mut Probe) {
        let Bank { open_row, activated, .. } = self.banks[index];
        probe.measure(self.rules.unknown, Some(address & A10 != 0));
        probe.measure(self.rules.state, Some(open_row.is_none()));
        let Some(row) = open_row else { return };
        probe.measure(self.rules.active_to_access, self.time_since(activated));
        let column = address as usize % (1 << self.chip.column_bits);
        let masks = self.data[0].sample(probe, None);
        let masked =
            (0..4).fold(0, |bits, byte| bits | (0xff * (masks as u32 >> byte & 1)) << (8 * byte));
        if command == Command::Read {
            // Nothing drives a byte that is masked, so it must not read as what was stored.
            self.fetched = Some(self.cells.read(row, column) ^ masked);
        } else {
            self.data[1].sample(probe, None);
            probe.measure(self.rules.undriven, Some(driven(probe).is_none()));
            self.cells.write((row, column), driven(probe).unwrap_or(0), masked, probe.now);
            self.banks[index].written = Some(self.edge);
        }
    }

    /// To a bank that is idle, PRECHARGE is no command.
    fn close(&mut self, index: usize, probe: &mut Probe) {
        let Bank { open_row: Some(_), activated, written, .. } = self.banks[index] else { return };
        probe.measure(self.rules.least_open, self.time_since(activated));
        probe.measure(self.rules.most_open, self.time_since(activated));
        probe.measure(self.rules.write_recovery, self.time_since(written));
        probe.measure(self.rules.recovery_clocks, self.clocks_since(written));
        self.banks[index] = Bank { activated, precharged: Some(self.edge), ..Bank::default() };
    }
}

impl Model for SdramChip {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        if pin == Pin::SdramClk {
            self.clock.edge(pin, probe);
            if probe.high(pin) {
                self.clock_rises(probe);
            }
            return;
        }
        let samplers = self.commands.iter_mut().chain(&mut self.addresses).chain(&mut self.data);
        samplers.for_each(|sampler| sampler.watch(pin, probe));
        if pin == Pin::SdramD && driven(probe).is_some() {
            probe.measure(self.rules.to_float, probe.since(self.released.take()));
            self.check_contention(probe);
        }
    }

    /// Most runs are too short for a row to be lost, so the pace of the refreshes is judged too.
    fn finish(&mut self, probe: &mut Probe) {
        for bank in self.banks.iter().filter(|bank| bank.open_row.is_some()) {
            probe.measure(self.rules.most_open, bank.activated.map(|edge| probe.now - edge.time));
        }
        let mean = self.upkeep.map(|(since, refreshes)| (probe.now - since) / (refreshes + 1));
        probe.measure(self.rules.refresh_interval, mean);
        self.cells.finish(probe);
    }
}
