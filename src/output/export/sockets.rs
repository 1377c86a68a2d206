//! What `wiring.md` says of sockets, of shared header pins and of differential pairs.

use super::markdown::literal;
use crate::design::plan::Plan;
use crate::fpga::connectors::Socket;
use crate::fpga::pins::Assignment;
use crate::probe::pin::Pin;

pub(super) fn in_use(plan: &Plan) -> Option<Socket> {
    plan.layout.pins.iter().find_map(|pin| pin.socket)
}

pub(super) fn cautions(plan: &Plan) -> Vec<String> {
    let mut cautions = match in_use(plan) {
        Some(Socket::Hdmi) => vec!["**Plug the monitor into the HDMI socket.**".to_owned()],
        Some(Socket::Lcd) => for_lcd(plan),
        None => Vec::new(),
    };
    cautions.extend(other_sockets(plan));
    cautions.extend(shared_pins(plan));
    cautions.extend(resistors(plan));
    cautions
}

fn for_lcd(plan: &Plan) -> Vec<String> {
    let mut cautions = vec![
        "**Check the panel's pinout against the board's schematic, and then plug it into the LCD socket.** \
         For a panel that does not match, give `pclk` another header pin in `[pins]`: all of its signals then move to the headers."
            .to_owned(),
        "**The LCD socket powers the panel whenever the board is on.** The enables switch nothing there, so \
         use it only for a module that needs no order of supplies."
            .to_owned(),
    ];
    let lcd = plan.design.board.connectors().filter(|connector| connector.socket == Socket::Lcd);
    let lines = lcd.flat_map(|connector| connector.lines).flat_map(|line| line.1);
    let is_idle = |ball: &&String| plan.layout.pins.iter().all(|pin| pin.ball != **ball);
    let idle: Vec<&str> = lines.filter(is_idle).map(String::as_str).collect();
    cautions.extend((!idle.is_empty()).then(|| {
        format!(
            "**The design does not drive the LCD socket's lines on balls {}.** Only the FPGA's weak pull \
             resistors hold them.",
            idle.join(", ")
        )
    }));
    cautions
}

/// A warning for each socket that gets the signals of the one in use.
fn other_sockets(plan: &Plan) -> impl Iterator<Item = String> {
    plan.design.board.connectors().filter_map(|connector| {
        let reaches =
            |pin: &&Assignment| pin.socket != Some(connector.socket) && connector.has(&pin.ball);
        let used = plan.layout.pins.iter().filter(reaches).find_map(|pin| pin.socket)?;
        Some(format!("**Leave the {} empty.** It shares balls with the {used}.", connector.socket))
    })
}

fn shared_pins(plan: &Plan) -> Vec<String> {
    let mut sharers: Vec<(String, Vec<String>)> = Vec::new();
    for header in plan.layout.pins.iter().filter_map(|pin| pin.header.as_ref()) {
        for sharer in plan.design.board.sharers(header) {
            match sharers.iter_mut().find(|known| known.0 == sharer) {
                Some((_, headers)) => headers.push(literal(&header.header)),
                None => sharers.push((sharer, vec![literal(&header.header)])),
            }
        }
    }
    let caution = |(sharer, headers): (String, Vec<String>)| {
        let pins = if headers.len() == 1 { "pin" } else { "pins" };
        format!(
            "**The board also wires {sharer} to header {pins} {}.** Leave it empty or idle: it gets these \
             signals too, and must not drive them.",
            headers.join(", ")
        )
    };
    sharers.into_iter().map(caution).collect()
}

/// For pairs on headers. With the panel's 100 Ω, the LVDS divider gives
/// 3.3 V × 1000/1390 × 100/(100 + 2 × (390 ∥ 1000)) = 0.36 V, about a middle of 1.19 V.
fn resistors(plan: &Plan) -> Option<String> {
    let leg = plan.layout.pins.iter().find(|pin| pin.role.is_paired() && pin.header.is_some())?;
    let is_dvi = plan.signal(Pin::TmdsClkP.into()).is_some();
    let advice = match (is_dvi, leg.true_lvds) {
        (true, false) => {
            "**Fit 270 Ω in series with each leg of each TMDS pair**, at the FPGA's end. These are plain 3.3 V pins."
        }
        (true, true) => {
            "**Fit 100 nF in series with each leg of each TMDS pair.** These pins have LVDS drivers, and a monitor pulls its inputs up to 3.3 V."
        }
        (false, false) => {
            "**Fit 390 Ω in series with each leg of each LVDS pair, and then 1 kΩ from the leg to ground**, at the \
             FPGA's end. These are plain 3.3 V pins, which would overdrive the panel. With its own 100 Ω, it then gets a \
             calculated 0.36 V around 1.2 V."
        }
        (false, true) => {
            "**The pairs have true LVDS drivers**, and need only the panel's own 100 Ω."
        }
    };
    let plug =
        if is_dvi { " Join the plug's shields to ground, and give its pin 18 5 V." } else { "" };
    Some(format!("{advice} Twist each pair, and keep all of them short and of one length.{plug}"))
}
