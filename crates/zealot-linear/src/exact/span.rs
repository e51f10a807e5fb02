//! A subspace modulo a prime, and its growth by B, AB, A²B, ….

use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::{Field, checkpoint};

use super::modular::ModularSystem;

/// Vectors that are reduced together, and rows that wait to be taken out of the earlier ones.
const BLOCK: usize = 64;

/// Rows in reduced echelon form: each is 1 at its own pivot, and 0 before it and at all the others.
#[derive(Clone, Default)]
struct Echelon {
    pivots: Vec<usize>,
    rows: Vec<Vec<u32>>,
}

/// Clones share most of their vectors.
#[derive(Clone)]
pub(super) struct Span {
    pub(super) field: Field,
    size: usize,
    /// The positions that are no pivot of the `settled` rows. Rows are held at these alone.
    free: Vec<usize>,
    settled: Arc<Echelon>,
    /// Newer rows, whose pivots are places among the free positions.
    recent: Echelon,
    /// Whether the powers ran out while the rank was still growing.
    pub(super) cut_short: bool,
}

impl Span {
    pub(super) fn new(field: Field, size: usize) -> Self {
        let (settled, recent) = Default::default();
        Self { field, size, free: (0..size).collect(), settled, recent, cut_short: false }
    }

    pub(super) fn rank(&self) -> usize {
        self.settled.rows.len() + self.recent.rows.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.rank() == self.size
    }

    /// Positions whose entries are independent, and settle all the others.
    pub(super) fn pivots(&self) -> impl Iterator<Item = usize> {
        let recent = self.recent.pivots.iter().map(|&place| self.free[place]);
        self.settled.pivots.iter().copied().chain(recent).sorted()
    }

    /// The places of the free positions that are no recent pivot either.
    fn open(&self) -> impl Iterator<Item = usize> {
        (0..self.free.len()).filter(|place| !self.recent.pivots.contains(place))
    }

    /// A position whose unit vector is certainly not in the span.
    pub(super) fn missing(&self) -> Option<usize> {
        self.open().next().map(|place| self.free[place])
    }

    pub(super) fn basis(&self) -> impl Iterator<Item = Vec<u32>> {
        let pivots = self.settled.pivots.iter().map(Some).pad_using(self.rank(), |_| None);
        self.settled.rows.iter().chain(&self.recent.rows).zip(pivots).map(|(row, pivot)| {
            let mut whole = vec![0; self.size];
            self.free.iter().zip(row).for_each(|(&position, &entry)| whole[position] = entry);
            pivot.inspect(|&&position| whole[position] = 1);
            whole
        })
    }

    /// A random vector among those at right angles to the span.
    pub(super) fn normal(&self, random: &mut dyn FnMut() -> u32) -> Vec<u32> {
        let (mut all, mut normal) = (self.clone(), vec![0; self.size]);
        all.settle();
        let free = all.free.iter().map(|_| random()).collect_vec();
        all.free.iter().zip(&free).for_each(|(&position, &entry)| normal[position] = entry);
        for (&pivot, row) in all.settled.pivots.iter().zip(&all.settled.rows) {
            let product = self.field.dot(row.iter().copied().zip(free.iter().copied()));
            normal[pivot] = self.field.negate(product);
        }
        normal
    }

    /// Adds the vectors and their images, one power at a time.
    pub(super) fn add_chains(&mut self, modular: &ModularSystem, mut chains: Vec<Vec<u32>>) {
        // A chain that falls into the span stays in it, unless earlier chains were cut short.
        let (keep_all, depth, mut done) = (self.cut_short, modular.depth.min(self.size + 1), 0);
        while done < depth && !chains.is_empty() {
            // Chains that have lasted so long will mostly last as long again.
            let powers = done.min(BLOCK / chains.len()).clamp(1, depth - done);
            let mut vectors = Vec::new();
            for _ in 0..powers {
                let images = chains.iter().map(|one| self.field.apply(&modular.matrix, one));
                let images = images.collect();
                vectors.append(&mut std::mem::replace(&mut chains, images));
            }
            let mut last = self.insert(&vectors).into_iter().skip(vectors.len() - chains.len());
            chains.retain(|_| last.next() == Some(true) || keep_all);
            modular.settings.report("exact rank", 53, self.rank(), self.size);
            if self.is_full() {
                return;
            }
            done += powers;
        }
        self.cut_short |= self.clone().insert(&chains).contains(&true);
    }

    /// Returns, for each vector in turn, whether the rank grew.
    pub(super) fn insert(&mut self, vectors: &[Vec<u32>]) -> Vec<bool> {
        let (field, mut grew) = (self.field, Vec::new());
        for block in vectors.chunks(BLOCK) {
            checkpoint();
            let mut rests = self.settled.reduced(field, block, &self.free);
            grew.extend(rests.drain(..).map(|rest| self.recent.insert(field, rest)));
            if self.recent.rows.len() >= BLOCK {
                self.settle();
            }
        }
        grew
    }

    /// Takes the recent rows out of the settled ones, and joins them.
    fn settle(&mut self) {
        let (open, mut recent) = (self.open().collect_vec(), std::mem::take(&mut self.recent));
        recent.rows.iter_mut().for_each(|row| *row = open.iter().map(|&at| row[at]).collect());
        let mut rows = recent.reduced(self.field, &self.settled.rows, &open);
        rows.append(&mut recent.rows);
        let pivots = recent.pivots.iter().map(|&place| self.free[place]);
        let pivots = self.settled.pivots.iter().copied().chain(pivots).collect();
        self.settled = Arc::new(Echelon { pivots, rows });
        self.free = open.iter().map(|&place| self.free[place]).collect();
    }
}

impl Echelon {
    /// What is left of the vectors at the positions `kept`, which are those of its rows.
    fn reduced(&self, field: Field, vectors: &[Vec<u32>], kept: &[usize]) -> Vec<Vec<u32>> {
        let (mut rests, factors): (Vec<Vec<u32>>, Vec<Vec<u32>>) = vectors
            .iter()
            .map(|vector| {
                let factors = self.pivots.iter().map(|&pivot| field.negate(vector[pivot]));
                (kept.iter().map(|&position| vector[position]).collect(), factors.collect())
            })
            .unzip();
        field.add_products(&mut rests, &factors, &self.rows);
        rests
    }

    /// For rows that are held whole. Returns whether the rank grew.
    fn insert(&mut self, field: Field, mut vector: Vec<u32>) -> bool {
        let take_out = |from: &mut [u32], pivot: usize, row: &[u32]| {
            let factor = field.negate(from[pivot]);
            if factor != 0 {
                field.add_scaled(&mut from[pivot..], factor, &row[pivot..]);
            }
        };
        self.pivots.iter().zip(&self.rows).for_each(|(&at, row)| take_out(&mut vector, at, row));
        let Some(pivot) = vector.iter().position(|&entry| entry != 0) else { return false };
        let mut row = vec![0; vector.len()];
        field.add_scaled(&mut row, field.power(vector[pivot], -1), &vector);
        self.rows.iter_mut().for_each(|earlier| take_out(earlier, pivot, &row));
        self.pivots.push(pivot);
        self.rows.push(row);
        true
    }
}
