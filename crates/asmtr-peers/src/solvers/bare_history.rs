//! The memory traffic of an iteration of ALBFGS with 10 pairs: its four passes over vectors of the
//! same sizes, with an exclusive or for all their arithmetic. The diagonal is left out, as it is on
//! the timed objective for seven steps in eight once n is large.

use std::hint::black_box;
use std::mem::swap;

use fearless_simd::{Level, dispatch};

use crate::harness::{Halt, Harness, MEMORY};

/// The variables of a strip, which is read from every row before the next.
const WIDTH: usize = 64;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Strip([u32; WIDTH]);

// The rows, each of four bytes a variable. The steps come first, and then the changes.
const STEPS: [usize; MEMORY] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const CHANGES: [usize; MEMORY] = [10, 11, 12, 13, 14, 15, 16, 17, 18, 19];
const DIRECTION: usize = 2 * MEMORY;

struct Pass {
    doubles: Doubles,
    reads: &'static [&'static [usize]],
    /// These are read too, if only by the cache.
    writes: &'static [usize],
}

enum Doubles {
    None,
    ReadsBothGradients,
    CopiesThePoint,
}

const PASSES: [Pass; 4] = [
    // The slopes at the trial.
    Pass {
        doubles: Doubles::ReadsBothGradients,
        reads: &[&[DIRECTION, STEPS[1]]],
        writes: &[],
    },
    // The new pair, and the products with S.
    Pass {
        doubles: Doubles::ReadsBothGradients,
        reads: &[STEPS.split_at(1).1, &[CHANGES[1]]],
        writes: &[STEPS[0], CHANGES[0], DIRECTION],
    },
    // The initial matrix, and the products with Y.
    Pass {
        doubles: Doubles::None,
        reads: &[&CHANGES],
        writes: &[DIRECTION],
    },
    // The direction from S, and the next trial.
    Pass {
        doubles: Doubles::CopiesThePoint,
        reads: &[&STEPS],
        writes: &[DIRECTION],
    },
];

/// What the passes read and write for each variable. The new pair counts as written only.
pub const BYTES_OF_ALBFGS: usize = 24 + 72 + 48 + 64;

pub fn stream(harness: &mut dyn Harness, mut x: Vec<f64>) -> Result<(), Halt> {
    let level = Level::new();
    let [mut trial, mut new, mut old] = [(); 3].map(|()| x.clone());
    // An odd length keeps the rows from competing for the same sets of the cache.
    let len = (x.len() / WIDTH) | 1;
    let mut rows = vec![Strip([1; WIDTH]); (DIRECTION + 1) * len];
    let reads = PASSES.map(|pass| pass.reads.concat());
    loop {
        harness.evaluate(&trial, &mut new)?;
        swap(&mut x, &mut trial);
        for (pass, reads) in PASSES.iter().zip(&reads) {
            let vectors = Vectors {
                rows: &mut rows,
                len,
                gradients: [&new, &old],
                x: &x,
                trial: &mut trial,
            };
            black_box(dispatch!(level, _ => vectors.stream(pass, reads)));
        }
        swap(&mut old, &mut new);
        harness.iterated(true);
    }
}

struct Vectors<'a> {
    rows: &'a mut [Strip],
    /// Of one row.
    len: usize,
    gradients: [&'a [f64]; 2],
    x: &'a [f64],
    trial: &'a mut [f64],
}

impl Vectors<'_> {
    /// Leaves out the last few variables, which fill no strip.
    #[inline(always)]
    fn stream(self, pass: &Pass, reads: &[usize]) -> ([u32; WIDTH], [u64; WIDTH]) {
        let [new, old, x] =
            [self.gradients[0], self.gradients[1], self.x].map(|it| it.as_chunks::<WIDTH>().0);
        let trial = self.trial.as_chunks_mut::<WIDTH>().0;
        let (mut narrow, mut wide) = ([0; WIDTH], [0; WIDTH]);
        for strip in 0..x.len() {
            for row in reads {
                let Strip(entries) = &self.rows[row * self.len + strip];
                (0..WIDTH).for_each(|lane| narrow[lane] ^= entries[lane]);
            }
            for row in pass.writes {
                let Strip(entries) = &mut self.rows[row * self.len + strip];
                (0..WIDTH).for_each(|lane| entries[lane] ^= narrow[lane]);
            }
            match pass.doubles {
                Doubles::None => {}
                Doubles::ReadsBothGradients => {
                    let (new, old) = (&new[strip], &old[strip]);
                    (0..WIDTH)
                        .for_each(|lane| wide[lane] ^= new[lane].to_bits() ^ old[lane].to_bits());
                }
                Doubles::CopiesThePoint => trial[strip] = x[strip],
            }
        }
        (narrow, wide)
    }
}
