//! The few findings that a reader of the paper must know, in plain words.

use zealot_pipeline::Verdict::{self, DoesNotHold, Holds, PartlyHolds};

use crate::findings::Finding;
use crate::standing::Standing;

/// A finding that is given only while its claims have the verdicts that its words need.
pub(crate) struct Headline {
    pub(crate) lead: &'static str,
    pub(crate) text: &'static str,
    /// Figures, the id of a claim in each of them, and what is found of it.
    basis: &'static [(&'static [u32], &'static str, Basis)],
}

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    AsDrawn(Verdict),
    Overall(Standing),
}

use Basis::{AsDrawn, Overall};

const HEADLINES: [Headline; 6] = [
    Headline {
        lead: "The main results hold.",
        text: "With every node a driver, the paper's formulas give the energy (Figs. 2 and 3), and a zealot with the right belief saves most on a few hubs (Fig. 2). With few drivers, a zealot who opposes the consensus can make it cheaper to reach (Figs. 4, 5 and 7).",
        basis: &[
            (&[2, 3], "formula", Overall(Standing::Holds)),
            (&[2], "hubs-save-most", Overall(Standing::Holds)),
            (&[4, 5, 7], "contrarian-helps", Overall(Standing::Holds)),
        ],
    },
    Headline {
        lead: "A hostile zealot does little harm on the hubs, not the most.",
        text: "With every node a driver, a set that is cheaper than another of its size at one belief is cheaper at every other. On the scale-free network the hubs are the cheapest, up to 40% of the nodes (Fig. 2).",
        basis: &[(&[2], "hubs-hinder-most", Overall(Standing::Wrong))],
    },
    Headline {
        lead: "One driver cannot control the paper's star or ring.",
        text: "With equal weights, most influenced sets put the consensus out of reach. So Figs. 14, 15, 17 and 18 cannot come from the stated method, and ours have unequal weights.",
        basis: &[
            (&[14, 15], "controllable", Overall(Standing::Wrong)),
            (&[14, 15, 17, 18], "length-scaling", Overall(Standing::NotAsStated)),
        ],
    },
    Headline {
        lead: "Opposite beliefs cannot both help.",
        text: "The text on Fig. 7 has every set lower the energy at z = −5 and at z = 5, which no upward parabola allows.",
        basis: &[(&[7], "both-beliefs-help", Overall(Standing::Wrong))],
    },
    Headline {
        lead: "Under conformity a contrarian nearly always hinders, but not always.",
        text: "The abstract's rule holds over many rounds (Figs. 9–11), and has an exception over few (Fig. 12).",
        basis: &[
            (&[9, 10, 11], "contrarian-hinders", AsDrawn(Holds)),
            (&[12], "any-contrarian-hinders", AsDrawn(PartlyHolds)),
        ],
    },
    Headline {
        lead: "Under conformity a supporter makes control free in the limit.",
        text: "At the paper's own horizon it is nearly free, except where a few single nodes are influenced (Figs. 9–11).",
        basis: &[
            (&[9, 10, 11], "zero-minimum", Overall(Standing::HoldsInLimit)),
            (&[9], "zero-minimum", AsDrawn(DoesNotHold)),
        ],
    },
];

/// Those that the findings bear out, which must be on the paper's own parameters.
pub(crate) fn headlines(findings: &[&Finding]) -> Vec<&'static Headline> {
    let is_found = |figure: u32, id: &str, basis: Basis| {
        let mut meant = findings.iter().filter(|one| one.figure == figure && one.claim.id == id);
        meant.any(|one| basis == AsDrawn(one.verdict) || Some(basis) == one.standing.map(Overall))
    };
    let is_borne_out = |headline: &&Headline| {
        let mut all = headline.basis.iter();
        all.all(|&(figures, id, basis)| figures.iter().all(|&figure| is_found(figure, id, basis)))
    };
    HEADLINES.iter().filter(is_borne_out).collect()
}
