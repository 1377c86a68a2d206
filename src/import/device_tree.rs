//! `panel-timing` and `display-timings` in a device tree's source. The text is in lower case.
//!
//! People paste fragments, with includes and macros unresolved, which a full parser would refuse.
//! This follows only the braces and the semicolons.

use super::{DOUBLE_SCAN, Found, INTERLACED, LEVELS, pattern};
use std::collections::HashMap;

#[derive(Default)]
struct Node<'a> {
    /// Its labels, then its name.
    names: Vec<&'a str>,
    parent: usize,
    properties: HashMap<&'a str, &'a str>,
}

pub(super) fn timings(text: &str) -> Vec<Found> {
    let noise = pattern!(
        r#"(?m)/\*(?s:.*?)\*/|//.*|"(?:[^"\\\n]|\\.)*"|^\s*#\s*(?:include|define|undef|if|else|endif|\d).*"#
    );
    let text = noise.replace_all(text, " ");
    let nodes = parse(&text);
    let is_timing = |node: &&Node| {
        ["hactive", "vactive", "hsync-len"].iter().any(|key| node.properties.contains_key(key))
    };
    nodes.iter().filter(is_timing).map(|node| timing(node, &nodes)).collect()
}

/// The first node holds whatever stands outside any braces.
fn parse(text: &str) -> Vec<Node<'_>> {
    let (mut nodes, mut open) = (vec![Node::default()], 0);
    for statement in text.split_inclusive(['{', '}', ';']) {
        let words = statement.trim_end_matches(['{', '}', ';']).trim();
        if statement.ends_with('{') {
            let names =
                words.split(':').filter_map(|name| name.split_whitespace().last()).collect();
            nodes.push(Node { names, parent: open, ..Node::default() });
            open = nodes.len() - 1;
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
    let flags = [
        ("interlaced", INTERLACED),
        ("doublescan", DOUBLE_SCAN),
        ("doubleclk", "it has doubleclk, and tcon takes one pixel a clock"),
    ];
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
        place: if path.is_empty() { "the properties".to_owned() } else { path.join("/") },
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
