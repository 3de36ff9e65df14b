//! From the sums at a trial point to the samples that the line search and the update go by.

use super::interpolation::Sample;
use super::inverse_hessian::Direction;
use super::line_search::LineSearch;
use crate::kernels::{Norms, TrialSums};

/// The straight line from the current point to the trial, in the units of the search.
pub(super) struct Chord {
    pub origin: Sample,
    pub end: Sample,
    /// At the end of the projected path, which is this line unless the box has clipped the step.
    slope_of_path: f64,
}

impl Chord {
    pub fn end_of_path(&self) -> Sample {
        Sample {
            slope: self.slope_of_path,
            ..self.end
        }
    }

    /// A `rise` that is within `noise` of what the slopes imply is replaced by that, which has more
    /// digits. The search is told its true slope at the origin.
    #[inline]
    pub fn of(
        direction: &Direction,
        search: &mut LineSearch,
        rise: f64,
        noise: f64,
        measured: Option<(TrialSums, Norms)>,
    ) -> Self {
        let end = Sample {
            length: search.length,
            rise: f64::NAN,
            slope: f64::NAN,
        };
        let mut chord = Self {
            origin: search.origin,
            end,
            slope_of_path: f64::NAN,
        };
        let Some((sums, norms)) = measured else {
            if rise.is_finite() {
                chord.end.rise = direction.relative(rise);
            }
            return chord;
        };
        let new_slope = sums.old_slope + sums.slope_change;
        if (new_slope / direction.descent).is_finite() && norms.is_finite() {
            search.set_origin_slope(
                (sums.old_slope + sums.bounded.old_slope_cut_off) / direction.descent,
            );
            chord.slope_of_path = (new_slope - sums.bounded.new_slope_clipped) / direction.descent;
            chord.origin.slope = sums.old_slope / direction.descent;
            (chord.end.rise, chord.end.slope) =
                (direction.relative(rise), new_slope / direction.descent);
            let by_slopes = chord.origin.parabola_to(chord.end);
            if rise == 0.0 || (chord.end.rise - by_slopes).abs() <= direction.relative(noise) {
                chord.end.rise = by_slopes;
            }
        }
        chord
    }
}
