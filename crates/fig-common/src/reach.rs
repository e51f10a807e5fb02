//! The sets that put the consensus out of the drivers' reach, and what is said of them.

use itertools::Itertools;
use zealot_core::{Belief, Error, Solver};
use zealot_pipeline::{Result, Rows, Tables};
use zealot_plot::Sheet;

use crate::marks::signed;
use crate::sets::Set;
use crate::statistics::extent;

/// The table of those sets. It is there only if there are some.
pub const OUT_OF_REACH: &str = "out_of_reach";

/// The most sets that a sentence names, and the most characters of each.
const NAMED: (usize, usize) = (5, 60);

/// Why a set has no parabola.
#[derive(Debug)]
pub struct Refusal {
    /// The least root mean square miss at the belief that was asked about.
    pub least_miss: f64,
    pub(crate) rank: usize,
    pub(crate) error: Error,
}

impl Refusal {
    /// `None` if the consensus is within reach at `belief`, and at every other.
    pub fn of(solver: &Solver<'_>, set: &Set, belief: f64) -> Result<Option<Self>> {
        // What is missed is affine in the belief, so a set that meets two beliefs meets them all.
        for tried in [belief, 2.0 * belief.abs() + 1.0] {
            let Err(error) = solver.check_reach(&set.nodes, Belief::Fixed(tried)) else { continue };
            let Error::Uncontrollable { rank, ref obstacle, .. } = error else {
                return Err(error.into());
            };
            let miss = if tried == belief { obstacle.least_miss } else { Some(0.0) };
            return Ok(Some(Self { least_miss: miss.unwrap_or(f64::NAN), rank, error }));
        }
        Ok(None)
    }
}

/// The rows of the sets that were left out, if any were, and a sentence that counts them.
fn count(tables: &Tables) -> Result<Option<(Rows<'_>, String)>> {
    let Ok(rows) = tables.rows(OUT_OF_REACH) else { return Ok(None) };
    let (out, drawn) = (rows.texts("size")?.len(), tables.rows("sets")?.texts("size")?.len());
    let verb = if out == 1 { "puts" } else { "put" };
    let all = out + drawn;
    Ok(Some((
        rows,
        format!("Left out: {out} of the {all} sets, which {verb} the consensus out of reach."),
    )))
}

/// The sheet, with a note on what it leaves out.
pub fn noted(mut sheet: Sheet, tables: &Tables) -> Result<Sheet> {
    if let Some((_, count)) = count(tables)? {
        sheet = sheet.add_note(format!("{count} See {OUT_OF_REACH}.csv."));
    }
    if tables.rows("baseline")?.number("no_zealot_energy")?.is_nan() {
        sheet = sheet.add_note(
            "With no zealot the consensus is out of reach, so there is no line for that.",
        );
    }
    Ok(sheet)
}

/// How many sets were left out, by how much they miss, and the first few by name.
pub fn left_out(tables: &Tables) -> Result<Option<String>> {
    let Some((rows, count)) = count(tables)? else { return Ok(None) };
    let sets = rows.texts("influenced")?;
    let braced = |set: &&str| match set.char_indices().nth(NAMED.1) {
        Some((end, _)) => format!("{{{}…}}", &set[..end]),
        None => format!("{{{set}}}"),
    };
    let more = if sets.len() > NAMED.0 { ", and more" } else { "" };
    Ok(Some(format!(
        "{count} {} {OUT_OF_REACH}.csv names them: {}{more}.",
        misses(&rows)?,
        sets.iter().take(NAMED.0).map(braced).join(", "),
    )))
}

/// The range of the column `least_miss`, as a sentence.
pub fn misses(rows: &Rows<'_>) -> Result<String> {
    let (least, most) = extent(&rows.numbers("least_miss")?);
    if least.is_nan() {
        return Ok("Their least miss is too costly to find.".into());
    }
    let digits = |miss: f64| signed(format!("{miss:.2e}").parse().unwrap_or(miss));
    Ok(format!(
        "At z = {} their least miss, as a root mean square over the nodes, is {}.",
        signed(rows.number("belief")?),
        [least, most].map(digits).iter().dedup().join(" to "),
    ))
}
