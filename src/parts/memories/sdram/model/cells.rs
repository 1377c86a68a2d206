//! The cells. They start full of noise, and a row that is not refreshed in time is lost.

use crate::parts::memories::sdram::limits::{BANKS, Chip, NAME, RETENTION};
use crate::probe::checks::CheckId;
use crate::probe::edges::Probe;
use crate::units::Ps;

struct Row {
    words: Vec<u32>,
    restored: Ps,
}

pub(super) struct Cells {
    chip: Chip,
    /// Those that hold something, with the banks in turn.
    rows: Vec<Option<Row>>,
    /// The first that the next AUTO REFRESH reaches.
    counter: usize,
    retention: CheckId,
}

fn noise(row: usize, column: usize) -> u32 {
    ((row << 10 | column) as u32 + 1).wrapping_mul(0x9e37_79b9).rotate_left(13)
}

impl Cells {
    pub fn new(probe: &mut Probe, chip: Chip) -> Self {
        let rows = (0..BANKS << chip.row_bits).map(|_| None).collect();
        Self { chip, rows, counter: 0, retention: probe.at_most(NAME, RETENTION) }
    }

    fn restore(&mut self, index: usize, probe: &mut Probe) {
        let Some(row) = &mut self.rows[index] else { return };
        let age = probe.now - std::mem::replace(&mut row.restored, probe.now);
        probe.measure(self.retention, Some(age));
        if age > RETENTION.ps {
            self.rows[index] = None;
        }
    }

    /// Opening a row restores it. Gives its index.
    pub fn open(&mut self, bank: usize, row: u64, probe: &mut Probe) -> usize {
        let index = (row as usize % (1 << self.chip.row_bits)) * BANKS as usize + bank;
        self.restore(index, probe);
        index
    }

    pub fn refresh(&mut self, probe: &mut Probe) {
        for _ in 0..self.rows.len() / self.chip.refreshes as usize {
            self.restore(self.counter, probe);
            self.counter = (self.counter + 1) % self.rows.len();
        }
    }

    pub fn read(&self, row: usize, column: usize) -> u32 {
        self.rows[row].as_ref().map_or(noise(row, column), |row| row.words[column])
    }

    /// The bits of `kept` stay as they are.
    pub fn write(&mut self, (row, column): (usize, usize), word: u32, kept: u32, now: Ps) {
        let columns = 0..1 << self.chip.column_bits;
        let fresh =
            || Row { words: columns.map(|column| noise(row, column)).collect(), restored: now };
        let stored = &mut self.rows[row].get_or_insert_with(fresh).words[column];
        *stored = *stored & kept | word & !kept;
    }

    pub fn finish(&mut self, probe: &mut Probe) {
        (0..self.rows.len()).for_each(|index| self.restore(index, probe));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::memories::sdram::limits::CHIPS;
    use crate::units::MS;

    #[test]
    fn a_row_is_kept_for_64_ms_from_the_refresh_that_reaches_it() {
        for (chip, refreshes) in CHIPS.into_iter().zip([8192, 4096]) {
            for (sent, is_kept) in [(refreshes, true), (refreshes - 1, false)] {
                let probe = &mut Probe::new();
                let mut cells = Cells::new(probe, chip);
                let last = cells.open(3, (1 << chip.row_bits) - 1, probe);
                cells.write((last, 9), 0x1234, 0, 0);
                probe.now = 64 * MS;
                (0..sent).for_each(|_| cells.refresh(probe));
                probe.now = 128 * MS;
                cells.open(3, (1 << chip.row_bits) - 1, probe);
                assert_eq!(cells.read(last, 9) == 0x1234, is_kept);
                assert_eq!(probe.checks.violations.is_empty(), is_kept);
            }
        }
    }
}
