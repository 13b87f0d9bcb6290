//! The inference rules over categories with features, for three strategies.
//!
//! ```text
//! Items     [A → α • β, σ, i, j], where σ binds the rule's variables, and [C, i, j]
//! Goal      [C, 0, n], where C unifies with a start category
//!
//! scan      [A → α • w β, σ, i, j]              ⊢  [A → α w • β, σ, i, j+1]   if token j is w
//! complete  [A → α • B β, σ, i, k], [C, k, j]   ⊢  [A → α B • β, τ, i, j]     if Bσ and C unify by τ
//! skip      the same, for a C that covers no words
//! finish    [A → γ •, σ, i, j]                  ⊢  [Aσ, i, j]
//!
//! predict   [A → α • B β, σ, i, j]              ⊢  [C → • γ, ∅, j, j]         if C may unify with B
//! project   [C, i, j]                           ⊢  [A → B • β, τ, i, j]       if B and C unify by τ
//! ```
//!
//! Earley's parser has `predict`. It passes no bindings down, so that it always ends (Shieber, 1985).
//! The left-corner parser has `project`, for the rules that are wanted at i. CKY has it for all, and
//! finishes each span before any that holds it. Lexical entries are begun by their words in all three.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{FeatureChart, Found, Strategy, Waiter};
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Label, Link, NetworkId as NodeId, Sym, Want};
use crate::parse::features::nullable::Empties;
use crate::parse::features::trace;
use crate::parse::{How, Observer};

impl FeatureChart<'_> {
    /// Settles what may begin at the current position.
    pub(super) fn expect(
        &mut self,
        empties: &Empties,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let outline = &self.features.outline;
        let mut slots = outline.no_slots();
        match self.strategy {
            Strategy::Cky => {}
            Strategy::LeftCorner => {
                for &slot in &self.expected {
                    if !slots.contains(slot) {
                        slots.union_with(outline.corners(slot));
                    }
                }
                self.wanted.push(slots);
            }
            Strategy::Earley => {
                let mut predicted = FixedBitSet::with_capacity(self.features.rules.len());
                while let Some(slot) = self.expected.pop() {
                    let fillers = if slots.put(slot) {
                        &[]
                    } else {
                        outline.fillers.get(slot)
                    };
                    for rule in fillers.iter().filter(|rule| !predicted.put(rule.index())) {
                        meter.step(1)?;
                        self.predict(empties.by_rule.get(rule.index()), empties, observer);
                    }
                }
            }
        }
        Ok(())
    }

    fn predict(&mut self, entries: &[u32], empties: &Empties, observer: &mut impl Observer) {
        for &at in entries {
            let (item, want) = empties.entries[at as usize];
            let waits = self.wait(Waiter {
                item,
                start: self.end,
                want,
                clashes: 0,
            });
            if waits {
                let span = (self.end, self.end);
                trace::item(observer, How::Predict, &self.store, want.from, span, true);
            }
        }
    }

    /// Says whether the next token lets it wait.
    fn wait(&mut self, waiter: Waiter) -> bool {
        let position = waiter.want.position;
        let clashes = waiter.clashes + self.next_token.clashes_to_begin(position);
        if clashes > self.allowed {
            return false;
        }
        self.waiting.add(position.sym, waiter);
        if clashes == 0 && position.sym.cat().is_some() {
            self.expected.push(position.slot);
        }
        true
    }

    /// Takes in one symbol of the token before the current position.
    pub(super) fn read(
        &mut self,
        sym: Sym,
        empties: &Empties,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let start = self.end - 1;
        let Some(word) = sym.word() else {
            let category = self.store.bare(CatId::new(sym.index(0)));
            let id = self.network.add(Label::Constituent(category), start, 1);
            self.here.insert((Label::Constituent(category), start), id);
            self.schedule(id);
            trace::constituent(
                observer,
                &self.store,
                category,
                None,
                (start, self.end),
                true,
            );
            return Ok(());
        };
        self.complete(sym, start, Found::default(), meter, observer)?;
        if let (Some(entries), false) = (
            empties.by_symbol.get(&sym),
            self.strategy == Strategy::Earley,
        ) {
            self.project(entries, start, Found::default(), empties, meter, observer)?;
        }
        // The latest is worked off first.
        for &rule in self.features.by_word.get(word.index()).iter().rev() {
            let begun = self.store.begin(rule)?;
            for at in self.store.wants_of(begun) {
                let waiter = Waiter {
                    item: NodeId::NOTHING,
                    start,
                    want: self.store.wants[at],
                    clashes: 0,
                };
                if waiter.want.position.sym == sym {
                    meter.step(1)?;
                    self.advance(How::Scan, &waiter, Found::default(), observer)?;
                }
            }
        }
        Ok(())
    }

    /// Moves the dot of each item that waits at `start` over what has been found from there.
    fn complete(
        &mut self,
        sym: Sym,
        start: u32,
        found: Found,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let how = match self.strategy {
            _ if sym.word().is_some() => How::Scan,
            Strategy::Cky => How::Combine,
            _ => How::Complete,
        };
        let mut cursor = self.waiting.first(start as usize, sym);
        while let Some(waiter) = self.waiting.next(&mut cursor) {
            meter.step(1)?;
            self.advance(how, &waiter, found, observer)?;
        }
        Ok(())
    }

    /// Begins the rules of these entries with what has been found.
    fn project(
        &mut self,
        entries: &[u32],
        start: u32,
        found: Found,
        empties: &Empties,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        meter.step(entries.len())?;
        for &at in entries {
            let (item, want) = &empties.entries[at as usize];
            let clashes = u8::from(!self.is_wanted(want, start));
            if clashes <= self.allowed {
                let waiter = Waiter {
                    item: *item,
                    start,
                    want: *want,
                    clashes,
                };
                self.advance(How::Project, &waiter, found, observer)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn is_wanted(&self, want: &Want, start: u32) -> bool {
        let Some(wanted) = self.wanted.get(start as usize) else {
            return true;
        };
        let fills = self.features.outline.filled_by(want.rule);
        !self.features.rules[want.rule].is_phrasal || !fills.is_disjoint(wanted)
    }

    /// Moves one dot over one daughter that ends here, if they unify and the rule can then go on.
    #[inline]
    fn advance<O: Observer>(
        &mut self,
        how: How,
        waiter: &Waiter,
        found: Found,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let Waiter {
            item, start, want, ..
        } = waiter;
        let span = (*start, self.end);
        let below = self.network.nodes[found.node].clashes;
        let ahead = self
            .next_token
            .clashes_to_go_on(&self.features.rules[want.rule], want.dot);
        let Some(spare) = self.allowed.checked_sub(waiter.clashes + below + ahead) else {
            return Ok(());
        };
        let daughter = self.network.category(found.node);
        let moved = if self
            .features
            .layout
            .fits_but_for(want.signature, found.signature, spare)
        {
            self.store.advance(want, daughter)?
        } else {
            None
        };
        let Some((to, clashes)) = moved.filter(|&(_, clashes)| clashes <= spare) else {
            trace::clash(observer, how, &self.store, want, daughter, span);
            return Ok(());
        };
        let link = Link {
            left: *item,
            right: found.node,
        };
        let clashes = self.network.nodes[*item].clashes + below + clashes;
        let is_new = self.add(Label::Item(to), *start, clashes, link)?;
        trace::item(observer, how, &self.store, to, span, is_new);
        Ok(())
    }

    pub(super) fn work_off(
        &mut self,
        id: NodeId,
        empties: &Empties,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        meter.step(1)?;
        let node = self.network.nodes[id];
        let Label::Constituent(category) = node.label else {
            self.go_on(id, empties, meter, observer)?;
            return self.finish(id, observer);
        };
        let own = self.store.category(category);
        let found = Found {
            node: id,
            signature: own.signature,
        };
        self.complete(own.cat.into(), node.start, found, meter, observer)?;
        if self.strategy == Strategy::Earley {
            return Ok(());
        }
        let entries = self.begun_by.entry(category).or_insert_with(|| {
            let entries = empties.by_symbol.get(&own.cat.into()).into_iter().flatten();
            let may_fit = |&at: &u32| {
                let (_, want) = &empties.entries[at as usize];
                self.features
                    .layout
                    .fits_but_for(want.signature, own.signature, self.allowed)
            };
            entries.copied().filter(may_fit).collect()
        });
        let entries = Arc::clone(entries);
        self.project(&entries, node.start, found, empties, meter, observer)
    }

    /// Makes an item wait for each daughter that can come next, and steps over the empty ones.
    fn go_on(
        &mut self,
        item: NodeId,
        empties: &Empties,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let node = self.network.nodes[item];
        for at in self.store.wants_of(self.network.item(item)) {
            let want = self.store.wants[at];
            let is_unwanted = self.allowed > 0 && !self.is_wanted(&want, node.start);
            let waiter = Waiter {
                item,
                start: node.start,
                want,
                clashes: node.clashes + u8::from(is_unwanted),
            };
            self.wait(waiter);
            if let Some(cat) = want.position.sym.cat()
                && (self.allowed > 0 || self.features.outline.is_nullable(want.position.slot))
            {
                for &(node, signature) in empties.constituents.get(cat.index()) {
                    meter.step(1)?;
                    self.advance(How::Skip, &waiter, Found { node, signature }, observer)?;
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, item: NodeId, observer: &mut impl Observer) -> Result<(), Stop> {
        let node = self.network.nodes[item];
        let dotted = self.store.dotted(self.network.item(item));
        let (rule, Some(mut mother)) = (dotted.rule, dotted.mother) else {
            return Ok(());
        };
        let cat = self.features.rules[rule].lhs;
        if !self.next.can_end(cat) {
            return Ok(());
        }
        for span in &self.narrowings {
            if let Some(wanted) = &span.features
                && (span.start, span.end) == (node.start, self.end)
                && span.cats.contains(&cat)
            {
                mother = self.store.narrowed(wanted, mother).unwrap_or(mother);
            }
        }
        let link = Link {
            left: item,
            right: NodeId::NOTHING,
        };
        let is_new = self.add(Label::Constituent(mother), node.start, node.clashes, link)?;
        trace::constituent(
            observer,
            &self.store,
            mother,
            Some(rule),
            (node.start, self.end),
            is_new,
        );
        Ok(())
    }
}
