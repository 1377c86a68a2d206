//! Compiles Verilog to a shared library with Verilator, and runs it in this process.

use super::port::PinPort;
use crate::cache::{cached, digest};
use crate::design::plan::Plan;
use crate::fpga::tools::{Tool, Workshop};
use crate::output::export;
use crate::probe::pin::Pin;
use crate::text::pattern;
use anyhow::{Context, Result};
use libloading::Library;
use std::ffi::c_void;
use std::path::PathBuf;

const VERILATOR: Tool = Tool::new("verilator", "verilator", None);
const MAKE: Tool = Tool::new("make", "make", None);
const CXX: Tool = Tool::new("g++", "g++", None);

const HARNESS: &str = include_str!("../../../sim/harness.cpp");
const MAKEFILE: &str = include_str!("../../../sim/harness.mk");
const OPTIONS: &str = "--cc --exe -O3 --x-assign 0 --x-initial 0 -Wno-fatal -Wno-lint -Wno-style \
    --top-module harness -CFLAGS -fPIC -CFLAGS -fvisibility=hidden -LDFLAGS -shared \
    harness.v design.v cells.v";

/// When a memory drives its bus. An SDRAM does so with a CAS latency of 2.
const SRAM_DRIVES: &str =
    "    wire chip_drives = !pin_sram_cs_n && !pin_sram_oe_n && pin_sram_we_n;\n";
const SDRAM_DRIVES: &str = "    reg [1:0] reads = 0;
    wire [3:0] command = {pin_sdram_cs_n, pin_sdram_ras_n, pin_sdram_cas_n, pin_sdram_we_n};
    always @(posedge pin_sdram_clk) reads <= {reads[0], command == 4'b0101};
    wire chip_drives = reads[1];\n";

/// A design in Verilog, and the instance of it that joins it to the harness's wires.
pub(super) struct Sources {
    pub design: String,
    pub instance: String,
}

/// The PLL's model fetches these from the harness by itself.
fn is_from_pll(pin: Pin) -> bool {
    matches!(pin, Pin::PanelClk | Pin::EarlyClk | Pin::SerialClk | Pin::PllLocked)
}

impl Sources {
    /// The whole chip, unless the core has other ports than it.
    pub fn exported(plan: &Plan, ports: &[PinPort]) -> Result<Self> {
        let plan = &plan.with_nothing_left_out();
        let (design, top) = match plan.layout.core_signals {
            None => (export::chip_verilog(plan)?, export::top_module(plan)),
            Some(_) => (export::core_verilog(plan)?, export::top_module(plan) + "_core"),
        };
        let wired = ports.iter().filter(|port| !is_from_pll(port.pin) && !port.pin.is_far_end());
        let connections: Vec<String> =
            wired.map(|port| format!(".{0}(pin_{0})", port.pin)).collect();
        // The design's own name may be that of the harness or of a Verilator class.
        let design = design.replace(&format!("module {top} ("), "module design_under_test (");
        let instance = format!("design_under_test dut ({});", connections.join(", "));
        Ok(Self { design, instance })
    }

    fn harness(&self, ports: &[PinPort]) -> String {
        let mut header = vec!["output wire [63:0] pll_settings".to_owned()];
        let (mut body, mut bus) = (String::new(), String::new());
        for (index, PinPort { pin, width, is_output, can_float }) in ports.iter().enumerate() {
            let range = format!("[{}:0]", width - 1);
            body += &format!("    wire {range} pin_{pin};\n");
            if *is_output {
                header.push(format!("output wire [63:0] p{index}"));
                // Any other pin that is let go reads as low, as its pull-down makes it.
                let floating = if let Some([_, far]) =
                    Pin::FAR_ENDS.iter().find(|ends| ends[0] == *pin)
                {
                    bus += if *pin == Pin::SramD { SRAM_DRIVES } else { SDRAM_DRIVES };
                    bus +=
                        &format!("    assign pin_{pin} = chip_drives ? pin_{far} : {width}'bz;\n");
                    // While the chip drives, the FPGA is seen to drive only where they differ.
                    format!(
                        "(chip_drives ? pin_{pin} == pin_{far} : pin_{pin} === {width}'bz) ? ~64'd0 : "
                    )
                } else if *can_float {
                    format!("pin_{pin} === {width}'bz ? ~64'd0 : ")
                } else {
                    String::new()
                };
                body +=
                    &format!("    assign p{index} = {floating}{{{}'d0, pin_{pin}}};\n", 64 - width);
            } else {
                header.push(format!("input wire {range} p{index}"));
                body += &format!("    assign pin_{pin} = p{index};\n");
            }
        }
        body += &bus;
        let has = |pin| ports.iter().any(|port| port.pin == pin);
        // One model serves for every use of a PLL, so it may name a clock that the design lacks.
        for pin in
            [Pin::PanelClk, Pin::EarlyClk, Pin::SerialClk].into_iter().filter(|&pin| !has(pin))
        {
            body += &format!("    wire pin_{pin} = 0;\n");
        }
        body += &format!("    wire has_serial_clk = {};\n", u8::from(has(Pin::SerialClk)));
        if ports.iter().all(|port| !is_from_pll(port.pin)) {
            body += "    assign pll_settings = 0;\n";
        }
        format!("module harness ({});\n{body}    {}\nendmodule\n", header.join(", "), self.instance)
    }
}

/// The macros that tell `harness.cpp` which ports there are.
fn port_list(ports: &[PinPort]) -> String {
    let list = |outputs: bool| {
        let chosen = ports.iter().enumerate().filter(|(_, port)| port.is_output == outputs);
        chosen.map(|(index, _)| format!(" X({index})")).collect::<String>()
    };
    let (count, inputs, outputs) = (ports.len(), list(false), list(true));
    format!("#define PORTS {count}\n#define INPUTS(X){inputs}\n#define OUTPUTS(X){outputs}\n")
}

fn compile(sources: &Sources, cells: &str, ports: &[PinPort]) -> Result<PathBuf> {
    let workshop = Workshop::new()?;
    let version = workshop.run(VERILATOR, ["--version"])?.succeeded()?.stdout;
    let files = [
        ("design.v", sources.design.as_str()),
        ("harness.v", &sources.harness(ports)),
        ("ports.h", &port_list(ports)),
        ("cells.v", cells),
        ("harness.cpp", HARNESS),
        ("harness.mk", MAKEFILE),
    ];
    let content = files.iter().map(|file| file.1).chain([OPTIONS, &version]);
    cached(&format!("{}.so", digest(content.map(str::as_bytes))), || {
        MAKE.find()?;
        let compiler = workshop.run(CXX, ["--version"])?.succeeded()?.stdout;
        files.iter().try_for_each(|(name, text)| workshop.write(name, text))?;
        workshop.run(VERILATOR, OPTIONS.split_whitespace())?.succeeded()?;
        let make = |target: &str| {
            workshop.run(MAKE, ["-C", "obj_dir", "-f", "../harness.mk", target])?.succeeded()?;
            workshop.read(&format!("obj_dir/{target}"))
        };
        // Verilator's own library and headers take longer to compile than most designs, and are the same for all.
        let classes = String::from_utf8(workshop.read("obj_dir/Vharness_classes.mk")?)?;
        let key = digest([OPTIONS, MAKEFILE, &version, &compiler].map(str::as_bytes));
        let names = pattern!(r"\bverilated\w*").find_iter(&classes);
        let objects = names.map(|name| format!("{}.o", name.as_str()));
        for object in objects.chain(["headers.h.gch".to_owned()]) {
            let built = cached(&format!("{key}-{object}"), || make(&object))?;
            workshop.write(&format!("obj_dir/{object}"), std::fs::read(built)?)?;
        }
        make("design.so")
    })
}

/// `struct Api` in `harness.cpp`.
#[repr(C)]
#[derive(Clone, Copy)]
struct Api {
    create: unsafe extern "C" fn() -> *mut c_void,
    destroy: unsafe extern "C" fn(*mut c_void),
    drive: unsafe extern "C" fn(*mut c_void, u32, u64, *mut u32) -> u32,
    read: unsafe extern "C" fn(*mut c_void, u32) -> u64,
    pll_settings: unsafe extern "C" fn(*mut c_void) -> u64,
}

pub(crate) struct Simulator {
    api: Api,
    handle: *mut c_void,
    /// Room for every port.
    changed: Vec<u32>,
}

impl Simulator {
    /// `cells` has the models of the design's primitives.
    pub(super) fn new(sources: &Sources, cells: &str, ports: &[PinPort]) -> Result<Self> {
        let path = compile(sources, cells, ports)?;
        // SAFETY: the library was built from `harness.cpp`, whose `tcon_api` is an `Api`. It is
        // never unloaded, because Verilator leaves thread-local destructors behind.
        unsafe {
            let library = Library::new(&path).with_context(|| {
                format!("cannot load {}; delete it and try again", path.display())
            })?;
            let api = **library.get::<*const Api>("tcon_api")?;
            std::mem::forget(library);
            Ok(Self { handle: (api.create)(), api, changed: vec![0; ports.len()] })
        }
    }

    /// Those of the design's PLL, if it has one, as its model packs them.
    pub fn pll_settings(&self) -> Option<u64> {
        // SAFETY: the handle lives as long as `self`.
        Some(unsafe { (self.api.pll_settings)(self.handle) }).filter(|&settings| settings != 0)
    }

    /// Sets an input and settles. Gives the outputs that changed.
    pub fn drive(&mut self, port: usize, value: u64) -> &[u32] {
        // SAFETY: the handle lives as long as `self`. The harness ignores unknown ports, and lists
        // each output at most once.
        let count =
            unsafe { (self.api.drive)(self.handle, port as u32, value, self.changed.as_mut_ptr()) };
        &self.changed[..count as usize]
    }

    pub fn read(&self, port: usize) -> u64 {
        // SAFETY: as in `drive`.
        unsafe { (self.api.read)(self.handle, port as u32) }
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        // SAFETY: the handle came from `create`, and is not used again.
        unsafe { (self.api.destroy)(self.handle) }
    }
}
