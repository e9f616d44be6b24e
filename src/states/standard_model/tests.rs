//! The amplitudes' state against MadGraph's matrix elements.

use std::path::Path;

use super::*;
use crate::chains::{DecayedEvent, Decays, Family, Pairing};
use crate::decays::{boson, top};
use crate::error::Result;
use crate::formats::InputEvent;
use crate::io::Source;
use crate::pipeline::{Flush, Input, Pass, Visitor};
use crate::spin::Conditional;
use crate::states::Factors;

/// Gives each event's Tr[rho G] over the reference's, less 1, with the lepton as a top's polarimeter.
struct Deviations(StandardModel);

impl Visitor for Deviations {
    type Workspace = (Decays, TreeLevel, Factors, Conditional);
    type Batch = Vec<f64>;

    fn visit(
        &self,
        (decays, tree_level, factors, conditional): &mut Self::Workspace,
        input: &InputEvent,
        out: &mut Vec<f64>,
        _: Flush<Vec<f64>>,
    ) -> Result<()> {
        decays.find(input.particles, Pairing::Unique)?;
        decays.strong_coupling = input.strong_coupling();
        let event = DecayedEvent { particles: input.particles, decays };
        factors.clear();
        assert!(tree_level.add_factor(&self.0, event, 0, factors)?.is_none());
        let (places, state) = factors.get(0);
        conditional.start(state);
        for place in places {
            let resonance = &decays.resonances[place.resonance];
            let analyser = &input.particles[resonance.decay.unwrap().analyser];
            let power = resonance.analysing_power(analyser, self.0.settings.parameters.sin2w());
            let direction = place.view.rest.direction_of(analyser.momentum);
            conditional.contract(
                place.kind,
                &match resonance.species.family() {
                    Family::Top | Family::Tau => top::response(direction * power),
                    Family::Boson => boson::response(power, direction),
                },
            );
        }
        out.push((conditional.trace() * input.weights[0] / input.weights[1] - 1.0).abs());
        Ok(())
    }
}

fn assert_agrees(path: &Path) {
    let name = path.file_name().unwrap().to_str().unwrap().trim_end_matches(".lhe.gz");
    let orders = name.rsplit('_').next().and_then(|end| AskedOrders::named(&format!("sm:{end}")));
    let input = Input::of_file(Source::open(path).unwrap(), 1).unwrap();
    let model = StandardModel::new(Settings::of_run(
        orders.unwrap_or_default(),
        &input.run,
        &input.first_events,
    ));
    let (pass, mut found) =
        (Pass { other_weights: &["density".to_owned()], ..Pass::default() }, Vec::new());
    input
        .visit(&pass, &Deviations(model), |more| {
            found.append(more);
            Ok(())
        })
        .unwrap();
    found.sort_by(f64::total_cmp);
    let (median, worst) = (found[found.len() / 2], found[found.len() - 1]);
    println!(
        "{name}: {} points, off by {median:.1e} in the median and {worst:.1e} at most",
        found.len()
    );
    assert!(if name.starts_with("off_shell") { median < 0.01 } else { worst < 1e-6 }, "{name}");
}

fn assert_all_agree(folder: &Path) {
    let files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() > 3);
    files.iter().for_each(|path| assert_agrees(path));
}

#[test]
fn the_state_is_madgraphs_at_each_point() {
    assert_all_agree(Path::new("data/amplitudes"));
    crate::testing::shared("amplitudes").iter().for_each(|folder| assert_all_agree(folder));
}
