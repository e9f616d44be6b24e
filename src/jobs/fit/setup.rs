//! What a fit is asked to do, checked before any event is read.

use crate::analysis::Binning;
use crate::error::{Error, Result};
use crate::history::History;
use crate::remedy::Remedy;
use crate::requests::FitRequest;

#[derive(Debug, thiserror::Error)]
enum SetupError {
    #[error("a fit takes one target or a pair, not {0} members")]
    Members(usize),
    #[error("the bins for each cosine must number between 2 and {0} for this target")]
    Bins(usize),
    #[error("the name `{0}` is taken: templates need names of their own, and not `data`")]
    Name(String),
    #[error("the interference term has a template {0}, and the fit has none of that name")]
    Orphan(String),
    #[error(
        "the interference term needs the state of each template from its name, one letter for each \
         member (L R, and 0 T for a boson), but one is named `{0}`"
    )]
    Stateless(String),
    #[error("the interference term is that of the states on one axis, and the fit has several")]
    InterferenceOnAxes,
    #[error("a fit has one interference term: that of an SM sample, or one weight")]
    InterferenceTwice,
    #[error("an interference is no template, and the fit has none")]
    NoTemplate,
    #[error("an axis is named twice")]
    AxisTwice,
}

pub struct FitJob<'a> {
    request: &'a FitRequest,
    pub binning: Binning,
    /// Those of the weights that are no template, but the interference term.
    pub interferences: Vec<String>,
}

impl std::ops::Deref for FitJob<'_> {
    type Target = FitRequest;

    fn deref(&self) -> &FitRequest {
        self.request
    }
}

impl<'a> FitJob<'a> {
    /// `weighed` is the history of the sample whose weights are templates.
    pub fn new(request: &'a FitRequest, weighed: &History) -> Self {
        let (kinds, axes) = (request.analysis.targets.kinds(), request.axes.clone());
        let usual = [20, 6, 4].get(kinds.len() * axes.len() - 1).copied().unwrap_or(2);
        let ids = request.weighed.iter().flat_map(|(_, ids)| ids);
        let interferences = ids.filter(|id| weighed.is_interference(id)).cloned().collect();
        Self {
            request,
            interferences,
            binning: Binning { kinds, axes, per_cosine: request.bins.unwrap_or(usual) },
        }
    }

    /// Of the templates that are files, and then of those that are weights.
    pub fn template_names(&self) -> impl Iterator<Item = &String> + Clone {
        self.templates
            .iter()
            .map(|file| &file.name)
            .chain(self.weights().filter(|id| !self.interferences.contains(id)))
    }

    fn weights(&self) -> impl Iterator<Item = &String> + Clone {
        self.weighed.iter().flat_map(|(_, ids)| ids)
    }

    pub(super) fn check(&self) -> Result<()> {
        self.first_fault().map_err(|fault| {
            let remedy = match fault {
                SetupError::Bins(_) => Some(Remedy::ValidBins),
                SetupError::Orphan(_) => Some(Remedy::AddTemplate),
                _ => None,
            };
            Error::request(fault).with(remedy)
        })
    }

    fn first_fault(&self) -> Result<(), SetupError> {
        /// The covariance has the square of this.
        const MOST_CELLS: usize = 729;
        let (binning, axes) = (&self.binning, &self.binning.axes);
        let most_bins = match (binning.kinds.len(), binning.cosines() as u32) {
            (1, 1) => 200,
            (2, 2) => 24,
            (1 | 2, cosines) => {
                (2..).take_while(|bins: &usize| bins.pow(cosines) <= MOST_CELLS).last().unwrap_or(2)
            }
            (members, _) => return Err(SetupError::Members(members)),
        };
        if (1..axes.len()).any(|at| axes[..at].contains(&axes[at])) {
            return Err(SetupError::AxisTwice);
        } else if !(2..=most_bins).contains(&binning.per_cosine) {
            return Err(SetupError::Bins(most_bins));
        } else if self.sm.is_some() && axes.len() > 1 {
            return Err(SetupError::InterferenceOnAxes);
        } else if self.interferences.len() + self.sm.iter().len() > 1 {
            return Err(SetupError::InterferenceTwice);
        } else if self.template_names().next().is_none() {
            return Err(SetupError::NoTemplate);
        }
        let own: Vec<&String> = self.template_names().collect();
        let is_among = |name: &str, names: &[&String]| {
            names.iter().any(|other| other.eq_ignore_ascii_case(name))
        };
        for names in [&own, &self.sm_templates.iter().map(|file| &file.name).collect()] {
            for (index, &name) in names.iter().enumerate() {
                if name == "data" || is_among(name, &names[..index]) {
                    return Err(SetupError::Name(name.clone()));
                } else if !is_among(name, &own) {
                    return Err(SetupError::Orphan(name.clone()));
                } else if self.sm.is_some() && binning.states_named(name).is_none() {
                    return Err(SetupError::Stateless(name.clone()));
                }
            }
        }
        Ok(())
    }
}
