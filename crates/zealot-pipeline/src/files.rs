//! Reading and writing files, so that no reader ever sees half of one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result, Table, Tables};

fn failure(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::File { path: path.into(), cause }
}

/// Replaces a file in one step, making its folder if need be. The same content is left alone.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, content.as_ref()).map_err(failure(path))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    match fs::metadata(path) {
        // A pipe or a device must be written to, not replaced.
        Ok(old) if !old.is_file() => return fs::write(path, content),
        Ok(old) if old.len() == content.len() as u64 && fs::read(path)? == content => return Ok(()),
        _ => {}
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // Unlike tempfile's own way of creating it, this gives the file the usual permissions.
    let mut draft = tempfile::Builder::new()
        .prefix(".draft-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    draft.write_all(content)?;
    draft.persist(&path)?;
    Ok(())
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
