//! The nodes of an edge table, which are known only from its links.

use foldhash::{HashMap, HashMapExt};
use unicode_normalization::UnicodeNormalization;

use crate::read::listing::Listing;
use crate::read::quoted;

/// Whole numbers under this go through a table, which is several times faster than hashing.
const TABLE_SIZE: usize = 1 << 24;

#[derive(Default)]
pub(super) struct Names {
    names: Vec<String>,
    /// One more than the index, or 0 for a number not seen.
    by_number: Vec<u32>,
    by_text: HashMap<String, usize>,
}

impl Names {
    pub(super) fn index(&mut self, name: &str) -> usize {
        let is_plain =
            name.starts_with(|c: char| c.is_ascii_digit() && (c != '0' || name.len() == 1));
        let next = self.names.len();
        let index = match name.parse::<usize>() {
            Ok(number) if is_plain && number < TABLE_SIZE => {
                if number >= self.by_number.len() {
                    self.by_number.resize(number + 1, 0);
                }
                if self.by_number[number] == 0 {
                    self.by_number[number] = next as u32 + 1;
                }
                self.by_number[number] as usize - 1
            }
            _ => self
                .by_text
                .get(name)
                .copied()
                .unwrap_or_else(|| *self.by_text.entry(name.to_owned()).or_insert(next)),
        };
        if index == next {
            self.names.push(name.to_owned());
        }
        index
    }

    /// Two names that differ only in case, spacing, width or a full stop, or in how a number is spelt.
    fn look_alikes(&self) -> Option<(&String, &String)> {
        let mut seen = HashMap::new();
        let folded = |name: &String| match name.parse::<f64>() {
            Ok(number) if number.abs() < 1e15 => number.to_string(),
            _ => name
                .trim_end_matches('.')
                .nfkc()
                .filter(|c| !c.is_whitespace())
                .flat_map(char::to_lowercase)
                .collect(),
        };
        self.names.iter().find_map(|name| Some((seen.insert(folded(name), name)?, name)))
    }

    /// Hands the names over, in numeric order if all are whole numbers.
    pub(super) fn finish(mut self, listing: &mut Listing) {
        if let Some((a, b)) = (!self.by_text.is_empty()).then(|| self.look_alikes()).flatten() {
            listing.notices.push(format!(
                "{} and {} look alike, and are two nodes",
                quoted(a),
                quoted(b)
            ));
        } else if !self.by_text.is_empty() {
            // NumPy and pandas write the ids beside weights as 1.0 or 1.000e+00.
            let whole = |name: &String| {
                name.parse::<f64>().ok().filter(|number| {
                    name.contains('.') && number.fract() == 0.0 && number.abs() < 1e15
                })
            };
            if let Some(numbers) = self.names.iter().map(whole).collect::<Option<Vec<_>>>() {
                self.names = numbers.iter().map(f64::to_string).collect();
            }
        }
        let numbers = self
            .names
            .iter()
            .enumerate()
            .map(|(index, name)| Some((name.parse::<i64>().ok()?, index)));
        let Some(mut order) = numbers.collect::<Option<Vec<_>>>() else {
            return listing.name_nodes(self.names);
        };
        order.sort_unstable();
        let mut new_index = vec![0; order.len()];
        (0..).zip(&order).for_each(|(new, &(_, old))| new_index[old] = new);
        listing
            .entries
            .iter_mut()
            .for_each(|entry| entry.ends = entry.ends.map(|end| new_index[end as usize]));
        listing.name_nodes(
            order.into_iter().map(|(_, old)| std::mem::take(&mut self.names[old])).collect(),
        );
    }
}
