//! A task's matrices modulo a prime.

use super::field::{Field, Reading};
use crate::linalg::Sparse;
use crate::task::{Ports, Task, Time};

pub(super) struct Operator {
    pub(super) field: Field,
    pub(super) reading: Reading,
    /// A
    pub(super) matrix: Sparse<u32>,
    /// S⁻¹, which a forcing goes through.
    pub(super) inverse_divisors: Vec<u32>,
    /// The number of powers that the time allows.
    pub(super) depth: usize,
}

impl Operator {
    /// The readings under which the span can differ. A multiple of I in A changes no span.
    pub(super) fn readings(task: &Task<'_>) -> &'static [Reading] {
        let (links, own) = (task.system.links.links().map(|link| link.2), &task.system.own);
        let is_uniform = own.iter().all(|&entry| entry == own[0]);
        let own = own.iter().copied().filter(|_| !is_uniform);
        Reading::distinct_for(
            links.chain(own).chain(task.inputs.gains()).chain(task.outputs.gains()),
        )
    }

    /// One for each prime that divides no divisor.
    pub(super) fn for_each_prime(task: &Task<'_>, reading: Reading) -> impl Iterator<Item = Self> {
        Field::all().filter_map(move |field| Self::new(task, field, reading))
    }

    pub(super) fn new(task: &Task<'_>, field: Field, reading: Reading) -> Option<Self> {
        let (system, size) = (&task.system, task.system.size());
        let inverse = |row| match field.sum(system.divisor_terms(row), reading) {
            0 => None,
            divisor => Some(field.power(divisor, -1)),
        };
        let inverse_divisors: Vec<u32> = (0..size).map(inverse).collect::<Option<_>>()?;
        let row = |(row, &inverse): (usize, &u32)| {
            let links = system
                .links
                .row(row)
                .map(move |(column, weight)| (column, field.of(weight, reading)));
            let entries = links.chain([(row, field.sum(system.diagonal_terms(row), reading))]);
            entries.map(move |(column, entry)| (column, field.multiply(entry, inverse)))
        };
        let matrix = Sparse::new(size, inverse_divisors.iter().enumerate().map(row));
        let depth = match system.time {
            Time::Continuous(_) => usize::MAX,
            Time::Discrete(steps) => steps as usize,
        };
        Some(Self { field, reading, matrix, inverse_divisors, depth })
    }

    pub(super) fn size(&self) -> usize {
        self.matrix.row_count()
    }

    pub(super) fn of(&self, value: f64) -> u32 {
        self.field.of(value, self.reading)
    }

    pub(super) fn ports(&self, ports: &Ports) -> Sparse<u32> {
        let inverse = self.field.power(self.of(ports.divisor), -1);
        let entry =
            |&(state, gain): &(usize, f64)| (state, self.field.multiply(self.of(gain), inverse));
        Sparse::new(self.size(), ports.rows().rows().map(|row| row.iter().map(entry)))
    }

    /// The columns of B.
    pub(super) fn inputs(&self, ports: &Ports) -> Vec<Vec<u32>> {
        let column = |entries: &[(usize, u32)]| {
            let mut column = vec![0; self.size()];
            entries.iter().for_each(|&(state, gain)| column[state] = gain);
            column
        };
        self.ports(ports).rows().map(column).collect()
    }
}
