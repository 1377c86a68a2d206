//! Times and frequencies, as design files write them and reports print them.

use serde::{Deserialize, Deserializer, de::Error};
use std::fmt::{self, Display};
use std::str::FromStr;

/// A time or a duration in picoseconds.
pub type Ps = i64;
/// One nanosecond.
pub const NS: Ps = 1_000;
/// One microsecond.
pub const US: Ps = 1_000 * NS;
/// One millisecond.
pub const MS: Ps = 1_000 * US;
/// One second.
pub const SECOND: Ps = 1_000 * MS;

const TIME_UNITS: [(&str, f64); 5] =
    [("s", 1e12), ("ms", 1e9), ("us", 1e6), ("ns", 1e3), ("ps", 1.0)];
const FREQUENCY_UNITS: [(&str, f64); 4] = [("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3), ("Hz", 1.0)];

/// A duration that reads and prints with a unit, such as `50 ns`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Time(pub Ps);

/// A frequency in hertz that reads and prints with a unit, such as `65 MHz`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Hz(pub f64);

impl Hz {
    pub fn period_ps(self) -> f64 {
        1e12 / self.0
    }

    /// The fewest whole periods that last at least `duration`.
    pub fn cycles(self, duration: Ps) -> u32 {
        (duration as f64 / self.period_ps() - 1e-9).ceil() as u32
    }

    pub fn duration(self, cycles: impl Into<f64>) -> Time {
        Time((cycles.into() * self.period_ps()).round() as Ps)
    }
}

/// Prints at most three decimals, and no trailing zeros.
pub(crate) fn decimal(value: f64) -> String {
    let text = format!("{value:.3}");
    match text.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".to_owned(),
        trimmed => trimmed.to_owned(),
    }
}

/// `1 bit`, or `2 bits`.
pub(crate) fn counted(count: u32, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn print_scaled(f: &mut fmt::Formatter<'_>, value: f64, units: &[(&str, f64)]) -> fmt::Result {
    let (unit, scale) =
        units.iter().find(|(_, scale)| value.abs() >= *scale).unwrap_or(&units[units.len() - 1]);
    f.pad(&format!("{} {unit}", decimal(value / scale)))
}

fn parse_scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().replace(['µ', 'μ'], "u");
    let number = text.trim_end_matches(char::is_alphabetic);
    let (_, scale) =
        units.iter().find(|(unit, _)| unit.eq_ignore_ascii_case(&text[number.len()..]))?;
    let value = number.trim().replace('_', "").parse::<f64>().ok()? * scale;
    (0.0..1e18).contains(&value).then_some(value)
}

impl Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Datasheets speak in nanoseconds, so nothing prints in picoseconds.
        print_scaled(f, self.0 as f64, &TIME_UNITS[..4])
    }
}

impl Display for Hz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print_scaled(f, self.0, &FREQUENCY_UNITS)
    }
}

const TIME_FORM: &str = "expected a time with its unit (ps, ns, us, ms or s), such as \"50 ns\"";
const FREQUENCY_FORM: &str = "expected hertz, or a frequency with its unit, such as \"65 MHz\"";

impl FromStr for Time {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let ps = parse_scaled(text, &TIME_UNITS).ok_or(TIME_FORM)?;
        Ok(Self(ps.round() as Ps))
    }
}

impl FromStr for Hz {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse_scaled(text, &FREQUENCY_UNITS)
            .or_else(|| parse_scaled(text, &[("", 1.0)]))
            .map(Self)
            .ok_or(FREQUENCY_FORM)
    }
}

/// A number or a string, as the text to parse.
fn written<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    Ok(match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    })
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match written(deserializer)?.as_str() {
            "0" => Ok(Self(0)),
            text => text.parse().map_err(D::Error::custom),
        }
    }
}

impl<'de> Deserialize<'de> for Hz {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        written(deserializer)?.parse().map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_in_any_case_and_spacing() {
        assert_eq!("50ns".parse(), Ok(Time(50_000)));
        assert_eq!(" 2.5 µs ".parse(), Ok(Time(2_500_000)));
        assert_eq!("25.175 mhz".parse(), Ok(Hz(25_175_000.0)));
        assert_eq!("65_000_000".parse(), Ok(Hz(65e6)));
    }

    #[test]
    fn a_time_needs_its_unit_and_nothing_is_negative() {
        for text in ["50", "-1 ns", "nan ns", "5 MHz", ""] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
        assert!("65 ns".parse::<Hz>().is_err());
    }

    #[test]
    fn values_print_in_the_nearest_unit() {
        assert_eq!(Time(7_692).to_string(), "7.692 ns");
        assert_eq!(Time(-290).to_string(), "-0.29 ns");
        assert_eq!(Time(20 * MS).to_string(), "20 ms");
        assert_eq!(Hz(32.5e6).to_string(), "32.5 MHz");
    }
}
