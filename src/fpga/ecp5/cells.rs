//! Each cell as ECP5 primitives.
//!
//! The DDR registers have more stages than the cells' portable forms: `PairPad` and `DdrPad` are two
//! clocks later here, and `DdrInputPad` one. No design notices. A link's lanes all have the same
//! delay, a forwarded clock only starts and stops later, and a source samples all of its pins alike.

use crate::hdl::net::Edge::{self, Falling, Rising};
use crate::hdl::part::Cell;

pub(super) fn body(cell: Cell) -> String {
    let unused = |ports: &str| format!("wire unused = {ports};\n");
    match cell {
        Cell::InputPad { width, edge } => {
            each_bit(width, &register("input", edge, "pin$", "value$"))
        }
        Cell::DdrInputPad { width } => {
            let range = if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) };
            let pad = "IDDRX1F io (.SCLK(clock), .RST(1'b0), .D(pin$), .Q0(rose$), .Q1(fell$));";
            format!("wire {range}rose, fell;\nassign samples = {{fell, rose}};\n")
                + &unused("same_clock")
                + &each_bit(width, pad)
        }
        // The pad lets go of the pin and leaves it to the pull-down, which needs no clock.
        Cell::OutputPad { width } => {
            let held = register("output", Rising, "value$", "held");
            each_bit(
                width,
                &format!("wire held;\n{held}\nOBZ io (.I(held), .T(!enable), .O(pin$));"),
            )
        }
        Cell::TristatePad { width } => {
            each_bit(width, "OBZ io (.I(value$), .T(!drive), .O(pin$));")
        }
        Cell::DdrPad => unused("same_clock") + &each_bit(1, &double_rate("levels", "pin")),
        // Each leg has registers of its own, which can lie near its pad.
        Cell::PairPad { lanes } => {
            let leg = |leg: &str, invert: &str| {
                format!(
                    "reg [1:0] {leg} = 2'd0;\nalways @(posedge clock) {leg} <= {invert}{{second$, first$}};\n{}",
                    double_rate(leg, &format!("pin_{leg}$"))
                )
            };
            unused("same_clock") + &each_bit(lanes, &[leg("p", ""), leg("n", "~")].join("\n"))
        }
        Cell::LatePad => each_bit(1, &register("output", Falling, "value", "pin")),
        Cell::BusPad { width } => {
            let lines = [
                "wire held, released, seen;",
                &register("output", Rising, "value$", "held"),
                &register("output", Rising, "!drive", "released").replace("RESET", "SET"),
                &register("input", Rising, "seen", "sampled$"),
                "BB io (.I(held), .T(released), .O(seen), .B(pin$));",
            ];
            each_bit(width, &lines.join("\n"))
        }
        Cell::SlowWire { width } => {
            let lut = |name: &str, from: &str, to: &str| {
                format!(
                    "\n(* keep *) LUT4 #(.INIT(16'h0002)) {name} (.A({from}), .B(1'b0), .C(1'b0), .D(1'b0), .Z({to}));"
                )
            };
            let luts = lut("first", "early$", "between") + &lut("second", "between", "late$");
            each_bit(width, &format!("wire between;{luts}"))
        }
        Cell::Serializer { .. } | Cell::SinglePortRam => unreachable!("no ECP5 lists one"),
    }
}

/// A register in the I/O cell. `keep` stops yosys from sharing one among pads.
fn register(side: &str, edge: Edge, from: &str, to: &str) -> String {
    let (name, clock) = (to.trim_end_matches('$'), if edge == Rising { "CLK" } else { "INV" });
    format!(
        "(* keep, syn_useioff, ioff_dir = \"{side}\" *)\n\
         TRELLIS_FF #(.CEMUX(\"1\"), .CLKMUX(\"{clock}\"), .REGSET(\"RESET\")) {name}_ff (.CLK(clock), .LSR(1'b0), .DI({from}), .Q({to}));"
    )
}

/// Sends the two bits of `levels`, the lower first, while `enable` is high.
fn double_rate(levels: &str, pin: &str) -> String {
    format!(
        "wire {levels}_sent;\n\
         ODDRX1F {levels}_ddr (.SCLK(clock), .RST(1'b0), .D0({levels}[0]), .D1({levels}[1]), .Q({levels}_sent));\n\
         OBZ {levels}_io (.I({levels}_sent), .T(!enable), .O({pin}));"
    )
}

/// `lines` for each bit of a cell. In them, `$` stands for that bit.
fn each_bit(width: u32, lines: &str) -> String {
    let lines = lines.replace('$', if width == 1 { "" } else { "[i]" });
    if width == 1 {
        return lines + "\n";
    }
    format!(
        "genvar i;\ngenerate for (i = 0; i < {width}; i = i + 1) begin : lane\n    {}\nend endgenerate\n",
        lines.replace('\n', "\n    ")
    )
}
