//! A symmetric band matrix and its factors L D L': Golub and Van Loan, Matrix Computations,
//! section 4.3.

use crate::kernels::Gradient;

/// A pivot below this share of its entry on the diagonal is zero but for the error of the probes.
const LEAST_PIVOT: f64 = 1e-9;

pub(crate) struct BandMatrix {
    /// The half-bandwidth b.
    pub width: usize,
    /// Row i holds columns i - b to i.
    pub entries: Vec<f64>,
    /// In the same layout, with the reciprocals of D on the diagonal.
    factors: Vec<f64>,
}

impl BandMatrix {
    /// Reserves room for this half-bandwidth without touching it, or for none if there is no room.
    pub fn reserve(len: usize, widest: Option<usize>) -> Self {
        let room = || {
            let mut room = Vec::new();
            let size = widest.map_or(0, |width| len.saturating_mul(width + 1));
            room.try_reserve_exact(size).ok().map(|()| room)
        };
        let (entries, factors) = room().zip(room()).unwrap_or_default();
        Self {
            width: 0,
            entries,
            factors,
        }
    }

    /// The greatest half-bandwidth that it has room for.
    pub fn widest(&self, len: usize) -> Option<usize> {
        self.entries.capacity().checked_div(len)?.checked_sub(1)
    }

    pub fn clear(&mut self, len: usize, width: usize) {
        self.width = width;
        self.entries.clear();
        self.entries.resize(len * (width + 1), 0.0);
    }

    /// Each entry off the diagonal is measured twice, once from either side, and gets the mean.
    pub fn add(&mut self, row: usize, column: usize, entry: f64) {
        let place = place(self.width, row, column);
        self.entries[place] += if row == column { entry } else { 0.5 * entry };
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[place(self.width, row, column)]
    }

    /// Factors the matrix of the variables that are not held. Returns false if it is zero or overflows.
    ///
    /// It is a modified Cholesky factorisation (Nocedal and Wright, section 3.4): a pivot that is not
    /// positive is replaced, so Newton's step stays whole wherever the objective is convex. A shift
    /// of the whole diagonal would damp every variable for the sake of a few.
    pub fn factor(&mut self, gradient: Gradient<'_>) -> bool {
        let (len, width) = (gradient.slopes.len(), self.width);
        let mean = (0..len).map(|i| self.at(i, i).abs()).sum::<f64>() / len as f64;
        self.factors.clone_from(&self.entries);
        for i in 0..len {
            let (earlier, row) = self.factors.split_at_mut(i * (width + 1));
            let (row, first) = (&mut row[..=width], width.saturating_sub(i));
            // A held variable gets a zero for its reciprocal, which takes it out of the later rows.
            if gradient.is_held(i) {
                row.fill(0.0);
                continue;
            }
            let row_of = |k: usize| &earlier[(i + k - width) * (width + 1)..][..=width];
            for k in first..width {
                let terms = row[first..k].iter().zip(&row_of(k)[width + first - k..]);
                row[k] -= terms.map(|(a, b)| a * b).sum::<f64>();
            }
            // A variable with no curvature of its own gets that of the others.
            let own = if row[width] == 0.0 { mean } else { row[width] };
            let mut pivot = own;
            for (k, entry) in row[..width].iter_mut().enumerate().skip(first) {
                let multiplier = *entry * row_of(k)[width];
                pivot -= multiplier * *entry;
                *entry = multiplier;
            }
            if pivot <= LEAST_PIVOT * own.abs() {
                // At least the sum of the column below it, so that the later rows do not grow.
                let below =
                    (i + 1..len.min(i + width + 1)).map(|j| self.entries[place(width, j, i)].abs());
                pivot = pivot.abs().max(own.abs()).max(below.sum());
            }
            row[width] = pivot.recip();
            if !row[width].is_normal() {
                return false;
            }
        }
        true
    }

    /// `vector = B⁻¹ vector`.
    pub fn solve(&self, vector: &mut [f64]) {
        let width = self.width;
        let rows = self.factors.chunks_exact(width + 1).enumerate();
        for (i, row) in rows.clone() {
            let terms = row[width.saturating_sub(i)..]
                .iter()
                .zip(&vector[i.saturating_sub(width)..i]);
            vector[i] -= terms.map(|(a, b)| a * b).sum::<f64>();
        }
        rows.clone().for_each(|(i, row)| vector[i] *= row[width]);
        for (i, row) in rows.rev() {
            let known = vector[i];
            let terms = vector[i.saturating_sub(width)..i]
                .iter_mut()
                .zip(&row[width.saturating_sub(i)..]);
            terms.for_each(|(entry, multiplier)| *entry -= multiplier * known);
        }
    }
}

/// The index of an entry, from either side of the diagonal.
fn place(width: usize, row: usize, column: usize) -> usize {
    let (row, column) = (row.max(column), row.min(column));
    row * width + width + column
}

/// The copy has the same room.
impl Clone for BandMatrix {
    fn clone(&self) -> Self {
        let copy = |vector: &Vec<f64>| {
            let mut copy = Vec::with_capacity(vector.capacity());
            copy.extend_from_slice(vector);
            copy
        };
        Self {
            entries: copy(&self.entries),
            factors: copy(&self.factors),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounds::Bounds;

    #[test]
    fn it_solves_for_the_variables_that_are_free() {
        let (len, width) = (9, 2);
        let mut matrix = BandMatrix::reserve(len, Some(width));
        matrix.clear(len, width);
        let near = |i: usize| i.saturating_sub(width)..len.min(i + width + 1);
        for i in 0..len {
            near(i).for_each(|j| {
                matrix.add(
                    i,
                    j,
                    if i == j {
                        9.0
                    } else {
                        1.0 / (i + j) as f64 - 1.0
                    },
                )
            });
        }
        let mut x = [1.0; 9];
        x[4] = 0.0;
        let bounds = Bounds::at_least(0.0).unwrap();
        assert!(matrix.factor(Gradient {
            x: &x,
            slopes: &[1.0; 9],
            bounds: Some(&bounds)
        }));

        let mut solution = x;
        matrix.solve(&mut solution);
        assert_eq!(solution[4], 0.0);
        for i in (0..len).filter(|&i| i != 4) {
            let product: f64 = near(i).map(|j| matrix.at(i, j) * solution[j]).sum();
            assert!((product - 1.0).abs() < 1e-14, "row {i}: {product}");
        }
    }

    #[test]
    fn negative_curvature_in_one_part_leaves_the_other_alone() {
        // Two blocks of two variables. The first is indefinite.
        let mut matrix = BandMatrix::reserve(4, Some(1));
        matrix.clear(4, 1);
        for (i, entry) in [1.0, -5.0, 2.0, 2.0].into_iter().enumerate() {
            matrix.add(i, i, entry);
        }
        for (i, j) in [(0, 1), (1, 0), (2, 3), (3, 2)] {
            matrix.add(i, j, 1.0);
        }
        let slopes = [1.0, -2.0, 3.0, 3.0];
        assert!(matrix.factor(Gradient {
            x: &[0.0; 4],
            slopes: &slopes,
            bounds: None
        }));

        let mut solution = slopes;
        matrix.solve(&mut solution);
        assert_eq!(solution[2..], [1.0, 1.0]);
        assert!(solution[0] * slopes[0] + solution[1] * slopes[1] > 0.0);
    }
}
