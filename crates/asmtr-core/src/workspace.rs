//! Long vectors: allocated so that failure is an error, and pooled from one run for the next.

use bytemuck::Zeroable;

use crate::error::Error;

/// A pool of spare vectors for each precision.
#[derive(Default)]
pub(crate) struct Workspace {
    doubles: Vec<Vec<f64>>,
    singles: Vec<Vec<f32>>,
}

pub(crate) trait Pooled: Zeroable {
    fn pool(workspace: &mut Workspace) -> &mut Vec<Vec<Self>>;
}

impl Pooled for f64 {
    fn pool(workspace: &mut Workspace) -> &mut Vec<Vec<f64>> {
        &mut workspace.doubles
    }
}

impl Pooled for f32 {
    fn pool(workspace: &mut Workspace) -> &mut Vec<Vec<f32>> {
        &mut workspace.singles
    }
}

impl Workspace {
    /// A vector of zeros.
    #[inline]
    pub fn take<T: Pooled>(&mut self, len: usize) -> Result<Vec<T>, Error> {
        let pool = T::pool(self);
        let Some(index) = pool.iter().rposition(|vector| vector.len() == len) else {
            return zeros(len);
        };
        // A checkpoint must hold nothing of an earlier run.
        let mut vector = pool.swap_remove(index);
        bytemuck::fill_zeroes(&mut vector);
        Ok(vector)
    }

    pub fn release<T: Pooled>(&mut self, vector: Vec<T>) {
        /// Room for all that a run releases, so that the pool grows once.
        const MOST: usize = 12;
        let pool = T::pool(self);
        pool.reserve(MOST.saturating_sub(pool.len()));
        pool.push(vector);
    }
}

/// Zeroed pages cost nothing until they are written, and some never are.
#[inline]
pub(crate) fn zeros<T: Zeroable>(len: usize) -> Result<Vec<T>, Error> {
    // An allocator keeps short blocks at hand, but not zeroed ones.
    const SHORT: usize = 128;
    if len <= SHORT {
        let mut vector = Vec::new();
        vector
            .try_reserve_exact(len)
            .map_err(|_| Error::out_of_memory::<T>(len))?;
        vector.resize_with(len, T::zeroed);
        return Ok(vector);
    }
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::out_of_memory::<T>(len))
}

/// Fails if `doubles` more of them cannot be had.
///
/// An operating system that overcommits grants each vector on its own, and kills the process when
/// their sum is used. It does refuse one request for a sum beyond all its memory.
pub(crate) fn probe_memory(doubles: usize) -> Result<(), Error> {
    const SURELY_FITS: usize = 1 << 24;
    if doubles > SURELY_FITS {
        let mut probe = Vec::<f64>::new();
        probe
            .try_reserve_exact(doubles)
            .map_err(|_| Error::out_of_memory::<f64>(doubles))?;
        std::hint::black_box(&mut probe);
    }
    Ok(())
}
