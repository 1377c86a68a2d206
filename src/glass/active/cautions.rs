//! What `wiring.md` says of the voltages.

use super::analog::Analog;
use crate::units::decimal;

pub(crate) fn voltages(analog: &Analog) -> (&'static str, String) {
    let list = |volts: &[f64]| volts.iter().map(|v| decimal(*v)).collect::<Vec<_>>().join(", ");
    let body = format!(
        "Your board makes these. Put its real values in `[panel.voltages]`, and `tcon sim` gives the DC that they leave.\n\n\
         | Polarity | References from V0 up, in volts | VCOM |\n|---|---|---|\n\
         | positive | {} | {} V |\n| negative | {} | {} V |\n",
        list(&analog.references[0]),
        decimal(analog.vcom[0]),
        list(&analog.references[1]),
        decimal(analog.vcom[1])
    );
    ("Voltages that the simulation assumes", body)
}
