//! Ratios of weights for the rows of arrays.

use super::counts::{Counts, Weighed, WeighingRules, WeighingWorkspace};
use super::{WeighJob, refuse_wrong_source, report};
use crate::analysis::StateTest;
use crate::decays::AnalysingPowers;
use crate::error::Result;
use crate::formats::lhe::Ending;
use crate::jobs::arrays::Arrays;
use crate::jobs::events::{Events, InputEvent, Visitor};
use crate::jobs::{Columns, Warning, recorded};
use crate::record::Weight;
use crate::remedy::Remedy;

impl Visitor for WeighingRules<'_> {
    type Workspace = WeighingWorkspace;
    /// With the ratios, row by row.
    type Batch = (Weighed, Vec<f64>);

    fn visit(
        &self,
        room: &mut WeighingWorkspace,
        event: InputEvent,
        (weighed, ratios): &mut Self::Batch,
    ) -> Result<()> {
        let nominal = Weight { value: event.weights[0], trials: 1.0 };
        self.weigh(room, event.particles, event.position, nominal, weighed)?;
        ratios.extend(&room.weigher.ratios);
        Ok(())
    }
}

impl WeighJob {
    /// Each new weight over the nominal one. Rows that have passed cuts on the decay products no
    /// longer show their state, and so cannot be tested for it.
    pub fn on_arrays(&self, arrays: &Arrays, tests_source: bool) -> Result<Columns> {
        let (recipe, weights) = self.recipe(None)?;
        recipe.state_requests().try_for_each(|request| arrays.refuse_missing_partons(request))?;
        let mut named: Vec<_> = weights.ids.iter().map(|id| (id.clone(), Vec::new())).collect();
        if arrays.rows() == 0 {
            return Ok(Columns { named, warnings: Vec::new() });
        }
        let target = &recipe.target.requests[0];
        let powers = AnalysingPowers { sin2w: target.viewpoint.sin2w, tops: [1.0; 2] };
        let (mut counts, mut test) =
            (Counts::default(), StateTest::new(&target.kinds, recorded::copies(&[])));
        let rules = WeighingRules { recipe: &recipe, powers };
        arrays.visit(self.analysis.threads, &rules, |(weighed, ratios)| {
            counts.absorb(&mut weighed.counts);
            test.add(&mut weighed.residuals);
            for (at, (_, column)) in named.iter_mut().enumerate() {
                column.extend(ratios.iter().skip(at).step_by(weights.ids.len()));
            }
            ratios.clear();
            Ok(())
        })?;
        let (events, ending) = (Events::Arrays(arrays), Ending::default());
        let mut warnings =
            report::conclude(self, events, &recipe, &weights, &counts, &ending)?.warnings;
        let tested =
            || refuse_wrong_source(&recipe, test).map_err(|error| error.with(Remedy::SkipTheTest));
        if tests_source && !tested()? {
            warnings.push(Warning::SourceUntested(report::source_text(&recipe)));
        }
        Ok(Columns { named, warnings })
    }
}
