//! NumPy's `.npy`, and the `.npz` bundles of NumPy and of SciPy's sparse matrices.

use super::archive::Archive;
use super::array::{Array, Elements, Storage, Type, damaged, expanded, matrix_shape, read_one};
use crate::read::attributes::from_dictionary;
use crate::read::format::Format;
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Options;

pub(in crate::read) const MAGIC: &[u8] = b"\x93NUMPY";

/// A `.npy` file: a Python dictionary that describes the data, and the data.
struct Npy<'a> {
    description: &'a str,
    data: &'a [u8],
}

impl<'a> Npy<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let (length, rest) = match bytes.strip_prefix(MAGIC) {
            Some(&[1, _, a, b, ref rest @ ..]) => (u32::from_le_bytes([a, b, 0, 0]), rest),
            Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => {
                (u32::from_le_bytes([a, b, c, d]), rest)
            }
            _ => return Err(damaged()),
        };
        let (description, data) = rest.split_at_checked(length as usize).ok_or_else(damaged)?;
        Ok(Self { description: str::from_utf8(description).map_err(|_| damaged())?, data })
    }

    fn get(&self, key: &str) -> Result<&'a str> {
        let found = from_dictionary(self.description).into_iter().find(|(name, _)| *name == key);
        found.map(|(_, value)| value).ok_or_else(damaged)
    }

    fn elements(&self) -> Result<Elements<'a>> {
        let code = self.get("descr")?;
        let size = code.get(2..).and_then(|size| size.parse::<u16>().ok()).map(usize::from);
        let (kind, size) = match (code.get(1..2), size) {
            (Some("f"), Some(size @ (4 | 8))) => (Type::Float, size),
            (Some("i"), Some(size @ (1 | 2 | 4 | 8))) => (Type::Signed, size),
            (Some("u" | "b"), Some(size @ (1 | 2 | 4 | 8))) => (Type::Unsigned, size),
            (Some("U"), Some(length @ 1..)) => (Type::Text, 4 * length),
            (Some("O"), _) => {
                let instead = "save a plain array, or a sparse one with scipy.sparse.save_npz";
                return Err(ReadError::unread("an array of pickled objects", instead));
            }
            _ => {
                let what = format!("an array of the type {}", quoted(code));
                return Err(ReadError::unread(&what, "save real numbers, as with .astype(float)"));
            }
        };
        Ok(Elements { bytes: self.data, kind, size, is_big_endian: code.starts_with('>') })
    }

    fn array(&self, name: &str) -> Result<Array<'a>> {
        let elements = self.elements()?;
        let lengths =
            self.get("shape")?.split(['(', ')', ',', ' ', 'L']).filter(|length| !length.is_empty());
        let dimensions: Vec<usize> =
            lengths.map(|length| length.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
        let storage =
            Storage::Dense { elements, is_by_columns: self.get("fortran_order")? == "True" };
        Ok(Array { name: name.into(), shape: matrix_shape(&dimensions)?, storage })
    }
}

pub(in crate::read) fn read(bytes: &[u8], options: &Options) -> Result<Listing> {
    read_one(&[Npy::new(bytes)?.array("")?], Format::NumPy, options)
}

pub(in crate::read) fn is_bundle(archive: &Archive<'_>) -> bool {
    archive.names().next().is_some() && archive.names().all(|name| name.ends_with(".npy"))
}

pub(in crate::read) fn read_bundle(archive: &Archive<'_>, options: &Options) -> Result<Listing> {
    let files: Vec<(&str, Vec<u8>)> = archive.files().collect::<Result<_>>()?;
    let mut members = Vec::new();
    for (name, bytes) in &files {
        members.push((name.trim_end_matches(".npy"), Npy::new(bytes)?));
    }
    if ["format.npy", "shape.npy", "data.npy"].iter().all(|name| archive.has(name)) {
        return read_one(&[sparse(&members)?], Format::NumPy, options);
    }
    let (mut arrays, mut first_failure) = (Vec::new(), None);
    for (name, member) in &members {
        match member.array(name) {
            Ok(array) => arrays.push(array),
            Err(error) => first_failure = first_failure.or(Some(error)),
        }
    }
    match first_failure.filter(|_| arrays.is_empty()) {
        Some(error) => Err(error),
        None => read_one(&arrays, Format::NumPy, options),
    }
}

/// The matrix that `scipy.sparse.save_npz` has taken apart.
fn sparse<'a>(members: &[(&str, Npy<'a>)]) -> Result<Array<'a>> {
    let member = |name| {
        members.iter().find(|member| member.0 == name).map(|member| &member.1).ok_or_else(damaged)
    };
    let indices = |name| member(name)?.elements()?.indices();
    let values = member("data")?.elements()?;
    let format: String = member("format")?
        .data
        .iter()
        .filter(|&&byte| byte != 0)
        .map(|&byte| char::from(byte))
        .collect();
    let places = match format.as_str() {
        "csr" | "csc" => {
            let inner = indices("indices")?;
            let outer = expanded(&indices("indptr")?, inner.len())?;
            if format == "csr" { [outer, inner] } else { [inner, outer] }
        }
        "coo" => {
            let places = [indices("row")?, indices("col")?];
            Some(places)
                .filter(|places| places.iter().all(|side| side.len() == values.len()))
                .ok_or_else(damaged)?
        }
        _ => {
            let what = format!("a sparse matrix in the format {}", quoted(&format));
            return Err(ReadError::unread(&what, "save it after .tocsr()"));
        }
    };
    let shape = matrix_shape(&indices("shape")?)?;
    Ok(Array { name: String::new(), shape, storage: Storage::Sparse(places, Some(values)) })
}
