//! Puts the two legs of each differential pair side by side.

use super::Placer;
use crate::error::refuse;
use crate::fpga::board::HeaderPin;
use crate::fpga::signals::Role;
use crate::refusal::{Amount, Blamed, Cause, Refusal, Result};

/// Two header pins that can carry a pair.
#[derive(Clone, Copy)]
struct Site<'a> {
    /// The positive one first.
    legs: [&'a HeaderPin; 2],
    true_lvds: bool,
    /// Lower is better: whether the board shares it, and how far apart its pins are listed.
    cost: (bool, usize),
}

impl<'a> Placer<'a> {
    /// Whether one cell drives both legs, which must then be a pair of the chip's, the right way round.
    fn needs_true_pairs(&self) -> bool {
        self.board.device.pairs.serializer.is_some()
    }

    /// The board's own pairs, or else the two pads of each tile, or else neighbouring pins.
    fn sites(&self) -> Vec<Site<'a>> {
        let (board, headers) = (self.board, &self.headers);
        let site = |places: [usize; 2], true_lvds| {
            let legs = places.map(|place| headers[place]);
            let is_shared = legs.iter().any(|leg| !board.sharers(leg).is_empty());
            Site { legs, true_lvds, cost: (is_shared, places[0].abs_diff(places[1])) }
        };
        let place_of = |ball: &str| headers.iter().position(|pin| pin.ball == ball);
        let in_its_tile = |first: usize| {
            let tile = headers[first].tile?;
            let second = (first + 1..headers.len()).find(|&at| headers[at].tile == Some(tile))?;
            Some(site([first, second], false))
        };
        let mut sites: Vec<Site> = if !board.pairs.is_empty() || self.needs_true_pairs() {
            let pairs = board.pairs.iter();
            pairs
                .filter_map(|it| Some(site([place_of(&it.p)?, place_of(&it.n)?], it.true_lvds)))
                .collect()
        } else if headers.iter().any(|pin| pin.tile.is_some()) {
            (0..headers.len()).filter_map(in_its_tile).collect()
        } else {
            (1..headers.len()).step_by(2).map(|second| site([second - 1, second], false)).collect()
        };
        sites.sort_by_key(|site| site.cost);
        sites
    }

    /// Where each pair's legs are in `self.pins`, the positive one first.
    fn pairs(&self) -> Vec<[usize; 2]> {
        let legs = |negative: bool| {
            let is_it = move |&index: &usize| {
                self.pins[index].role == Role::Paired { negative }
                    && self.pins[index].socket.is_none()
            };
            (0..self.pins.len()).filter(is_it)
        };
        legs(false).zip(legs(true)).map(Into::into).collect()
    }

    /// Completes the pairs that the user began, and places the others with one kind of driver, in
    /// one bank if they fit there.
    pub(super) fn place_pairs(&mut self, notes: &mut Vec<String>) -> Result<()> {
        let is_begun = |legs: &[usize; 2]| legs.iter().any(|&leg| self.pins[leg].header.is_some());
        let (begun, rest): (Vec<_>, Vec<_>) = self.pairs().into_iter().partition(is_begun);
        if begun.is_empty() && rest.is_empty() {
            return Ok(());
        }
        let (mut sites, mut first) = (self.sites(), None::<Site>);
        for legs in begun {
            let site = self.complete(legs, &sites, first, notes)?;
            first = first.or(site);
        }
        let role = Role::Paired { negative: false };
        sites.retain(|site| {
            site.legs.iter().all(|leg| self.objection(role, leg).is_none())
                && first.is_none_or(|first| first.true_lvds == site.true_lvds)
        });
        let like = |model: &Site, any_bank: bool| -> Vec<Site<'a>> {
            let suits = |site: &Site| {
                site.true_lvds == model.true_lvds
                    && (any_bank || site.legs[0].bank == model.legs[0].bank)
            };
            sites.iter().copied().filter(suits).take(rest.len()).collect()
        };
        let groups = [false, true].into_iter().flat_map(|any_bank| {
            first.iter().chain(&sites).map(move |model| (any_bank, model, like(model, any_bank)))
        });
        let groups: Vec<_> = groups.collect();
        let best = groups.iter().filter(|group| group.2.len() == rest.len()).min_by_key(
            |(any_bank, model, group)| {
                let leaves_the_bank = first.is_some_and(|it| it.legs[0].bank != model.legs[0].bank);
                let shared = group.iter().filter(|site| site.cost.0).count();
                let apart: usize = group.iter().map(|site| site.cost.1).sum();
                (!model.true_lvds, *any_bank, leaves_the_bank, shared, apart)
            },
        );
        let Some((.., group)) = best else {
            let most = groups.iter().map(|group| group.2.len()).max().unwrap_or(0) as u32;
            let needs = ("the design needs", Amount::Count(rest.len() as u32, "differential pair"));
            let cause = Cause::short(needs, ("its headers have", Amount::Number(most)));
            return if rest.is_empty() { Ok(()) } else { Err(Refusal::new(Blamed::Board, cause)) };
        };
        for (legs, site) in rest.iter().zip(group) {
            legs.iter().zip(site.legs).for_each(|(&index, header)| self.put(index, header));
        }
        Ok(())
    }

    /// Checks a pair of which the user has placed a leg or both. Gives its site, if it is on one.
    fn complete(
        &mut self,
        legs: [usize; 2],
        sites: &[Site<'a>],
        earlier: Option<Site>,
        notes: &mut Vec<String>,
    ) -> Result<Option<Site<'a>>> {
        let placed = legs.map(|leg| self.pins[leg].header.as_ref().map(|pin| pin.header.clone()));
        let named = usize::from(placed[0].is_none());
        let [name, other] = [named, 1 - named].map(|leg| self.pins[legs[leg]].name.clone());
        let (key, value) =
            (format!("pins.{name}"), format!("{:?}", placed[named].as_ref().unwrap()));
        let turned = (sites.iter().filter(|_| !self.needs_true_pairs()))
            .map(|site| Site { legs: [site.legs[1], site.legs[0]], ..*site });
        let fits = |site: &Site| {
            (0..2).all(|leg| placed[leg].as_ref().is_none_or(|pin| *pin == site.legs[leg].header))
        };
        let Some(site) = sites.iter().copied().chain(turned).find(fits) else {
            if self.needs_true_pairs() {
                let list = sites
                    .iter()
                    .map(|Site { legs: [p, n], .. }| format!(" {}/{}", p.header, n.header));
                let list: String = list.collect();
                refuse!(
                    key,
                    value,
                    "{name} and {other} need a differential pair; as p/n, the board has{list}"
                );
            }
            if placed[1 - named].is_none() {
                refuse!(key, value, "this pin is not in a pair, so give {other} a pin too");
            }
            notes.push(format!(
                "{name} and {other} are not on one pair of pins, which adds to their skew"
            ));
            return Ok(None);
        };
        if earlier.is_some_and(|earlier| earlier.true_lvds != site.true_lvds) {
            refuse!(
                key,
                value,
                "either all of a link's pairs must have true LVDS drivers, or none"
            );
        }
        if placed[1 - named].is_none() {
            let (index, header) = (legs[1 - named], site.legs[1 - named]);
            if let Some(objection) = self.objection(self.pins[index].role, header) {
                refuse!(
                    key,
                    value,
                    "{other} must then have header pin {}, but {objection}",
                    header.header
                );
            }
            self.put(index, header);
        }
        Ok(Some(site))
    }
}
