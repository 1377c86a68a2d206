//! Each cell as Gowin primitives.
//!
//! A pad's registers are in the fabric, fixed in a tile beside the pad. Those of the I/O cell
//! cannot be used: nextpnr packs them, but apycula 0.32 leaves them out of the bitstream. ODDR and
//! IDDR work, but take clocks longer than the cells do. Every output passes one LUT after its
//! register, so that a clock and its data take equally long.

use super::chips::Chip;
use crate::fpga::pins::Assignment;
use crate::fpga::signals::MONITOR;
use crate::hdl::net::Edge::{self, Falling, Rising};
use crate::hdl::part::Cell;

/// A LUT's inputs, fastest first, as its truth table has them.
const A: u16 = 0xff00;
const B: u16 = 0xf0f0;
const C: u16 = 0xcccc;

pub(super) fn body(cell: Cell, chip: &Chip, pins: &[Assignment]) -> String {
    let each = |width: u32, build: &dyn Fn(&mut Lane)| -> String {
        let lane = |bit: u32| {
            let pin = pins.get(bit as usize);
            let tile = pin.and_then(|pin| chip.tile_beside(&pin.ball));
            let index = if width == 1 { String::new() } else { format!("[{bit}]") };
            let mut lane = Lane { bit, pin, tile, text: String::new() };
            build(&mut lane);
            lane.text.replace('@', &index)
        };
        (0..width).map(lane).collect()
    };
    match cell {
        Cell::InputPad { width, edge } => each(width, &|lane| {
            let held = lane.register("held", 0, edge, A, &["pin@"]);
            lane.line(&format!("assign value@ = {held};"));
        }),
        Cell::DdrInputPad { width } => each(width, &|lane| {
            let rose = lane.register("rose", 0, Rising, A, &["pin@"]);
            let fell = lane.register("fell", 2, Falling, A, &["pin@"]);
            let (low, high) = (lane.bit, lane.bit + width);
            lane.line(&format!("assign {{samples[{high}], samples[{low}]}} = {{{fell}, {rose}}};"));
        }),
        Cell::OutputPad { width } => each(width, &|lane| {
            let held = lane.register("held", 0, Rising, A, &["value@"]);
            lane.output(A & B, &[&held, "enable"]);
        }),
        Cell::LatePad => each(1, &|lane| {
            let held = lane.register("held", 0, Falling, A, &["value"]);
            lane.output(A, &[&held]);
        }),
        // Only one input of the last LUT changes at each edge, so the pin has no glitch.
        Cell::DdrPad => each(1, &|lane| {
            lane.line("wire other;");
            let rose = lane.register("rose", 0, Rising, A ^ B, &["other", "levels[0]"]);
            let fell = lane.register("fell", 2, Falling, A ^ B, &[&rose, "levels[1]"]);
            lane.line(&format!("assign other = {fell};"));
            lane.output((A ^ B) & C, &[&rose, &fell, "enable"]);
        }),
        Cell::BusPad { width } => each(width, &|lane| {
            let bit = lane.bit;
            lane.line(&format!("wire from_pad_{bit};"));
            let held = lane.register("held", 0, Rising, A, &["value@"]);
            let driving = lane.register("driving", 1, Rising, A, &["drive"]);
            let seen = lane.register("seen", 2, Rising, A, &[&format!("from_pad_{bit}")]);
            let level = lane.lut("level", Some(6), A, &[&held]);
            let off = lane.lut("off", Some(7), !A, &[&driving]);
            lane.line(&format!(
                "IOBUF io_{bit} (.IO(pin@), .I({level}), .OEN({off}), .O(from_pad_{bit}));\nassign sampled@ = {seen};"
            ));
        }),
        Cell::TristatePad { width } => each(width, &|lane| {
            lane.line(&format!("TBUF io_{} (.O(pin@), .I(value@), .OEN(!drive));", lane.bit));
        }),
        Cell::PairPad { lanes } => each(lanes, &|lane| {
            lane.pair("ODDR", ".CLK(clock), .TX(1'b0), .D0(first@), .D1(second@), .Q0");
        }),
        Cell::Serializer { lanes, bits } => each(lanes, &|lane| {
            let first = lane.bit * bits;
            let word: String =
                (0..bits).map(|bit| format!(".D{bit}(words[{}]), ", first + bit)).collect();
            let ports =
                format!(".PCLK(clock), .FCLK(serial_clock), .RESET(!running),\n    {word}.Q");
            lane.pair(if bits == 7 { "OVIDEO" } else { "OSER10" }, &ports);
        }),
        Cell::SlowWire { width } => each(width, &|lane| {
            let between = lane.lut("between", None, A, &["early@"]);
            let slow = lane.lut("slow", None, A, &[&between]);
            lane.line(&format!("assign late@ = {slow};"));
        }),
        Cell::SinglePortRam => unreachable!("no Gowin device lists one"),
    }
}

/// The Verilog of one bit of a cell, in which `@` stands for that bit of a port.
struct Lane<'a> {
    bit: u32,
    pin: Option<&'a Assignment>,
    tile: Option<String>,
    text: String,
}

impl Lane<'_> {
    fn line(&mut self, line: &str) {
        self.text += &format!("{line}\n");
    }

    /// Keeps synthesis from merging a primitive with another, and fixes it in a slot of the tile.
    fn attributes(&self, kind: &str, slot: Option<u32>) -> String {
        let place = self.tile.as_ref().zip(slot);
        let place = place.map(|(tile, slot)| format!(", BEL = \"{tile}/{kind}{slot}\""));
        format!("(* keep{} *)", place.unwrap_or_default())
    }

    /// Gives its output's net.
    fn lut(&mut self, name: &str, slot: Option<u32>, table: u16, inputs: &[&str]) -> String {
        let (net, attributes) = (format!("{name}_{}", self.bit), self.attributes("LUT", slot));
        let [a, b, c] = [0, 1, 2].map(|index| inputs.get(index).copied().unwrap_or("1'b0"));
        self.line(&format!(
            "wire {net};\n{attributes} LUT4 #(.INIT(16'h{table:04x})) {net}_lut (.I3({a}), .I2({b}), .I1({c}), .I0(1'b0), .F({net}));"
        ));
        net
    }

    /// A flip-flop can be fed only by the LUT in its slot. Slots 0 and 1 share a clock, as do 2 and 3.
    fn register(
        &mut self,
        name: &str,
        slot: u32,
        edge: Edge,
        table: u16,
        inputs: &[&str],
    ) -> String {
        let next = self.lut(&format!("next_{name}"), Some(slot), table, inputs);
        let (net, attributes) =
            (format!("{name}_{}", self.bit), self.attributes("DFF", Some(slot)));
        let kind = if edge == Rising { "DFF" } else { "DFFN" };
        self.line(&format!(
            "wire {net};\n{attributes} {kind} {net}_dff (.CLK(clock), .D({next}), .Q({net}));"
        ));
        net
    }

    fn output(&mut self, table: u16, inputs: &[&str]) {
        let level = self.lut("level", Some(6), table, inputs);
        self.line(&format!("assign pin@ = {level};"));
    }

    /// `ports` end with the name of the primitive's output.
    fn pair(&mut self, primitive: &str, ports: &str) {
        let (bit, pin) = (self.bit, self.pin);
        // A pair with a true LVDS driver takes only that, and any other only the emulated one.
        let driver = if pin.is_some_and(|pin| pin.true_lvds) { "TLVDS" } else { "ELVDS" };
        // A monitor has its own power, so its pairs keep to the buffer that is known to work
        // behind a serialiser. Their legs are then never both low.
        let (buffer, enable) = match pin.map(|pin| pin.group) {
            Some(MONITOR) => ("OBUF", ""),
            _ => ("TBUF", ".OEN(!enable), "),
        };
        self.line(&format!(
            "wire bits_{bit};\n{primitive} sender_{bit} (\n    {ports}(bits_{bit})\n);\n\
             {driver}_{buffer} io_{bit} (.I(bits_{bit}), {enable}.O(pin_p@), .OB(pin_n@));"
        ));
    }
}
