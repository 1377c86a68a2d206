//! Design and board files of each released format, against what their release made of them.

use std::path::Path;
use tcon::{Design, Plan, export};

#[test]
fn a_format_1_file_keeps_its_pins_and_its_clocks() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1");
    let released = include_str!("../data/format-1/pins-and-clocks.txt");
    assert_eq!(released.lines().count(), 20);
    for (name, expected) in released.lines().map(|line| line.split_once(": ").unwrap()) {
        let plan = Plan::new(&Design::load(folder.join(format!("{name}.toml"))).unwrap()).unwrap();
        let constraints: Vec<String> = (export::pcf(&plan).lines().skip(1))
            .map(|line| {
                line.replace("-pullup yes ", "").split_once(' ').unwrap().1.replace(' ', "=")
            })
            .collect();
        assert_eq!(constraints.join(" "), expected, "{name}");
        export::chip_verilog(&plan).unwrap();
    }
}
