//! How a finding is marked, and the lists of those that need a reader's eye.

use itertools::Itertools;
use zealot_pipeline::Verdict;

use super::Section;
use crate::findings::{Finding, brief};
use crate::standing::Standing;

/// A finding's standing, or its verdict if it has none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    Sorted(Standing),
    Judged(Verdict),
}

impl Label {
    pub(super) fn of(finding: &Finding) -> Self {
        finding.standing.map_or(Self::Judged(finding.verdict), Self::Sorted)
    }

    /// Its verdict, unless that could not have been another.
    pub(super) fn as_drawn(finding: &Finding) -> Self {
        match finding.standing {
            Some(certain @ Standing::ByConstruction) => Self::Sorted(certain),
            _ => Self::Judged(finding.verdict),
        }
    }

    pub(super) fn words(self) -> String {
        match self {
            Self::Sorted(standing) => standing.words().into(),
            Self::Judged(verdict) => verdict.to_string(),
        }
    }

    /// Its class in the style sheet, and a sign that needs no colour.
    pub(super) fn look(self) -> (&'static str, &'static str) {
        match self {
            Self::Judged(Verdict::Holds) | Self::Sorted(Standing::Holds) => ("holds", "✓"),
            Self::Judged(Verdict::PartlyHolds) | Self::Sorted(Standing::Partial) => ("partly", "~"),
            Self::Judged(Verdict::DoesNotHold) | Self::Sorted(Standing::Wrong) => ("fails", "✗"),
            Self::Sorted(Standing::HoldsInLimit) => ("holds", "∞"),
            Self::Sorted(Standing::Depends) => ("depends", "±"),
            Self::Sorted(Standing::NotAsStated) => ("untested", "∅"),
            Self::Sorted(Standing::ByConstruction) => ("untested", "≡"),
            Self::Judged(_) => ("untested", "?"),
        }
    }

    /// Those that occur, in order.
    pub(super) fn all(sections: &[Section]) -> Vec<Self> {
        sections
            .iter()
            .flat_map(|section| &section.findings)
            .map(Self::of)
            .sorted()
            .dedup()
            .collect()
    }
}

/// An entry of a list: its figure, and plain text.
pub(super) type Entry<'a> = (&'a Section, String);

/// A heading and its entries for each label, but for those of claims that hold or are untested.
pub(super) fn lists(sections: &[Section]) -> Vec<(String, Vec<Entry<'_>>)> {
    let is_listed = |label: &Label| match *label {
        Label::Sorted(standing) => standing.is_listed(),
        Label::Judged(verdict) => matches!(verdict, Verdict::PartlyHolds | Verdict::DoesNotHold),
    };
    let list = |label: Label| {
        let entries = sections.iter().flat_map(|section| {
            entries(section, label).into_iter().map(move |text| (section, text))
        });
        (capitalised(&label.words()), entries.collect())
    };
    Label::all(sections).into_iter().filter(is_listed).map(list).collect()
}

fn entries(section: &Section, label: Label) -> Vec<String> {
    let findings = section.findings.iter().filter(|finding| Label::of(finding) == label);
    let entry = |finding: &Finding| match (label, finding.dependence()) {
        (Label::Sorted(Standing::Depends), Some(dependence)) => {
            format!(
                "{} It {} as drawn, and {dependence}.",
                finding.claim.statement, finding.verdict
            )
        }
        (Label::Sorted(Standing::Wrong | Standing::Partial), _) => {
            let measured = format!("{}: {}", finding.claim.statistic, brief(finding.measured));
            let standing = capitalised(&finding.standing_words().unwrap_or_default());
            format!("{} {standing} ({measured}).", finding.claim.statement)
        }
        _ => finding.claim.statement.into(),
    };
    match (label, &section.as_stated) {
        // The reason is the figure's, and is given once.
        (Label::Sorted(Standing::NotAsStated), Some(result)) => {
            vec![format!(
                "{result} So {} of its claims are judged only on the figure as we draw it.",
                findings.count()
            )]
        }
        _ => findings.map(entry).collect(),
    }
}

pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
