//! Whose a finding is: the paper's, or that of a choice of ours.

use itertools::Itertools;
use zealot_pipeline::Verdict;

use crate::findings::Finding;

/// A claim's verdicts over all that was tried, in the order in which the report lists them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Wrong,
    Partial,
    Depends,
    NotAsStated,
    HoldsInLimit,
    Holds,
    ByConstruction,
}

impl Standing {
    /// `None` if the claim is untested, or if that cannot be told until all choices `were_tried`.
    pub(crate) fn of(finding: &Finding, is_as_stated: bool, were_tried: bool) -> Option<Self> {
        let is_substituted = finding.rests_on.iter().any(|support| support.choice.is_substitute);
        let holds_in_limit = finding.limit.is_some_and(|limit| limit.verdict == Verdict::Holds);
        let depends = finding.depends_on().next().is_some();
        match finding.verdict {
            Verdict::Holds if finding.by_construction.is_some() => Some(Self::ByConstruction),
            _ if is_substituted && !is_as_stated => Some(Self::NotAsStated),
            Verdict::PartlyHolds | Verdict::DoesNotHold if holds_in_limit => {
                Some(Self::HoldsInLimit)
            }
            _ if !were_tried => None,
            _ if depends => Some(Self::Depends),
            Verdict::Holds => Some(Self::Holds),
            Verdict::PartlyHolds => Some(Self::Partial),
            Verdict::DoesNotHold => Some(Self::Wrong),
            _ => None,
        }
    }

    /// Whether its claims need a reader's eye.
    pub(crate) fn is_listed(self) -> bool {
        !matches!(self, Self::Holds | Self::ByConstruction)
    }

    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Wrong => "wrong",
            Self::Partial => "partly holds",
            Self::Depends => "depends on a choice",
            Self::NotAsStated => "cannot be tested as stated",
            Self::HoldsInLimit => "holds in the limit",
            Self::Holds => "holds",
            Self::ByConstruction => "true by construction",
        }
    }

    /// The same, and for a verdict that nothing changed, whether anything `was_varied`.
    pub(crate) fn qualified(self, was_varied: bool) -> String {
        let qualifier = match self {
            Self::Wrong | Self::Partial | Self::Holds if was_varied => " whatever we choose",
            Self::Wrong | Self::Partial | Self::Holds => " as stated",
            _ => "",
        };
        format!("{}{qualifier}", self.words())
    }
}

/// "a", "a and b", or "a, b and c".
pub(crate) fn listing(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// How many findings have each standing, in a few sentences.
pub(crate) fn counts(findings: &[&Finding]) -> String {
    let clause = |standing: Standing| {
        let found = findings.iter().filter(|finding| finding.standing == Some(standing));
        let count = found.clone().count();
        let [s, is] = if count == 1 { ["s", "is"] } else { ["", "are"] };
        let figures = found.clone().map(|finding| finding.figure).dedup().collect_vec();
        let place =
            format!("Fig{}. {}", if figures.len() > 1 { "s" } else { "" }, listing(&figures));
        let text = match standing {
            Standing::Holds => format!("{count} hold{s}"),
            Standing::HoldsInLimit => format!("{count} hold{s} in the limit of an endless horizon"),
            Standing::Partial => format!("{count} hold{s} in part ({place})"),
            Standing::Wrong => format!("{count} {is} wrong ({place})"),
            Standing::Depends => format!("{count} depend{s} on a choice"),
            Standing::NotAsStated => format!("{count} cannot be tested as stated ({place})"),
            Standing::ByConstruction => {
                format!("{count} {is} true by construction, and so no support")
            }
        };
        (count > 0).then_some(text)
    };
    let sentence = |start: &str, standings: &[Standing]| {
        let clauses = listing(standings.iter().copied().filter_map(clause));
        if clauses.is_empty() { clauses } else { format!(" {start}{clauses}.") }
    };
    format!(
        "We tested {} claim{}, and varied what the paper leaves open, our reading included, one choice at a time.{}{}{}",
        findings.len(),
        if findings.len() == 1 { "" } else { "s" },
        sentence("For the paper, ", &[Standing::Holds, Standing::HoldsInLimit]),
        sentence("Against it, ", &[Standing::Wrong, Standing::Partial]),
        sentence(
            "Of the rest, ",
            &[Standing::Depends, Standing::NotAsStated, Standing::ByConstruction]
        ),
    )
}

#[cfg(test)]
mod tests {
    use zealot_pipeline::OpenChoice;
    use zealot_pipeline::Verdict::{DoesNotHold, Holds, PartlyHolds, Untested};

    use super::*;
    use crate::findings::{Outcome, Support};

    #[test]
    fn a_claim_is_wrong_only_if_nothing_that_was_tried_bears_it_out() {
        static CHOICE: OpenChoice = OpenChoice::new("nodes", "", &[]);
        let outcome = |verdict| Outcome { measured: 0.0, verdict };
        for (verdict, other, limit, were_tried, expected) in [
            (DoesNotHold, DoesNotHold, None, true, Some(Standing::Wrong)),
            (DoesNotHold, Untested, Some(DoesNotHold), true, Some(Standing::Wrong)),
            (DoesNotHold, DoesNotHold, None, false, None),
            (DoesNotHold, PartlyHolds, None, true, Some(Standing::Depends)),
            (Holds, DoesNotHold, None, true, Some(Standing::Depends)),
            (DoesNotHold, DoesNotHold, Some(Holds), false, Some(Standing::HoldsInLimit)),
            (PartlyHolds, PartlyHolds, None, true, Some(Standing::Partial)),
            (Holds, Holds, Some(Holds), true, Some(Standing::Holds)),
            (Untested, Holds, None, true, None),
        ] {
            let finding = Finding {
                figure: 1,
                claim: &crate::list::FIGURES[0].claims[0],
                place: "",
                by_construction: None,
                measured: 0.0,
                verdict,
                spread: None,
                rests_on: vec![Support {
                    choice: &CHOICE,
                    trials: vec![("6".into(), outcome(other))],
                }],
                limit: limit.map(outcome),
                standing: None,
            };
            assert_eq!(Standing::of(&finding, true, were_tried), expected);
        }
    }
}
