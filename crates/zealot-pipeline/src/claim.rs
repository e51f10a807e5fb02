//! A statement of the paper's, and its test.

use std::fmt;

use crate::{Result, Tables};

/// The outcome of testing a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The statistic meets the criterion.
    Holds,
    /// It meets only the looser bound.
    PartlyHolds,
    /// It meets neither.
    DoesNotHold,
    /// With these parameters the statistic is not defined.
    Untested,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Holds => "holds",
            Self::PartlyHolds => "partly holds",
            Self::DoesNotHold => "does not hold",
            Self::Untested => "untested",
        })
    }
}

/// When a statistic bears a claim out. The first bound is for "holds", the second for "partly".
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Criterion {
    /// The statistic is at least this.
    AtLeast(f64, f64),
    /// The statistic is at most this.
    AtMost(f64, f64),
    /// The statistic is within these distances of a number that the paper prints, given first.
    Near(f64, f64, f64),
}

impl Criterion {
    /// The verdict on a statistic.
    pub fn judge(self, statistic: f64) -> Verdict {
        let (excess, strict, loose) = match self {
            Self::AtLeast(strict, loose) => (-statistic, -strict, -loose),
            Self::AtMost(strict, loose) => (statistic, strict, loose),
            Self::Near(printed, strict, loose) => ((statistic - printed).abs(), strict, loose),
        };
        match excess {
            _ if !statistic.is_finite() => Verdict::Untested,
            _ if excess <= strict => Verdict::Holds,
            _ if excess <= loose => Verdict::PartlyHolds,
            _ => Verdict::DoesNotHold,
        }
    }

    /// The number that the paper prints, if it prints one.
    pub fn printed(self) -> Option<f64> {
        if let Self::Near(printed, ..) = self { Some(printed) } else { None }
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (words, strict, loose) = match *self {
            Self::AtLeast(strict, loose) => ("≥".into(), strict, loose),
            Self::AtMost(strict, loose) => ("≤".into(), strict, loose),
            Self::Near(printed, strict, loose) => (format!("{printed} ±"), strict, loose),
        };
        let [strict, loose] =
            [strict, loose].map(|bound| crate::Cell::to_text(&bound).replace('-', "−"));
        write!(out, "holds at {words} {strict}")?;
        if loose == strict { Ok(()) } else { write!(out, ", partly at {words} {loose}") }
    }
}

/// A testable statement of the paper's.
#[derive(Clone, Copy)]
pub struct Claim {
    /// A name that is unique within the figure, and stays the same from release to release.
    pub id: &'static str,
    /// The statement, in our words.
    pub statement: &'static str,
    /// The paper's value, or how strongly it puts the matter.
    pub paper: &'static str,
    /// What is measured.
    pub statistic: &'static str,
    /// Set from the paper's wording, never from our result.
    pub criterion: Criterion,
    /// Computes the statistic from the figure's tables.
    pub measure: fn(&Tables) -> Result<f64>,
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    #[test]
    fn each_criterion_gives_each_verdict() {
        for (criterion, statistics) in [
            (Criterion::AtLeast(1.0, 0.5), [1.0, 0.99, 0.4]),
            (Criterion::AtMost(-0.5, -0.2), [-0.9, -0.3, 0.9]),
            (Criterion::Near(10.0, 1.0, 2.0), [9.5, 11.5, 7.0]),
        ] {
            assert_eq!(
                statistics.map(|statistic| criterion.judge(statistic)),
                [Holds, PartlyHolds, DoesNotHold]
            );
            assert_eq!(criterion.judge(f64::NAN), Untested);
        }
    }
}
