//! A state on other axes.

use super::{Coefficients, SpinKind, parameter_count};

const ROOT_SIX: f64 = 2.449_489_742_783_178;

/// Applies a linear map to one member's index of a joint state's parameters.
pub(super) fn map_member(
    parameters: &mut [f64],
    kinds: &[SpinKind],
    member: usize,
    map: impl Fn(&Coefficients) -> Coefficients,
) {
    let (count, stride) = (kinds[member].operator_count(), parameter_count(&kinds[member + 1..]));
    for block in parameters.chunks_exact_mut(count * stride) {
        for offset in 0..stride {
            let mut own = [0.0; 9];
            (0..count).for_each(|operator| own[operator] = block[offset + operator * stride]);
            let mapped = map(&own);
            (0..count).for_each(|operator| block[offset + operator * stride] = mapped[operator]);
        }
    }
}

/// Gives one member new axes; each row of `axes` is a new one, in components along the old.
pub fn rotate_member(
    parameters: &mut [f64],
    kinds: &[SpinKind],
    member: usize,
    axes: &[[f64; 3]; 3],
) {
    let dot = |a: &[f64], b: &[f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    map_member(parameters, kinds, member, |old| {
        let mut new = *old;
        (0..3).for_each(|axis| new[1 + axis] = dot(&old[1..], &axes[axis]));
        if kinds[member] == SpinKind::One {
            // The five tensor parameters are the traceless part of <(Si Sj + Sj Si) / 2>.
            let [.., t0, a1, a2, b1, b2] = *old;
            let zz = t0 * ROOT_SIX / 3.0;
            let tensor = [[b1 - zz / 2.0, b2, -a1], [b2, -b1 - zz / 2.0, -a2], [-a1, -a2, zz]];
            let [x, y, z] = axes.map(|axis| tensor.map(|row| dot(&row, &axis)));
            new[4] = dot(&z, &axes[2]) * 3.0 / ROOT_SIX;
            (new[5], new[6]) = (-dot(&x, &axes[2]), -dot(&y, &axes[2]));
            (new[7], new[8]) = ((dot(&x, &axes[0]) - dot(&y, &axes[1])) / 2.0, dot(&x, &axes[1]));
        }
        new
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decays::{boson, top};
    use crate::kinematics::Axes;
    use crate::spin::Conditional;
    use crate::spin::random_state;
    use crate::testing::{any_direction, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(100))]
        #[test]
        fn a_decay_has_one_density_on_any_axes(
            seed: u64, z in any_direction(), turn in 0.0..6.0f64, u in any_direction(), v in any_direction(),
        ) {
            let kinds = [SpinKind::One, SpinKind::Half];
            let density = |parameters: &[f64], axes: &Axes| {
                let mut state = Conditional::default();
                state.start(parameters);
                state.contract(SpinKind::One, &boson::response(0.7, axes.components(u)));
                state.contract(SpinKind::Half, &top::response(axes.components(v)));
                state.trace()
            };
            let (state, axes) = (random_state(&kinds, 2, seed), Axes::around(z).turned((turn.cos(), turn.sin())));
            let mut turned = state.parameters().to_vec();
            for member in 0..2 {
                rotate_member(&mut turned, &kinds, member, &[axes.x, axes.y, axes.z].map(|axis| axis.to_array()));
            }
            prop_assert!((density(&turned, &axes) - density(state.parameters(), &Axes::LAB)).abs() < 1e-12);
        }
    }
}
