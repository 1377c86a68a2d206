//! Gives every signal a ball that nextpnr can place it on: in a socket, or on a header.

mod pairs;

use super::board::{Board, BoardSdram, HEADER_VOLTS, HeaderPin, LeftAlone};
use super::connectors::{Connector, Socket};
use super::device::{Device, SKEW_ACROSS_BANKS};
use super::signals::{LEDS, OSCILLATOR, PANEL_CLOCK, POWER, Role, Signal};
use crate::error::{refuse, suggest};
use crate::probe::pin::Pin;
use crate::refusal::{Amount, Blamed, Cause, Refusal, Result};
use crate::units::Ps;

/// One bit of a signal, and its place.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub name: String,
    pub group: &'static str,
    pub role: Role,
    pub end: String,
    pub ball: String,
    /// None for what is on the board itself or in a socket, and until it is placed.
    pub header: Option<HeaderPin>,
    pub socket: Option<Socket>,
    pub bank: Option<u32>,
    /// Its bank's.
    pub volts: f64,
    pub pull: Pull,
    /// Whether it is a leg of a pair with a driver of LVDS levels. All of a design's pairs agree.
    pub true_lvds: bool,
}

/// The resistor that a pad needs, to hold an input that nothing drives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pull {
    None,
    Up,
    Down,
}

struct Placer<'a> {
    board: &'a Board,
    pins: Vec<Assignment>,
    /// The socket that the panel is plugged into.
    connector: Option<Connector<'a>>,
    /// The header pins that have the right voltage, and are not that socket's.
    headers: Vec<&'a HeaderPin>,
    /// Outputs take the balls that cannot be inputs first, not last.
    is_crowded: bool,
}

/// Whether a value in `[pins]` leaves its signal out.
pub(crate) fn is_none(board: &Board, header: &str) -> bool {
    let is_it = |name: &str| name.eq_ignore_ascii_case("none");
    is_it(header) && !board.pins.iter().any(|pin| is_it(&pin.header))
}

/// The socket that suits `signals`, unless the user has moved one of its lines to another ball.
fn connector_for<'a>(
    board: &'a Board,
    chosen: &[(String, String)],
    signals: &[Signal],
) -> Option<Connector<'a>> {
    let outputs = || signals.iter().filter(|signal| signal.role.is_output());
    board.connectors().find(|connector| {
        let is_moved = |signal: &Signal| {
            (0..signal.ends.len()).any(|bit| {
                let Some(ball) = connector.ball(signal.pin, bit, signal.ends.len()) else {
                    return false;
                };
                let is_own = |header: &str| {
                    board
                        .pins
                        .iter()
                        .any(|pin| pin.ball == *ball && pin.header.eq_ignore_ascii_case(header))
                };
                chosen.iter().any(|(name, header)| *name == signal.bit_name(bit) && !is_own(header))
            })
        };
        connector.needs.iter().all(|&pin| outputs().any(|signal| signal.pin == pin))
            && !outputs().any(is_moved)
    })
}

/// The default places are part of the public interface: people solder to them.
pub(crate) fn assign_pins(
    board: &Board,
    chosen: &[(String, String)],
    signals: &[Signal],
    notes: &mut Vec<String>,
) -> Result<Vec<Assignment>> {
    let mut place = |is_crowded| {
        let placer = Placer::new(board, connector_for(board, chosen, signals), signals, is_crowded);
        place_all(placer, chosen, signals, notes)
    };
    place(false).or_else(|error| place(true).map_err(|_| error))
}

fn place_all(
    mut placer: Placer,
    chosen: &[(String, String)],
    signals: &[Signal],
    notes: &mut Vec<String>,
) -> Result<Vec<Assignment>> {
    let board = placer.board;
    let needed = placer.pins.iter().filter(|pin| pin.ball.is_empty()).count() as u32;
    let available = placer.headers.len() as u32;
    if needed > available {
        let needs = ("the design needs", Amount::Count(needed, "header pin"));
        let has = match placer.connector.as_ref().map(|connector| connector.socket) {
            Some(Socket::Hdmi) => "beside its HDMI socket it has",
            Some(Socket::Lcd) => "beside its LCD socket it has",
            None => "it has",
        };
        let cause = Cause::short(needs, (has, Amount::Number(available)));
        return Err(Refusal::new(Blamed::Board, cause));
    }
    for (signal, header) in chosen {
        if !placer.pins.iter().any(|pin| pin.name == *signal && pin.socket.is_some()) {
            placer.place_chosen(signal, header)?;
        }
    }
    placer.place_pairs(notes)?;
    let tight_bank = placer.tight_bank();
    let in_tight_bank = |pin: &HeaderPin| pin.bank.is_some() && pin.bank == tight_bank;
    let suits_a_clock = |pin: &HeaderPin| [!pin.global, in_tight_bank(pin), false];

    // The panel's side comes first and leaves room for a source, so changing the source moves none of it.
    let panel_group =
        signals.iter().find(|signal| signal.role.is_tight()).map(|signal| signal.group);
    let is_paired =
        |ball: &str| placer.pins.iter().any(|pin| pin.role.is_paired() && pin.ball == ball);
    let inputs = (placer.headers.iter().copied())
        .filter(|pin| !board.output_only.contains(&pin.ball) && !is_paired(&pin.ball));
    let kept = inputs.min_by_key(|pin| suits_a_clock(pin));
    let is_kept = |pin: &HeaderPin| kept.is_some_and(|kept| kept.global && kept.ball == pin.ball);
    let near_kept =
        |pin: &HeaderPin| pin.bank.is_some() && kept.is_some_and(|kept| kept.bank == pin.bank);
    // The low bits of a colour that a socket has no line for go nowhere, so they wait for what is left.
    let has_socket = placer.connector.is_some();
    let is_spare = |pin: &Assignment| has_socket && pin.role.is_tight() && pin.name.ends_with(']');
    placer.place(
        |pin| pin.role.is_tight() && !is_spare(pin),
        |pin| [!in_tight_bank(pin), is_kept(pin), false],
    )?;
    placer.place(
        |pin| matches!(pin.role, Role::Registered { .. }) && !is_spare(pin),
        |pin| [is_kept(pin), near_kept(pin), !in_tight_bank(pin)],
    )?;
    placer.place(
        |pin| (pin.group == POWER || Some(pin.group) == panel_group) && !is_spare(pin),
        |pin| [is_kept(pin), near_kept(pin), in_tight_bank(pin)],
    )?;

    placer.place(|pin| pin.role == Role::InputClock, suits_a_clock)?;
    let input_bank = placer.banks_of(|role| role == Role::InputClock).next();
    let in_input_bank = |pin: &HeaderPin| pin.bank.is_some() && pin.bank == input_bank;
    placer.place(
        |pin| !pin.role.is_output(),
        |pin| [in_tight_bank(pin), !in_input_bank(pin), false],
    )?;
    let out_of_the_way = |pin: &HeaderPin| [in_tight_bank(pin), in_input_bank(pin), false];
    placer.place(|pin| !matches!(pin.role, Role::Memory { .. }), out_of_the_way)?;
    placer.place(|pin| pin.role.is_input(), out_of_the_way)?;
    placer.place(|_| true, out_of_the_way)?;

    for pin in placer.pins.iter().filter(|pin| pin.role == Role::InputClock) {
        if let Some(header) = pin.header.as_ref().filter(|header| !header.global) {
            notes.push(format!(
                "{} is on header pin {}, which has no global net: its delay depends on routing",
                pin.name, header.header
            ));
        }
    }
    let spare: Vec<&str> = (placer.pins.iter().filter(|pin| is_spare(pin) && pin.header.is_some()))
        .map(|pin| pin.name.as_str())
        .collect();
    if !spare.is_empty() {
        notes.push(format!(
            "the LCD socket has no line for {}: a panel in it shows fewer levels than a simulation does",
            spare.join(", ")
        ));
    }
    for pin in &mut placer.pins {
        pin.bank = board.bank_of(&pin.ball);
        pin.volts = board.bank_volts(pin.bank);
        pin.true_lvds = pin.role.is_paired()
            && (board.pairs.iter())
                .any(|pair| pair.true_lvds && [&pair.p, &pair.n].contains(&&pin.ball));
    }
    Ok(placer.pins)
}

/// The worst skew among the pins whose timing is tight, and its cause in words.
pub(crate) fn tight_skew(pins: &[Assignment], device: &Device) -> (&'static str, Ps) {
    let tight = pins.iter().filter(|pin| pin.role.is_tight() || pin.role.is_paired());
    let banks: Vec<Option<u32>> = tight.map(|pin| pin.bank).collect();
    match banks.iter().all(|bank| bank.is_some() && *bank == banks[0]) {
        true => ("skew in one bank", device.pads.skew_in_bank),
        false => ("assumed skew across banks", SKEW_ACROSS_BANKS.max(device.pads.skew_in_bank)),
    }
}

/// The two pads of a tile share one output clock and one choice of clock edge, which nextpnr
/// wants them to agree on even if only one has a register.
fn can_share_tile(a: Role, b: Role) -> bool {
    let falling = Role::Sampled { falling: true };
    let [a, b] = [a, b].map(|role| if role.is_paired() { Role::TIGHT } else { role });
    match (a, b) {
        (Role::Registered { clock: a, .. }, Role::Registered { clock: b, .. }) => a == b,
        (Role::Memory { both_ways: true, .. }, Role::Sampled { .. })
        | (Role::Sampled { .. }, Role::Memory { both_ways: true, .. }) => false,
        (Role::Memory { .. }, Role::Registered { clock, .. })
        | (Role::Registered { clock, .. }, Role::Memory { .. }) => clock == PANEL_CLOCK,
        _ => (a == falling) == (b == falling),
    }
}

impl<'a> Placer<'a> {
    fn new(
        board: &'a Board,
        connector: Option<Connector<'a>>,
        signals: &[Signal],
        is_crowded: bool,
    ) -> Self {
        let (mut pins, mut sram) = (Vec::new(), board.sram.iter().flat_map(|sram| sram.balls()));
        for signal in signals {
            let mut sdram = board.sdram.iter().flat_map(BoardSdram::lines);
            let sdram = sdram.find(|line| line.0 == signal.name);
            let is_button = signal.role.is_on_board() && signal.pin == board.button_pin();
            let pull = match signal.role {
                Role::PulledUp => Pull::Up,
                _ if is_button && board.button_pressed_high => Pull::Down,
                _ if is_button || signal.pin == Pin::PulledUp => Pull::Up,
                _ => Pull::None,
            };
            for (bit, end) in signal.ends.iter().enumerate() {
                let plugged = (connector.as_ref().filter(|_| signal.role.is_output()))
                    .and_then(|it| Some((it.socket, it.ball(signal.pin, bit, signal.ends.len())?)));
                let ball = match (signal.role, signal.name) {
                    (Role::OnBoard { .. }, OSCILLATOR) => Some(&board.oscillator.ball),
                    (Role::OnBoard { .. }, LEDS) => board.leds.get(bit),
                    (Role::OnBoard { .. }, _) if is_button => board.button.as_ref(),
                    (Role::OnBoard { .. }, _) => board.pulled_up.get(bit),
                    (Role::Memory { on_board: true, .. }, _) => {
                        sdram.map_or_else(|| sram.next(), |(_, balls)| balls.get(bit))
                    }
                    _ => plugged.map(|(_, ball)| ball),
                };
                pins.push(Assignment {
                    name: signal.bit_name(bit),
                    group: signal.group,
                    role: signal.role,
                    end: end.clone(),
                    ball: ball.cloned().unwrap_or_default(),
                    header: None,
                    socket: plugged.map(|(socket, _)| socket),
                    bank: None,
                    volts: HEADER_VOLTS,
                    pull,
                    true_lvds: false,
                });
            }
        }
        let mut placer = Self { board, pins, connector, headers: Vec::new(), is_crowded };
        placer.headers = board.pins.iter().filter(|pin| placer.bar(pin).is_none()).collect();
        placer
    }

    /// Why no signal of this design can go on `header`.
    fn bar(&self, header: &HeaderPin) -> Option<String> {
        let volts = self.board.bank_volts(header.bank);
        if volts != HEADER_VOLTS {
            return Some(format!(
                "this is a {volts} V pin, and tcon's signals are {HEADER_VOLTS} V; choose another pin"
            ));
        }
        let Connector { socket, .. } = self.connector.as_ref().filter(|it| it.has(&header.ball))?;
        Some(format!("the pin is wired to the {socket}, which this design uses"))
    }

    fn is_free(&self, header: &HeaderPin) -> bool {
        self.pins.iter().all(|pin| pin.ball != header.ball)
    }

    fn banks_of(&self, wanted: fn(Role) -> bool) -> impl Iterator<Item = u32> {
        let pins = self.pins.iter().filter(move |pin| wanted(pin.role));
        pins.filter_map(|pin| pin.header.as_ref()?.bank)
    }

    /// The bank that the user began the tight pins in, or else the first with room for them all.
    fn tight_bank(&self) -> Option<u32> {
        if self.connector.is_some() {
            return None;
        }
        let needed = self.pins.iter().filter(|pin| pin.role.is_tight()).count();
        let room = |bank: u32| {
            self.headers.iter().filter(|pin| pin.bank == Some(bank) && self.is_free(pin)).count()
        };
        let mut banks = self.headers.iter().filter_map(|pin| pin.bank);
        // One more than needed, for the pad that a clock's tile may lose.
        (self.banks_of(Role::is_tight).next())
            .or_else(|| banks.find(|&bank| needed > 0 && room(bank) > needed))
    }

    /// Why a signal in this role cannot go on `header`.
    fn objection(&self, role: Role, header: &HeaderPin) -> Option<String> {
        let ball = &header.ball;
        if role.is_input() && self.board.output_only.contains(ball) {
            return Some(format!(
                "ball {ball} cannot be an input, because the PLL uses its input path"
            ));
        }
        if header.beside_on_board && !can_share_tile(role, Role::Output) {
            return Some(format!(
                "ball {ball} shares an I/O tile with a part of the board, so it cannot sample on a falling edge"
            ));
        }
        self.pins.iter().find_map(|other| {
            let place = other.header.as_ref()?;
            if place.ball == *ball {
                return Some(format!("the pin is used twice; {} has it", other.name));
            }
            (place.tile.is_some() && place.tile == header.tile && !can_share_tile(role, other.role)).then(|| {
                format!(
                    "ball {ball} shares an I/O tile with {} on header pin {}, and a tile has one clock",
                    other.name, place.header
                )
            })
        })
    }

    fn put(&mut self, index: usize, header: &HeaderPin) {
        self.pins[index].ball = header.ball.clone();
        self.pins[index].header = Some(header.clone());
    }

    fn place_chosen(&mut self, signal: &str, header: &str) -> Result<()> {
        let (key, value) = (format!("pins.{signal}"), format!("{header:?}"));
        let movable = |pin: &Assignment| !pin.role.is_on_board();
        let Some(index) = self.pins.iter().position(|pin| movable(pin) && pin.name == signal)
        else {
            let names = self.pins.iter().filter(|pin| movable(pin)).map(|pin| &pin.name);
            refuse!(key, value, "the design has no such header signal; {}", suggest(signal, names));
        };
        if self.pins[index].header.is_some() {
            refuse!(key, value, "the signal is given a pin twice");
        }
        let headers = &self.board.pins;
        let Some(place) = headers.iter().find(|pin| pin.header.eq_ignore_ascii_case(header)) else {
            let LeftAlone { balls, why } = &self.board.left_alone;
            if balls.iter().any(|ball| ball.eq_ignore_ascii_case(header)) {
                refuse!(key, value, "this ball must be left alone: {why}; choose another pin");
            }
            let hint = match headers.iter().find(|pin| pin.ball.eq_ignore_ascii_case(header)) {
                Some(pin) => format!("ball {} is header pin {}", pin.ball, pin.header),
                None => {
                    let names: Vec<&str> = self.headers.iter().map(|pin| &*pin.header).collect();
                    format!("it has {}", names.join(" "))
                }
            };
            refuse!(key, value, "the {} has no such header pin; {hint}", self.board.title());
        };
        if let Some(objection) = self.bar(place).or(self.objection(self.pins[index].role, place)) {
            refuse!(key, value, "{objection}");
        }
        self.put(index, place);
        Ok(())
    }

    /// Puts each unplaced signal that is `wanted` on the first free pin of the lowest `rank`. The
    /// PLL's own pads usually come last, because they cannot be read back from a bitstream. Shared
    /// pins come next to last, unless a signal's timing rests on the first test of its `rank`.
    fn place(
        &mut self,
        wanted: impl Fn(&Assignment) -> bool,
        rank: impl Fn(&HeaderPin) -> [bool; 3],
    ) -> Result<()> {
        let waiting = |pin: &Assignment| wanted(pin) && pin.ball.is_empty();
        let Some(first) = self.pins.iter().find(|pin| waiting(pin)) else { return Ok(()) };
        let is_timed = first.role.is_tight() || first.role == Role::InputClock;
        let (mut headers, connectors) =
            (self.headers.clone(), Vec::from_iter(self.board.connectors()));
        headers.sort_by_cached_key(|header| {
            let is_late = self.board.output_only.contains(&header.ball) != self.is_crowded;
            let is_shared =
                header.shared.is_some() || connectors.iter().any(|it| it.has(&header.ball));
            let rank = rank(header);
            (is_late, is_timed && rank[0], is_shared, rank)
        });
        for index in 0..self.pins.len() {
            let pin = &self.pins[index];
            if !waiting(pin) {
                continue;
            }
            let mut free = headers.iter().copied().filter(|header| self.is_free(header));
            let Some(header) = free.find(|header| self.objection(pin.role, header).is_none())
            else {
                let (count, name) = (headers.len(), &pin.name);
                let rule = format!("none of its {count} header pins is left that can take {name}");
                return Err(Refusal::new(Blamed::Board, Cause::Rule(rule)));
            };
            self.put(index, header);
        }
        Ok(())
    }
}
