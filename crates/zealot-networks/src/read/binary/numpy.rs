//! NumPy's `.npy`, and the `.npz` bundles of NumPy and of SciPy's sparse matrices.

use super::archive::Archive;
use super::array::{Array, Storage};
use super::elements::{Elements, Type, damaged, expanded};
use super::variables::{self, Content, Variable, long, role_of_shape};
use crate::read::attributes::from_dictionary;
use crate::read::format::Format;
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Options;
use crate::read::parts::Role;

pub(in crate::read) const MAGIC: &[u8] = b"\x93NUMPY";
/// What the pickle of a matrix or a graph names: a library, or the type of an array after its length.
const MATRIX_MARKS: [&[u8]; 11] = [
    b"scipy",
    b"networkx",
    b"pandas",
    b"igraph",
    b"torch",
    b"\x02f8",
    b"\x02f4",
    b"\x02i8",
    b"\0f8",
    b"\0f4",
    b"\0i8",
];
/// A pickle of a few settings takes no more.
const SETTINGS_BYTES: usize = 1024;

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

    fn dimensions(&self) -> Result<Vec<usize>> {
        let lengths =
            self.get("shape")?.split(['(', ')', ',', ' ', 'L']).filter(|length| !length.is_empty());
        lengths.map(|length| length.parse().map_err(|_| damaged())).collect()
    }

    /// `sizes` are the lengths of the matrices beside it.
    fn content(&self, sizes: &[usize]) -> Content<'a> {
        let read = || {
            let (dimensions, is_by_columns) =
                (self.dimensions()?, self.get("fortran_order")? == "True");
            match self.elements() {
                Ok(elements) => Content::dense(&dimensions, elements, is_by_columns),
                Err(fault) => Ok(Content::Unreadable(self.role_unread(&dimensions, sizes)?, fault)),
            }
        };
        read().unwrap_or_else(|fault| Content::Unreadable(Role::Data, fault))
    }

    fn role_unread(&self, dimensions: &[usize], sizes: &[usize]) -> Result<Role> {
        let has = |mark: &&[u8]| self.data.windows(mark.len()).any(|word| word == *mark);
        let code = self.get("descr")?;
        let is_pickle = code.get(1..2) == Some("O");
        Ok(match long(dimensions)[..] {
            _ if is_pickle && MATRIX_MARKS.iter().any(has) => Role::Data,
            [length] if sizes.contains(&length) => Role::Names,
            [] | [_] if is_pickle && self.data.len() > SETTINGS_BYTES => Role::Data,
            // Records, or pairs of names, may be links.
            [_] if code.starts_with('[') => Role::Data,
            [rows, 2 | 3] if !sizes.contains(&rows) => Role::Data,
            _ => role_of_shape(dimensions),
        })
    }
}

pub(in crate::read) fn read(bytes: &[u8], options: &Options) -> Result<Listing> {
    let variable = Variable { name: String::new(), content: Npy::new(bytes)?.content(&[]) };
    variables::read(vec![variable], Format::NumPy, options)
}

pub(in crate::read) fn is_bundle(archive: &Archive<'_>) -> bool {
    archive.names().next().is_some() && archive.names().all(|name| name.ends_with(".npy"))
}

type Members<'a> = Vec<(&'a str, Npy<'a>)>;

pub(in crate::read) fn read_bundle(archive: &Archive<'_>, options: &Options) -> Result<Listing> {
    let files =
        (0..archive.names().count()).map(|at| archive.file(at)).collect::<Result<Vec<_>>>()?;
    let mut members = Members::new();
    for (name, bytes) in archive.names().zip(&files) {
        members.push((name.trim_end_matches(".npy"), Npy::new(bytes)?));
    }
    // Several sparse matrices differ in how their parts' names start, as in `adj_indptr`.
    let start_of = |name: &'_ str| {
        ["indptr", "row", "rows", "format"]
            .iter()
            .find_map(|end| name.strip_suffix(end))
            .map(String::from)
    };
    let mut variables = Vec::new();
    for start in Vec::from_iter(members.iter().filter_map(|member| start_of(member.0))) {
        let Some(own) = SparseParts::take(&mut members, &start) else { continue };
        let content =
            own.array().map_or_else(|fault| Content::Unreadable(Role::Data, fault), Content::Array);
        variables.push(Variable { name: start.trim_end_matches(['_', '.', '/']).into(), content });
    }
    let of_sparse = variables.iter().filter_map(|one| {
        if let Content::Array(array) = &one.content { Some(array.shape[0]) } else { None }
    });
    let shapes = members.iter().filter_map(|member| member.1.dimensions().ok());
    let sizes: Vec<usize> = shapes
        .filter(|shape| role_of_shape(shape) == Role::Data)
        .flatten()
        .chain(of_sparse)
        .collect();
    variables.extend(
        members.iter().map(|(name, member)| Variable {
            name: (*name).into(),
            content: member.content(&sizes),
        }),
    );
    variables::read(variables, Format::NumPy, options)
}

/// A sparse matrix that `scipy.sparse.save_npz` or a person has taken apart, by the ends of their names.
struct SparseParts<'a>(Members<'a>);

impl<'a> SparseParts<'a> {
    /// `None` unless the members whose names `start` so make one.
    fn take(members: &mut Members<'a>, start: &str) -> Option<Self> {
        const ENDS: &str = "format shape data values vals weights weight indptr indices row col rows cols offsets _is_array";
        let has =
            |end: &str| members.iter().any(|member| member.0.strip_prefix(start) == Some(end));
        let pairs = [["indptr", "indices"], ["row", "col"], ["rows", "cols"], ["format", "data"]];
        pairs.iter().any(|pair| pair.iter().all(|end| has(end))).then_some(())?;
        let is_own = |member: &mut (&str, _)| {
            ENDS.split(' ').any(|end| member.0.strip_prefix(start) == Some(end))
        };
        Some(Self(
            members
                .extract_if(.., is_own)
                .map(|(name, member)| (&name[start.len()..], member))
                .collect(),
        ))
    }

    /// The first part that has one of these names.
    fn get(&self, names: &str) -> Option<&Npy<'a>> {
        names.split(' ').find_map(|name| Some(&self.0.iter().find(|member| member.0 == name)?.1))
    }

    fn indices(&self, names: &str) -> Result<Vec<usize>> {
        self.get(names).ok_or_else(damaged)?.elements()?.indices()
    }

    fn array(&self) -> Result<Array<'a>> {
        let values = self.get("data values vals weights weight").map(Npy::elements).transpose()?;
        let stated = self.get("format").map(|format| {
            String::from_iter(
                format.data.iter().filter(|&&byte| byte != 0).map(|&byte| char::from(byte)),
            )
        });
        let format =
            stated.as_deref().unwrap_or(if self.get("indptr").is_some() { "csr" } else { "coo" });
        let (places, least_size) = match format {
            "csr" | "csc" => {
                let (inner, starts) = (self.indices("indices")?, self.indices("indptr")?);
                let outer = expanded(&starts, inner.len())?;
                (if format == "csr" { [outer, inner] } else { [inner, outer] }, starts.len() - 1)
            }
            "coo" => {
                let places = [self.indices("row rows")?, self.indices("col cols")?];
                let count = values.map_or(places[0].len(), |values| values.len());
                places
                    .iter()
                    .all(|side| side.len() == count)
                    .then_some((places, 0))
                    .ok_or_else(damaged)?
            }
            _ => {
                let what = format!("a sparse matrix in the format {}", quoted(format));
                return Err(ReadError::unread(&what, "save it after .tocsr()"));
            }
        };
        let shape = match self.get("shape") {
            Some(_) => self.indices("shape")?.try_into().map_err(|_| damaged())?,
            None => {
                [places
                    .iter()
                    .flatten()
                    .map(|last| last.saturating_add(1))
                    .fold(least_size, usize::max); 2]
            }
        };
        Array::new(shape, Storage::Sparse(places, values))
    }
}
