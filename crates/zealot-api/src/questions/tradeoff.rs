//! The energy against the miss.

use itertools::Itertools;
use zealot_core::{Accuracy, Belief, TradeoffPoint};
use zealot_options::{Spelling, message, rounded};

use super::shared::{comparison, held_belief};
use crate::error::Result;
use crate::input::Task;
use crate::plots;
use crate::report::{Cell, Data, Report, Table};
use crate::summary;

pub(super) struct Tradeoff {
    task: Task,
    /// One for each belief.
    curves: Vec<(Belief, Vec<TradeoffPoint>)>,
    no_zealot: Vec<TradeoffPoint>,
}

impl Tradeoff {
    /// The curve with no zealot is left out unless it `compares`.
    pub(super) fn new(task: Task, given: &[Belief], compares: bool) -> Result<Self> {
        const ABSENT: Belief = Belief::Fixed(0.0);
        let has_zealot = !task.influenced.is_empty();
        let beliefs = match given {
            _ if !has_zealot => vec![ABSENT],
            [] => vec![held_belief(&task, None)],
            _ => given.to_vec(),
        };
        // In continuous time the zealot is absent at z = 0, so one Gramian serves for both.
        let is_joint = compares && has_zealot && !task.is_in_rounds();
        let (solver, asked) =
            (task.solver()?, beliefs.iter().copied().chain(is_joint.then_some(ABSENT)));
        let mut curves = solver.tradeoffs(&task.influenced, &asked.collect_vec())?;
        let no_zealot = match curves.pop_if(|_| is_joint) {
            Some(curve) => curve,
            None if !has_zealot => curves[0].clone(),
            None if compares => solver.tradeoffs(&[], &[ABSENT])?.remove(0),
            None => Vec::new(),
        };
        drop(solver);
        if curves.iter().any(|curve| curve.last().is_some_and(|last| last.miss > 0.0)) {
            task.notice(message!(
                "a smaller miss than the last is out of reach, or takes more digits or more work than a list can spend",
            ));
        }
        Ok(Self { task, curves: beliefs.into_iter().zip(curves).collect(), no_zealot })
    }

    fn points(&self) -> impl Iterator<Item = &TradeoffPoint> {
        self.curves.iter().flat_map(|curve| &curve.1)
    }

    fn accuracy(&self) -> Accuracy {
        let all = self.points().chain(&self.no_zealot);
        all.fold(Accuracy::default(), |worst, point| worst.worst(point.accuracy))
    }
}

impl Report for Tradeoff {
    fn text(&self, spelling: Spelling) -> String {
        let facts = self.task.facts().into_iter().chain([summary::accuracy_line(self.accuracy())]);
        let has_zealot = !self.task.influenced.is_empty();
        let shown = if has_zealot { 0..4 } else { 1..3 };
        let cells = |point: &TradeoffPoint| {
            let alone = self.no_zealot.iter().find(|other| other.miss == point.miss);
            let against = comparison(point.energy, alone.map(|other| other.energy));
            [rounded(point.belief), rounded(point.miss), rounded(point.energy), against]
                [shown.clone()]
            .to_vec()
        };
        let (header, rows) = (
            ["Belief", "Miss", "Energy", "Against no zealot"],
            self.points().map(cells).collect_vec(),
        );
        summary::facts(facts)
            + &summary::table(&header[shown], rows.into_iter(), usize::MAX, spelling)
    }

    fn data(&self) -> Data<'_> {
        let alone = |point: &TradeoffPoint| record! { "miss": point.miss, "energy": point.energy };
        let row = |point: &TradeoffPoint| record! { "belief": point.belief, ..alone(point) };
        record! {
            "tradeoff": self.points().map(row).collect::<Data<'_>>(),
            "no_zealot_tradeoff": self.no_zealot.iter().map(alone).collect::<Data<'_>>(),
            ..self.accuracy().into(),
            ..self.task.data(),
        }
    }

    fn table(&self) -> Result<Table<'_>> {
        let cells = |point: &TradeoffPoint| {
            [point.belief, point.miss, point.energy].map(Cell::Number).to_vec()
        };
        Ok(Table::new(["belief", "miss", "energy"], self.points().map(cells)))
    }

    fn plot(&self) -> Result<String> {
        let points = |curve: &[TradeoffPoint]| {
            curve.iter().map(|point| (point.miss, point.energy)).collect()
        };
        let named = |(belief, curve): &(Belief, Vec<TradeoffPoint>)| match belief {
            Belief::Fixed(belief) => {
                (format!("belief {}", rounded(*belief).replace('-', "−")), points(curve))
            }
            _ => ("optimal belief".into(), points(curve)),
        };
        let curves = self.curves.iter().filter(|_| !self.task.influenced.is_empty());
        Ok(plots::tradeoff(curves.map(named).collect(), points(&self.no_zealot)))
    }
}
