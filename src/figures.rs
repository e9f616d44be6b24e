//! Numbers as people read them.

/// Four significant digits, with an exponent only where plain decimals would be hard to read.
pub fn four_digits(value: f64) -> String {
    let scientific = format!("{value:.3e}");
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent @ -4..=5) => format!("{value:.*}", (3 - exponent).max(0) as usize),
        _ => scientific,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn everyday_numbers_have_no_exponent() {
        let values = [3.82446, -27.7, 99.999, 3751.3, 0.056457, 1.42325e-6, 6.8586e7, 0.0];
        let expected =
            ["3.824", "-27.70", "100.0", "3751", "0.05646", "1.423e-6", "6.859e7", "0.000"];
        assert_eq!(values.map(super::four_digits), expected);
    }
}
