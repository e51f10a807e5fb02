//! Three number types behind one trait, so that each algorithm is written once.

mod any;
mod big;
mod double_double;
mod four_words;
mod precision;
mod real;
mod size;

pub use any::{AnyPrecision, AnyVector};
pub use big::Big;
pub use double_double::DoubleDouble;
pub use precision::Precision;
pub use real::Real;
pub use size::Size;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::with_numbers;

    fn check_rounding<T: Real>(precision: Precision) {
        for value in [2.0, 3.0, 0.1, 1e-90, 7e80] {
            let exact = T::at(value, precision);
            assert_eq!(exact.to_f64(), value);
            assert_eq!((-exact.clone()).magnitude().to_f64(), value);
            assert!(exact > T::zero() && -exact.clone() < T::zero());
            let (root, third) = (exact.root(), exact.clone() / T::of(3.0));
            let mut fused = -third.clone();
            fused.add_product(&third, &T::of(4.0));
            for again in [root.clone() * &root, third * T::of(3.0), fused] {
                assert!((again - &exact).size() <= precision.rounding() * 4.0 * exact.size());
            }
        }
    }

    #[test]
    fn each_precision_rounds_as_it_claims() {
        for precision in Precision::all() {
            with_numbers!(precision, T => check_rounding::<T>(precision));
        }
    }

    #[test]
    fn a_fused_sum_is_that_of_exact_products() {
        let precision = Precision(256);
        let number = |k: i32| {
            let scale = Big::of(2_f64.powi(k * k % 201 - 100) * f64::from(k % 3 - 1));
            Big::at(f64::from(k), precision).root() * scale
        };
        for count in 1..40 {
            let terms: Vec<_> = (1..=count).map(|k| (number(k), number(k + count))).collect();
            let fused = Big::sum_of_products(terms.iter().map(|(a, b)| (a, b)));
            let exact = terms.iter().map(|(a, b)| Big::at(1.0, Precision::HIGHEST) * a * b);
            let gross = exact.clone().fold(Size::ZERO, |sum, term| sum + term.size());
            let error = exact.fold(fused, |rest, term| rest - term).size();
            assert!(error <= gross * precision.rounding(), "{count}");
        }
    }

    /// The first 256 bits of √2, which are well known, and a third.
    #[test]
    fn roots_and_quotients_have_the_right_words() {
        let root = Big::at(2.0, Precision(512)).root();
        let known =
            [0xed17ac8583339915, 0x1d6f60ba893ba84c, 0x597d89b3754abe9f, 0xb504f333f9de6484];
        assert_eq!((root.exponent, &root.words[4..]), (1, &known[..]));
        let third = Big::at(-1.0, Precision(256)) / Big::of(3.0);
        assert_eq!(
            (third.exponent, third.is_negative, &third.words[1..]),
            (-1, true, &[u64::MAX / 3 * 2; 3][..])
        );
        assert!(
            (Big::one() / Big::zero()).to_f64().is_nan() && Big::of(-1.0).root().to_f64().is_nan()
        );
        assert_eq!(Big::of(5e-324).to_f64(), 5e-324);
    }

    #[test]
    fn a_cast_keeps_the_digits_of_the_narrower_type() {
        let third = Big::one() / Big::of(3.0);
        assert_eq!(third.cast::<f64>(), 1.0 / 3.0);
        let error = third.cast::<DoubleDouble>() * DoubleDouble::of(3.0) - DoubleDouble::one();
        assert!(error.to_f64().abs() < 1e-31);
    }

    #[test]
    fn sizes_reach_past_the_range_of_f64() {
        let huge = Big::of(1e300) * Big::of(1e300);
        assert_eq!(huge.to_f64(), f64::INFINITY);
        assert!((huge.size().sqrt().to_f64() / 1e300 - 1.0).abs() < 1e-9);
    }
}
