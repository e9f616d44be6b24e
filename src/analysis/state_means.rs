//! An event's own state, under the names that `measure` gives what the decays show.

use super::Quoted;
use crate::chains::DecayedEvent;
use crate::decays::boson;
use crate::error::{Error, Result};
use crate::selection::{Query, Region, Selected, SelectedDecay, Selector, WhyUnmatched};
use crate::spin::{SpinKind, parameter_count};
use crate::states::{DecayModels, Evaluation, JointState, Partners, Request};

/// Reused from event to event.
#[derive(Default)]
pub struct StateMeans {
    selector: Selector,
    /// The target on the axes that the state needs.
    own: Selected,
    evaluation: Evaluation,
    state: JointState,
    members: Vec<SelectedDecay>,
}

impl StateMeans {
    /// Finds the state of what was `found`, and notes there if it has none.
    pub fn load(&mut self, of: &Request, event: DecayedEvent, found: &mut Selected) -> Result<()> {
        let query = Query { takes_undecayed: true, ..of.query() };
        self.selector.select(std::iter::once(query), &Region::default(), event, &mut self.own)?;
        of.orient(&mut self.own.decays);
        let missing =
            self.evaluation.run(&of.source, event, &self.own.decays, of.viewpoint.sin2w)?;
        found.selections[0].assumptions = self.evaluation.factors.assumptions;
        let missing = missing.map(|why| WhyUnmatched::no_state(&of.targets, why));
        if let Some(why) =
            missing.or(self.own.selections[0].unmatched.filter(|_| self.own.decays.is_empty()))
        {
            found.give_up(0, why);
            found.decays.clear();
        }
        Ok(())
    }

    /// Appends one set's parameters, its helicity fractions, and the experiments' coefficients.
    pub fn push(
        &mut self,
        event: DecayedEvent,
        set: &[SelectedDecay],
        quoted: Option<Quoted>,
        out: &mut Vec<f64>,
    ) -> Result<()> {
        let Self { evaluation, state, members, .. } = self;
        let mut on_axes_of = |members: &[SelectedDecay]| {
            let is_known = state.reduce(
                &evaluation.factors,
                event,
                members,
                Partners::Traced,
                DecayModels::STANDARD,
            )?;
            state
                .parameters
                .resize(parameter_count(&state.kinds), if is_known { 0.0 } else { f64::NAN });
            Ok::<_, Error>((state.parameters.clone(), state.kinds.clone()))
        };
        out.extend(on_axes_of(set)?.0);

        members.clear();
        members.extend(
            set.iter().map(|member| SelectedDecay { view: member.view.along_flight(), ..*member }),
        );
        let (helicities, kinds) = on_axes_of(members)?;
        // Each fraction is a sum of the operators 1, S3 and T0.
        let fractions = |[one, s3, t0]: [f64; 3]| {
            let (of_one, [left, zero, right]) = ((one - 1.0) / 3.0, boson::fractions(s3, t0));
            [left + of_one, zero + of_one, right + of_one, left + right + 2.0 * of_one]
        };
        for member in (0..kinds.len()).filter(|&member| kinds[member] == SpinKind::One) {
            out.extend(
                &fractions(
                    [0, 3, 4].map(|operator| {
                        helicities[operator * parameter_count(&kinds[member + 1..])]
                    }),
                )[..3],
            );
        }
        if kinds == [SpinKind::One; 2] {
            let of_b = [0, 3, 4].map(|a| fractions([0, 3, 4].map(|b| helicities[9 * a + b])));
            let products = [0, 1, 2, 3].map(|b| fractions(of_b.map(|row| row[b])));
            out.extend((0..4).flat_map(|a| products.map(|column| column[a])));
        }

        let Some(quoted) = quoted else { return Ok(()) };
        match quoted.on_own_axes(event, set) {
            Some(members) => {
                let members = &members[..set.len()];
                quoted.push_coefficients(
                    &on_axes_of(members)?.0,
                    members[0].analyser(event).power,
                    out,
                );
            }
            None => out.extend(quoted.names().iter().map(|_| 0.0)),
        }
        Ok(())
    }
}
