//! Pads. Each has its behaviour in Rust, in portable Verilog, and as iCE40 primitives.

use super::circuit::Circuit;
use super::flat::draft::Draft;
use super::flat::graph::Node;
use super::net::{Domain, Edge, Net, Shape};
use super::part::{Definition, FLOATING, Part, Port};
use crate::hdl::part::PortKind::*;
use rust_hdl::prelude::Bit;

/// One `SB_IO` for each bit of `pin`. In `ports`, `#` stands for the bit.
pub(super) fn sb_io(width: u32, parameters: &str, ports: &str) -> String {
    let cell = |index: &str| {
        let ports = ports.replace('#', index);
        format!("SB_IO #({parameters}) io (\n    .PACKAGE_PIN(pin{index}), {ports}\n);\n")
    };
    if width == 1 {
        return cell("");
    }
    let cell = cell("[i]").trim_end().replace('\n', "\n    ");
    format!(
        "genvar i;\ngenerate for (i = 0; i < {width}; i = i + 1) begin : lane\n    {cell}\nend endgenerate\n"
    )
}

pub(super) fn register(width: u32, edge: Edge, source: &str) -> String {
    let (top, edge) = match edge {
        Edge::Rising => (width - 1, "posedge"),
        Edge::Falling => (width - 1, "negedge"),
    };
    format!("reg [{top}:0] held = {width}'d0;\nalways @({edge} clock) held <= {source};\n")
}

/// An input sampled in its I/O cell, so that setup and hold do not depend on placement.
pub(crate) struct InputPad {
    width: u32,
    edge: Edge,
    pin: u64,
    held: u64,
}

impl InputPad {
    pub fn add<T: Shape>(
        circuit: &mut Circuit,
        domain: Domain,
        pin: &'static str,
        net: &str,
    ) -> Net<T> {
        let input: Net = circuit.input(pin);
        let pad = Self { width: input.width(), edge: domain.edge, pin: 0, held: 0 };
        circuit.primitive(&format!("{pin}_pad"), pad, vec![domain.into(), input.into()], net)
    }
}

impl Part for InputPad {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Clock, "clock", 1),
            Port::new(Input, "pin", self.width),
            Port::new(Output, "value", self.width),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        let falling = u8::from(self.edge == Edge::Falling);
        Definition::Primitive {
            portable: register(self.width, self.edge, "pin") + "assign value = held;\n",
            ice40: sb_io(
                self.width,
                &format!(".PIN_TYPE(6'b0000_00), .NEG_TRIGGER(1'b{falling})"),
                ".CLOCK_ENABLE(1'b1), .INPUT_CLK(clock), .D_IN_0(value#)",
            ),
        }
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let &[clock, pin, value] = ports else { return };
        let held = draft.register(clock, pin, self.width, 0);
        draft.define(value, held);
    }

    fn load(&mut self, inputs: &[u64]) {
        self.pin = inputs[0];
    }

    fn tick(&mut self, _: usize) -> bool {
        std::mem::replace(&mut self.held, self.pin) != self.pin
    }

    fn store(&self, outputs: &mut [u64]) {
        outputs[0] = self.held;
    }
}

/// An output that leaves through its I/O cell's register, and is low while `enable` is.
///
/// That register has no reset, so with its clock stopped an iCE40 can only let go of the pin and
/// leave it to the board's pull-down. The portable form drives it low.
pub(crate) struct OutputPad {
    width: u32,
    value: u64,
    enable: bool,
    held: u64,
}

impl OutputPad {
    pub fn add(
        circuit: &mut Circuit,
        domain: Domain,
        pin: &'static str,
        value: Net,
        enable: Net<Bit>,
    ) {
        let pad = Self { width: value.width(), value: 0, enable: false, held: 0 };
        let feeds = vec![domain.into(), value.into(), enable.into()];
        let output: Net = circuit.primitive(&format!("{pin}_pad"), pad, feeds, pin);
        circuit.output(pin, output);
    }
}

impl Part for OutputPad {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Clock, "clock", 1),
            Port::new(Input, "value", self.width),
            Port::new(Input, "enable", 1),
            Port::new(Output, "pin", self.width),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        let width = self.width;
        Definition::Primitive {
            portable: register(width, Edge::Rising, "value")
                + &format!("assign pin = enable ? held : {width}'d0;\n"),
            ice40: sb_io(
                width,
                ".PIN_TYPE(6'b1001_01)",
                ".CLOCK_ENABLE(1'b1), .OUTPUT_CLK(clock), .OUTPUT_ENABLE(enable), .D_OUT_0(value#)",
            ),
        }
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let &[clock, value, enable, pin] = ports else { return };
        let (held, low) = (draft.register(clock, value, self.width, 0), draft.graph.constant(0));
        let level = draft.graph.select(enable, held, low);
        draft.define(pin, level);
    }

    fn load(&mut self, inputs: &[u64]) {
        (self.value, self.enable) = (inputs[0], inputs[1] != 0);
    }

    fn tick(&mut self, _: usize) -> bool {
        std::mem::replace(&mut self.held, self.value) != self.value
    }

    fn store(&self, outputs: &mut [u64]) {
        outputs[0] = if self.enable { self.held } else { 0 };
    }
}

/// An output with no register, which floats while `drive` is low.
pub(crate) struct TristatePad {
    width: u32,
    pin: u64,
}

impl TristatePad {
    pub fn add(circuit: &mut Circuit, pin: &'static str, value: Net, drive: Net<Bit>) {
        let pad = Self { width: value.width(), pin: FLOATING };
        let output: Net =
            circuit.primitive(&format!("{pin}_pad"), pad, vec![value.into(), drive.into()], pin);
        circuit.output(pin, output);
    }
}

impl Part for TristatePad {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Input, "value", self.width),
            Port::new(Input, "drive", 1),
            Port::new(Output, "pin", self.width),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        Definition::Primitive {
            portable: format!("assign pin = drive ? value : {}'bz;\n", self.width),
            ice40: sb_io(
                self.width,
                ".PIN_TYPE(6'b1010_01)",
                ".OUTPUT_ENABLE(drive), .D_OUT_0(value#)",
            ),
        }
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let &[value, drive, pin] = ports else { return };
        let floating = draft.graph.constant(FLOATING);
        let level = draft.graph.select(drive, value, floating);
        draft.define(pin, level);
    }

    fn load(&mut self, inputs: &[u64]) {
        self.pin = if inputs[1] == 0 { FLOATING } else { inputs[0] };
    }

    fn store(&self, outputs: &mut [u64]) {
        outputs[0] = self.pin;
    }
}
