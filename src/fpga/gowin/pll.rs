//! The rPLL, and the CLKDIV that makes the scan's clock from a serial one (Gowin's UG286).

use super::chips::Chip;
use crate::fpga::board::Board;
use crate::fpga::pll::Pll;
use crate::fpga::signals::{EARLY_CLOCK, OSCILLATOR, PANEL_CLOCK, PLL_LOCKED, SERIAL_CLOCK};
use crate::units::Hz;

const SLOWEST_PHASE_DETECTOR_HZ: f64 = 3e6;
const OUTPUT_DIVIDERS: [u32; 11] = [2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128];

/// The output is fed back, so the divider behind the VCO sets only the VCO's frequency.
struct Dividers {
    input: u32,
    feedback: u32,
    output: u32,
}

fn scan_clock(reference: Hz, [input, feedback]: [u32; 2], serial_bits: Option<u32>) -> Hz {
    let halves = serial_bits.unwrap_or(2);
    Hz(reference.0 * f64::from(2 * feedback) / f64::from(halves * input))
}

/// One setting for each of the scan's clocks, slowest first. Of two for the same frequency, the
/// one with the faster phase detector has less jitter.
fn all(board: &Board, serial_bits: Option<u32>) -> Vec<(Hz, Dividers)> {
    let (reference, vco) = (board.oscillator.frequency, &Chip::of(board).vco_hz);
    let inputs =
        (1..=64).filter(|&input| reference.0 / f64::from(input) >= SLOWEST_PHASE_DETECTOR_HZ);
    let setting = |[input, feedback]: [u32; 2]| {
        let made = scan_clock(reference, [input, feedback], None);
        let output =
            OUTPUT_DIVIDERS.into_iter().find(|&by| vco.contains(&(made.0 * f64::from(by))))?;
        let clock = scan_clock(reference, [input, feedback], serial_bits);
        (made.0 >= board.device.pll.slowest.0)
            .then_some((clock, Dividers { input, feedback, output }))
    };
    let mut all: Vec<_> = inputs
        .flat_map(|input| (1..=64).map(move |feedback| [input, feedback]))
        .filter_map(setting)
        .collect();
    all.sort_by_key(|(clock, _)| clock.0.round() as u64);
    all.dedup_by_key(|(clock, _)| clock.0.round() as u64);
    all
}

pub(super) fn clocks(board: &Board, serial_bits: Option<u32>) -> Vec<Hz> {
    all(board, serial_bits).into_iter().map(|(clock, _)| clock).collect()
}

/// From the settings as `sim/gowin_cells.v` packs them.
pub(super) fn modelled(reference: Hz, settings: u64) -> Pll {
    let [.., bits, input, feedback, taps] = settings.to_be_bytes().map(u32::from);
    let [serial_bits, taps] = [bits, taps].map(|count| (count > 0).then_some(count));
    Pll {
        reference,
        frequency: scan_clock(reference, [input, feedback], serial_bits),
        taps,
        serial_bits,
    }
}

pub(super) fn instance(board: &Board, pll: &Pll) -> String {
    let found = all(board, pll.serial_bits).into_iter().find(|(clock, _)| *clock == pll.frequency);
    let (_, Dividers { input, feedback, output }) = found.expect("a plan's clock is listed");
    let (outputs, divider) = match (pll.serial_bits, pll.taps) {
        (Some(bits), _) => (
            format!(".CLKOUT({SERIAL_CLOCK})"),
            format!(
                "CLKDIV #(.DIV_MODE(\"{}\")) u_pll_divider (\n    \
                 .HCLKIN({SERIAL_CLOCK}), .RESETN({PLL_LOCKED}), .CALIB(1'b0), .CLKOUT({PANEL_CLOCK})\n);\n",
                f64::from(bits) / 2.0
            ),
        ),
        (None, None) => (format!(".CLKOUT({PANEL_CLOCK})"), String::new()),
        // CLKOUTP lags CLKOUT by PSDA_SEL sixteenths of a period.
        (None, Some(_)) => {
            (format!(".CLKOUT({EARLY_CLOCK}), .CLKOUTP({PANEL_CLOCK})"), String::new())
        }
    };
    format!(
        "// {} to {}\nrPLL #(\n    \
         .DEVICE(\"{}\"), .FCLKIN(\"{}\"), .IDIV_SEL({}), .FBDIV_SEL({}), .ODIV_SEL({output}), .PSDA_SEL(\"{:04b}\")\n\
         ) u_pll (\n    \
         .CLKIN({OSCILLATOR}), .CLKFB(1'b0), .RESET(1'b0), .RESET_P(1'b0), .LOCK({PLL_LOCKED}), {outputs},\n    \
         .IDSEL(6'd0), .FBDSEL(6'd0), .ODSEL(6'd0), .PSDA(4'd0), .DUTYDA(4'd0), .FDLY(4'd0)\n);\n{divider}",
        pll.reference,
        pll.serial_clock().unwrap_or(pll.frequency),
        Chip::of(board).die,
        pll.reference.0 / 1e6,
        input - 1,
        feedback - 1,
        pll.taps.unwrap_or(0),
    )
}
