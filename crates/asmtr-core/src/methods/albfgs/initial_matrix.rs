//! The initial matrix H₀ that the remembered steps update: a multiple of the identity, or of a diagonal D.
//!
//! Each pair (s, y) argues for a larger Dᵢ by `a = n sᵢ² / (H₀ᵢ s'y)`, and for a smaller one by
//! `b = n yᵢ² H₀ᵢ / s'y`. With e the evidence so far,
//!
//! ```text
//! w = RETENTION e + PRIOR,    Dᵢ ← Dᵢ sqrt((w + a) / (w + b)),    e ← sqrt((w + a) (w + b))
//! ```
//!
//! So Dᵢ follows the ratio of the recent sizes of sᵢ and yᵢ, and stays put while neither is large.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use crate::context::Context;
use crate::kernels::{self, Block, DiagonalUpdate, Entry, PairSums, Row};

/// The share of a variable's evidence that outlives an iteration.
const RETENTION: f64 = 0.7;
/// The evidence for leaving a variable's scale alone. The average variable gathers 1 a step.
const PRIOR: f64 = 1e-4;
/// The share of the running misfits that outlives an iteration.
const MISFIT_RETENTION: f64 = 0.9;
/// The diagonal is used while its misfit is below this share of the identity's. It must win
/// clearly, since a changing H₀ spoils the conjugacy of the steps.
const CLEAR_WIN: f64 = 0.75;
/// The share if the pairs cannot span the space. Steps that keep to a small subspace can favour
/// the diagonal by chance, and it then scatters them over all the rest.
const CLEAR_WIN_IN_LARGE_SPACE: f64 = 0.6;
/// Above this share it is not even on its way there.
const LOSS: f64 = 0.95;

#[derive(Clone)]
pub(crate) struct InitialMatrix<T: Entry> {
    pub diagonal: Row<T>,
    pub evidence: Row<T>,
    /// The multiple of the identity that serves until there is a pair.
    pub guess: f64,
    pub fit: Option<Fit>,
    /// The updates in a row after which the diagonal fitted no better than the identity.
    pub losses: u32,
    clear_win: f64,
}

/// How each choice of H₀ fits the pairs.
#[derive(Clone, Copy)]
pub(crate) struct Fit {
    pub identity: Candidate,
    pub diagonal: Candidate,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Candidate {
    /// The multiple of it that fits the last pair, by Shanno and Phua's `s'y / y'H₀y`.
    pub multiple: f64,
    /// A running sum of `-ln cos²` of the angle between s and H₀y, in the metric of H₀. Each
    /// pair is scored before H₀ has learnt from it.
    pub misfit: f64,
}

/// A pair as the initial matrix sees it. Its rows are s and y, each divided by its max-norm.
#[derive(Clone, Copy)]
pub(crate) struct PairShape {
    /// The product of the two rows.
    pub product: f64,
    /// The max-norm of s over that of y.
    pub stretch: f64,
    /// The curvature at the end of the step over the mean curvature along it.
    pub correction: f64,
}

impl<T: Entry> InitialMatrix<T> {
    pub fn new(diagonal: Row<T>, evidence: Row<T>, can_span: bool) -> Self {
        Self {
            diagonal,
            evidence,
            guess: 0.0,
            fit: None,
            losses: 0,
            clear_win: if can_span {
                CLEAR_WIN
            } else {
                CLEAR_WIN_IN_LARGE_SPACE
            },
        }
    }

    pub fn reset(&mut self, context: &mut Context, guess: f64) {
        kernels::fill_row(context, &mut self.diagonal, 1.0);
        kernels::fill_row(context, &mut self.evidence, 0.0);
        (self.guess, self.fit, self.losses) = (guess, None, 0);
    }

    /// Makes H₀ this multiple of the diagonal, until the identity has clearly proved better.
    pub fn prefer_diagonal(&mut self, multiple: f64) {
        const HEAD_START: f64 = 10.0;
        self.losses = 0;
        let candidate = |misfit| Candidate { multiple, misfit };
        self.fit = Some(Fit {
            identity: candidate(HEAD_START),
            diagonal: candidate(0.0),
        });
    }

    /// H₀, as a multiple and a diagonal.
    pub fn current(&self, allows_diagonal: bool) -> (f64, Option<&[Block<T>]>) {
        match self.fit {
            None => (self.guess, None),
            Some(Fit { identity, diagonal }) => {
                if allows_diagonal && diagonal.misfit < self.clear_win * identity.misfit {
                    (diagonal.multiple, Some(&self.diagonal))
                } else {
                    (identity.multiple, None)
                }
            }
        }
    }

    /// Whether the diagonal sits out the next update. On a large problem that saves a tenth of the
    /// memory traffic, and one that keeps losing is still tried often enough to come back.
    fn is_resting(&self, n: usize) -> bool {
        const LARGE: usize = 1 << 16;
        const PATIENCE: u32 = 8;
        n > LARGE && self.losses > PATIENCE && !self.losses.is_multiple_of(PATIENCE)
    }

    pub fn diagonal_update(&self, pair: PairShape, n: usize) -> Option<DiagonalUpdate<T>> {
        let (least, most) = T::DIAGONAL_RANGE;
        let bounded = |weight: f64| T::nearest(weight.max(least.into()).min(most.into()));
        let (surprise, recentring) = self.fit.map_or((1.0, 1.0), |Fit { identity, diagonal }| {
            (
                pair.stretch / diagonal.multiple,
                diagonal.multiple / identity.multiple,
            )
        });
        let weight = n as f64 / pair.product;
        (!self.is_resting(n)).then(|| DiagonalUpdate {
            step_weight: bounded(weight * surprise),
            change_weight: bounded(weight / surprise),
            retention: T::nearest(RETENTION),
            prior: T::nearest(PRIOR),
            recentring: bounded(recentring),
        })
    }

    #[inline]
    pub fn update(&mut self, pair: PairShape, sums: &PairSums, n: usize) {
        let multiple = |change: f64| pair.stretch / pair.correction * (pair.product / change);
        if let (true, Some(fit)) = (self.is_resting(n), &mut self.fit) {
            fit.diagonal.multiple *= multiple(sums.change_squared) / fit.identity.multiple;
            fit.identity.multiple = multiple(sums.change_squared);
            self.losses = self.losses.wrapping_add(1);
            return;
        }
        let per_product = pair.product.recip();
        let next = |last: Candidate, step: f64, change: f64, new_change: f64| Candidate {
            multiple: multiple(new_change),
            misfit: MISFIT_RETENTION * last.misfit
                + quick_ln((step * per_product) * (change * per_product)),
        };
        let (identity, diagonal) = self
            .fit
            .map_or_else(Default::default, |fit| (fit.identity, fit.diagonal));
        self.fit = Some(Fit {
            identity: next(
                identity,
                sums.step_squared,
                sums.change_squared,
                sums.change_squared,
            ),
            diagonal: next(
                diagonal,
                sums.step_in_diagonal,
                sums.change_in_diagonal,
                sums.change_in_new_diagonal,
            ),
        });
        let is_losing = self
            .fit
            .is_some_and(|fit| fit.diagonal.misfit > LOSS * fit.identity.misfit);
        self.losses = if is_losing {
            self.losses.wrapping_add(1)
        } else {
            0
        };
    }
}

/// The natural logarithm to five digits, which will do for a score and is cheaper than `libm`'s.
#[inline(always)]
fn quick_ln(number: f64) -> f64 {
    if !(f64::MIN_POSITIVE..f64::INFINITY).contains(&number) {
        return libm::log(number);
    }
    // The number is a power of 2 times a rest from √½ to √2, and ln(rest) = 2 atanh(z).
    let bits = number.to_bits() as i64;
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let rest = f64::from_bits((bits - (exponent << 52)) as u64);
    let z = (rest - 1.0) / (rest + 1.0);
    exponent as f64 * LN_2 + z * (2.0 + z * z * (2.0 / 3.0 + z * z * 0.4))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::Workspace;

    #[test]
    fn the_quick_logarithm_has_five_digits() {
        for number in (-7000..7000).flat_map(|k| [1.1_f64.powi(k), 1.0 + f64::from(k) * 1e-4]) {
            assert!(
                (quick_ln(number) - number.ln()).abs() <= 1e-5 * number.ln().abs(),
                "{number}"
            );
        }
        assert!(quick_ln(f64::NAN).is_nan() && quick_ln(f64::INFINITY) == f64::INFINITY);
    }

    #[test]
    fn the_diagonal_serves_only_if_it_fits_clearly_better() {
        // With s'y = 1, cos² is 1/4 for the identity and this for the diagonal.
        for (cos_squared, serves) in [(0.9, true), (0.3, false)] {
            let row = || Row::<f64>::new(3, &mut Workspace::default()).unwrap();
            let mut matrix = InitialMatrix::new(row(), row(), true);
            let sums = PairSums {
                step_squared: 2.0,
                change_squared: 2.0,
                step_in_diagonal: 1.0,
                change_in_diagonal: 1.0 / cos_squared,
                change_in_new_diagonal: 4.0,
            };
            matrix.update(
                PairShape {
                    product: 1.0,
                    stretch: 3.0,
                    correction: 1.0,
                },
                &sums,
                3,
            );
            let (multiple, diagonal) = matrix.current(true);
            assert_eq!(
                (multiple, diagonal.is_some()),
                (if serves { 0.75 } else { 1.5 }, serves)
            );
            assert!(matrix.current(false).1.is_none());
        }
    }
}
