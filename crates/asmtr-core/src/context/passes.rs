//! The context itself.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use fearless_simd::Level;

use super::chunks::{CHUNK, Outputs, PartialSums, bisect, share_out};
use super::ranks::{Communicator, Partition, Ranks, Signal, agree};
use super::reduction::Reduction;
use crate::error::Error;

/// A shorter pass over a few vectors loses more by waking another thread, and by moving its data
/// to that thread's cache, than it gains.
const MIN_PARALLEL: usize = 1 << 20;
/// The same for a pass over a history of many vectors.
const MIN_PARALLEL_HISTORY: usize = 1 << 17;

/// The doubles of a cache line.
const LANES: usize = 8;

/// Where the kernel of a history pass puts its products over one chunk.
pub(crate) struct Products<'a> {
    pub totals: &'a mut [f64],
    /// A cache line of zeros for the running sums of each, which the kernel must leave zero.
    pub lanes: &'a mut [f64],
}

#[derive(Clone)]
pub(crate) struct Context {
    /// The vector instructions to use. The bits of a result do not depend on them.
    pub level: Level,
    len: usize,
    /// `None` unless the variables are spread over ranks.
    pub partition: Option<Partition>,
    /// `None` also for such a run that has been loaded, until it is resumed.
    ranks: Option<Box<Ranks>>,
    /// A signal that all ranks have had, and the run has yet to act on.
    pub signal: Option<Signal>,
    most_products: usize,
    /// For each chunk, the totals and the lanes of its [`Products`].
    partial_sums: Vec<f64>,
    /// When the time limit began to count, and its seconds.
    clock: Option<(Instant, f64)>,
}

impl Context {
    pub fn new(len: usize) -> Self {
        Self {
            level: Level::new(),
            len,
            partition: None,
            ranks: None,
            signal: None,
            most_products: 0,
            partial_sums: Vec::new(),
            clock: None,
        }
    }

    pub fn of_share(len: usize, partition: Partition) -> Self {
        Self {
            partition: Some(partition),
            ..Self::new(len)
        }
    }

    pub fn connect(&mut self, communicator: Arc<dyn Communicator>) {
        self.ranks = Some(Box::new(Ranks::new(communicator, self.most_products)));
    }

    /// The length of the vectors that are held here. Only loops and allocations may use it.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The number of variables of the problem, which is the n of every formula and rule.
    pub fn dimension(&self) -> usize {
        self.partition.map_or(self.len, |it| it.dimension)
    }

    /// A rank with no variables has one too, whose products are zero.
    fn chunks(&self) -> usize {
        self.len.div_ceil(CHUNK).max(1)
    }

    /// Makes room for history passes with up to this many products.
    pub fn reserve_products(&mut self, most: usize) {
        self.partial_sums = vec![0.0; self.chunks() * most * (LANES + 1) + LANES];
        self.most_products = most;
        if let Some(ranks) = self.ranks.take() {
            self.connect(ranks.communicator);
        }
    }

    /// Runs `kernel` on each chunk of the vectors, and returns the findings for the whole of them.
    #[inline]
    pub fn pass<O: Outputs, R: Reduction>(
        &mut self,
        outputs: O,
        kernel: impl Fn(Range<usize>, O) -> R + Sync,
    ) -> R {
        let found = share_out(self.len, self.len >= MIN_PARALLEL, outputs, kernel);
        self.reduce(found)
    }

    /// A [`pass`](Self::pass) over a history, whose kernel also finds `products`.
    #[inline]
    pub fn history_pass<O: Outputs, R: Reduction>(
        &mut self,
        outputs: O,
        products: &mut [f64],
        kernel: impl Fn(Range<usize>, O, Products<'_>) -> R + Sync,
    ) -> R {
        let (chunks, width) = (self.chunks(), products.len());
        let (sums, lanes) = self.partial_sums.split_at_mut(chunks * self.most_products);
        let misalignment = lanes.as_ptr().align_offset(LANES * size_of::<f64>());
        let lanes = &mut lanes[misalignment.min(LANES)..][..chunks * width * LANES];
        if chunks == 1 {
            let totals = &mut *products;
            let found = kernel(0..self.len, outputs, Products { totals, lanes });
            return self.reduce_with(found, products);
        }
        let sums = &mut sums[..chunks * width];
        let lanes = PartialSums {
            sums: lanes,
            width: width * LANES,
        };
        let found = bisect(
            0..self.len,
            self.len >= MIN_PARALLEL_HISTORY,
            (outputs, (PartialSums { sums, width }, lanes)),
            &|chunk, (outputs, (totals, lanes))| {
                let (totals, lanes) = (&mut totals.sums[..width], &mut lanes.sums[..width * LANES]);
                kernel(chunk, outputs, Products { totals, lanes })
            },
        );
        let (first, later) = sums.split_at(width);
        products.copy_from_slice(first);
        for partial in later.chunks_exact(width.max(1)) {
            let pairs = products.iter_mut().zip(partial);
            pairs.for_each(|(total, sum)| *total += sum);
        }
        self.reduce_with(found, products)
    }

    /// Turns what was found in the vectors held here into the findings for the whole problem.
    #[inline]
    pub fn reduce<R: Reduction>(&mut self, found: R) -> R {
        self.reduce_with(found, &mut [])
    }

    #[inline]
    fn reduce_with<R: Reduction>(&mut self, found: R, products: &mut [f64]) -> R {
        let has_findings = size_of::<R>() > 0 || !products.is_empty();
        if self.ranks.is_some() && has_findings {
            self.exchange(found, products)
        } else {
            found
        }
    }

    #[cold]
    fn exchange<R: Reduction>(&mut self, found: R, products: &mut [f64]) -> R {
        let is_late = self.is_late_here();
        let Some(ranks) = &mut self.ranks else {
            return found;
        };
        let (found, signal) = ranks.exchange(found, products, is_late);
        self.signal = signal.or(self.signal);
        found
    }

    /// See [`agree`].
    pub fn agree<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        match &self.ranks {
            Some(ranks) => agree(&*ranks.communicator, outcome),
            None => outcome,
        }
    }

    /// Notes that the caller has had control, and may have returned a value that all ranks must share.
    #[inline]
    pub fn unsettle(&mut self, value: Option<f64>) {
        if let Some(ranks) = &mut self.ranks {
            (ranks.is_unsettled, ranks.value) = (true, value.unwrap_or_default());
        }
    }

    /// Sends a signal with the next reduction.
    pub fn raise(&mut self, signal: Signal) {
        match &mut self.ranks {
            Some(ranks) => ranks.raised = Some(signal),
            None => self.signal = Some(signal),
        }
    }

    /// Makes the ranks agree, unless a reduction has done so since the caller last had control.
    #[inline]
    pub fn settle(&mut self) {
        if self.ranks.as_ref().is_some_and(|ranks| ranks.is_unsettled) {
            self.exchange((), &mut []);
        }
    }

    /// Whether the last answer must be left unused, since some rank had none or another.
    #[inline]
    pub fn is_void(&self) -> bool {
        self.ranks.as_ref().is_some_and(|ranks| {
            ranks.breakdown.is_some() || self.signal == Some(Signal::ObjectiveFailed)
        })
    }

    /// Fails if the ranks cannot go on together.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        match &self.ranks {
            Some(ranks) => ranks.breakdown.clone().map_or(Ok(()), |it| Err(it.into())),
            None if self.partition.is_some() => Err(Error::NotResumed),
            None => Ok(()),
        }
    }

    pub fn start_clock(&mut self, limit: Option<f64>) {
        self.clock = limit.map(|seconds| (Instant::now(), seconds));
        if let Some(ranks) = &mut self.ranks {
            ranks.is_late = false;
        }
    }

    /// Whether the time is up: on any rank, as of the last reduction.
    pub fn is_late(&self) -> bool {
        self.ranks
            .as_ref()
            .map_or_else(|| self.is_late_here(), |ranks| ranks.is_late)
    }

    fn is_late_here(&self) -> bool {
        self.clock
            .is_some_and(|(start, seconds)| start.elapsed().as_secs_f64() >= seconds)
    }
}
