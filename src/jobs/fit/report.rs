//! What `fit` found, as JSON and as a figure.

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::analysis::fit::{Fit, Template};
use crate::analysis::{Binning, Cut, Estimate, Sample};
use crate::jobs::observe::Context;
use crate::plot;
use crate::plot::Figure;
use crate::requests::Analysis;
use crate::selection::Basis;

pub struct Fitted {
    pub analysis: Analysis,
    pub binning: Binning,
    pub data: Sample,
    pub templates: Vec<Template>,
    pub fit: Fit,
    /// a_LL + a_RR - a_LR - a_RL, for two tops whose templates have those names.
    pub correlation: Option<Estimate>,
    /// For one top, on each axis that has a template along it and one against it.
    pub polarisation: Vec<(String, Estimate)>,
    /// The data's, with the warnings of all samples.
    pub context: Context,
}

impl Fitted {
    pub fn fraction(&self, template: usize) -> Estimate {
        self.fit.combination(|at| f64::from(at == template))
    }

    pub fn title(&self) -> String {
        let Analysis { targets, cut: Cut { min_pt, max_eta }, ranges, .. } = &self.analysis;
        let basis = match self.context.viewpoint.basis {
            Basis::Helicity => String::new(),
            other => format!(" of the {} basis", other.name()),
        };
        format!(
            "{targets} on the {} axis{basis}; frame {}, pT ≥ {min_pt} GeV{}{}",
            self.binning.axis_names(),
            self.context.frames(),
            max_eta.map_or(String::new(), |eta| format!(", |eta| ≤ {eta}")),
            ranges.iter().map(|range| format!("; {range}")).collect::<String>()
                + &self.context.other_modes()
        )
    }

    pub(super) fn figure(&self) -> Figure {
        let title = self.title().replace(", pT ≥ 0 GeV", "").replace("|eta|", "|η|");
        plot::fitted(
            &title,
            &self.analysis.targets,
            &self.binning,
            &self.data,
            &self.templates,
            &self.fit,
        )
    }
}

impl Serialize for Fitted {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        as_json(self).serialize(serializer)
    }
}

fn as_json(fitted: &Fitted) -> Value {
    let Fitted { data, templates, fit, .. } = fitted;
    let samples = || {
        [("data", data)].into_iter().chain(templates.iter().map(|t| (t.name.as_str(), &t.sample)))
    };
    let of_samples = |value: fn(&Sample) -> Value| {
        samples().map(|(name, sample)| (name.to_owned(), value(sample))).collect::<Map<_, _>>()
    };
    let fractions: Map<_, _> = templates
        .iter()
        .enumerate()
        .map(|(at, t)| (t.name.clone(), json!(fitted.fraction(at))))
        .collect();
    let covariance: Vec<Vec<f64>> =
        fit.covariance.row_iter().map(|row| row.iter().copied().collect()).collect();
    json!({
        "fractions": fractions,
        "efficiencies": of_samples(|sample| json!(sample.efficiency())),
        "C": fitted.correlation,
        "polarisation": fitted.polarisation.iter().map(|(name, found)| (name.clone(), json!(found))).collect::<Map<_, _>>(),
        "sum": fit.combination(|_| 1.0),
        "chi2": fit.chi_square,
        "ndf": fit.degrees_of_freedom,
        "covariance": covariance,
        "events": of_samples(|sample| json!(sample.events)),
        "axis": fitted.binning.axis_names(),
        "bins": fitted.binning.per_cosine,
        "histograms": of_samples(|sample| json!(sample.bins.as_slice())),
        "interference": fit.interference.as_slice(),
        "folded": fit.folded,
        "frame": fitted.context.frames(),
        "basis": fitted.context.viewpoint.basis.name(),
    })
}
