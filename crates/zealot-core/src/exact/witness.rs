//! A linear test of whether the gap y − C x(T), left with no signal, lies in a subspace.
//!
//! With w at right angles to the subspace and q = Cᵀw, it asks whether wᵀy = qᵀx(T). In steps that
//! is a rational. In continuous time qᵀx(t) is a sum of polynomials times e^(λt), and by the
//! Lindemann–Weierstrass theorem only the one with λ = 0 can match a rational. So its high
//! derivatives at 0 must vanish, and its Taylor polynomial at T must be wᵀy. Random weights fold
//! these conditions into one.

use zealot_networks::Random;

use super::field::{Field, Reading};
use super::operator::Operator;
use super::span::Span;
use crate::linalg::Sparse;
use crate::task::{Part, Task, Time};

pub(super) struct Witness {
    field: Field,
    reading: Reading,
    /// What each part of the task adds to the test, which is 0 for a gap in the subspace.
    parts: [(Part, u32); 3],
    /// What a unit of forcing, or of the start, at each state takes from it.
    on_forcing: Vec<u32>,
    on_start: Vec<u32>,
    /// What a unit of the target adds.
    normal: Vec<u32>,
}

impl Witness {
    /// In continuous time, the powers of Aᵀ must span at most `order` dimensions from q.
    pub(super) fn new(task: &Task<'_>, operator: &Operator, outputs: &Span, order: usize) -> Self {
        let (field, mut random) =
            (operator.field, Random::new(operator.field.prime.into(), "witness"));
        let (normal, back) = (outputs.normal(&mut random), operator.matrix.transposed());
        let first = field.apply(&operator.ports(&task.outputs).transposed(), &normal);
        let (mut power, mut sum) = (first.clone(), vec![0; operator.size()]);
        let mut add_next = |weight: u32| {
            field.add_scaled(&mut sum, weight, &power);
            power = field.apply(&back, &power);
        };
        let on_start = match task.system.time {
            Time::Discrete(steps)
                if steps / u64::from(steps.ilog2() + 1) > operator.size().pow(2) as u64 / 16 =>
            {
                let power;
                (sum, power) = by_doubling(field, &back, first, steps);
                power
            }
            Time::Discrete(steps) => {
                (0..steps).for_each(|_| add_next(1));
                power
            }
            Time::Continuous(duration) => {
                let (duration, mut weight) = (operator.of(duration), 1);
                for k in 1..=order as u32 {
                    weight = field.multiply(weight, field.multiply(duration, field.power(k, -1)));
                    add_next(weight);
                }
                (0..order).for_each(|_| add_next(random.below(field.prime as usize) as u32));
                let mut on_start = field.apply(&back, &sum);
                field.add_scaled(&mut on_start, 1, &first);
                on_start
            }
        };
        let divided = sum.iter().zip(&operator.inverse_divisors);
        let on_forcing: Vec<u32> = divided.map(|(&a, &b)| field.multiply(a, b)).collect();
        let weighed =
            |weights: &[u32], values: &[f64]| field.weighed(weights, values, operator.reading);
        let forcing =
            task.forcing.iter().map(|&(state, value)| (on_forcing[state], operator.of(value)));
        let parts = [
            (Part::Forcing, field.negate(field.dot(forcing))),
            (Part::Start, field.negate(weighed(&on_start, &task.start))),
            (Part::Target, weighed(&normal, &task.target)),
        ];
        Self { field, reading: operator.reading, parts, on_forcing, on_start, normal }
    }

    fn of_lever(&self, lever: &[usize]) -> u32 {
        lever.iter().fold(0, |sum, &state| self.field.add(sum, self.on_forcing[state]))
    }

    /// Whether the response to the lever lies in the subspace.
    pub(super) fn holds_lever(&self, lever: &[usize]) -> bool {
        self.of_lever(lever) == 0
    }

    /// Whether the gap at this strength does.
    pub(super) fn holds_gap(&self, lever: &[usize], strength: f64) -> bool {
        let field = self.field;
        let base = self.parts.iter().fold(0, |sum, part| field.add(sum, part.1));
        base == field.multiply(field.of(strength, self.reading), self.of_lever(lever))
    }

    /// Whether the gap between these ends does, in place of the task's own and with no forcing.
    pub(super) fn holds_ends(&self, start: &[f64], target: &[f64]) -> bool {
        let weighed = |weights, values| self.field.weighed(weights, values, self.reading);
        weighed(&self.on_start, start) == weighed(&self.normal, target)
    }

    /// What to blame for a gap that does not.
    pub(super) fn culprit(&self) -> Part {
        let culprit = self.parts.iter().find(|part| part.1 != 0 && !self.holds_gap(&[], 0.0));
        culprit.map_or(Part::Lever, |part| part.0)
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
