//! The key `panel.script`, in the text form of Linux's panel-mipi-dbi.

use super::limits::{AFTER_CHANGE, SLEEP_IN, SLEEP_OUT, SOFT_RESET};
use crate::error::{bad_input, suggest};
use crate::units::{MS, Ps};
use anyhow::Result;

const MAX_BYTES: usize = 512;
const MAX_DELAY_MS: u32 = 5_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    /// The command, and then its parameters.
    Send(Vec<u8>),
    /// In milliseconds.
    Delay(u32),
}

/// Each step with the number of its line.
#[derive(Clone, Debug)]
pub(crate) struct Script(pub Vec<(usize, Step)>);

pub(crate) fn complaint(line: usize, what: impl std::fmt::Display) -> anyhow::Error {
    bad_input(format!("panel.script, line {line}: {what}"))
}

fn number(word: &str, most: u32) -> Result<u32, String> {
    let parsed =
        word.strip_prefix("0x").map_or(word.parse().ok(), |hex| u32::from_str_radix(hex, 16).ok());
    let word: String = word.chars().take(20).collect();
    parsed
        .filter(|&value| value <= most)
        .ok_or(format!("{word:?} is not a number from 0 to {most}, such as 17 or 0x11"))
}

fn step(word: &str, rest: &[&str]) -> Result<Step, String> {
    match (word, rest) {
        ("command", [_, ..]) => rest
            .iter()
            .map(|word| number(word, 255).map(|byte| byte as u8))
            .collect::<Result<_, _>>()
            .map(Step::Send),
        ("delay", [milliseconds]) => number(milliseconds, MAX_DELAY_MS).map(Step::Delay),
        ("command" | "delay", _) => {
            Err("expected `command BYTE [BYTES]` or `delay MILLISECONDS`".to_owned())
        }
        _ => Err(format!(
            "{:?} is unknown; {}",
            word.chars().take(20).collect::<String>(),
            suggest(word, ["command", "delay"])
        )),
    }
}

impl Script {
    pub fn parse(text: &str) -> Result<Self> {
        let (mut steps, mut bytes, mut delay) = (Vec::new(), 0, 0);
        for (line, number) in text.to_lowercase().lines().zip(1..) {
            let words: Vec<&str> =
                line.split('#').next().unwrap_or_default().split_whitespace().collect();
            let Some((word, rest)) = words.split_first() else { continue };
            let step = step(word, rest).map_err(|what| complaint(number, what))?;
            match &step {
                Step::Send(sent) => bytes += sent.len(),
                Step::Delay(milliseconds) => (bytes, delay) = (bytes + 1, delay + milliseconds),
            }
            if bytes > MAX_BYTES || delay > MAX_DELAY_MS {
                return Err(complaint(
                    number,
                    format!(
                        "a script may have {MAX_BYTES} bytes and delays, and wait for {MAX_DELAY_MS} ms in all"
                    ),
                ));
            }
            steps.push((number, step));
        }
        let script = Self(steps);
        script.check_waits().map(|()| script)
    }

    /// The last time that it sends `command`: the line, the parameters, and the milliseconds from there to its end.
    pub fn last(&self, command: u8) -> Option<(usize, &[u8], u32)> {
        let mut since = 0;
        self.0.iter().rev().find_map(|(line, step)| match step {
            Step::Send(bytes) => (bytes[0] == command).then_some((*line, &bytes[1..], since)),
            Step::Delay(milliseconds) => {
                since += milliseconds;
                None
            }
        })
    }

    fn check_waits(&self) -> Result<()> {
        for (index, (line, step)) in self.0.iter().enumerate() {
            let Step::Send(bytes) = step else { continue };
            let delays = self.0[index + 1..].iter().map_while(|(_, step)| {
                if let Step::Delay(milliseconds) = step { Some(milliseconds) } else { None }
            });
            let (waited, is_last) =
                (delays.clone().sum::<u32>(), index + 1 + delays.count() == self.0.len());
            if [SOFT_RESET, SLEEP_IN, SLEEP_OUT].contains(&bytes[0])
                && !is_last
                && Ps::from(waited) * MS < AFTER_CHANGE.ps
            {
                let least = AFTER_CHANGE.ps / MS;
                return Err(complaint(
                    *line,
                    format!(
                        "command {:#04x} is followed by {waited} ms, and needs at least {least}; add `delay {least}` after it",
                        bytes[0]
                    ),
                ));
            }
        }
        Ok(())
    }
}
