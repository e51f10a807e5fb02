//! Fresh tables against stored ones.

use crate::{Table, Tables};

/// The relative difference allowed. The engine is right to 1e-8 on any CPU, so this leaves room.
pub const TOLERANCE: f64 = 1e-6;

/// One line for each way in which the tables differ. Rows are counted from 1, below the header.
pub fn differences(stored: &Tables, fresh: &Tables) -> Vec<String> {
    let unknown = stored.iter().filter(|(name, _)| !fresh.0.contains_key(*name));
    let mut found: Vec<String> =
        unknown.map(|(name, _)| format!("table {name}: stored, but not computed")).collect();
    for (name, table) in fresh.iter() {
        match stored.0.get(name) {
            Some(stored) => found.extend(
                table_differences(stored, table)
                    .into_iter()
                    .map(|what| format!("table {name}, {what}")),
            ),
            None => found.push(format!("table {name}: computed, but not stored")),
        }
    }
    found
}

fn table_differences(stored: &Table, fresh: &Table) -> Vec<String> {
    let mut found = Vec::new();
    for (one, other, what) in
        [(stored, fresh, "stored, but not computed"), (fresh, stored, "computed, but not stored")]
    {
        let is_spare = |&(index, column): &(usize, &String)| {
            !other.columns.contains(column) || one.columns[..index].contains(column)
        };
        found.extend(
            one.columns
                .iter()
                .enumerate()
                .filter(is_spare)
                .map(|(_, column)| format!("column {column}: {what}")),
        );
        if one.cells.len() > other.cells.len() {
            let (more, fewer) = (one.cells.len(), other.cells.len());
            found.push(format!("rows {} to {more}: {what}", fewer + 1));
        }
    }
    let place = |column| stored.columns.iter().position(|name| name == column);
    let places: Vec<_> = fresh.columns.iter().map(place).collect();
    for (row, (stored_row, fresh_row)) in (1..).zip(stored.cells.iter().zip(&fresh.cells)) {
        for ((column, place), now) in fresh.columns.iter().zip(&places).zip(fresh_row) {
            let floor = fresh.floors.get(column).copied().unwrap_or(0.0);
            if let Some(before) =
                place.map(|place| &stored_row[place]).filter(|before| !agree(before, now, floor))
            {
                found.push(format!("row {row}, column {column}: stored {before}, computed {now}"));
            }
        }
    }
    found
}

fn agree(stored: &str, fresh: &str, floor: f64) -> bool {
    match (stored.parse::<f64>(), fresh.parse::<f64>()) {
        (Ok(stored), Ok(fresh)) => {
            fresh.is_finite() && (stored - fresh).abs() <= (TOLERANCE * fresh.abs()).max(floor)
        }
        _ => stored == fresh,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tables(name: &str, csv: &str) -> Tables {
        Tables([(name.into(), Table::from_csv(csv.as_bytes()).unwrap())].into())
    }

    #[test]
    fn each_kind_of_difference_is_named() {
        let fresh = tables("t", "set,energy\n1 2,1e30\n3,1e-30\n");
        for (stored, expected) in [
            ("set,energy\n1 2,1.0000005e30\n3,1e-30\n", &[][..]),
            (
                "set,energy\n1 2,1.000002e30\n3,1e-30\n",
                &["row 1, column energy: stored 1.000002e30, computed 1e30"],
            ),
            (
                "set,energy\n1 2,1e30\n3,2e-30\n",
                &["row 2, column energy: stored 2e-30, computed 1e-30"],
            ),
            (
                "set,energy\n1 3,NaN\n3,1e-30\n",
                &[
                    "row 1, column set: stored 1 3, computed 1 2",
                    "row 1, column energy: stored NaN, computed 1e30",
                ],
            ),
            ("set,energy\n1 2,1e30\n", &["rows 2 to 2: computed, but not stored"]),
            ("set,energy\n1 2,1e30\n3,1e-30\n4,0\n", &["rows 3 to 3: stored, but not computed"]),
            (
                "set,cost\n1 2,0\n3,0\n",
                &[
                    "column cost: stored, but not computed",
                    "column energy: computed, but not stored",
                ],
            ),
        ] {
            let expected: Vec<_> = expected.iter().map(|what| format!("table t, {what}")).collect();
            assert_eq!(differences(&tables("t", stored), &fresh), expected);
        }
        assert_eq!(
            differences(&tables("u", "a\n"), &fresh),
            ["table u: stored, but not computed", "table t: computed, but not stored"]
        );
    }

    #[test]
    fn a_floor_forgives_only_what_is_under_it() {
        let mut fresh = tables("t", "x\n0\n");
        fresh.entry("t").set_floor("x", 1e-9);
        assert!(differences(&tables("t", "x\n1e-10\n"), &fresh).is_empty());
        assert_eq!(differences(&tables("t", "x\n1e-8\n"), &fresh).len(), 1);
    }
}
