//! Intermediate results on disk, under a key of all that they depend on.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files;

/// How long an entry stays after its last use, which is its file's time of modification.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// The hexadecimal digits in an entry's name.
const NAME_LENGTH: usize = 32;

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
        let program =
            File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?));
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

    /// Removes the entries that no run has used for a month, and drafts as old. Other files stay.
    pub fn prune(&self) {
        let Some((folder, _)) = &self.store else { return };
        for file in fs::read_dir(folder).into_iter().flatten().flatten() {
            let age = file.metadata().ok().filter(fs::Metadata::is_file);
            let age = age.and_then(|file| file.modified().ok()?.elapsed().ok());
            if age.is_some_and(|age| age > LIFETIME) && is_ours(&file.path()) {
                // Another run may have been quicker.
                let _ = fs::remove_file(file.path());
            }
        }
    }

    /// The result under `key`, and whether it was found rather than computed.
    pub(crate) fn get_or<T: Serialize + DeserializeOwned, E>(
        &self,
        key: &str,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<(T, bool), E> {
        let Some((folder, code)) = &self.store else { return Ok((compute()?, false)) };
        let address = blake3::keyed_hash(code.as_bytes(), key.as_bytes());
        let path = folder.join(&address.to_hex()[..NAME_LENGTH]);
        // The checksum covers the key too, so an entry under the wrong name is refused.
        let checksum =
            |json: &str| blake3::keyed_hash(address.as_bytes(), json.as_bytes()).to_string();
        let found = fs::read_to_string(&path).ok().and_then(|entry| {
            let (_, json) = entry.split_once('\n').filter(|(sum, json)| *sum == checksum(json))?;
            serde_json::from_str(json).ok()
        });
        if let Some(found) = found {
            // A cache that can only be read still serves.
            let _ = set_last_use(&path, SystemTime::now());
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

fn set_last_use(path: &Path, time: SystemTime) -> io::Result<()> {
    File::options().write(true).open(path)?.set_modified(time)
}

/// The folder may be one of the user's, so an entry must have both our name and our first line.
fn is_ours(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let is_hex = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_hexdigit);
    let mut line = [0; 2 * blake3::OUT_LEN + 1];
    name.starts_with(files::DRAFT.as_bytes())
        || (name.len() == NAME_LENGTH && is_hex(name))
            && File::open(path).and_then(|mut file| file.read_exact(&mut line)).is_ok()
            && line.strip_suffix(b"\n").is_some_and(is_hex)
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
    fn only_entries_unused_for_a_month_leave() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, path) = (cache(&folder, "v1"), |name: &str| folder.path().join(name));
        let age_all = |days: u64| {
            let then = SystemTime::now() - Duration::from_secs(days * 24 * 60 * 60);
            for file in folder.path().read_dir().unwrap() {
                set_last_use(&file.unwrap().path(), then).unwrap();
            }
        };
        get(&cache, "used", 1);
        get(&cache, "unused", 2);
        let others = ["notes.txt", "0123456789abcdef0123456789abcdef", ".draft-left"];
        others.iter().for_each(|name| fs::write(path(name), "words ".repeat(20)).unwrap());
        age_all(29);
        cache.prune();
        assert_eq!(folder.path().read_dir().unwrap().count(), 5);

        age_all(31);
        get(&cache, "used", 0);
        cache.prune();
        assert_eq!(others.map(|name| path(name).exists()), [true, true, false]);
        assert_eq!([get(&cache, "used", 0), get(&cache, "unused", 0)], [(1, true), (0, false)]);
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
