//! Reading and writing files, so that no reader ever sees half of one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Error, Result, Table, Tables};

/// A rename is tried again after each of these pauses, in milliseconds.
const PAUSES: [u64; 7] = [5, 15, 40, 100, 250, 500, 1000];

/// How the name of a file starts while it is being written.
pub(crate) const DRAFT: &str = ".draft-";

fn failure(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::File { path: path.into(), cause }
}

/// Replaces a file in one step, making its folder if need be. The file keeps its permissions, and
/// the same content is left alone.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, content.as_ref()).map_err(failure(path))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    let is_same = || fs::read(path).is_ok_and(|found| found == content);
    match &old {
        // A pipe or a device must be written to, not replaced.
        Some(old) if !old.is_file() => return fs::write(path, content),
        Some(old) if old.len() == content.len() as u64 && is_same() => return Ok(()),
        _ => {}
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // Unlike tempfile's own way of creating it, this gives the file the usual permissions.
    let mut draft = tempfile::Builder::new()
        .prefix(DRAFT)
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        // First, so that private content is never readable. Some file systems have no permissions.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    draft.write_all(content)?;
    let mut draft = draft.into_temp_path();
    patiently(|| fs::rename(&draft, &path))?;
    draft.disable_cleanup(true);
    Ok(())
}

/// Repeats an attempt for about two seconds, while it fails as it does on a file that is held open.
fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let is_held = |error: &io::Error| {
        // Windows has these two codes for a sharing and a lock violation.
        (cfg!(windows) && matches!(error.raw_os_error(), Some(32 | 33)))
            || matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ResourceBusy)
    };
    for pause in PAUSES {
        match attempt() {
            Err(error) if is_held(&error) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// The CSV files in a folder, with their names. A missing folder has none.
fn csv_files(folder: &Path) -> Result<Vec<(String, PathBuf)>> {
    let paths: Vec<PathBuf> = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        entries => entries
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
            .map_err(failure(folder))?,
    };
    let named =
        |path: PathBuf| Some((path.file_name()?.to_str()?.strip_suffix(".csv")?.to_owned(), path));
    Ok(paths.into_iter().filter_map(named).collect())
}

/// The tables in a folder.
pub fn read_tables(folder: &Path) -> Result<Tables> {
    let read = |(name, path): (String, PathBuf)| {
        let table = Table::from_csv(&fs::read(&path).map_err(failure(&path))?);
        Ok((name, table.map_err(|error| Error::Table(format!("{}: {error}", path.display())))?))
    };
    csv_files(folder)?.into_iter().map(read).collect::<Result<_>>().map(Tables)
}

/// Writes each table to a CSV file in the folder.
pub fn write_tables(folder: &Path, tables: &Tables) -> Result<()> {
    tables
        .iter()
        .try_for_each(|(name, table)| write(&folder.join(format!("{name}.csv")), table.to_csv()))
}

/// Deletes the CSV files in the folder that are none of these tables.
pub fn remove_other_tables(folder: &Path, tables: &Tables) -> Result<()> {
    let others = csv_files(folder)?.into_iter().filter(|(name, _)| !tables.0.contains_key(name));
    { others }.try_for_each(|(_, path)| fs::remove_file(&path).map_err(failure(&path)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn a_rewritten_file_keeps_its_permissions() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let path = &folder.path().join("file");
        write(path, "first").unwrap();
        for mode in [0o600, 0o775, 0o444] {
            fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
            write(path, mode.to_string()).unwrap();
            assert_eq!(fs::read_to_string(path).unwrap(), mode.to_string());
            assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, mode);
        }
    }

    #[test]
    fn only_a_held_file_is_tried_again_and_not_for_ever() {
        use io::ErrorKind::{NotFound, PermissionDenied, ResourceBusy};
        for (kind, failures, expected) in [
            (PermissionDenied, 2, (true, 3)),
            (NotFound, 2, (false, 1)),
            (ResourceBusy, 99, (false, PAUSES.len() + 1)),
        ] {
            let mut attempts = 0;
            let outcome = patiently(|| {
                attempts += 1;
                if attempts > failures { Ok(()) } else { Err(kind.into()) }
            });
            assert_eq!((outcome.is_ok(), attempts), expected);
        }
    }

    #[test]
    fn a_reader_never_sees_a_partial_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = &folder.path().join("new/file");
        let contents = [vec![b'a'; 200_000], vec![b'b'; 300_000]];
        write(path, &contents[0]).unwrap();
        std::thread::scope(|scope| {
            let writers = [0, 1].map(|_| {
                scope.spawn(|| {
                    contents
                        .iter()
                        .cycle()
                        .take(100)
                        .for_each(|content| write(path, content).unwrap())
                })
            });
            while !writers.iter().all(|writer| writer.is_finished()) {
                assert!(contents.contains(&fs::read(path).unwrap()));
            }
        });
        assert_eq!(fs::read_dir(folder.path().join("new")).unwrap().count(), 1);
    }
}
