//! What every pass over the variables runs in: the vector instructions, the threads, the reduction
//! of its sums over chunks and ranks, and the clock.

mod chunks;
mod passes;
mod ranks;
mod reduction;

pub(crate) use chunks::Outputs;
pub(crate) use passes::{Context, Products};
pub use ranks::{Communicator, agree};
pub(crate) use ranks::{Partition, Signal, gather};
pub(crate) use reduction::{Max, Reduction, reduction};
