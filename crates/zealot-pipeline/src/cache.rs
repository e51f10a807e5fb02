//! Intermediate results on disk, under a key of all that they depend on.

use std::path::PathBuf;
use std::sync::OnceLock;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files;

/// A folder of results. An entry is its checksum on one line, then JSON.
///
/// Keys include a hash of the running program, so no change to the code can be served a stale
/// result. An entry that is damaged or cannot be written only costs its recomputation.
#[derive(Debug, Default)]
pub struct Cache {
    store: Option<(PathBuf, blake3::Hash)>,
    trouble: OnceLock<String>,
}

impl Cache {
    /// A cache that holds nothing.
    pub fn none() -> Self {
        Self::default()
    }

    /// The cache of the running program in `folder`.
    pub fn in_folder(folder: PathBuf) -> Self {
        // On Linux this is the program that runs, even if a new build has replaced its file.
        let program = std::fs::File::open("/proc/self/exe")
            .or_else(|_| std::fs::File::open(std::env::current_exe()?));
        match program.and_then(|file| Ok(blake3::Hasher::new().update_reader(file)?.finalize())) {
            Ok(code) => Self { store: Some((folder, code)), ..Self::none() },
            Err(error) => Self {
                store: None,
                trouble: format!("the program cannot read itself: {error}").into(),
            },
        }
    }

    /// Why results were not kept, if some were not.
    pub fn trouble(&self) -> Option<&str> {
        self.trouble.get().map(String::as_str)
    }

    /// The result under `key`, and whether it was found rather than computed.
    pub(crate) fn get_or<T: Serialize + DeserializeOwned, E>(
        &self,
        key: &str,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<(T, bool), E> {
        let Some((folder, code)) = &self.store else { return Ok((compute()?, false)) };
        let address = blake3::keyed_hash(code.as_bytes(), key.as_bytes());
        let path = folder.join(&address.to_hex()[..32]);
        // The checksum covers the key too, so an entry under the wrong name is refused.
        let checksum =
            |json: &str| blake3::keyed_hash(address.as_bytes(), json.as_bytes()).to_string();
        let found = std::fs::read_to_string(&path).ok().and_then(|entry| {
            let (_, json) = entry.split_once('\n').filter(|(sum, json)| *sum == checksum(json))?;
            serde_json::from_str(json).ok()
        });
        if let Some(found) = found {
            return Ok((found, true));
        }
        let value = compute()?;
        let json = serde_json::to_string(&value).map_err(|error| error.to_string());
        let kept = json.and_then(|json| {
            files::write(&path, format!("{}\n{json}", checksum(&json)))
                .map_err(|error| error.to_string())
        });
        if let Err(cause) = kept {
            self.trouble.get_or_init(|| cause);
        }
        Ok((value, false))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cache(folder: &tempfile::TempDir, code: &str) -> Cache {
        Cache {
            store: Some((folder.path().into(), blake3::hash(code.as_bytes()))),
            ..Cache::none()
        }
    }

    fn get(cache: &Cache, key: &str, fresh: u32) -> (u32, bool) {
        cache.get_or(key, || Ok::<_, ()>(fresh)).unwrap()
    }

    #[test]
    fn an_entry_serves_only_its_own_key_and_code() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(get(&cache(&folder, "v1"), "seed 1", 10), (10, false));
        assert_eq!(get(&cache(&folder, "v1"), "seed 1", 11), (10, true));
        assert_eq!(get(&cache(&folder, "v1"), "seed 2", 12), (12, false));
        assert_eq!(get(&cache(&folder, "v2"), "seed 1", 13), (13, false));
    }

    #[test]
    fn a_damaged_entry_is_recomputed() {
        let folder = tempfile::tempdir().unwrap();
        let cache = cache(&folder, "v1");
        get(&cache, "key", 1234);
        let path = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
        let entry = std::fs::read_to_string(&path).unwrap();
        for damaged in [&entry[..entry.len() - 1], &entry.replace("\n1234", "\n1235"), ""] {
            std::fs::write(&path, damaged).unwrap();
            assert_eq!(get(&cache, "key", 1234), (1234, false));
            assert_eq!(get(&cache, "key", 0), (1234, true));
        }
    }
}
