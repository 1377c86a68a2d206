use crate::glass::active::plan::GateLine;
use crate::hdl::blocks::window::Window;
use crate::hdl::prelude::*;

/// Drives a gate driver and POL, at the end of each line.
///
/// ```text
/// words      =====>_______________<====
/// gate_oe_n  _______/‾‾‾‾‾‾‾‾‾‾\_______
/// cpv        _________/‾‾‾‾‾‾‾‾‾‾‾‾‾\__     STV changes when CPV falls
/// latch      ____________/‾\___________
/// pol        ============X=============
/// ```
///
/// The outputs are two clocks behind `position`.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct GateDriver {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Count>,
    pub running: Signal<In, Bit>,
    pub emit: Signal<In, Bit>,
    pub row_first: Signal<In, Bit>,
    pub negative: Signal<In, Bit>,
    pub to_stv: Signal<Out, Bit>,
    pub to_cpv: Signal<Out, Bit>,
    pub to_gate_oe_n: Signal<Out, Bit>,
    pub to_pol: Signal<Out, Bit>,
    /// The source driver's latch pulse.
    pub to_latch: Signal<Out, Bit>,
    rows_off: Window,
    shift: Window,
    load: Window,
    at_cpv_fall: DFF<Bit>,
    stv: DFF<Bit>,
    cpv: DFF<Bit>,
    oe_n: DFF<Bit>,
    pol: DFF<Bit>,
    latch: DFF<Bit>,
    cpv_fall: Constant<Count>,
}

impl GateDriver {
    pub fn new(line: &GateLine) -> Self {
        Self {
            rows_off: Window::new(line.rows_off),
            shift: Window::new(line.cpv),
            load: Window::new(line.latch),
            cpv_fall: constant(line.cpv.fall),
            ..Self::blank()
        }
    }
}

impl Logic for GateDriver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rows_off, shift, load);
        dff_setup!(self, clock, at_cpv_fall, stv, cpv, oe_n, pol, latch);
        self.to_stv.next = self.stv.q.val();
        self.to_cpv.next = self.cpv.q.val();
        self.to_gate_oe_n.next = self.oe_n.q.val();
        self.to_pol.next = self.pol.q.val();
        self.to_latch.next = self.latch.q.val();

        self.rows_off.position.next = self.position.val();
        self.shift.position.next = self.position.val();
        self.load.position.next = self.position.val();
        self.rows_off.enable.next = self.emit.val();
        self.shift.enable.next = self.emit.val();
        self.load.enable.next = self.emit.val();
        self.at_cpv_fall.d.next = self.position.val() == self.cpv_fall.val();

        self.oe_n.d.next = self.rows_off.level.val();
        self.cpv.d.next = self.shift.level.val();
        self.latch.d.next = self.load.level.val();
        if self.at_cpv_fall.q.val() {
            self.stv.d.next = self.row_first.val() && self.emit.val();
        }
        if self.load.level.val() {
            self.pol.d.next = !self.negative.val();
        }
        if !self.running.val() {
            self.oe_n.d.next = false;
            self.cpv.d.next = false;
            self.latch.d.next = false;
            self.stv.d.next = false;
            self.pol.d.next = false;
        }
    }
}
