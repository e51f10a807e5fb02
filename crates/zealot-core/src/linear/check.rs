//! What the arguments may be.

use zealot_numbers::{Scalar, Size};

use crate::error::Error;

/// Sums and products of larger numbers could overflow before anything is estimated.
const LARGEST: f64 = 1e100;

pub(super) fn refuse<T>(name: &'static str, expected: String, got: String) -> Result<T, Error> {
    Err(Error::Argument { name, expected, got })
}

pub(super) fn numbers(name: &'static str, values: &[f64]) -> Result<(), Error> {
    // The sum is far quicker than the search.
    if f64::absolute_sum(values).is_under(Size::of(LARGEST)) {
        return Ok(());
    }
    match values.iter().find(|value| value.is_nan() || value.abs() > LARGEST) {
        Some(value) => Err(Error::argument(name, "finite numbers of size up to 1e100", value)),
        None => Ok(()),
    }
}

pub(super) fn vector(
    name: &'static str,
    values: &[f64],
    length: usize,
    each: &str,
) -> Result<(), Error> {
    if values.len() != length {
        let expected = format!("{length} numbers, one for each {each}");
        return refuse(name, expected, values.len().to_string());
    }
    numbers(name, values)
}

/// The length that all the rows have.
pub(super) fn width(name: &'static str, rows: &[Vec<f64>]) -> Result<usize, Error> {
    let width = rows.first().map_or(0, Vec::len);
    match rows.iter().find(|row| row.len() != width) {
        Some(row) => {
            refuse(name, "rows of one length".into(), format!("{width} and {}", row.len()))
        }
        None => Ok(width),
    }
}

/// That of a matrix that is not empty, with these counts of rows and columns where they are given.
pub(super) fn shape(
    name: &'static str,
    found: [usize; 2],
    shape: [Option<usize>; 2],
) -> Result<(), Error> {
    if found.contains(&0) || shape.iter().zip(found).any(|(a, b)| a.is_some_and(|a| a != b)) {
        let expected = match shape {
            [Some(0), _] => "a matrix that is not empty".into(),
            [Some(height), Some(width)] => format!("a square matrix of {height} by {width}"),
            [Some(height), None] => format!("a matrix of {height} rows, one for each state"),
            [None, width] => {
                format!("a matrix of {} columns, one for each state", width.unwrap_or(1))
            }
        };
        return refuse(name, expected, format!("{} by {}", found[0], found[1]));
    }
    Ok(())
}

pub(super) fn square(name: &'static str, rows: &[Vec<f64>], size: usize) -> Result<(), Error> {
    shape(name, [rows.len(), width(name, rows)?], [Some(size); 2])?;
    rows.iter().try_for_each(|row| numbers(name, row))
}

pub(super) fn is_symmetric(rows: &[Vec<f64>]) -> bool {
    (0..rows.len()).all(|i| (0..i).all(|j| rows[i][j] == rows[j][i]))
}
