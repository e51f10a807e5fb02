//! The nodes of a table, which are known only from its links.

use foldhash::{HashMap, HashMapExt};
use unicode_normalization::UnicodeNormalization;

use crate::read::listing::Listing;
use crate::read::message::{Remark, quoted};
use crate::read::numbers::{starts_with_digit, whole_number};

/// Whole numbers under this go through a table, which is several times faster than hashing.
const TABLE_SIZE: usize = 1 << 24;

#[derive(Default)]
pub(in crate::read) struct Names {
    names: Vec<String>,
    /// One more than the index, or 0 for a number not seen.
    by_number: Vec<u32>,
    by_text: HashMap<String, usize>,
}

impl Names {
    pub(super) fn all(&self) -> &[String] {
        &self.names
    }

    pub(in crate::read) fn index(&mut self, name: &str) -> usize {
        let is_plain = starts_with_digit(name) && !name.starts_with('0') || name == "0";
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
            _ if let Some(&known) = self.by_text.get(name) => known,
            _ => *self.by_text.entry(name.to_owned()).or_insert(next),
        };
        if index == next {
            self.names.push(name.to_owned());
        }
        index
    }

    /// Hands the names over, in numeric order if all are whole numbers.
    pub(in crate::read) fn finish(mut self, listing: &mut Listing) {
        let numbers = self.names.iter().zip(0..).map(|(name, at)| Some((whole_number(name)?, at)));
        let order = numbers.collect::<Option<Vec<_>>>();
        // NumPy and pandas write ids as 1.0 or 1.000e+00, in one column or in both.
        let has_floats = order.is_some() && self.by_text.keys().any(|name| name.contains('.'));
        if !self.by_text.is_empty() && !has_floats {
            listing.remarks.extend(remark_on_look_alikes(&self.names));
        }
        let marks = ["NA", "NaN", "nan", "#N/A", "NULL"];
        if let Some(na) = marks.into_iter().find(|&mark| self.by_text.contains_key(mark)) {
            listing
                .remark(quoted(na) + " is read as a node, though it may stand for a missing one");
        }
        listing.is_by_appearance = order.is_none();
        let Some(mut order) = order else { return listing.name_nodes(self.names) };
        order.sort_unstable();
        let (mut new_index, mut names) = (vec![0; order.len()], Vec::with_capacity(order.len()));
        for spellings in order.chunk_by(|a, b| has_floats && a.0 == b.0) {
            spellings.iter().for_each(|&(_, old)| new_index[old] = names.len() as u32);
            let (number, old) = spellings[0];
            let spelling = std::mem::take(&mut self.names[old]);
            names.push(if has_floats { number.to_string() } else { spelling });
        }
        for entry in &mut listing.entries {
            entry.ends = entry.ends.map(|end| new_index[end as usize]);
        }
        listing.name_nodes(names);
    }
}

/// On two names that differ only in case, spacing, width or a full stop, or as 7 and 07 do.
pub(in crate::read) fn remark_on_look_alikes(names: &[String]) -> Option<Remark> {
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
    let (a, b) = names.iter().find_map(|name| Some((seen.insert(folded(name), name)?, name)))?;
    Some(Remark::new(format!("{} and {} look alike, and are two nodes", quoted(a), quoted(b))))
}
