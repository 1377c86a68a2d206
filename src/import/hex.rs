//! Bytes from hex dumps: bare, or as xxd, hexdump, od, i2cdump, xrandr, logs and C arrays have them.

use crate::text::pattern;

const ROW: usize = 16;
/// The most that a `*` may stand for: the largest EDID.
const LONGEST_REPEAT: usize = 256 * 128;

/// Each run of bytes in `text` that begins with `header`. `text` is in lower case.
pub(super) fn dumps(text: &str, header: &[u8]) -> Vec<Vec<u8>> {
    let (mut runs, mut repeating) = (vec![Vec::new()], false);
    let mut radix = 16;
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (offset, bytes) = row(line);
        let Some(run) = runs.last_mut() else { break };
        // od counts in octal.
        if run.len() == ROW && offset.is_some_and(|offset| offset.ends_with("020")) {
            radix = 8;
        }
        if let (true, Some(end)) =
            (repeating, offset.and_then(|offset| usize::from_str_radix(offset, radix).ok()))
        {
            while (ROW..end.min(LONGEST_REPEAT)).contains(&run.len()) {
                run.extend_from_within(run.len() - ROW..);
            }
        }
        repeating = line == "*";
        if !run.is_empty() && (bytes.starts_with(header) || (bytes.is_empty() && !repeating)) {
            runs.push(bytes);
        } else {
            run.extend(bytes);
        }
    }
    // Plain hexdump prints little-endian words.
    let in_order = |run: Vec<u8>| match run.starts_with(&[header[1], header[0]]) {
        true => run.chunks(2).flat_map(|word| word.iter().rev().copied()).collect(),
        false => run,
    };
    runs.into_iter().map(in_order).filter(|run: &Vec<u8>| run.starts_with(header)).collect()
}

/// A line's offset, if it has one, and its bytes.
fn row(line: &str) -> (Option<&str>, Vec<u8>) {
    let prefix = pattern!(
        r"^(\[[ \d.]+\]\s*)?(\(..\) [\w-]+(\(\w+\))?:|\[..\] (good|bad|zero)\b|([\w\s\[\]]*=\s*)?\{|edid:)?\s*"
    );
    let line = &line[prefix.find(line).map_or(0, |prefix| prefix.end())..];
    let offset = pattern!(r"^(?:0x)?([0-9a-f]+):\s|^([0-9a-f]{6,8})\s+[0-9a-f]{2,4}(?:\s|$)")
        .captures(line)
        .and_then(|parts| parts.get(1).or(parts.get(2)));
    let words = line[offset.map_or(0, |offset| offset.end() + 1)..]
        .split([' ', '\t', ',', '}', ';'])
        .filter(|word| !word.is_empty());
    let words = words.map(|word| word.trim_start_matches("0x")).take_while(|word| {
        word.len() % 2 == 0 && word.bytes().all(|byte| byte.is_ascii_hexdigit())
    });
    let bytes = words.flat_map(|word| {
        (0..word.len()).step_by(2).filter_map(|at| u8::from_str_radix(&word[at..at + 2], 16).ok())
    });
    // After an offset there may be a column of characters too.
    (
        offset.map(|offset| offset.as_str()),
        bytes.take(if offset.is_some() { ROW } else { usize::MAX }).collect(),
    )
}
