//! Threads, behind a thin shell so that rayon's machinery is compiled once.

use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

use crate::interrupt::checkpoint;
use crate::number::Precision;

fn run(count: usize, work: &(dyn Fn(usize) + Sync)) {
    let work = |index| {
        checkpoint();
        work(index)
    };
    match count {
        1 => work(0),
        _ => (0..count).into_par_iter().with_max_len(1).for_each(work),
    }
}

/// `work` on each item, with the results in order.
pub fn map<I: Send, R: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> R + Sync,
) -> Vec<R> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    run(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// `work` on each block of `size` items, with all the results in one list.
pub fn blocks<'a, I: Sync, R: Send>(
    items: &'a [I],
    size: usize,
    work: impl Fn(&'a [I]) -> Vec<R> + Sync,
) -> Vec<R> {
    let mut all = Vec::with_capacity(items.len());
    map(items.chunks(size), work).into_iter().for_each(|some| all.extend(some));
    all
}

/// Both, perhaps at once.
pub fn both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// Runs `work` on a thread of the pool, from where many short steps are shared out far faster.
pub fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| work())
}

/// What the cell holds, made if need be. No lock is held meanwhile, because a thread that waits on
/// rayon may come back here.
pub fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

/// A value for each precision, [`cached`] once it has been made.
pub struct PerPrecision<V>(Vec<OnceLock<V>>);

impl<V> Default for PerPrecision<V> {
    fn default() -> Self {
        Self(Precision::all().map(|_| OnceLock::new()).collect())
    }
}

impl<V> PerPrecision<V> {
    pub fn get(&self, precision: Precision, make: impl FnOnce() -> V) -> &V {
        cached(&self.0[Precision::all().take_while(|&lower| lower < precision).count()], make)
    }
}
