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
}

impl Standing {
    /// `None` if the claim is untested, or if that cannot be told until all choices `were_tried`.
    pub(crate) fn of(finding: &Finding, is_as_stated: bool, were_tried: bool) -> Option<Self> {
        let is_substituted = finding.rests_on.iter().any(|support| support.choice.is_substitute);
        let holds_in_limit = finding.limit.is_some_and(|limit| limit.verdict == Verdict::Holds);
        let depends = finding.depends_on().next().is_some();
        match finding.verdict {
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

    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Wrong => "wrong whatever we choose",
            Self::Partial => "partly holds whatever we choose",
            Self::Depends => "depends on a choice",
            Self::NotAsStated => "cannot be tested as stated",
            Self::HoldsInLimit => "holds in the limit",
            Self::Holds => "holds whatever we choose",
        }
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

/// The sorted findings in a few sentences.
pub(crate) fn abstract_of(findings: &[&Finding]) -> String {
    let sentence = |standing: Standing| {
        let found = findings.iter().filter(|finding| finding.standing == Some(standing));
        let figures = found.clone().map(|finding| finding.figure).dedup().collect_vec();
        let place =
            format!("Fig{}. {}", if figures.len() > 1 { "s" } else { "" }, listing(&figures));
        let count = found.clone().count();
        let [s, is, it] = if count == 1 { ["s", "is", "it"] } else { ["", "are", "them"] };
        let by_chance = found.filter(|finding| finding.depends_only_on_the_draw()).count();
        let text = match standing {
            Standing::Holds => format!("{count} hold{s} whatever we choose"),
            Standing::HoldsInLimit => format!(
                "{count} hold{s} for the endless horizon for which the paper derives {it}, though not at its finite one ({place})"
            ),
            Standing::Partial => {
                format!("{count} hold{s} only in part whatever we choose ({place})")
            }
            Standing::Wrong => format!("{count} {is} wrong whatever we choose ({place})"),
            Standing::Depends => {
                format!("{count} depend{s} on a choice ({by_chance} on the random draw alone)")
            }
            Standing::NotAsStated => format!(
                "{count} cannot be tested as stated, since with the paper's weights most influenced sets put the consensus out of reach ({place})"
            ),
        };
        (count > 0).then_some(text)
    };
    let clauses =
        |standings: [Standing; 2]| standings.into_iter().filter_map(sentence).join(", and ");
    let parts = [
        ("Of these, ", clauses([Standing::Holds, Standing::HoldsInLimit])),
        ("Against the paper, ", clauses([Standing::Wrong, Standing::Partial])),
        ("Of the rest, ", clauses([Standing::Depends, Standing::NotAsStated])),
    ];
    let parts = parts
        .iter()
        .filter(|part| !part.1.is_empty())
        .map(|(start, rest)| format!(" {start}{rest}."));
    format!(
        "We tested {} claim{}, and varied what the paper leaves open over its plausible values, one choice at a time.{}",
        findings.len(),
        if findings.len() == 1 { "" } else { "s" },
        parts.format("")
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
