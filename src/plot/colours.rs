//! Colours for series and for maps.

pub type Colour = [u8; 3];

pub const BLACK: Colour = [0; 3];
pub const WHITE: Colour = [255; 3];
pub const GREY: Colour = [150; 3];
/// Of a curve that is compared with points.
pub const MODEL: Colour = [213, 94, 0];

/// No two series share one. The first seven are told apart with any kind of colour vision.
pub fn of_series(index: usize) -> Colour {
    const FIRST: [Colour; 10] = [
        [0, 114, 178],
        [0, 158, 115],
        [204, 121, 167],
        [86, 180, 233],
        [230, 159, 0],
        [153, 153, 51],
        [51, 34, 136],
        [136, 34, 85],
        [120, 120, 120],
        [120, 210, 80],
    ];
    FIRST.get(index).copied().unwrap_or_else(|| {
        // Steps of the golden angle never come back to a hue.
        let (hue, lightness) = (2.399_963 * index as f64, [95.0, 165.0][index % 2]);
        [0.0, 2.094, 4.189].map(|offset: f64| (lightness + 85.0 * (hue + offset).cos()) as u8)
    })
}

/// From dark to light, for 0 to 1.
pub fn rising(fraction: f64) -> Colour {
    between(&[[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]], fraction)
}

/// From blue through white to red, for 0 to 1.
pub fn signed(fraction: f64) -> Colour {
    between(&[[67, 137, 195], WHITE, [220, 90, 70]], fraction)
}

fn between(stops: &[Colour], fraction: f64) -> Colour {
    let place = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (place as usize).min(stops.len() - 2);
    [0, 1, 2].map(|at| {
        let [low, high] = [below, below + 1].map(|stop| f64::from(stops[stop][at]));
        (low + (high - low) * (place - below as f64)).round() as u8
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn many_series_have_colours_of_their_own() {
        let colours: std::collections::BTreeSet<_> = (0..100).map(super::of_series).collect();
        assert_eq!(colours.len(), 100);
    }
}
