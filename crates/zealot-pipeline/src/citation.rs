//! Where the paper makes a claim, and how its sentence can be read.

use crate::{Claim, Criterion, Result, Tables};

/// Another reading of a claim's sentence, as natural as the one that the claim tests.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Reading {
    /// What sets it apart, as a phrase such as "over single sets".
    pub words: &'static str,
    /// Set from the paper's wording, as the claim's own is.
    pub criterion: Criterion,
    /// Computes its statistic from the figure's tables.
    pub measure: fn(&Tables) -> Result<f64>,
}

impl Reading {
    /// The reading with this test.
    pub const fn new(
        words: &'static str,
        criterion: Criterion,
        measure: fn(&Tables) -> Result<f64>,
    ) -> Self {
        Self { words, criterion, measure }
    }
}

/// A claim with its place in the paper.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[must_use]
pub struct Cited {
    /// The claim.
    pub claim: Claim,
    /// The section or caption that makes it.
    pub place: &'static str,
    /// The other readings. Each is decided from the text, never from its verdict.
    pub readings: &'static [Reading],
    /// Why no network could make it fail, if none could. It is then no support for the paper.
    pub by_construction: Option<&'static str>,
}

impl Claim {
    /// The claim as the paper makes it in this place.
    pub const fn at(self, place: &'static str) -> Cited {
        Cited { claim: self, place, readings: &[], by_construction: None }
    }
}

impl Cited {
    /// The same with these other [`Self::readings`].
    pub const fn or_read(self, readings: &'static [Reading]) -> Self {
        Self { readings, ..self }
    }

    /// The same, true [`Self::by_construction`] for this reason.
    pub const fn true_because(self, reason: &'static str) -> Self {
        Self { by_construction: Some(reason), ..self }
    }

    /// Each other reading's words, and the claim as it is then tested.
    pub fn as_otherwise_read(&self) -> impl Iterator<Item = (&'static str, Claim)> {
        self.readings.iter().map(|&Reading { words, criterion, measure }| {
            (words, Claim { criterion, measure, ..self.claim })
        })
    }
}

/// A figure's claims, with their places and without. [`claims!`](crate::claims) makes it.
#[derive(Clone, Copy)]
pub struct Claims {
    pub(crate) cited: &'static [Cited],
    pub(crate) plain: &'static [Claim],
}

impl Claims {
    #[doc(hidden)]
    pub const fn new(cited: &'static [Cited], plain: &'static [Claim]) -> Self {
        Self { cited, plain }
    }

    #[doc(hidden)]
    pub const fn plain<const COUNT: usize>(cited: &[Cited]) -> [Claim; COUNT] {
        let (mut plain, mut index) = ([cited[0].claim; COUNT], 1);
        while index < COUNT {
            plain[index] = cited[index].claim;
            index += 1;
        }
        plain
    }
}

/// The [`Claims`] of one or more [`Cited`].
#[macro_export]
macro_rules! claims {
    ($($cited:expr),+ $(,)?) => {{
        const CITED: &[$crate::Cited] = &[$($cited),+];
        $crate::Claims::new(CITED, &const { $crate::Claims::plain::<{ CITED.len() }>(CITED) })
    }};
}
