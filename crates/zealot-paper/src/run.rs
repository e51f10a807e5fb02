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

/// Computes each figure's tables in parallel, and hands them to `finish`. One figure's failure does
/// not stop the others.
pub(crate) fn each<T: Send>(
    setups: &[Setup],
    cache: &Cache,
    finish: impl Fn(&Setup, Tables) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let bar = console::bar(setups.len());
    let run = |setup: &Setup| {
        let name = match setup.parameters.changes().find(|(key, _)| *key == "seed") {
            Some((_, seed)) => format!("{}, seed {seed}", setup.figure.name()),
            None => setup.figure.name(),
        };
        let computed = setup.compute(cache).with_context(|| name.clone())?;
        let line = match computed.reused.join(" and ") {
            reused if reused.is_empty() => format!("{name}: computed"),
            reused => format!("{name}: reused {reused} from the cache"),
        };
        let result = finish(setup, computed.tables).context(name)?;
        match &bar {
            Some(bar) => {
                bar.println(line);
                bar.inc(1);
            }
            None => tell(line),
        }
        Ok(result)
    };
    let results: Vec<Result<T>> = setups.par_iter().with_max_len(1).map(run).collect();
    drop(bar);
    cache.prune();
    if let Some(trouble) = cache.trouble() {
        tell(format_args!("note: results were not cached: {trouble}"));
    }
    for error in results.iter().filter_map(|result| result.as_ref().err()).skip(1) {
        tell(format_args!("error: {error:#}"));
    }
    results.into_iter().collect()
}
