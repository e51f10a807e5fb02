//! A lower bound on the rank of a symmetric system, from sparse products alone.

use zealot_numbers::Radix;

use super::modular::ModularSystem;
use crate::{Ports, Settings, System, random};

/// Whether the reachable states are shown to have at least this dimension.
pub(crate) fn reaches_rank(system: &System, rank: usize) -> bool {
    let modular = ModularSystem::for_each_prime(system, Radix::Decimal).next();
    modular.is_some_and(|modular| mixture_reaches(&modular, &system.inputs, rank))
}

/// Whether a large system is shown to be controlled by these inputs, as generic weights make it.
pub(super) fn controls_quickly(system: &System, modular: &ModularSystem, inputs: &Ports) -> bool {
    let is_sparse = system.matrix.links.entry_count() < system.states().pow(2) / 32;
    let may_pay = system.states() > Settings::SMALL_SYSTEM && is_sparse;
    may_pay && system.matrix.is_symmetric && mixture_reaches(modular, inputs, system.states())
}

/// Lanczos's recurrence, from one mixture of the inputs, gives independent vectors until one has no
/// length.
fn mixture_reaches(modular: &ModularSystem, inputs: &Ports, rank: usize) -> bool {
    let (field, mut random) = (modular.field, random::below(modular.field.prime));
    let weights: Vec<u32> = (0..inputs.count()).map(|_| random()).collect();
    let divisors: Vec<u32> =
        modular.inverse_divisors.iter().map(|&inverse| field.power(inverse, -1)).collect();
    // A is symmetric in this product.
    let product = |a: &[u32], b: &[u32]| {
        field.dot(
            itertools::izip!(a, b, &divisors)
                .map(|(&a, &b, &divisor)| (a, field.multiply(b, divisor))),
        )
    };
    let mut latest = field.apply(&modular.ports(inputs).transposed(), &weights);
    let (mut earlier, mut earlier_square) = (vec![0; latest.len()], 1);
    rank <= modular.depth
        && (0..rank).all(|_| {
            let (square, mut next) =
                (product(&latest, &latest), field.apply(&modular.matrix, &latest));
            let ratio = |above: u32, below: u32| {
                field.negate(field.multiply(above, field.power(below, -1)))
            };
            let along = ratio(product(&next, &latest), square);
            field.add_scaled(&mut next, along, &latest);
            field.add_scaled(&mut next, ratio(square, earlier_square), &earlier);
            (earlier, earlier_square) = (std::mem::replace(&mut latest, next), square);
            square != 0
        })
}
