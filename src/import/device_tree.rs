//! `panel-timing` and `display-timings` in a device tree's source. The text is in lower case.
//!
//! People paste fragments, with includes and macros unresolved, which a full parser would refuse.
//! This follows only the braces and the semicolons.

use super::found::{DOUBLE_CLOCK, DOUBLE_SCAN, Found, INTERLACED, LEVELS};
use crate::text::pattern;
use std::collections::HashMap;

#[derive(Default)]
struct Node<'a> {
    /// Its labels, then its name.
    names: Vec<&'a str>,
    parent: usize,
    properties: HashMap<&'a str, &'a str>,
}

/// dtc prints a cell that happens to look like text as a string: 4000000 is `"\0=\t"`.
pub(super) fn with_clocks_as_numbers(text: &str) -> std::borrow::Cow<'_, str> {
    pattern!(r#"clock-frequency = "((?:[ -~]){1,16})";"#).replace_all(
        text,
        |property: &regex::Captures| {
            let characters = pattern!(r#"", "|\\.|."#).find_iter(&property[1]);
            let mut bytes: Vec<u8> = characters
                .map(|character| match character.as_str().as_bytes() {
                    [b'"', _, ..] | b"\\0" => 0,
                    [b'\\', escape] => (7..)
                        .zip(b"abtnvfr")
                        .find(|known| known.1 == escape)
                        .map_or(*escape, |known| known.0),
                    plain => plain[0],
                })
                .collect();
            bytes.push(0);
            match bytes.try_into() {
                Ok(cell) => format!("clock-frequency = <{}>;", u32::from_be_bytes(cell)),
                Err(_) => property[0].to_owned(),
            }
        },
    )
}

pub(super) fn timings(text: &str) -> Vec<Found> {
    let noise = pattern!(
        r#"(?m)/\*(?s:.*?)\*/|//.*|"(?:[^"\\\n]|\\.)*"|^\s*#\s*(?:include|define|undef|if|else|endif|\d).*"#
    );
    let text = noise.replace_all(text, " ");
    // A path in a reference would open a node. Its last name is enough among siblings.
    let text = pattern!(r"&\{[^{}]*/([^{}/]+)\}").replace_all(&text, "&$1");
    let nodes = parse(&text);
    let is_timing = |node: &&Node| {
        ["hactive", "vactive", "hsync-len"].iter().any(|key| node.properties.contains_key(key))
    };
    nodes.iter().filter(is_timing).map(|node| timing(node, &nodes)).collect()
}

/// The first node holds whatever stands outside any braces.
fn parse(text: &str) -> Vec<Node<'_>> {
    let (mut nodes, mut open, mut labelled) = (vec![Node::default()], 0, HashMap::new());
    for statement in text.split_inclusive(['{', '}', ';']) {
        let words = statement.trim_end_matches(['{', '}', ';']).trim();
        if statement.ends_with('{') {
            let names: Vec<&str> =
                words.split(':').filter_map(|name| name.split_whitespace().last()).collect();
            // `&label { ... }` changes an earlier node.
            let label = names.last().and_then(|name| name.strip_prefix('&'));
            open = label.and_then(|label| labelled.get(label).copied()).unwrap_or_else(|| {
                labelled.extend(names.iter().map(|&name| (name, nodes.len())));
                nodes.push(Node { names, parent: open, ..Node::default() });
                nodes.len() - 1
            });
            continue;
        }
        let (key, value) = words.split_once('=').unwrap_or((words, ""));
        nodes[open]
            .properties
            .insert(key.split_whitespace().last().unwrap_or_default(), value.trim());
        if statement.ends_with('}') {
            open = nodes[open].parent;
        }
    }
    nodes
}

/// One cell, or the typical of `<min typ max>`.
fn number(value: &str) -> Option<i64> {
    let cell = |text: &str| {
        let digits = text.trim_matches(['(', ')']).trim_end_matches(['u', 'l']);
        let (digits, radix) = digits
            .strip_prefix("0x")
            .map_or((digits, if digits.starts_with('0') { 8 } else { 10 }), |hex| (hex, 16));
        i64::from_str_radix(digits, radix).ok()
    };
    let cells: Option<Vec<i64>> = value
        .split(['<', '>', ',', ' ', '\t', '\n'])
        .filter(|text| !text.is_empty())
        .map(cell)
        .collect();
    match cells?[..] {
        [value] | [_, value, _] => Some(value),
        _ => None,
    }
}

fn timing(node: &Node, nodes: &[Node]) -> Found {
    let has = |key: &str| node.properties.contains_key(key);
    let flags =
        [("interlaced", INTERLACED), ("doublescan", DOUBLE_SCAN), ("doubleclk", DOUBLE_CLOCK)];
    let mut flaws: Vec<String> =
        flags.iter().filter(|(flag, _)| has(flag)).map(|(_, flaw)| (*flaw).to_owned()).collect();
    let mut read = |key: &str| {
        let value = node.properties.get(key).ok_or(format!("the property `{key}` is missing"));
        let read = value.and_then(|value| {
            number(value)
                .ok_or(format!("{key} = {value}: expected a number, or the three of <min typ max>"))
        });
        read.map_err(|flaw| flaws.push(flaw)).unwrap_or(0)
    };
    let clock = read("clock-frequency") as f64;
    let lengths = ["h", "v"].map(|axis| {
        ["active", "front-porch", "sync-len", "back-porch"]
            .map(|part| read(&format!("{axis}{part}")))
    });
    let levels = LEVELS.map(|key| has(key).then(|| read(key) != 0));

    let parent = &nodes[node.parent];
    // Sources name it by its label; the kernel's own example by its name; decompiled trees by a phandle.
    let is_named_by = |reference: &str| {
        let phandle =
            ["phandle", "linux,phandle"].iter().find_map(|key| number(node.properties.get(key)?));
        node.names.contains(&reference.trim_matches(['<', '>', '&', ' ']))
            || (phandle.is_some() && phandle == number(reference))
    };
    let path: Vec<&str> =
        [parent, node].iter().filter_map(|node| node.names.last().copied()).collect();
    Found {
        place: if path.is_empty() {
            "the properties".to_owned()
        } else {
            path.join("/").replace("//", "/")
        },
        preferred: parent
            .properties
            .get("native-mode")
            .is_some_and(|reference| is_named_by(reference)),
        flaw: flaws.into_iter().next(),
        clock,
        lengths,
        levels,
    }
}
