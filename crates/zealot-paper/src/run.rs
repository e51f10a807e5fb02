//! Computing many figures at once.

use std::path::PathBuf;

use anyhow::{Context, Result};
use rayon::prelude::*;
use zealot_pipeline::{Cache, Setup, Tables};

use crate::console::{self, tell};

/// Where a command keeps its files, unless it is told otherwise.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Places {
    /// The folder that holds `figures` and `data`.
    pub root: PathBuf,
    /// The cache.
    pub cache: PathBuf,
}

impl Places {
    /// These two folders.
    pub fn new(root: PathBuf, cache: PathBuf) -> Self {
        Self { root, cache }
    }
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct CacheChoice {
    /// Recompute everything, and leave the cache as it is
    #[arg(long)]
    no_cache: bool,
    /// Keep the cache in this folder
    #[arg(long, value_name = "DIR", env = "ZEALOT_CACHE_DIR")]
    cache_dir: Option<PathBuf>,
}

impl CacheChoice {
    pub(crate) fn open(&self, places: &Places) -> Cache {
        if self.no_cache {
            Cache::none()
        } else {
            Cache::in_folder(self.cache_dir.as_ref().unwrap_or(&places.cache).clone())
        }
    }
}

/// One set of tables to compute.
pub(crate) struct Job<'a> {
    pub(crate) label: String,
    pub(crate) setup: &'a Setup,
    /// Whether they are those of an endless horizon.
    pub(crate) is_limit: bool,
}

impl<'a> Job<'a> {
    /// The figure's own tables.
    pub(crate) fn of(setup: &'a Setup) -> Self {
        let label = match setup.parameters.changes().find(|(key, _)| *key == "seed") {
            Some((_, seed)) => format!("{}, seed {seed}", setup.figure.name()),
            None => setup.figure.name(),
        };
        Self { label, setup, is_limit: false }
    }
}

/// Computes each figure's tables, and hands them to `finish`.
pub(crate) fn each<T: Send>(
    setups: &[Setup],
    cache: &Cache,
    finish: impl Fn(&Setup, Tables) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let jobs: Vec<Job<'_>> = setups.iter().map(Job::of).collect();
    settle(all(&jobs, cache, |index, tables| finish(&setups[index], tables)))
}

/// The results, or the first error once the others have been told.
pub(crate) fn settle<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    let errors = results.iter().filter_map(|result| result.as_ref().err());
    errors.skip(1).for_each(|error| console::complain("error", error));
    results.into_iter().collect()
}

/// Does the jobs in parallel, and hands each one's index and tables to `finish`. One's failure does
/// not stop the others.
pub(crate) fn all<T: Send>(
    jobs: &[Job<'_>],
    cache: &Cache,
    finish: impl Fn(usize, Tables) -> Result<T> + Sync,
) -> Vec<Result<T>> {
    if jobs.is_empty() {
        return Vec::new();
    }
    let bar = console::bar(jobs.len());
    let run = |(index, Job { label, setup, is_limit }): (usize, &Job<'_>)| {
        let computed = if *is_limit { setup.compute_limit(cache) } else { setup.compute(cache) };
        let computed = computed.with_context(|| label.clone())?;
        let line = match computed.reused.join(" and ") {
            reused if reused.is_empty() => format!("{label}: computed"),
            reused => format!("{label}: reused {reused} from the cache"),
        };
        let result = finish(index, computed.tables).with_context(|| label.clone())?;
        match &bar {
            Some(bar) => {
                bar.println(line);
                bar.inc(1);
            }
            None => tell(line),
        }
        Ok(result)
    };
    let results = jobs.par_iter().enumerate().with_max_len(1).map(run).collect();
    drop(bar);
    cache.prune();
    if let Some(trouble) = cache.trouble() {
        tell(format_args!("note: results were not cached: {trouble}"));
    }
    results
}
