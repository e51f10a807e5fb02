//! The ways in which a table may be read, and the choice among them.

use crate::read::listing::Listing;
use crate::read::message::{Advice, ReadError, Result};
use crate::read::options::{Options, Setting};

/// How well a layout explains a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// It is absurd on its face, and is not even offered.
    Unlikely,
    /// It is offered if nothing better is read.
    Possible,
    /// It is never read unasked, and keeps a plain reading from being so.
    Likely,
    /// It explains everything, and nothing about it is odd.
    Plain,
    /// The file names it, or has a pattern that only it explains.
    Evident,
}

pub(super) struct Reading<'a> {
    pub(super) fit: Fit,
    /// Why it fits no better.
    pub(super) doubt: Option<ReadError>,
    /// Such as "a matrix".
    pub(super) what: String,
    /// What picks it beyond doubt.
    pub(super) settings: Vec<Setting>,
    /// Reads the whole file, which is only done for a reading that is chosen or offered.
    pub(super) read: Box<dyn FnOnce() -> Result<Listing> + 'a>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        fit: Fit,
        what: &str,
        settings: Vec<Setting>,
        read: impl FnOnce() -> Result<Listing> + 'a,
    ) -> Self {
        Self { fit, doubt: None, what: what.into(), settings, read: Box::new(read) }
    }
}

pub(super) fn best_fit(readings: &[Reading<'_>]) -> Fit {
    readings.iter().map(|reading| reading.fit).max().unwrap_or(Fit::Unlikely)
}

/// Reads the one clear fit, or else fails with the readings that there are.
pub(super) fn decide(mut readings: Vec<Reading<'_>>, options: &Options) -> Result<Listing> {
    readings.sort_by_key(|reading| std::cmp::Reverse(reading.fit));
    let (best, rival) = (best_fit(&readings), best_fit(readings.get(1..).unwrap_or_default()));
    let is_clear =
        best == Fit::Evident && rival < best || best == Fit::Plain && rival < Fit::Likely;
    // The error of a reading that would have been taken says more than a doubt about another.
    let least_to_blame = best.max(Fit::Plain);
    let (mut doubt, mut failure, mut offers) = (None, None, Vec::new());
    for (place, reading) in readings.into_iter().enumerate() {
        doubt = doubt.or(reading.doubt);
        if reading.fit == Fit::Unlikely {
            continue;
        }
        // A bad weight counts against a layout, but not against one column of weights among others.
        let names_weights = reading.settings.iter().any(|own| matches!(own, Setting::Weight(_)));
        let error = match (reading.read)() {
            Ok(listing) if is_clear && place == 0 => return Ok(listing),
            Ok(mut listing) => match listing.bad_weights.pop_first() {
                Some((_, error)) if !options.unweighted && !names_weights => error,
                _ => {
                    let counts = listing.counts(options.directed);
                    let effect = format!("reads {}: {counts}", reading.what);
                    let offer = Advice { settings: reading.settings, effect };
                    offers.extend((!offers.contains(&offer)).then_some(offer));
                    continue;
                }
            },
            Err(error) if error.is_limit => return Err(error),
            Err(error) => error,
        };
        if reading.fit >= least_to_blame || doubt.is_none() && least_to_blame == Fit::Plain {
            failure = failure.or(Some(error));
        }
    }
    let unclear = || ReadError::new("this is ambiguous: the table's layout is not clear");
    let mut error = failure.or(doubt).unwrap_or_else(unclear);
    if !offers.is_empty() {
        error.advice = offers;
    }
    Err(error)
}
