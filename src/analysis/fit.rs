//! The paper's template fit: data = sum of a_X template_X + interference, in every bin.
//!
//! Generalised least squares, with every sample's own statistics in the covariance.

use nalgebra::{DMatrix, DVector};

use super::{Binning, Estimate, Sample};
use crate::remedy::Remedy;

/// Effective ones, in a bin.
const FEW_EVENTS: f64 = 50.0;

#[derive(Debug, thiserror::Error)]
pub enum FitError {
    #[error(
        "the templates {0} are degenerate: within their statistics, one is a mix of the others"
    )]
    Degenerate(String),
    #[error("{bins} filled bins cannot fix {templates} templates")]
    TooFewBins { bins: usize, templates: usize },
    #[error("there are too few events for these bins")]
    TooFewEvents,
}

impl FitError {
    pub fn remedy(&self) -> Remedy {
        match self {
            Self::Degenerate(_) => Remedy::CheckFitAxis,
            Self::TooFewBins { .. } => Remedy::MoreBins,
            Self::TooFewEvents => Remedy::FewerBins,
        }
    }
}

pub struct Template {
    pub name: String,
    pub sample: Sample,
    /// The place of the first of the templates that come from the same events as this one.
    pub first_of_its_file: usize,
}

/// Which fractions the fit can tell, and from which cosines.
pub struct Freedom {
    /// For each cosine, whether only its size counts.
    pub folded: Vec<bool>,
    /// The fractions are a sum of these columns. A template beyond their rows is an interference,
    /// and counts in full.
    pub directions: DMatrix<f64>,
}

/// What the interference term needs of one template.
pub struct SmTerm {
    /// The states that the template stands for.
    pub states: DVector<f64>,
    /// A template of its own, where the fit's is not reused.
    pub own: Option<Sample>,
}

/// An independent SM sample, and a term for each of the fit's templates.
pub struct Interference {
    pub sm: Sample,
    pub terms: Vec<SmTerm>,
}

pub struct Fit {
    pub fractions: DVector<f64>,
    pub covariance: DMatrix<f64>,
    pub chi_square: f64,
    pub degrees_of_freedom: usize,
    /// In each bin.
    pub interference: DVector<f64>,
    /// For each cosine, whether only its size was used.
    pub folded: Vec<bool>,
}

impl Fit {
    pub fn is_bad(&self) -> bool {
        super::is_bad_chi_square(self.chi_square, self.degrees_of_freedom)
    }

    /// The sum of the fractions, each with its coefficient.
    pub fn combination(&self, coefficient: impl Fn(usize) -> f64) -> Estimate {
        let coefficients = DVector::from_fn(self.fractions.len(), |at, _| coefficient(at));
        Estimate::of_combination(&coefficients, &self.fractions, &self.covariance)
    }
}

/// The interference term, and how it uses the fit's templates.
struct Offset {
    bins: DVector<f64>,
    /// Without the statistics of the fit's own templates.
    covariance: DMatrix<f64>,
    /// For each template of the fit, how much of it has been subtracted.
    reused: DVector<f64>,
}

impl Offset {
    fn new(templates: &[Template], interference: Option<&Interference>, size: usize) -> Self {
        let mut offset = Self {
            bins: DVector::zeros(size),
            covariance: DMatrix::zeros(size, size),
            reused: DVector::zeros(templates.len()),
        };
        let Some(Interference { sm, terms }) = interference else { return offset };
        // The term is linear in the SM sample's bins and populations, which fluctuate together.
        let mut derivative = DMatrix::identity(size, size + sm.populations.len());
        offset.bins = sm.bins.clone();
        for (at, (term, template)) in terms.iter().zip(templates).enumerate() {
            let (fraction, sample) =
                (term.states.dot(&sm.populations), term.own.as_ref().unwrap_or(&template.sample));
            offset.bins -= &sample.bins * fraction;
            derivative.columns_mut(size, sm.populations.len()).ger(
                -1.0,
                &sample.bins,
                &term.states,
                1.0,
            );
            match &term.own {
                Some(own) => offset.covariance += own.bin_covariance() * (fraction * fraction),
                None => offset.reused[at] = fraction,
            }
        }
        offset.covariance += &derivative * &sm.covariance * derivative.transpose();
        offset
    }
}

/// For each bin of the fit, the histogram's bins that it sums.
struct Rebinning(Vec<Vec<usize>>);

impl Rebinning {
    fn vector(&self, bins: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(self.0.len(), |row, _| self.0[row].iter().map(|&bin| bins[bin]).sum())
    }

    fn matrix(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(self.0.len(), self.0.len(), |row, column| {
            let of_row = |&i: &usize| self.0[column].iter().map(move |&j| matrix[(i, j)]);
            self.0[row].iter().flat_map(of_row).sum()
        })
    }
}

/// The fit, on the bins that any sample fills.
struct Problem {
    data: DVector<f64>,
    /// As if the number of events were Poisson, so that it has an inverse without a cut too.
    data_covariance: DMatrix<f64>,
    variance_slope: f64,
    /// A column for each template.
    shapes: DMatrix<f64>,
    /// Between any two templates that share their events, and of each with itself.
    shape_covariances: Vec<(usize, usize, DMatrix<f64>)>,
    directions: DMatrix<f64>,
    offset: Offset,
}

impl Problem {
    fn new(
        data: &Sample,
        templates: &[Template],
        offset: &Offset,
        binning: &Binning,
        Freedom { folded, directions }: &Freedom,
    ) -> Self {
        let is_filled = |bin: &usize| {
            data.bins[*bin] != 0.0 || templates.iter().any(|t| t.sample.bins[*bin] != 0.0)
        };
        let mut groups = vec![Vec::new(); data.bins.len()];
        (0..data.bins.len())
            .filter(is_filled)
            .for_each(|bin| groups[binning.fold(bin, folded)].push(bin));
        groups.retain(|group| !group.is_empty());
        let used = Rebinning(groups);
        let square = |matrix: &DMatrix<f64>| used.matrix(matrix);
        let shapes: Vec<_> = templates.iter().map(|t| used.vector(&t.sample.bins)).collect();

        Self {
            data: used.vector(&data.bins),
            data_covariance: square(&data.poisson_covariance),
            variance_slope: data.variance_slope,
            shapes: DMatrix::from_columns(&shapes),
            shape_covariances: (templates.iter().enumerate())
                .flat_map(|(a, own)| {
                    (own.first_of_its_file..)
                        .zip(&own.sample.shared_covariances)
                        .map(move |(b, shared)| (a, b, square(shared)))
                })
                .collect(),
            directions: directions.clone().resize_vertically(templates.len(), 0.0),
            offset: Offset {
                bins: used.vector(&offset.bins),
                covariance: square(&offset.covariance),
                reused: offset.reused.clone(),
            },
        }
    }

    fn model(&self, fractions: &DVector<f64>) -> DVector<f64> {
        &self.shapes * fractions + &self.offset.bins
    }

    /// For variances: a fraction that has fluctuated to zero or below must not empty a bin.
    fn filled_model(&self, fractions: &DVector<f64>) -> DVector<f64> {
        let least = (self.data_covariance.trace().sqrt() / self.data.sum().abs()).min(0.1);
        let filled = self.model(&fractions.map(|fraction| fraction.max(least)));
        &filled * (self.model(fractions).sum() / filled.sum())
    }

    /// The inverse covariance of the residuals.
    fn weights(&self, fractions: &DVector<f64>) -> Result<DMatrix<f64>, FitError> {
        let mut observed = &self.data_covariance + &self.offset.covariance;
        let net = fractions - &self.offset.reused;
        for (a, b, covariance) in &self.shape_covariances {
            observed += covariance * (net[*a] * net[*b]);
        }
        // Weighting by the observed variance would favour bins that fluctuate down, so it is moved
        // to the variance that the model expects.
        let (mut expected, model) = (observed.clone(), self.filled_model(fractions));
        let dispersion = self.data_covariance.trace() / self.data.sum();
        for bin in 0..model.len() {
            let (content, own) =
                (model[bin].max(0.1 * self.variance_slope), self.data_covariance[(bin, bin)]);
            let moved = own + (content - self.data[bin]) * self.variance_slope;
            // With unequal weights that is still noisy in a bin of few events, which takes after all bins.
            let trust = content / (content + FEW_EVENTS * dispersion);
            let variance = if dispersion > 0.0 {
                trust * moved + (1.0 - trust) * dispersion * content
            } else {
                moved
            };
            expected[(bin, bin)] += (variance - own).max(-0.9 * own);
        }
        expected
            .cholesky()
            .or_else(|| observed.cholesky())
            .map(|root| root.inverse())
            .ok_or(FitError::TooFewEvents)
    }

    /// What the templates' own noise adds to the normal equations.
    fn noise(&self, weights: &DMatrix<f64>) -> DMatrix<f64> {
        let mut noise = DMatrix::zeros(self.shapes.ncols(), self.shapes.ncols());
        self.shape_covariances
            .iter()
            .for_each(|(a, b, covariance)| noise[(*a, *b)] = weights.dot(covariance));
        noise
    }

    fn normal(&self, weights: &DMatrix<f64>) -> DMatrix<f64> {
        self.shapes.transpose() * weights * &self.shapes
    }

    /// The inverse of `matrix` within the directions that are free.
    fn inverse(&self, matrix: &DMatrix<f64>) -> Result<DMatrix<f64>, FitError> {
        let root = (self.directions.transpose() * matrix * &self.directions)
            .cholesky()
            .ok_or(FitError::TooFewEvents)?;
        Ok(&self.directions * root.inverse() * self.directions.transpose())
    }

    /// The templates of a combination that their statistics cannot tell from zero.
    fn degenerate(&self, weights: &DMatrix<f64>) -> Option<Vec<usize>> {
        let free = |matrix: DMatrix<f64>| self.directions.transpose() * matrix * &self.directions;
        let (normal, noise) = (free(self.normal(weights)), free(self.noise(weights)));
        let per_noise =
            DMatrix::from_diagonal(&noise.diagonal().map(|noise| noise.max(1e-30).sqrt().recip()));
        let pure_noise = 1.0 + 5.0 * (2.0 / self.data.len() as f64).sqrt();
        let eigen = (&per_noise * (normal - noise * pure_noise) * &per_noise).symmetric_eigen();
        let (weakest, signal) = eigen.eigenvalues.argmin();
        let combination = &self.directions * eigen.eigenvectors.column(weakest);
        (signal < 1e-6)
            .then(|| (0..combination.len()).filter(|&at| combination[at].abs() > 0.2).collect())
    }

    /// One step towards the minimum of chi-square, whose covariance depends on the fractions too.
    fn improved(
        &self,
        fractions: &DVector<f64>,
        weights: &DMatrix<f64>,
        settled: bool,
    ) -> Result<DVector<f64>, FitError> {
        let pulls = weights * (&self.data - self.model(fractions));
        let (mut gradient, net) =
            (self.shapes.transpose() * &pulls, fractions - &self.offset.reused);
        for (a, b, covariance) in self.shape_covariances.iter().filter(|_| settled) {
            gradient[*a] += net[*b] * pulls.dot(&(covariance * &pulls));
        }
        Ok(fractions + self.inverse(&self.normal(weights))? * gradient)
    }
}

pub fn fit(
    data: &Sample,
    templates: &[Template],
    interference: Option<&Interference>,
    binning: &Binning,
    freedom: Freedom,
) -> Result<Fit, FitError> {
    const MOST_STEPS: usize = 200;
    let offset = Offset::new(templates, interference, data.bins.len());
    let problem = Problem::new(data, templates, &offset, binning, &freedom);
    let (bins, free) = (problem.data.len(), freedom.directions.ncols());
    if bins < free {
        return Err(FitError::TooFewBins { bins, templates: freedom.directions.nrows() });
    }
    if data.bins.iter().all(|&bin| bin == 0.0) {
        return Err(FitError::TooFewEvents);
    }
    let fitted = freedom.directions.nrows();
    let start = |at: usize, _| if at < fitted { 1.0 / fitted as f64 } else { 1.0 };
    let mut fractions = DVector::from_fn(templates.len(), start);
    let mut weights = problem.weights(&fractions)?;
    if let Some(culprits) = problem.degenerate(&weights) {
        let names: Vec<&str> = culprits.into_iter().map(|at| templates[at].name.as_str()).collect();
        return Err(FitError::Degenerate(names.join(", ")));
    }
    let mut change = f64::INFINITY;
    for step in 0..MOST_STEPS {
        let improved = problem.improved(&fractions, &weights, step > 1)?;
        change = (&improved - &fractions).amax();
        fractions = improved;
        weights = problem.weights(&fractions)?;
        if step > 1 && change < 1e-9 {
            break;
        }
    }
    if change >= 1e-4 || change.is_nan() {
        return Err(FitError::TooFewEvents);
    }
    let (normal, model) = (problem.normal(&weights), problem.model(&fractions));
    let inverse = problem.inverse(&(&normal - problem.noise(&weights)))?;
    // The number of events is not Poisson after all: the bins are fractions of it.
    let scale = problem.inverse(&normal)?
        * (problem.shapes.transpose() * &weights * problem.filled_model(&fractions));
    let residuals = &problem.data - model;
    let covariance =
        &inverse * normal * &inverse - &scale * scale.transpose() / data.effective_events;
    Ok(Fit {
        covariance: covariance.resize(fitted, fitted, 0.0),
        fractions: fractions.resize_vertically(fitted, 0.0),
        chi_square: residuals.dot(&(weights * &residuals)),
        degrees_of_freedom: bins - free,
        interference: templates[fitted..]
            .iter()
            .fold(offset.bins, |sum, term| sum + &term.sample.bins),
        folded: freedom.folded,
    })
}
