//! R = triu(S'Y), for the steps S and the changes of gradient Y, oldest first.

/// The columns that a solve takes at once. They are short, so a loop for each would cost more than
/// its arithmetic.
const PANEL: usize = 4;

/// The columns one after the other, each down to the diagonal.
#[derive(Clone)]
pub(crate) struct Triangle(pub Vec<f64>);

impl Triangle {
    /// The entries in the first `columns` columns.
    pub fn len_for(columns: usize) -> usize {
        columns * (columns + 1) / 2
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.0[Self::len_for(j)..][..=j]
    }

    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.0[Self::len_for(j)..][..=j]
    }

    pub fn diagonal(&self, j: usize) -> f64 {
        self.0[Self::len_for(j) + j]
    }

    pub fn diagonals(&self) -> impl Iterator<Item = f64> {
        let (mut place, mut column) = (0, 0);
        std::iter::from_fn(move || {
            let entry = self.0.get(place).copied();
            column += 1;
            place += column + 1;
            entry
        })
    }

    /// `N` columns from column `first` on.
    #[inline(always)]
    fn columns<const N: usize>(&self, first: usize) -> [&[f64]; N] {
        let mut rest = &self.0[Self::len_for(first)..];
        std::array::from_fn(|k| {
            let column;
            (column, rest) = rest.split_at(first + k + 1);
            column
        })
    }

    /// Removes the first row and the first column of `columns`.
    pub fn drop_oldest(&mut self, columns: usize) {
        for j in 1..columns {
            let below_first_row = Self::len_for(j) + 1..Self::len_for(j + 1);
            self.0.copy_within(below_first_row, Self::len_for(j - 1));
        }
    }

    /// `vector = R⁻¹ vector`, by back substitution.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut end = vector.len();
        while end >= PANEL {
            self.eliminate::<PANEL>(&mut vector[..end]);
            end -= PANEL;
        }
        match end {
            1 => self.eliminate::<1>(&mut vector[..1]),
            2 => self.eliminate::<2>(&mut vector[..2]),
            3 => self.eliminate::<3>(&mut vector[..3]),
            _ => {}
        }
    }

    /// Solves for the last `N` entries, and takes their columns out of the others.
    #[inline(always)]
    fn eliminate<const N: usize>(&self, vector: &mut [f64]) {
        let Some((rest, last)) = vector.split_last_chunk_mut::<N>() else {
            return;
        };
        let (first, mut known) = (rest.len(), *last);
        let columns = self.columns::<N>(first);
        for k in (0..N).rev() {
            // The reciprocal need not wait for the entries before, as a quotient would.
            known[k] *= columns[k][first + k].recip();
            for i in 0..k {
                known[i] -= columns[k][first + i] * known[k];
            }
        }
        *last = known;
        let columns = columns.map(|column| &column[..first]);
        for (i, entry) in rest.iter_mut().enumerate() {
            *entry = (0..N)
                .rev()
                .fold(*entry, |entry, k| entry - columns[k][i] * known[k]);
        }
    }

    /// `vector = R⁻ᵀ vector`, by forward substitution.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        let mut end = vector.len() % PANEL;
        match end {
            1 => self.substitute::<1>(&mut vector[..1]),
            2 => self.substitute::<2>(&mut vector[..2]),
            3 => self.substitute::<3>(&mut vector[..3]),
            _ => {}
        }
        while end < vector.len() {
            end += PANEL;
            self.substitute::<PANEL>(&mut vector[..end]);
        }
    }

    /// Solves for the last `N` entries, given the others.
    #[inline(always)]
    fn substitute<const N: usize>(&self, vector: &mut [f64]) {
        let Some((known, last)) = vector.split_last_chunk_mut::<N>() else {
            return;
        };
        let (first, mut entries) = (known.len(), *last);
        let columns = self.columns::<N>(first);
        let above = columns.map(|column| &column[..first]);
        for (i, known) in known.iter().enumerate() {
            for k in 0..N {
                entries[k] -= above[k][i] * known;
            }
        }
        for k in 0..N {
            for i in 0..k {
                entries[k] -= columns[k][first + i] * entries[i];
            }
            entries[k] *= columns[k][first + k].recip();
        }
        *last = entries;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_solves_undo_their_products_at_every_size() {
        let entry = |i: usize, j: usize| {
            if i > j {
                0.0
            } else {
                (1 + 2 * i + j) as f64 / (1 + 9 * (j - i)) as f64
            }
        };
        for len in 0..14 {
            let triangle = Triangle(
                (0..len)
                    .flat_map(|j| (0..=j).map(move |i| entry(i, j)))
                    .collect(),
            );
            let product = |entry: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
                (0..len)
                    .map(|i| (0..len).map(|j| entry(i, j) * j as f64).sum())
                    .collect()
            };
            let (mut plain, mut transposed) = (product(&entry), product(&|i, j| entry(j, i)));
            triangle.solve(&mut plain);
            triangle.solve_transposed(&mut transposed);
            for j in 0..len {
                assert!(
                    (plain[j] - j as f64).abs() < 1e-12 && (transposed[j] - j as f64).abs() < 1e-12,
                    "{j} of {len}"
                );
            }
        }
    }
}
