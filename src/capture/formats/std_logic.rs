//! VHDL's nine levels, which GHDL writes, as the four that the `vcd` crate reads.

use std::io::{Read, Result};

/// Where a byte is in a VCD's body.
#[derive(Clone, Copy)]
enum Place {
    BeforeWord,
    InVector,
    /// In a real number or a string, which a code follows as it does a vector.
    InOtherValue,
    BeforeCode,
    InWord,
}

pub(super) struct FourLevels<R> {
    body: R,
    place: Place,
}

impl<R> FourLevels<R> {
    pub fn new(body: R) -> Self {
        Self { body, place: Place::BeforeWord }
    }
}

fn level(digit: u8) -> u8 {
    match digit.to_ascii_uppercase() {
        b'L' => b'0',
        b'H' => b'1',
        b'U' | b'W' | b'-' => b'x',
        _ => digit,
    }
}

impl<R: Read> Read for FourLevels<R> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        use Place::*;
        let count = self.body.read(buffer)?;
        for byte in &mut buffer[..count] {
            (self.place, *byte) = match (self.place, *byte) {
                (BeforeWord | InWord, space @ ..=b' ') => (BeforeWord, space),
                (_, space @ ..=b' ') => (BeforeCode, space),
                (BeforeWord, kind @ (b'b' | b'B')) => (InVector, kind),
                (BeforeWord, kind @ (b'r' | b'R' | b's' | b'S')) => (InOtherValue, kind),
                (BeforeWord, digit) => (InWord, level(digit)),
                (InVector, digit) => (InVector, level(digit)),
                (InOtherValue, other) => (InOtherValue, other),
                (BeforeCode | InWord, other) => (InWord, other),
            };
        }
        Ok(count)
    }
}
