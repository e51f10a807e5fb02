//! A file with a stray part gives the network that it gave without, or a message that names the part.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use zealot_networks::read::{Loaded, Options, Purpose, ValueOptions, read, read_values_with};

const NAMES: [&str; 9] = ["oak", "elm", "ash", "fir", "yew", "pine", "birch", "larch", "beech"];

/// The weights of a connected network.
type Matrix = Vec<Vec<u8>>;

fn matrices() -> impl Strategy<Value = Matrix> {
    let pairs = |count| prop::collection::vec((any::<Index>(), any::<Index>(), 1..10_u8), count);
    (pairs(4..8), pairs(0..12)).prop_map(|(tree, more)| {
        let nodes = tree.len() + 1;
        let branches =
            (1..).zip(tree).map(|(node, (parent, _, weight))| (parent.index(node), node, weight));
        let chords =
            more.into_iter().map(|(a, b, weight)| (a.index(nodes), b.index(nodes), weight));
        let mut matrix = vec![vec![0; nodes]; nodes];
        for (a, b, weight) in branches.chain(chords).filter(|link| link.0 != link.1) {
            (matrix[a][b], matrix[b][a]) = (weight, weight);
        }
        matrix
    })
}

fn links(matrix: &Matrix) -> Vec<[usize; 3]> {
    let pairs = (0..matrix.len()).flat_map(|a| (0..a).map(move |b| [b, a, matrix[a][b].into()]));
    pairs.filter(|link| link[2] > 0).collect()
}

fn npy(shape: &str, data: Vec<u8>) -> Vec<u8> {
    npy_of("|u1", shape, data)
}

fn npy_of(kind: &str, shape: &str, data: Vec<u8>) -> Vec<u8> {
    let description =
        format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    [
        b"\x93NUMPY\x01\x00",
        &(description.len() as u16).to_le_bytes()[..],
        description.as_bytes(),
        &data,
    ]
    .concat()
}

fn zipped<'a>(members: impl IntoIterator<Item = (&'a str, Vec<u8>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A file, the same with the stray of this kind, and the word that names that.
fn files(
    matrix: &Matrix,
    kind: usize,
    noise: &[u8],
    delimiter: &str,
) -> (Vec<u8>, Vec<u8>, &'static str) {
    let (nodes, links) = (matrix.len(), links(matrix));
    let text = |rows: Vec<String>| (rows.join("\n") + "\n").replace(',', delimiter).into_bytes();
    let table = |header: &str, more: &dyn Fn(usize) -> String| {
        let row = |(at, [a, b, _]): (usize, &[usize; 3])| {
            format!("{},{}{}", NAMES[*a], NAMES[*b], more(at))
        };
        Vec::from_iter([header.into()].into_iter().chain(links.iter().enumerate().map(row)))
    };
    let plain = table("source,target", &|_| String::new());
    let below = |rows: Vec<String>| text([plain.clone(), vec![String::new()], rows].concat());
    let square = |matrix: &Matrix, names: &[&str]| {
        let row = |(name, row): (&&str, &Vec<u8>)| {
            row.iter().fold(name.to_string(), |line, entry| format!("{line},{entry}"))
        };
        text(
            [format!(",{}", names.join(","))]
                .into_iter()
                .chain(names.iter().zip(matrix).map(row))
                .collect(),
        )
    };
    let (array, list) = (
        npy(&format!("{nodes}, {nodes}"), matrix.concat()),
        npy(
            &format!("{}, 2", links.len()),
            links.iter().flat_map(|link| [link[0] as u8, link[1] as u8]).collect(),
        ),
    );
    let beside = |own: Vec<u8>, shape: String, size: usize| {
        let stray = npy(&shape, noise.iter().copied().cycle().take(size).collect());
        (
            zipped([("own.npy", own.clone())]),
            zipped([("stray.npy", stray), ("own.npy", own)]),
            "stray",
        )
    };
    match kind {
        0 => beside(array, format!("{nodes}, {nodes}"), nodes * nodes),
        1 => beside(array, format!("{nodes}, {nodes}, 3"), nodes * nodes * 3),
        2 => beside(array, format!("{nodes}, 3"), nodes * 3),
        3 => beside(list, format!("{nodes}, {nodes}"), nodes * nodes),
        4 => beside(list, format!("{},", links.len()), links.len()),
        5 => (
            text(plain.clone()),
            text(table("source,target,stray", &|at| format!(",{}", noise[at]))),
            "stray",
        ),
        6 => (text(plain.clone()), below(vec!["Stray note,from 2020".into()]), "Stray note"),
        7 => {
            let traits = NAMES[..nodes]
                .iter()
                .zip(noise)
                .map(|(name, group)| format!("{name},g{}", group % 2));
            (text(plain.clone()), below(traits.collect()), "oak g")
        }
        8 => {
            let files = [
                ("links.csv", text(plain.clone())),
                ("citation_stray.csv", text(plain[..3].to_vec())),
            ];
            (text(plain), zipped(files), "citation_stray")
        }
        9 => (
            text(plain.clone()),
            below([vec!["Stray".into()], plain[..3].to_vec()].concat()),
            "Stray",
        ),
        _ => {
            let mut totals: Matrix =
                matrix.iter().map(|row| [&row[..], &[row.iter().sum()]].concat()).collect();
            totals.push(totals.iter().map(|row| row[nodes]).chain([0]).collect());
            (
                square(matrix, &NAMES[..nodes]),
                square(&totals, &[&NAMES[..nodes], &["stray"]].concat()),
                "stray",
            )
        }
    }
}

fn by_name(Loaded { network, .. }: &Loaded) -> BTreeMap<[String; 2], f64> {
    let link = |(a, b, weight)| {
        let mut ends: [String; 2] = [a, b].map(|end| network.name(end).into());
        ends.sort();
        (ends, weight)
    };
    network.links().map(link).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_stray_part_is_named_and_never_read_unasked(
        matrix in matrices(),
        kind in 0..11_usize,
        noise in prop::collection::vec(0..40_u8, 30),
        delimiter in select(vec![",", ";", "\t"]),
    ) {
        let (plain, with_stray, word) = files(&matrix, kind, &noise, delimiter);
        let expected = by_name(&read(&plain[..], &Options::default()).unwrap());
        match read(&with_stray[..], &Options::default()) {
            Ok(loaded) => {
                prop_assert_eq!(by_name(&loaded), expected);
                let mut unread = loaded.remarks.iter().flat_map(|remark| &remark.unread);
                prop_assert!(unread.any(|part| part.name.contains(word)), "{:?}", loaded.notices);
            }
            Err(error) => {
                let gives_it = |advice: &zealot_networks::read::Advice| {
                    let mut options = Options::default();
                    advice.settings.iter().for_each(|setting| options.set(setting));
                    read(&with_stray[..], &options).is_ok_and(|loaded| by_name(&loaded) == expected)
                };
                prop_assert!(error.cause.contains(word) && error.advice.iter().any(gives_it), "{error}");
            }
        }
    }
}

/// The network that the first advice gives, of an error that has this `word`.
fn as_advised(file: &[u8], mut options: Options, word: &str) -> Loaded {
    let error = read(file, &options).unwrap_err();
    assert!(error.cause.contains(word), "{error}");
    error.advice[0].settings.iter().for_each(|setting| options.set(setting));
    read(file, &options).unwrap()
}

#[test]
fn totals_on_any_side_are_asked_about_and_left_out_alone() {
    let cells = |row: &str| Vec::from_iter(row.split(',').map(String::from));
    let body = ["oak,0,1,2,0", "elm,1,0,1,0", "ash,2,1,0,4", "fir,0,0,4,0"];
    let text =
        |rows: &[Vec<String>]| Vec::from_iter(rows.iter().map(|row| row.join(","))).join("\n");
    for (header, two_mode, [row_name, column_name]) in [
        (",oak,elm,ash,fir", false, ["Sum", "Row total"]),
        (",fair,dance,mass,hunt", true, ["Total", "Total"]),
        (",fair,dance,mass,hunt", true, ["Guests", "Visits"]),
    ] {
        let plain = Vec::from_iter([header].into_iter().chain(body).map(cells));
        let mut options = Options::default();
        options.two_mode = two_mode;
        let expected = by_name(&read(text(&plain).as_bytes(), &options).unwrap());
        let places = [None, Some(1), Some(5)];
        for (row, column) in
            places.into_iter().flat_map(|row| places.map(|column| (row, column))).skip(1)
        {
            let mut rows = plain.clone();
            if let Some(at) = column {
                let sums = [column_name, "3", "2", "7", "4"];
                rows.iter_mut().zip(sums).for_each(|(row, sum)| row.insert(at, sum.into()));
            }
            if let Some(at) = row {
                let sum = |column: usize| {
                    rows[1..]
                        .iter()
                        .map(|row| row[column].parse::<u8>().unwrap())
                        .sum::<u8>()
                        .to_string()
                };
                rows.insert(
                    at,
                    [row_name.into()].into_iter().chain((1..rows[0].len()).map(sum)).collect(),
                );
            }
            let word = if row.is_some() { row_name } else { column_name };
            let loaded = as_advised(text(&rows).as_bytes(), options.clone(), word);
            assert_eq!(by_name(&loaded), expected, "{}", text(&rows));
        }
    }
}

#[test]
fn a_second_column_of_totals_is_named() {
    let file = ",fair,dance,mass,Total,Mean\noak,0,3,3,6,2\nelm,1,0,2,3,1\nash,3,6,0,9,3\n";
    let mut options = Options::default();
    options.two_mode = true;
    let notices = as_advised(file.as_bytes(), options, "Mean").notices;
    assert!(
        notices.iter().any(|notice| notice.contains("\"Total\" were read as links")),
        "{notices:?}"
    );
}

#[test]
fn a_cell_with_a_node_on_each_line_is_asked_about() {
    let rows = [["from", "to"], ["oak", "old elm\nash"], ["old elm", "ash"], ["fir", "oak"]];
    let csv = rows.map(|[a, b]| format!("{a},\"{b}\"\n")).concat();
    // An array of texts is read as a sheet is.
    let padded = |cell: &&str| {
        Vec::from_iter(format!("{cell:\0<12}").chars().flat_map(|c| u32::from(c).to_le_bytes()))
    };
    let array = npy_of("<U12", "4, 2", rows.as_flattened().iter().flat_map(padded).collect());
    let expected =
        read(&b"from,to\noak,old elm\noak,ash\nold elm,ash\nfir,oak\n"[..], &Options::default());
    let expected = by_name(&expected.unwrap());
    for file in [csv.replace('\n', "\r\n").into_bytes(), csv.into_bytes(), array] {
        assert_eq!(by_name(&as_advised(&file, Options::default(), "old elm")), expected);
    }
}

#[test]
fn a_list_in_a_cell_is_asked_about_however_it_is_written() {
    let file = |cell: &str| format!("from\tto\nelm\tash\nM & S\tfir\nyew\toak\noak\t{cell}\n");
    let expected =
        by_name(&read(file("elm\noak\tash\noak\tfir").as_bytes(), &Options::default()).unwrap());
    for cell in [
        "elm, ash and fir",
        "elm and ash and fir",
        "elm,\u{a0}ash\u{a0}and fir",
        "elm，\u{3000}ash，\u{3000}fir",
        "elm+ash+fir",
        "elm、ash、fir",
        "elm;ash\noak\tash|fir",
        "('elm', 'ash', 'fir')",
        "{'elm', 'ash', 'fir'}",
        "c(\"elm\", \"ash\", \"fir\")",
    ] {
        assert_eq!(
            by_name(&as_advised(file(cell).as_bytes(), Options::default(), "elm")),
            expected,
            "{cell}"
        );
    }
}

#[test]
fn subtotals_among_links_are_asked_about_and_left_out() {
    let links = "oak,elm,2\noak,ash,3\nelm,ash,4\nash,fir,1\n";
    let by_source = "oak,All,5\nelm,All,4\nash,All,1\n";
    let by_target = "All,elm,2\nAll,ash,7\nAll,fir,1\n";
    let file = |rows: &[&str]| format!("from,to,weight\n{}", rows.concat()).into_bytes();
    for two_mode in [false, true] {
        let mut options = Options::default();
        options.two_mode = two_mode;
        let expected = by_name(&read(&file(&[links])[..], &options).unwrap());
        for rows in [
            &[links, by_source][..],
            &[by_target, links],
            &[links, by_source, by_target, "All,All,10"],
        ] {
            assert_eq!(by_name(&as_advised(&file(rows), options.clone(), "All")), expected);
        }
    }
    let star = read(&file(&[by_target])[..], &Options::default()).unwrap();
    assert_eq!(star.network.link_count(), 3);
}

#[test]
fn rounded_totals_are_asked_about_under_any_name() {
    let file = ",oak,elm,ash,Celkem\noak,0,.33,.33,.67\nelm,.33,0,.17,.5\nash,.33,.17,0,.5\nCelkem,.67,.5,.5,1.67\n";
    assert_eq!(as_advised(file.as_bytes(), Options::default(), "Celkem").network.link_count(), 3);
}

#[test]
fn a_comment_names_the_columns_of_opinions() {
    let mut options = ValueOptions::default();
    options.purpose = Some(Purpose::Target);
    for file in ["# node start target\n1 7 2\n2 8 3\n", "# opinion node\n2 1\n3 2\n"] {
        let rows = read_values_with(file.as_bytes(), &options).unwrap().rows;
        let values = Vec::from_iter(rows.iter().map(|row| (&*row.node, row.value)));
        assert_eq!(values, [("1", 2.0), ("2", 3.0)]);
    }
}

#[test]
fn a_row_of_totals_above_or_under_links_is_asked_about() {
    let links = "oak,elm,2\nelm,ash,3\nash,oak,4\n";
    let file = |rows: [&str; 2]| format!("from,to,weight\n{}", rows.concat()).into_bytes();
    let expected = by_name(&read(&file([links, ""])[..], &Options::default()).unwrap());
    for (name, weight) in [("Total", 7), ("Together", 9)] {
        let total = format!("{name},3,{weight}\n");
        for file in [[links, &total], [&total, links]].map(file) {
            let mut options = Options::default();
            assert_eq!(by_name(&as_advised(&file, options.clone(), name)), expected);
            options.totals = Some(false);
            assert_eq!(read(&file[..], &options).unwrap().network.link_count(), 4);
        }
    }
}

#[test]
fn a_last_row_of_totals_that_is_no_link_can_be_left_out() {
    let links = "from,to,weight\noak,elm,2\nelm,ash,3\nash,oak,4\n";
    for total in ["Total,,9\n", "Grand total: 9\n,,\n", "Total,,9.0"] {
        let loaded = as_advised(format!("{links}{total}").as_bytes(), Options::default(), "otal");
        assert_eq!(loaded.network.link_count(), 3);
    }
    // Links would be lost below the first, and the second may be half of one.
    for rest in ["Total,,9\nfir,oak,1\n", "fir,,9\n"] {
        let error = read(format!("{links}{rest}").as_bytes(), &Options::default()).unwrap_err();
        assert_eq!(error.advice, []);
    }
}

#[test]
fn an_empty_column_after_a_matrix_with_empty_cells_is_no_node() {
    let file = ",2,3,,\n,,1,,\n,,,4,\n,,,,5\n,,,,\n";
    for file in [file.to_owned(), file.replace('\n', ",\n")] {
        let network = read(file.as_bytes(), &Options::default()).unwrap().network;
        let links = [(0, 1, 2.0), (0, 2, 3.0), (1, 2, 1.0), (2, 3, 4.0), (3, 4, 5.0)];
        assert_eq!(Vec::from_iter(network.links()), links);
        assert_eq!(network.node_count(), 5);
    }
    // R's names, with one stray comma.
    let ring = "0,1,2,3,4\n0,0,1,0,0,1,\n1,1,0,1,0,0\n2,0,1,0,1,0\n3,0,0,1,0,1\n4,1,0,0,1,0\n";
    assert_eq!(read(ring.as_bytes(), &Options::default()).unwrap().network.link_count(), 5);
}

#[test]
fn a_table_of_opinions_with_no_numbers_says_so() {
    let error = read_values_with(&b"node,town,side\noak,Ely,left\n"[..], &ValueOptions::default());
    assert!(error.unwrap_err().cause.starts_with("no column holds a number for each node"));
}

#[test]
fn leaving_out_totals_keeps_the_first_line_that_was_asked_for() {
    let (file, mut options) = ("yew,fir,8\noak,elm,2\nelm,ash,3\nTotal,2,5\n", Options::default());
    (options.lines, options.header) = (Some(2..=4), Some(false));
    options.set(&read(file.as_bytes(), &options).unwrap_err().advice[0].settings[0]);
    assert_eq!(read(file.as_bytes(), &options).unwrap().network.link_count(), 2);
}

#[test]
fn a_code_for_no_one_among_nominations_is_named() {
    let file = "id,friend1,friend2\n1,2,3\n2,1,0\n3,4,1\n4,3,0\n5,4,2\n";
    let mut options = Options::default();
    let error = read(file.as_bytes(), &options).unwrap_err();
    let of_lists = error.advice.iter().find(|advice| advice.effect.contains("adjacency")).unwrap();
    of_lists.settings.iter().for_each(|setting| options.set(setting));
    let notices = read(file.as_bytes(), &options).unwrap().notices;
    assert!(notices.iter().any(|notice| notice.starts_with("0 has no row")), "{notices:?}");
}
