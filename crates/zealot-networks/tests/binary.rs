//! The binary formats: their samples, damaged and oversized.

use std::io::{Read, Write};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use zealot_networks::read::{Options, ReadError, read, read_values};

const ARCS: [&str; 9] = [
    "arcs-by-rows.npy",
    "arcs-by-columns.npy",
    "arcs-csr.npz",
    "arcs-csc.npz",
    "arcs-coo.npz",
    "arcs-dense.mat",
    "arcs-sparse.mat",
    "arcs-sparse-plain.mat",
    "arcs-matrix.xlsx",
];
const OTHERS: [&str; 10] = [
    "merged.xls",
    "merged.ods",
    "names-in-cells.mat",
    "edge-index-and-attribute.npz",
    "npz-csr-parts.npz",
    "zip-netzschleuder.zip",
    "two-arrays.npz",
    "three-sheets.xlsx",
    "opinions.xlsx",
    "with-read-me.zip",
];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../data/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn arcs_and_signs() -> Options {
    let mut options = Options::default();
    (options.directed, options.signed) = (true, true);
    options
}

fn refusal(file: &[u8]) -> ReadError {
    read(file, &arcs_and_signs()).unwrap_err()
}

fn unzipped(bytes: &[u8]) -> Option<Vec<(String, Vec<u8>)>> {
    let archive = rawzip::ZipArchive::from_slice(bytes).ok()?;
    let member = |entry: rawzip::ZipFileHeaderRecord<'_>| {
        let mut content = archive.get_entry(entry.wayfinder()).unwrap().data().to_vec();
        if entry.compression_method() == rawzip::CompressionMethod::DEFLATE {
            flate2::read::DeflateDecoder::new(&std::mem::take(&mut content)[..])
                .read_to_end(&mut content)
                .unwrap();
        }
        (String::from_utf8_lossy(entry.file_path().as_bytes()).into_owned(), content)
    };
    Some(archive.entries().map(|entry| member(entry.unwrap())).collect())
}

fn zipped(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, content) in members {
        let (mut entry, config) = archive.new_file(name.as_str()).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn npy(description: &str, data: &[u8]) -> Vec<u8> {
    [
        b"\x93NUMPY\x01\x00",
        &(description.len() as u16).to_le_bytes()[..],
        description.as_bytes(),
        data,
    ]
    .concat()
}

fn bytes_of_shape(shape: &str, data: &[u8]) -> Vec<u8> {
    npy(&format!("{{'descr': '|u1', 'fortran_order': False, 'shape': {shape}, }}"), data)
}

#[test]
fn a_row_influences_its_column_however_the_array_is_stored() {
    for name in ARCS {
        let network = read(&sample(name)[..], &arcs_and_signs()).unwrap().network;
        let arcs: Vec<_> = network.links().collect();
        assert_eq!(arcs, [(3, 0, 1.0), (0, 1, 2.0), (1, 2, -3.0), (2, 3, 0.5)], "{name}");
    }
    let list = read(&bytes_of_shape("(3, 2)", &[5, 6, 6, 7, 8, 7])[..], &arcs_and_signs())
        .unwrap()
        .network;
    assert_eq!(list.links().collect::<Vec<_>>(), [(0, 1, 1.0), (1, 2, 1.0), (3, 2, 1.0)]);
}

/// A workbook whose one sheet has this XML.
fn sheet_with(xml: String) -> Vec<u8> {
    let mut book = unzipped(&sample("arcs-matrix.xlsx")).unwrap();
    book.iter_mut().find(|member| member.0.ends_with("sheet1.xml")).unwrap().1 = xml.into_bytes();
    zipped(&book)
}

/// A workbook whose one sheet has these cells, each by its row and column from 0.
fn sheet(size: usize, cell: impl Fn(usize, usize) -> Option<f64>) -> Vec<u8> {
    let letter = |column: usize| char::from(b'A' + (column % 26) as u8);
    let place = |row: usize, column: usize| match column / 26 {
        0 => format!("{}{}", letter(column), row + 1),
        round => format!("{}{}{}", letter(round - 1), letter(column), row + 1),
    };
    let row = |row: usize| {
        let cells = (0..size).filter_map(|column| {
            Some(format!("<c r=\"{}\"><v>{}</v></c>", place(row, column), cell(row, column)?))
        });
        format!("<row r=\"{}\">{}</row>", row + 1, String::from_iter(cells))
    };
    let rows = String::from_iter((0..size).map(row));
    sheet_with(format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"))
}

#[test]
fn a_triangle_in_a_sheet_keeps_all_its_nodes() {
    let weight = |a: usize, b: usize| (a + b) as f64 + 0.5;
    let is_remarked = |file: Vec<u8>, size: usize| {
        let loaded = read(&file[..], &Options::default()).unwrap();
        assert_eq!(loaded.network.link_count(), size * (size - 1) / 2);
        assert!(loaded.network.links().all(|(a, b, own)| own == weight(a, b)));
        loaded.notices.iter().any(|notice| notice.contains("lack its diagonal"))
    };
    for size in [5, 8, 230] {
        assert!(is_remarked(sheet(size, |a, b| (a < b).then(|| weight(a, b))), size));
        assert!(is_remarked(sheet(size, |a, b| (a > b).then(|| weight(a, b))), size));
        let with = |diagonal, a, b| if a == b { diagonal } else { weight(a, b) };
        assert!(!is_remarked(sheet(size, |a, b| (a >= b).then(|| with(0.0, a, b))), size));
        // With a diagonal, and an empty column before it.
        for diagonal in [0.0, 1.0] {
            let file = sheet(size + 1, |a, b| (a < b).then(|| with(diagonal, a, b - 1)));
            assert!(!is_remarked(file, size));
        }
    }
}

#[test]
fn lines_that_are_left_out_of_a_sheet_are_no_nodes() {
    // A chain of five under two rows of other numbers.
    let cell = |a: usize, b: usize| (a < 2 || b < 5 && (a - 2).abs_diff(b) == 1).then_some(2.0);
    let mut options = Options::default();
    options.lines = Some(3..=7);
    let network = read(&sheet(7, cell)[..], &options).unwrap().network;
    assert_eq!(Vec::from_iter(network.links()), [0, 1, 2, 3].map(|node| (node, node + 1, 2.0)));
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let version_7_3 = [&[b' '; 124][..], b"\x00\x02IM", &[0; 384], b"\x89HDF"].concat();
    let two_networks = zipped(&["a.gml", "b.gml"].map(|name| (name.into(), b"graph [ ]".to_vec())));
    let nested = zipped(&[("inner.zip".into(), sample("with-read-me.zip"))]);
    for (file, cause) in [
        (version_7_3, "version 7.3, which is not read; save it again with"),
        (npy("{'descr': '|O', 'fortran_order': False, 'shape': (), }", &[]), "pickled objects"),
        (
            npy("{'descr': '<c16', 'fortran_order': False, 'shape': (2, 2), }", &[0; 64]),
            "save real numbers",
        ),
        (bytes_of_shape("(2, 2, 2)", &[0; 8]), "an array of the shape [2, 2, 2]"),
        (bytes_of_shape("(2, 2)", &[1, 2, 2, 3]), "may be a matrix, or a list of links"),
        (bytes_of_shape("(9999999999, 9999999999)", &[0; 8]), "cut short"),
        (two_networks, "holds several files, \"a.gml\", \"b.gml\""),
        (nested, "an archive within an archive"),
    ] {
        assert!(refusal(&file).cause.contains(cause), "{cause}: {}", refusal(&file));
    }
}

#[test]
fn declared_sizes_and_nesting_have_their_limits() {
    let mut sparse = unzipped(&sample("arcs-coo.npz")).unwrap();
    let shape = npy("{'descr': '<i4', 'fortran_order': False, 'shape': (2,), }", &[0x40; 8]);
    sparse.iter_mut().find(|member| member.0 == "shape.npy").unwrap().1 = shape;

    let mut vast = zipped(&[("links.txt".into(), b"a b\n".to_vec())]);
    let directory = vast.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    vast[directory + 27] = 0x7f;

    for file in [
        zipped(&sparse),
        vast,
        sheet_with("<worksheet><sheetData><row r='4000000000'><c><v>1</v></c></row></sheetData></worksheet>".into()),
        "[".repeat(200).into_bytes(),
        format!("<gexf>{}", "<nodes>".repeat(200)).into_bytes(),
        b"dl n=99999999999\ndata:\n".to_vec(),
        b"% sym unweighted\n% 1 99999999999\n1 2\n".to_vec(),
    ] {
        assert!(refusal(&file).is_limit, "{}", refusal(&file));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 5_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_makes_a_reader_panic(
        name in select([&ARCS[..], &OTHERS[..]].concat()),
        // A checksum stops most damage to an archive before it reaches a member's reader.
        member in prop::option::weighted(0.8, any::<Index>()),
        edits in prop::collection::vec((any::<Index>(), select(b"\x00\x01\x02\x05\x09\x0e\x7f\xff019(,\"<".to_vec())), 1..4),
        cut in prop::option::weighted(0.1, any::<Index>()),
    ) {
        let damage = |bytes: &mut Vec<u8>| {
            edits.iter().for_each(|(at, byte)| *at.get_mut(bytes) = *byte);
            bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
        };
        let mut file = sample(name);
        match member.zip(unzipped(&file)) {
            Some((member, mut members)) => {
                damage(&mut member.get_mut(&mut members).1);
                file = zipped(&members);
            }
            None => damage(&mut file),
        }
        prop_assert!(read_values(&file[..]).map_or(true, |values| !values.rows.is_empty()));
        match read(&file[..], &arcs_and_signs()) {
            Ok(loaded) => prop_assert!(loaded.network.links().all(|(a, b, weight)| a != b && weight.is_finite())),
            Err(error) => prop_assert!(!error.cause.is_empty()),
        }
    }
}
