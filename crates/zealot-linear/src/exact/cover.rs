//! A small set of states whose inputs control the system. The smallest is NP-hard to find, so it
//! comes with a lower bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use zealot_numbers::{Radix, parallel};

use super::modular::ModularSystem;
use super::rank_bound::controls_quickly;
use super::span::Span;
use crate::random;
use crate::{Ports, Settings, StateMatrix, System};

/// Up to this size, each step takes the state that adds the most rank.
const GREEDY_SIZE: usize = 400;
/// Up to this size, every input is tested for being needed. Above it, only the first is.
const PRUNED_SIZE: usize = 1500;

/// A set in rising order that includes `given`, and a size under which no set works, which is 1
/// unless it `wants_bound`. `None` if every prime divides a divisor of the system.
pub fn cover(
    system: &System,
    given: &[usize],
    wants_bound: bool,
    settings: &Settings,
) -> Option<(Vec<usize>, usize)> {
    let (mut found, mut least) = (given.to_vec(), 1);
    for &radix in ModularSystem::radices(system) {
        let modular = &ModularSystem::for_each_prime(system, radix).next()?.reporting(settings);
        let first = if found.is_empty() { vec![0] } else { found.clone() };
        if controls_quickly(system, modular, &Ports::picking(&first, modular.size())) {
            found = first;
            continue;
        }
        let start = grown(modular, &Span::new(modular.field, modular.size()), &found);
        if start.is_full() && radix == Radix::Decimal {
            continue;
        }
        let (mut bound, mut added) = (0, Vec::new());
        parallel::both(
            &mut || bound = if wants_bound { lower_bound(modular) } else { 1 },
            &mut || {
                added = complete(&system.matrix, modular, start.clone());
            },
        );
        if found.len() + added.len() > bound {
            let tested =
                if modular.size() <= PRUNED_SIZE { added.len() } else { added.len().min(1) };
            let untested = added.split_off(tested);
            added =
                [needed(modular, &grown(modular, &start, &untested), &added), untested].concat();
        }
        found.extend(added);
        least = least.max(bound);
    }
    found.sort_unstable();
    Some((found, least))
}

/// The span with an input at each of these states.
fn grown(modular: &ModularSystem, span: &Span, states: &[usize]) -> Span {
    let unit = |&one: &usize| (0..modular.size()).map(|state| (state == one).into()).collect();
    let mut grown = span.clone();
    grown.add_chains(modular, states.iter().map(unit).collect());
    grown
}

/// The number of random inputs that control the system. Inputs that may touch every state do at
/// least as well as any that touch one.
fn lower_bound(modular: &ModularSystem) -> usize {
    let mut random = random::below(modular.field.prime);
    let mut span = Span::new(modular.field, modular.size());
    let mut inputs = 0;
    while !span.is_full() {
        let input = (0..modular.size()).map(|_| random());
        span.add_chains(modular, vec![input.collect()]);
        inputs += 1;
    }
    inputs
}

/// The states that fill `span`, in the order chosen.
fn complete(matrix: &StateMatrix, modular: &ModularSystem, mut span: Span) -> Vec<usize> {
    let size = modular.size();
    let (mut added, reversed) = (Vec::new(), matrix.reversed_links());
    let degree = |state| matrix.links.row(state).len() + reversed.row(state).len();
    // A state's gain only falls as the span grows, so an old gain is an upper bound on it.
    let candidates = (0..size).filter(|_| size <= GREEDY_SIZE);
    let mut queue: BinaryHeap<_> =
        candidates.map(|state| (size, degree(state), Reverse(state))).collect();
    while let Some(missing) = span.missing() {
        let (_, degree, Reverse(state)) = queue.pop().unwrap_or((0, 0, Reverse(missing)));
        let grown = grown(modular, &span, &[state]);
        let gain = grown.rank() - span.rank();
        if gain > 0 && (grown.is_full() || queue.peek().is_none_or(|next| gain >= next.0)) {
            span = grown;
            added.push(state);
        } else if gain > 0 {
            queue.push((gain, degree, Reverse(state)));
        }
    }
    added
}

/// A part of `states` that still fills `span`, and from which none can be dropped.
fn needed(modular: &ModularSystem, span: &Span, states: &[usize]) -> Vec<usize> {
    if span.is_full() {
        return Vec::new();
    } else if states.len() <= 1 {
        return states.to_vec();
    }
    let (early, late) = states.split_at(states.len() / 2);
    let early = needed(modular, &grown(modular, span, late), early);
    let late = needed(modular, &grown(modular, span, &early), late);
    [early, late].concat()
}
