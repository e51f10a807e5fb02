//! A system's matrices modulo a prime.

use zealot_numbers::{Field, Radix, Sparse};

use crate::{Ports, Settings, System};

pub(super) struct ModularSystem {
    pub(super) field: Field,
    pub(super) radix: Radix,
    /// A
    pub(super) matrix: Sparse<u32>,
    /// R⁻¹, which a forcing goes through.
    pub(super) inverse_divisors: Vec<u32>,
    /// The number of powers that the time allows.
    pub(super) depth: usize,
    /// Who hears how a span grows.
    pub(super) settings: Settings,
}

impl ModularSystem {
    /// The radices under which the span can differ. A multiple of I in A changes no span.
    pub(super) fn radices(system: &System) -> &'static [Radix] {
        let (links, own) =
            (system.matrix.links.rows().flatten().map(|link| link.1), &system.matrix.own);
        let is_uniform = own.iter().all(|&entry| entry == own[0]);
        let own = own.iter().filter(|_| !is_uniform).chain(&system.matrix.anchors).copied();
        Radix::distinct_for(
            links.chain(own).chain(system.inputs.gains()).chain(system.outputs.gains()),
        )
    }

    /// One for each prime that divides no divisor.
    pub(super) fn for_each_prime(system: &System, radix: Radix) -> impl Iterator<Item = Self> {
        Field::all().filter_map(move |field| Self::new(system, field, radix))
    }

    pub(super) fn new(system: &System, field: Field, radix: Radix) -> Option<Self> {
        let (System { matrix, .. }, size) = (system, system.states());
        let inverse = |row| match field.sum(matrix.divisor_terms(row), radix) {
            0 => None,
            divisor => Some(field.power(divisor, -1)),
        };
        let inverse_divisors: Vec<u32> = (0..size).map(inverse).collect::<Option<_>>()?;
        let row = |(row, &inverse): (usize, &u32)| {
            let links = matrix
                .links
                .row(row)
                .iter()
                .map(move |&(column, weight)| (column, field.of(weight, radix)));
            let entries = links.chain([(row, field.sum(matrix.diagonal_terms(row), radix))]);
            entries.map(move |(column, entry)| (column, field.multiply(entry, inverse)))
        };
        let matrix = Sparse::new(size, inverse_divisors.iter().enumerate().map(row));
        let depth = if system.is_discrete() { system.horizon as usize } else { usize::MAX };
        Some(Self { field, radix, matrix, inverse_divisors, depth, settings: Settings::default() })
    }

    /// Only a large system has progress worth showing.
    pub(super) fn reporting(self, settings: &Settings) -> Self {
        if self.size() > 1000 { Self { settings: settings.clone(), ..self } } else { self }
    }

    pub(super) fn size(&self) -> usize {
        self.matrix.row_count()
    }

    pub(super) fn of(&self, value: f64) -> u32 {
        self.field.of(value, self.radix)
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
