//! Each cell as iCE40 primitives.

use crate::hdl::net::Edge;
use crate::hdl::part::Cell;

pub(super) fn body(cell: Cell) -> String {
    let clocked = |ports: &str| format!(".CLOCK_ENABLE(1'b1), .OUTPUT_CLK(clock), {ports}");
    match cell {
        Cell::InputPad { width, edge } => sb_io(
            width,
            &format!(".PIN_TYPE(6'b0000_00), .NEG_TRIGGER(1'b{})", u8::from(edge == Edge::Falling)),
            ".CLOCK_ENABLE(1'b1), .INPUT_CLK(clock), .D_IN_0(value#)",
        ),
        Cell::DdrInputPad { width } => {
            let ports = ".CLOCK_ENABLE(1'b1), .INPUT_CLK(clock), .D_IN_0(rose#), .D_IN_1(fell#)";
            let range = if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) };
            format!("wire unused = same_clock;\nwire {range}rose, fell;\nassign samples = {{fell, rose}};\n")
                + &sb_io(width, ".PIN_TYPE(6'b0000_00)", ports)
        }
        // The register has no reset, so the pad lets go of the pin and leaves it to the pull-down.
        Cell::OutputPad { width } => {
            sb_io(width, ".PIN_TYPE(6'b1001_01)", &clocked(".OUTPUT_ENABLE(enable), .D_OUT_0(value#)"))
        }
        Cell::TristatePad { width } => {
            sb_io(width, ".PIN_TYPE(6'b1010_01)", ".OUTPUT_ENABLE(drive), .D_OUT_0(value#)")
        }
        Cell::DdrPad => {
            let ports = ".OUTPUT_ENABLE(enable), .D_OUT_0(levels[0]), .D_OUT_1(levels[1])";
            "wire unused = same_clock;\n".to_owned() + &sb_io(1, ".PIN_TYPE(6'b1000_01)", &clocked(ports))
        }
        // The pad takes `D_OUT_1` at the falling edge. Each leg has its own registers, so that no
        // inverter is on that path of half a clock.
        Cell::PairPad { lanes } => {
            let bit = if lanes == 1 { "" } else { "[i]" };
            let legs = [('p', ""), ('n', "~")].map(|(leg, invert)| {
                let ports = format!(".OUTPUT_ENABLE(enable), .D_OUT_1({leg}[0]), .D_OUT_0({leg}[1])");
                format!(
                    "reg [1:0] {leg} = 2'd0;\nalways @(posedge clock) {leg} <= {invert}{{second{bit}, first{bit}}};\n\
                     SB_IO #(.PIN_TYPE(6'b1000_01)) io_{leg} (\n    .PACKAGE_PIN(pin_{leg}{bit}), {}\n);",
                    clocked(&ports)
                )
            });
            "wire unused = same_clock;\n".to_owned() + &for_each_bit(lanes, &legs.join("\n"))
        }
        Cell::Serializer { .. } => unreachable!("no iCE40 lists one"),
        // A DDR pad with the same value for both edges. Inverting the pad's clock would invert
        // that of the other pad in its tile too.
        Cell::LatePad => sb_io(1, ".PIN_TYPE(6'b0100_01)", &clocked(".D_OUT_0(value), .D_OUT_1(value)")),
        Cell::BusPad { width } => sb_io(
            width,
            ".PIN_TYPE(6'b1101_00)",
            &clocked(".INPUT_CLK(clock),\n    .OUTPUT_ENABLE(drive), .D_OUT_0(value#), .D_IN_0(sampled#)"),
        ),
        Cell::SinglePortRam => "SB_SPRAM256KA ram (\n    \
             .CLOCK(clock), .WREN(write), .ADDRESS(address), .DATAIN(write_data), .DATAOUT(read_data),\n    \
             .MASKWREN(4'b1111), .CHIPSELECT(1'b1), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1)\n);\n"
            .to_owned(),
        Cell::SlowWire { width } => {
            let bit = if width == 1 { "" } else { "[i]" };
            let lut = |name: &str, from: &str, to: &str| {
                format!(
                    "\n(* keep *) SB_LUT4 #(.LUT_INIT(16'h0002)) {name} (.I0({from}), .I1(1'b0), .I2(1'b0), .I3(1'b0), .O({to}));"
                )
            };
            let first = lut("first", &format!("early{bit}"), "between");
            let second = lut("second", "between", &format!("late{bit}"));
            for_each_bit(width, &format!("wire between;{first}{second}"))
        }
    }
}

/// One `SB_IO` for each bit of `pin`. In `ports`, `#` stands for the bit.
fn sb_io(width: u32, parameters: &str, ports: &str) -> String {
    let cell = |index: &str| {
        let ports = ports.replace('#', index);
        format!("SB_IO #({parameters}) io (\n    .PACKAGE_PIN(pin{index}), {ports}\n);\n")
    };
    if width == 1 { cell("") } else { for_each_bit(width, cell("[i]").trim_end()) }
}

fn for_each_bit(width: u32, body: &str) -> String {
    let body = body.replace('\n', "\n    ");
    format!(
        "genvar i;\ngenerate for (i = 0; i < {width}; i = i + 1) begin : lane\n    {body}\nend endgenerate\n"
    )
}
