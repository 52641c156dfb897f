//! Student's t distribution.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// `statrs` is right to 11 digits up to here. From about 28,000 on its search stops early, and may be 20 times too low.
const MOST_FREEDOM_FOR_SEARCH: usize = 20_000;
const MOST_FREEDOM_FOR_BISECTION: usize = 500;
/// The 97.5% quantile of the standard normal distribution.
const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;

/// The 97.5% quantile: so many standard errors on each side of a mean make its 95% confidence interval.
pub fn critical_value(degrees_of_freedom: usize) -> f64 {
    let freedom = degrees_of_freedom as f64;
    if degrees_of_freedom > MOST_FREEDOM_FOR_SEARCH {
        return expansion(NORMAL_QUANTILE, freedom);
    }
    let distribution = StudentsT::new(0.0, 1.0, freedom).expect("there is a degree of freedom");
    distribution.inverse_cdf(0.975)
}

/// The value that is exceeded with this chance, which is below a half and may be tiny. It is right to 6 digits.
pub fn upper_quantile(chance: f64, degrees_of_freedom: usize) -> f64 {
    let freedom = degrees_of_freedom as f64;
    let normal_quantile = -Normal::standard().inverse_cdf(chance);
    if degrees_of_freedom > MOST_FREEDOM_FOR_BISECTION {
        return expansion(normal_quantile, freedom);
    }
    // The search of `statrs` is not made for the far tails. The quantile is below that of one degree of freedom.
    let distribution = StudentsT::new(0.0, 1.0, freedom).expect("there is a degree of freedom");
    let (mut low, mut high) = (normal_quantile, 1.0 / chance);
    while high > low * (1.0 + 1e-7) {
        let middle = (low * high).sqrt();
        *(if distribution.sf(middle) > chance { &mut low } else { &mut high }) = middle;
    }
    high
}

/// The Cornish-Fisher expansion about the normal quantile `z`. For a critical value, the next term is below 1e-16.
fn expansion(z: f64, freedom: f64) -> f64 {
    let first = (z.powi(3) + z) / 4.0;
    let second = (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / 96.0;
    let third = (3.0 * z.powi(7) + 19.0 * z.powi(5) + 17.0 * z.powi(3) - 15.0 * z) / 384.0;
    z + (first + (second + third / freedom) / freedom) / freedom
}

#[cfg(test)]
mod tests {
    use super::{NORMAL_QUANTILE, critical_value, upper_quantile};

    #[test]
    fn it_agrees_with_scipy() {
        // scipy.stats.t.ppf(0.975, freedom)
        let expected = [
            (1, 12.706204736174694),
            (2, 4.302652729749462),
            (9, 2.262157162798205),
            (29, 2.045229642132703),
            (999, 1.9623414611334493),
            (20_000, 1.9600826051581348),
            (20_001, 1.9600825992270476),
            (28_486, 1.9600472665142572),
            (49_999, 1.9600114320426525),
            (109_810, 1.959985588191215),
            (999_999, 1.9599663568164791),
        ];
        for (freedom, quantile) in expected {
            let found = critical_value(freedom);
            assert!((found / quantile - 1.0).abs() < 1e-11, "{freedom}: {found}");
        }
    }

    #[test]
    fn the_far_tails_agree_with_scipy() {
        // scipy.stats.t.isf(chance, freedom)
        let expected = [
            (1e-03, 1, 3.18308839e+02),
            (1e-09, 1, 3.18309886e+08),
            (1e-09, 2, 2.23606797e+04),
            (1e-04, 9, 6.01013213e+00),
            (1e-09, 9, 2.37299198e+01),
            (1e-06, 100, 5.04883088e+00),
            (1e-09, 500, 6.11046995e+00),
            (1e-09, 501, 6.11024148e+00),
            (1e-04, 50000, 3.71929229e+00),
        ];
        for (chance, freedom, quantile) in expected {
            let found = upper_quantile(chance, freedom);
            assert!((found / quantile - 1.0).abs() < 1e-6, "{chance}, {freedom}: {found}");
        }
    }

    #[test]
    fn it_falls_towards_the_normal_quantile_at_every_count() {
        let mut previous = f64::INFINITY;
        for freedom in 1..1_000_000 {
            let quantile = critical_value(freedom);
            assert!(NORMAL_QUANTILE < quantile && quantile < previous, "{freedom}: {quantile}");
            previous = quantile;
        }
    }
}
