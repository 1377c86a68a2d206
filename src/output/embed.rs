//! A plan's core inside someone else's rust-hdl design.

use crate::design::circuit::{Extent, netlist};
use crate::design::plan::Plan;
use crate::hdl::deltas::Deltas;
use crate::hdl::part::{Port, PortKind};
use crate::output::export;
use crate::probe::pin::Pin;
use anyhow::Result;
use rust_hdl::prelude::{Block, Logic, Probe, Verilog, Wrapper};

/// The core of a plan as a rust-hdl block, for rust-hdl's own `Simulation` and Verilog.
///
/// Its ports depend on the design, so make it a field of a block that declares the ones you use.
/// That block's `update` calls [`set`](Self::set) and [`get`](Self::get), and its `hdl` gives
/// [`wrapper`](Self::wrapper). `examples/embed.rs` is one. Inputs that you leave out rest as on a
/// board: active-low ones high, and the others low.
pub struct Core {
    deltas: Deltas,
    /// Each with its resting level.
    ports: Vec<(Pin, Port, u64)>,
    module: String,
    verilog: String,
}

impl Core {
    /// The core of `plan`, at power-on.
    pub fn new(plan: &Plan) -> Result<Self> {
        let circuit = netlist(plan, Extent::Core)?;
        let with_pin = |port: &Port| {
            let pin = port.name.parse()?;
            Ok((pin, port.clone(), plan.rests_high(pin).into()))
        };
        let mut core = Self {
            ports: circuit.ports.iter().map(|c| with_pin(&c.port)).collect::<Result<_>>()?,
            deltas: Deltas::new(circuit),
            module: export::top_module(plan) + "_core",
            verilog: export::core_verilog(plan)?,
        };
        for (pin, _, resting) in core.ports.clone() {
            core.set(pin, resting);
        }
        Ok(core)
    }

    /// Drives an input. A pin that the design lacks is not connected.
    pub fn set(&mut self, pin: Pin, value: impl Into<u64>) {
        let is_input = |&port: &usize| self.ports[port].1.kind != PortKind::Output;
        if let Some(port) = self.port_of(pin).filter(is_input) {
            self.deltas.set(port, value.into() & (u64::MAX >> (64 - self.ports[port].1.width)));
        }
    }

    /// A pin's value; zero if the design lacks it.
    pub fn get(&self, pin: Pin) -> u64 {
        self.port_of(pin).map_or(0, |port| self.deltas.get(port))
    }

    /// The Verilog of a block whose ports are `pins`, under their own names.
    pub fn wrapper(&self, pins: &[Pin]) -> Verilog {
        let connection = |(pin, port, resting): &(Pin, Port, u64)| match port.kind {
            _ if pins.contains(pin) => format!("    .{pin}({pin})"),
            PortKind::Output => format!("    .{pin}()"),
            _ => format!("    .{pin}({}'d{resting})", port.width),
        };
        let connections: Vec<String> =
            self.ports.iter().filter(|port| !port.0.is_far_end()).map(connection).collect();
        Verilog::Wrapper(Wrapper {
            code: format!("{} core (\n{}\n);", self.module, connections.join(",\n")),
            cores: self.verilog.clone(),
        })
    }

    fn port_of(&self, pin: Pin) -> Option<usize> {
        self.ports.iter().position(|port| port.0 == pin)
    }
}

impl Logic for Core {
    fn update(&mut self) {}
}

impl Block for Core {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        self.deltas.advance();
    }

    fn has_changed(&self) -> bool {
        self.deltas.is_moving()
    }

    // What is inside reaches Verilog through `wrapper`.
    fn accept(&self, _: &str, _: &mut dyn Probe) {}
}
