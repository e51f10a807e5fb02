//! A linear test of whether the gap y − C x(T), left with no signal, lies in a subspace.
//!
//! With w at right angles to the subspace and q = Cᵀw, it asks whether wᵀy = qᵀx(T). In steps that
//! is a rational. In continuous time qᵀx(t) is a sum of polynomials times e^(λt), and by the
//! Lindemann–Weierstrass theorem only the one with λ = 0 can match a rational. So its high
//! derivatives at 0 must vanish, and its Taylor polynomial at T must be wᵀy. Random weights fold
//! these conditions into one.

use zealot_numbers::{Field, Radix, Sparse};

use super::modular::ModularSystem;
use super::span::Span;
use crate::random;
use crate::{Culprit, System, Task};

pub(super) type GapTerms = [(Culprit, u32); 3];

pub(super) struct Witness {
    field: Field,
    radix: Radix,
    /// What the system's forcing adds to the test, which is 0 for a gap in the subspace.
    of_forcing: u32,
    /// The same for the anchors, which count with the start.
    of_anchors: u32,
    /// What a unit of forcing, or of the start, at each state takes from it.
    on_forcing: Vec<u32>,
    on_start: Vec<u32>,
    /// What a unit of the target adds.
    normal: Vec<u32>,
}

impl Witness {
    /// In continuous time, the powers of Aᵀ must span at most `order` dimensions from q.
    pub(super) fn new(
        system: &System,
        modular: &ModularSystem,
        outputs: &Span,
        order: usize,
    ) -> Self {
        let (field, mut random) = (modular.field, random::below(modular.field.prime));
        let (normal, back) = (outputs.normal(&mut random), modular.matrix.transposed());
        let first = field.apply(&modular.ports(&system.outputs).transposed(), &normal);
        let (mut power, mut sum) = (first.clone(), vec![0; modular.size()]);
        let mut add_next = |weight: u32| {
            field.add_scaled(&mut sum, weight, &power);
            power = field.apply(&back, &power);
        };
        let on_start = match system.is_discrete().then_some(system.finite_horizon() as u64) {
            Some(steps)
                if steps / u64::from(steps.ilog2() + 1) > modular.size().pow(2) as u64 / 16 =>
            {
                let power;
                (sum, power) = by_doubling(field, &back, first, steps);
                power
            }
            Some(steps) => {
                (0..steps).for_each(|_| add_next(1));
                power
            }
            None => {
                let (duration, mut weight) = (modular.of(system.finite_horizon()), 1);
                for k in 1..=order as u32 {
                    weight = field.multiply(weight, field.multiply(duration, field.power(k, -1)));
                    add_next(weight);
                }
                (0..order).for_each(|_| add_next(random()));
                let mut on_start = field.apply(&back, &sum);
                field.add_scaled(&mut on_start, 1, &first);
                on_start
            }
        };
        let divided = sum.iter().zip(&modular.inverse_divisors);
        let on_forcing: Vec<u32> = divided.map(|(&a, &b)| field.multiply(a, b)).collect();
        let forcing =
            system.forcing.iter().map(|&(state, value)| (on_forcing[state], modular.of(value)));
        let of_forcing = field.negate(field.dot(forcing));
        let anchors = itertools::izip!(&on_forcing, &system.matrix.anchors, &system.anchor_values)
            .map(|(&on, &weight, &value)| {
                (field.multiply(on, modular.of(weight)), modular.of(value))
            });
        let of_anchors = field.negate(field.dot(anchors));
        Self { field, radix: modular.radix, of_forcing, of_anchors, on_forcing, on_start, normal }
    }

    /// What each part of the task adds to the test, but for its disturbance.
    pub(super) fn terms(&self, task: Task<'_>) -> GapTerms {
        let weighed = |weights, values| self.field.weighed(weights, values, self.radix);
        let of_start = self.field.negate(weighed(&self.on_start, task.start));
        [
            (Culprit::Forcing, self.of_forcing),
            (Culprit::Start, self.field.add(of_start, self.of_anchors)),
            (Culprit::Target, weighed(&self.normal, task.target)),
        ]
    }

    /// What a unit amplitude takes from it.
    pub(super) fn of_disturbance(&self, disturbed: &[usize]) -> u32 {
        disturbed.iter().fold(0, |sum, &state| self.field.add(sum, self.on_forcing[state]))
    }

    /// Whether the gap of these terms lies in the subspace at this amplitude.
    pub(super) fn holds_gap(&self, terms: &GapTerms, disturbed: &[usize], amplitude: f64) -> bool {
        let Self { field, radix, .. } = *self;
        let sum = terms.iter().fold(0, |sum, term| field.add(sum, term.1));
        sum == field.multiply(field.of(amplitude, radix), self.of_disturbance(disturbed))
    }
}

/// Σₖ Mᵏ v for k under `steps`, and the next Mᵏ v, by dense squaring.
fn by_doubling(
    field: Field,
    matrix: &Sparse<u32>,
    vector: Vec<u32>,
    steps: u64,
) -> (Vec<u32>, Vec<u32>) {
    let size = vector.len();
    let unit = |one: usize| (0..size).map(|row| u32::from(row == one)).collect::<Vec<_>>();
    let times = |columns: &[Vec<u32>], vector: &[u32]| {
        let mut product = vec![0; size];
        columns
            .iter()
            .zip(vector)
            .for_each(|(column, &entry)| field.add_scaled(&mut product, entry, column));
        product
    };
    // M to the power of the bit's weight, and the sum for that many steps.
    let mut columns: Vec<_> = (0..size).map(|column| field.apply(matrix, &unit(column))).collect();
    let (mut stretch, mut sum, mut power) = (vector.clone(), vec![0; size], vector);
    for bit in 0..=steps.ilog2() {
        if steps >> bit & 1 == 1 {
            (sum, power) = (times(&columns, &sum), times(&columns, &power));
            field.add_scaled(&mut sum, 1, &stretch);
        }
        let later = times(&columns, &stretch);
        field.add_scaled(&mut stretch, 1, &later);
        columns = columns.iter().map(|column| times(&columns, column)).collect();
    }
    (sum, power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubling_gives_what_single_steps_do() {
        let field = Field::all().next().unwrap();
        let matrix = Sparse::new(3, [[(0, 2), (1, 7)], [(2, 5), (0, 1)], [(1, 3), (2, 9)]]);
        let (mut sum, mut power) = (vec![0; 3], vec![1, 4, 6]);
        for steps in 1..70 {
            field.add_scaled(&mut sum, 1, &power);
            power = field.apply(&matrix, &power);
            assert_eq!(
                by_doubling(field, &matrix, vec![1, 4, 6], steps),
                (sum.clone(), power.clone())
            );
        }
    }
}
