//! A tcon core inside a rust-hdl design of your own: `cargo run --example embed > fixture.v`.
//!
//! The design is a test fixture. It shows the test card on an STN module, and one push button
//! turns the panel on and off.

use anyhow::Result;
use rust_hdl::prelude::*;
use tcon::hw::Synchronizer;
use tcon::models::Pin;
use tcon::{Core, Design, Plan};

const DESIGN: &str = r#"
source = { kind = "test-card", frame-rate = "75 Hz" }
panel = { kind = "stn", width = 320, height = 240, bus = "mono-4" }
"#;

/// The core's ports that this design uses. The head of its Verilog says what the clocks must be.
#[derive(LogicBlock)]
struct Controller {
    pub clk: Signal<In, Clock>,
    pub panel_clk: Signal<In, Clock>,
    pub pll_locked: Signal<In, Bit>,
    pub pdown_n: Signal<In, Bit>,
    pub vddd_en: Signal<Out, Bit>,
    pub bias_en: Signal<Out, Bit>,
    pub dispoff_n: Signal<Out, Bit>,
    pub fp: Signal<Out, Bit>,
    pub lp: Signal<Out, Bit>,
    pub cp: Signal<Out, Bit>,
    pub m: Signal<Out, Bit>,
    pub d: Signal<Out, Bits<4>>,
    core: Core,
}

impl Controller {
    fn new(plan: &Plan) -> Result<Self> {
        Ok(Self {
            clk: Signal::default(),
            panel_clk: Signal::default(),
            pll_locked: Signal::default(),
            pdown_n: Signal::default(),
            vddd_en: Signal::default(),
            bias_en: Signal::default(),
            dispoff_n: Signal::default(),
            fp: Signal::default(),
            lp: Signal::default(),
            cp: Signal::default(),
            m: Signal::default(),
            d: Signal::default(),
            core: Core::new(plan)?,
        })
    }
}

impl Logic for Controller {
    fn update(&mut self) {
        self.core.set(Pin::Clk, self.clk.val().clk);
        self.core.set(Pin::PanelClk, self.panel_clk.val().clk);
        self.core.set(Pin::PllLocked, self.pll_locked.val());
        self.core.set(Pin::PdownN, self.pdown_n.val());
        self.vddd_en.next = self.core.get(Pin::VdddEn) == 1;
        self.bias_en.next = self.core.get(Pin::BiasEn) == 1;
        self.dispoff_n.next = self.core.get(Pin::DispoffN) == 1;
        self.fp.next = self.core.get(Pin::Fp) == 1;
        self.lp.next = self.core.get(Pin::Lp) == 1;
        self.cp.next = self.core.get(Pin::Cp) == 1;
        self.m.next = self.core.get(Pin::M) == 1;
        self.d.next = self.core.get(Pin::D).into();
    }

    fn connect(&mut self) {
        for line in [
            &mut self.vddd_en,
            &mut self.bias_en,
            &mut self.dispoff_n,
            &mut self.fp,
            &mut self.lp,
            &mut self.cp,
            &mut self.m,
        ] {
            line.connect();
        }
        self.d.connect();
    }

    fn hdl(&self) -> Verilog {
        use Pin::*;
        self.core.wrapper(&[
            Clk, PanelClk, PllLocked, PdownN, VdddEn, BiasEn, DispoffN, Fp, Lp, Cp, M, D,
        ])
    }
}

#[derive(LogicBlock)]
struct Fixture {
    pub clk: Signal<In, Clock>,
    pub panel_clk: Signal<In, Clock>,
    pub pll_locked: Signal<In, Bit>,
    /// Debounced, and high while it is pressed.
    pub button: Signal<In, Bit>,
    pub vddd_en: Signal<Out, Bit>,
    pub bias_en: Signal<Out, Bit>,
    pub dispoff_n: Signal<Out, Bit>,
    pub fp: Signal<Out, Bit>,
    pub lp: Signal<Out, Bit>,
    pub cp: Signal<Out, Bit>,
    pub m: Signal<Out, Bit>,
    pub d: Signal<Out, Bits<4>>,
    pressed: Synchronizer,
    was_pressed: DFF<Bit>,
    on: DFF<Bit>,
    lcd: Controller,
}

impl Fixture {
    fn new(plan: &Plan) -> Result<Self> {
        let mut fixture = Self {
            clk: Signal::default(),
            panel_clk: Signal::default(),
            pll_locked: Signal::default(),
            button: Signal::default(),
            vddd_en: Signal::default(),
            bias_en: Signal::default(),
            dispoff_n: Signal::default(),
            fp: Signal::default(),
            lp: Signal::default(),
            cp: Signal::default(),
            m: Signal::default(),
            d: Signal::default(),
            pressed: Synchronizer::default(),
            was_pressed: DFF::default(),
            on: DFF::default(),
            lcd: Controller::new(plan)?,
        };
        fixture.connect_all();
        Ok(fixture)
    }
}

impl Logic for Fixture {
    #[hdl_gen]
    fn update(&mut self) {
        self.pressed.clock.next = self.clk.val();
        self.was_pressed.clock.next = self.clk.val();
        self.on.clock.next = self.clk.val();
        self.pressed.raw.next = self.button.val();
        self.was_pressed.d.next = self.pressed.synced.val();
        self.on.d.next = self.on.q.val() ^ (self.pressed.synced.val() && !self.was_pressed.q.val());

        self.lcd.clk.next = self.clk.val();
        self.lcd.panel_clk.next = self.panel_clk.val();
        self.lcd.pll_locked.next = self.pll_locked.val();
        self.lcd.pdown_n.next = self.on.q.val();
        self.vddd_en.next = self.lcd.vddd_en.val();
        self.bias_en.next = self.lcd.bias_en.val();
        self.dispoff_n.next = self.lcd.dispoff_n.val();
        self.fp.next = self.lcd.fp.val();
        self.lp.next = self.lcd.lp.val();
        self.cp.next = self.lcd.cp.val();
        self.m.next = self.lcd.m.val();
        self.d.next = self.lcd.d.val();
    }
}

fn plan() -> Result<Plan> {
    Plan::new(&Design::parse("card", DESIGN)?)
}

fn main() -> Result<()> {
    print!("{}", tcon::export::verilog(&Fixture::new(&plan()?)?, "fixture")?);
    Ok(())
}

#[test]
fn the_button_starts_the_scan_in_rust_hdls_simulation() {
    let mut simulation = Simulation::new();
    simulation.add_clock(5_000, |x: &mut Box<Fixture>| x.clk.next = !x.clk.val());
    simulation.add_clock(31_000, |x: &mut Box<Fixture>| x.panel_clk.next = !x.panel_clk.val());
    simulation.add_testbench(|mut sim: Sim<Fixture>| {
        let mut x = sim.init()?;
        x.pll_locked.next = true;
        x = sim.wait(20_000_000, x)?;
        sim_assert!(sim, !x.vddd_en.val(), x);
        x.button.next = true;
        x = sim.watch(|x| x.lp.val(), x)?;
        sim_assert!(sim, x.vddd_en.val(), x);
        sim.done(x)
    });
    let fixture = Fixture::new(&plan().unwrap().with_short_waits()).unwrap();
    simulation.run(Box::new(fixture), 1_000_000_000).unwrap();
}

#[test]
#[ignore = "needs iverilog"]
fn both_exporters_give_verilog_that_compiles() {
    let fixture = Fixture::new(&plan().unwrap()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for verilog in [tcon::export::verilog(&fixture, "fixture").unwrap(), generate_verilog(&fixture)]
    {
        assert!(verilog.contains("module card_core"));
        std::fs::write(folder.path().join("fixture.v"), verilog).unwrap();
        let icarus =
            std::process::Command::new("iverilog").arg("fixture.v").current_dir(&folder).status();
        assert!(icarus.unwrap().success());
    }
}
