//! Random links whose ends are node i with a probability proportional to i^(−skew).
//!
//! A skew of 0 is the Erdős–Rényi model with a fixed number of links.

use foldhash::{HashSet, HashSetExt};

use super::forest::Forest;
use super::{GenerateError, MAX_LINKS, argument};
use crate::Random;

type Pairs = Vec<(usize, usize)>;

/// Drawing again stops after this many links in all, which is a few seconds.
const REDRAW_BUDGET: f64 = 6e7;

/// The links of a connected network, and how many of them had to be moved to connect it.
pub(super) fn connected(
    nodes: usize,
    degree: f64,
    skew: f64,
    seed: u64,
) -> Result<(Pairs, usize), GenerateError> {
    let size = nodes as f64;
    let links = (size * degree / 2.0).round();
    if !(size - 1.0..=size * (size - 1.0) / 2.0).contains(&links) {
        let least = 2.0 * (size - 1.0) / size;
        let expected =
            format!("{least:.3} to {} for a connected network of {nodes} nodes", nodes - 1);
        return Err(argument("degree", expected, degree));
    } else if links > MAX_LINKS as f64 {
        return Err(GenerateError::TooLarge);
    }
    let ends = Ends::new(nodes, skew);
    let mut random = Random::new(seed, "links");
    // The number of isolated nodes is near Poisson, so a draw has none about once in e^mean.
    let expected_tries = ends.expected_isolated(links).exp();
    let affordable = REDRAW_BUDGET / links;
    let mut tries_left = if expected_tries < affordable { affordable as usize } else { 0 };
    let mut seen = Seen::new(nodes, links as usize);
    loop {
        let mut pairs = ends.draw_pairs(links as usize, &mut seen, &mut random);
        if tries_left > 0 && has_isolated_node(nodes, &pairs) {
            tries_left -= 1;
            continue;
        }
        let mut forest = Forest::new(nodes);
        let on_cycles: Vec<usize> = (0..pairs.len())
            .filter(|&index| !forest.join(pairs[index].0, pairs[index].1))
            .collect();
        let strays = nodes - 1 - (pairs.len() - on_cycles.len());
        if strays > 0 && tries_left > 0 {
            tries_left -= 1;
            continue;
        }
        let largest = forest.largest_root();
        let (main, others): (Vec<usize>, Vec<usize>) =
            (0..nodes).partition(|&node| forest.root(node) == largest);
        let stray_roots = others.into_iter().filter(|&node| forest.root(node) == node);
        for (stray, &index) in stray_roots.zip(on_cycles.iter().rev()) {
            pairs[index] = (stray, main[random.below(main.len())]);
        }
        return Ok((pairs, strays));
    }
}

/// Most draws fail this way, which is quicker to see than their components.
fn has_isolated_node(nodes: usize, pairs: &Pairs) -> bool {
    let mut is_isolated = vec![true; nodes];
    pairs.iter().for_each(|&(a, b)| (is_isolated[a], is_isolated[b]) = (false, false));
    is_isolated.contains(&true)
}

/// The pairs drawn so far.
enum Seen {
    /// A word for each 64 pairs. Small networks are drawn again thousands of times.
    Bits {
        words: Vec<u64>,
        nodes: usize,
    },
    Hashed(HashSet<u64>),
}

impl Seen {
    fn new(nodes: usize, links: usize) -> Self {
        match nodes.saturating_mul(nodes).div_ceil(64) {
            words if words <= 8 * links => Self::Bits { words: vec![0; words], nodes },
            _ => Self::Hashed(HashSet::with_capacity(links)),
        }
    }

    fn clear(&mut self) {
        match self {
            Self::Bits { words, .. } => words.fill(0),
            Self::Hashed(set) => set.clear(),
        }
    }

    /// Returns whether the pair is new.
    #[inline]
    fn insert(&mut self, low: usize, high: usize) -> bool {
        match self {
            Self::Bits { words, nodes } => {
                let place = low * *nodes + high;
                let (word, bit) = (&mut words[place / 64], 1 << (place % 64));
                std::mem::replace(word, *word | bit) & bit == 0
            }
            Self::Hashed(set) => set.insert((low as u64) << 32 | high as u64),
        }
    }
}

/// The distribution of a link's end, sampled in constant time by Walker's alias method.
struct Ends {
    probabilities: Vec<f64>,
    /// For each slot: the chance of keeping its own node, and the node to take otherwise.
    slots: Vec<(f64, usize)>,
}

impl Ends {
    fn new(nodes: usize, skew: f64) -> Self {
        let mut probabilities: Vec<f64> = (1..=nodes).map(|i| (i as f64).powf(-skew)).collect();
        let total: f64 = probabilities.iter().sum();
        probabilities.iter_mut().for_each(|probability| *probability /= total);
        let mut slots: Vec<(f64, usize)> =
            probabilities.iter().enumerate().map(|(node, p)| (p * nodes as f64, node)).collect();
        let (mut short, mut full): (Vec<usize>, Vec<usize>) =
            (0..nodes).partition(|&node| slots[node].0 < 1.0);
        while let (Some(taker), Some(&giver)) = (short.pop(), full.last()) {
            slots[taker].1 = giver;
            slots[giver].0 -= 1.0 - slots[taker].0;
            if slots[giver].0 < 1.0 {
                short.extend(full.pop());
            }
        }
        Self { probabilities, slots }
    }

    fn expected_isolated(&self, links: f64) -> f64 {
        self.probabilities.iter().map(|probability| (-2.0 * links * probability).exp()).sum()
    }

    fn draw(&self, random: &mut Random) -> usize {
        let slot = random.below(self.slots.len());
        let (keep, other) = self.slots[slot];
        std::hint::select_unpredictable(random.unit() <= keep, slot, other)
    }

    fn draw_pairs(&self, links: usize, seen: &mut Seen, random: &mut Random) -> Pairs {
        seen.clear();
        let mut pairs = Vec::with_capacity(links);
        while pairs.len() < links {
            let (a, b) = (self.draw(random), self.draw(random));
            if a != b && seen.insert(a.min(b), a.max(b)) {
                pairs.push((a, b));
            }
        }
        pairs
    }
}
