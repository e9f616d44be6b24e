use super::matrix::{eigenvalues, map_eigenvalues};
use super::{SpinKind, State};

/// Wootters' concurrence of two tops: 0 for a separable state, 1 for a maximally entangled one.
pub fn concurrence(state: &State) -> f64 {
    let rho = state.matrix();
    let sigma_y = &SpinKind::Half.operators()[2];
    let flip = sigma_y.kronecker(sigma_y);
    let flipped = &flip * rho.conjugate() * &flip;
    let root = map_eigenvalues(&rho, |value| value.max(0.0).sqrt());
    let squares = eigenvalues(&(&root * flipped * &root));
    let roots: Vec<f64> = squares.into_iter().map(|value| value.max(0.0).sqrt()).collect();
    (roots[3] - roots[2] - roots[1] - roots[0]).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spin::parse_state;
    use crate::spin::random_state;
    use approx::assert_abs_diff_eq;

    #[test]
    fn a_werner_state_is_entangled_above_one_third() {
        for p in [0.0, 0.2, 1.0 / 3.0, 0.34, 0.7, 1.0f64] {
            let choice = parse_state(&format!("C11:-{p},C22:-{p},C33:-{p}"), &[SpinKind::Half; 2]);
            let found = concurrence(&choice.unwrap().state);
            assert_abs_diff_eq!(found, ((3.0 * p - 1.0) / 2.0).max(0.0), epsilon = 1e-7);
        }
    }

    #[test]
    fn a_pure_states_concurrence_follows_from_one_tops_polarisation() {
        for seed in 0..50 {
            let state = random_state(&[SpinKind::Half; 2], 1, seed);
            let squared: f64 = state.parameters()[1..4].iter().map(|p| p * p).sum();
            assert_abs_diff_eq!(concurrence(&state), (1.0 - squared).sqrt(), epsilon = 1e-6);
        }
    }
}
