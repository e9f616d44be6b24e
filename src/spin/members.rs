//! Moving and replacing the members of a joint state.

use super::{SpinKind, parameter_count};

/// Replaces one member's operators by `count` sums of them, with the factors `of(old, new)`.
pub fn map_operators(
    parameters: &mut Vec<f64>,
    kinds: &[SpinKind],
    member: usize,
    count: usize,
    of: impl Fn(usize, usize) -> f64,
    spare: &mut Vec<f64>,
) {
    let (old_count, stride) =
        (kinds[member].operator_count(), parameter_count(&kinds[member + 1..]));
    spare.clear();
    spare.resize(parameters.len() / old_count * count, 0.0);
    for (old, new) in
        parameters.chunks_exact(old_count * stride).zip(spare.chunks_exact_mut(count * stride))
    {
        for (to, sums) in new.chunks_exact_mut(stride).enumerate() {
            for (from, values) in old.chunks_exact(stride).enumerate() {
                let factor = of(from, to);
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
            }
        }
    }
    std::mem::swap(parameters, spare);
}

/// Sets `sorted` to the state of members of these `kinds`, which `parameters` has in this `order`.
pub fn reorder_members(
    parameters: &[f64],
    kinds: &[SpinKind],
    order: &[usize],
    sorted: &mut Vec<f64>,
) {
    sorted.clear();
    sorted.resize(parameters.len(), 0.0);
    fn scatter(values: &[f64], kinds: &[SpinKind], order: &[usize], sorted: &mut [f64]) {
        let [member, rest @ ..] = order else { return sorted[0] = values[0] };
        let stride = parameter_count(&kinds[member + 1..]);
        if rest.is_empty() {
            return sorted
                .iter_mut()
                .step_by(stride)
                .zip(values)
                .for_each(|(to, &value)| *to = value);
        }
        for (operator, values) in
            values.chunks_exact(values.len() / kinds[*member].operator_count()).enumerate()
        {
            scatter(values, kinds, rest, &mut sorted[operator * stride..]);
        }
    }
    scatter(parameters, kinds, order, sorted);
}
