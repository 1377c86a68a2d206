//! Puts back the SPRAMs that `icebox_vlog` leaves out, from its comments on where each net runs.

use crate::text::pattern;
use std::collections::HashMap;

/// The two columns of the UP5K that each have two SPRAMs at their foot.
const COLUMNS: [u32; 2] = [0, 25];

/// The inputs of a column's two SPRAMs, in the order of its tiles' wires (icestorm's chip database).
const INPUTS: [(&str, u32); 8] = [
    ("DATAIN", 16),
    ("ADDRESS", 14),
    ("WREN", 1),
    ("CHIPSELECT", 1),
    ("MASKWREN", 4),
    ("STANDBY", 1),
    ("SLEEP", 1),
    ("POWEROFF", 1),
];

/// An instance for each SPRAM that has a clock.
pub(super) fn instances(verilog: &str) -> String {
    let (mut nets, mut net) = (HashMap::new(), "");
    for line in verilog.lines() {
        if let Some(declared) = pattern!(r"^(?:wire|reg) (\w+)").captures(line) {
            net = declared.get(1).map_or("", |name| name.as_str());
        } else if let Some(wire) = line.strip_prefix("// (") {
            nets.insert(wire.replace(['\'', ' ', ')'], ""), net);
        }
    }
    let mut text = String::new();
    for (x, ram) in COLUMNS.into_iter().flat_map(|x| [(x, 0), (x, 1)]) {
        let net_on = |y: u32, wire: String| nets.get(&format!("{x},{y},{wire}")).copied();
        let Some(clock) = net_on(1 + ram, "clk".to_owned()) else { continue };
        let input = |number: u32| {
            let wire = format!("lutff_{}/in_{}", number % 8, [3, 1, 0][number as usize % 24 / 8]);
            net_on(1 + number / 24, wire).unwrap_or("1'b0")
        };
        let (mut ports, mut first) = (format!(".CLOCK({clock})"), 0);
        for (port, width) in INPUTS {
            let bits: Vec<&str> =
                (0..width).rev().map(|bit| input(first + ram * width + bit)).collect();
            ports += &format!(", .{port}({{{}}})", bits.join(", "));
            first += 2 * width;
        }
        let output = format!("spram_{x}_{ram}");
        text += &format!(
            "wire [15:0] {output};\nSB_SPRAM256KA u_{output} ({ports}, .DATAOUT({output}));\n"
        );
        for bit in 0..16 {
            if let Some(net) = net_on(1 + 2 * ram + bit / 8, format!("slf_op_{}", bit % 8)) {
                text += &format!("assign {net} = {output}[{bit}];\n");
            }
        }
    }
    text
}
