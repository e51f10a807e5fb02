//! The readers, on small files with the quirks of real ones.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zealot_networks::read::{Format, Loaded, Merge, Options, Setting, read, read_values};

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn load(file: impl AsRef<[u8]>, options: &Options) -> Loaded {
    read(file.as_ref(), options)
        .unwrap_or_else(|error| panic!("{error}: {}", file.as_ref().escape_ascii()))
}

/// The links as "a-b:weight" and arcs as "a>b:weight", whatever the order of the nodes.
fn links(loaded: &Loaded) -> String {
    let link = |(a, b, weight)| {
        let [a, b] = [a, b].map(|node| loaded.network.name(node));
        match loaded.network.is_directed() {
            true => format!("{a}>{b}:{weight}"),
            false => format!("{}-{}:{weight}", a.clone().min(b.clone()), a.max(b)),
        }
    };
    let mut links: Vec<String> = loaded.network.links().map(link).collect();
    links.sort();
    links.join(" ")
}

#[track_caller]
fn assert_links(file: impl AsRef<[u8]>, expected: &str) {
    assert_eq!(
        links(&load(&file, &Options::default())),
        expected,
        "{}",
        file.as_ref().escape_ascii()
    );
}

const NAMED_LINKS: &str = "Ada-Zoë:0.5 Bo-Zoë:2";
const NAMED: [&str; 35] = [
    "name,ada,ZOË,bo,note\nAda,0,0.5,0,x\nZoë,0.5,0,2,\nBo,0,2,0,y\n",
    "Bo,Zoë,Ada,Name\n0,0.5,0,Ada\n2,0,0.5,Zoë\n0,2,0,Bo\n",
    "Ada Zoë 0.5\nZoë Bo 2\n",
    "Ada Zoë 0,5\nZoë Bo 2 # strong\n",
    "Ada Zoë\t0.5\nZoë  Bo\t2",
    "Ada Zoë {'weight': 0.5, 'kind': 'x'}\nZoë Bo {'weight': np.float64(2.0)}\n",
    "Source,Target,Type,Id,Label,Weight\nAda,Zoë,Undirected,0,,0.5\nZoë,Bo,Undirected,1,\"a, b\",2\n",
    "sep=;\nWEIGHT;to;From\n0,5;Ada;Zoë\n;;\n2;Bo;Zoë\n",
    "Friends, 2024\n\n source , target , weight \n\"Ada\", \"Zoë\",\"0,5\"\nZoe\u{308},Bo,2\n",
    "Wer\tWen\tWie oft\nAda\tZoë\t0.5\nZoë\tBo\t2\n",
    ",source,target,weight,note\n0,Ada,Zoë,0.5,\"two\nlines\"\n1,Zoë,Bo,2,\n",
    "source,target,weight\nAda,Zoë,0.5\nsource,target,weight\nZoë,Bo,2\n",
    "\"NAME\",\"Ada\",\"Zoë\",\"Bo\"\n\"Ada\",0,0.5,0\n\"Zoë\",0.5,0,2\n\"Bo\",0,2,0\n",
    "Ties\n;Ada;Zoë;Bo\nBo;;2;\nAda;;0,5;\nZoë;0,5;;2\n",
    "Ada Zoë Bo\nAda 0 0.5 0\nZoë 0.5 0 2\nBo 0 2 0\n",
    "Ada,Zoë,Bo\n0,0.5,0\n0.5,0,2\n0,2,0\n",
    "Ada,0,0.5,0\nZoë,0.5,0,2\nBo,0,2,0\n",
    "Creator \"x\"\ngraph\n[\n node [ id 0 label \"Ada\" value \"n\" ]\n node [ id 1 label \"Zo&#235;\" graphics [ x 1 ] ]\n node [ id 2 label \"Bo\" ]\n edge [ source 0 target 1 value 0.5 ]\n edge [ source 1 target 2 value 2 ]\n]\n",
    "<?xml version=\"1.0\"?><graphml><key id=\"d0\" for=\"edge\" attr.name=\"weight\"><default>2</default></key><key id=\"d1\" for=\"node\" attr.name=\"label\"/>\n<graph><edge source=\"Ada\" target=\"n1\"><data key=\"d0\">0.5</data></edge><node id=\"Ada\"/><node id=\"n1\"><data key=\"d1\">Zo&#xeb;</data></node><node id=\"Bo\"/><edge source=\"n1\" target=\"Bo\"/></graph></graphml>",
    "*Network x\n*Vertices 3\n1 \"Ada\" 0.1 0.2\n2 Zoë\n3 \"Bo\"\n*Arcs\n*Edges\n1 2 0.5 c Blue\n2 3 2\n*Partition p\n*Vertices 3\n1\n1\n2\n",
    "*vertices 3\n1 Ada\n2 Zoë\n3 Bo\n*matrix\n0 0.5 0\n0.5 0 2\n0 2 0\n",
    "Ada|Zoë|0.5\nZoë|Bo|2\n",
    "0,Ada,Zoë,0.5\n1,Zoë,Bo,2\n",
    "2024-01-01 Ada Zoë 0.5\n2024-01-01 Zoë Bo 2\n",
    "0,1,2\nAda,Zoë,0.5\nZoë,Bo,2\n",
    "\"from\" \"to\" \"weight\"\n\"4\" \"Ada\" \"Zoë\" 0.5\n\"7\" \"Zoë\" \"Bo\" 2\n",
    "Ada,,Zoë,,0.5\nZoë,,Bo,,2\n",
    ",Ada,Zoë,Bo\n0,NA,0.5,0\n1,0.5,NA,2\n2,0,2,NA\n",
    ",name,Ada,Zoë,Bo\n0,Ada,0,0.5,0\n1,Zoë,0.5,0,2\n2,Bo,0,2,0\n",
    "dl n=3 format=edgelist1\nlabels embedded:\ndata:\nAda Zoë 0.5\nZoë Bo 2\n",
    "DL N = 3\nFORMAT = LOWERHALF DIAGONAL ABSENT\nLABELS:\n\"Ada\", Zoë, Bo\nDATA:\n0.5\n0 2\n",
    "dl n=3\nlabels embedded\ndata:\nAda Zoë Bo\nBo 0 2 0\nAda 0 0.5 0\nZoë 0.5 0 2\n",
    "<gexf><graph><attributes class=\"edge\"><attribute id=\"0\" title=\"weight\"><default>2</default></attribute></attributes>\n<nodes><node id=\"1\" label=\"Ada\"/><node id=\"g\"><nodes><node id=\"2\" label=\"Zoë\"/></nodes></node><node id=\"Bo\"/></nodes><edges><edge source=\"1\" target=\"2\"><attvalues><attvalue for=\"0\" value=\"0.5\"/></attvalues></edge><edge source=\"2\" target=\"Bo\"/></edges></graph></gexf>",
    "{\"nodes\": [{\"name\": \"Ada\", \"x\": NaN}, {\"name\": \"Zo\\u00eb\"}, {\"name\": \"Bo\"}],\n\"links\": [{\"source\": 0, \"target\": 1, \"value\": 0.5}, {\"source\": 1, \"target\": 2, \"value\": 2}]}",
    "[{\"from\": \"Ada\", \"to\": \"Zoë\", \"weight\": 0.5}, {\"from\": \"Zoë\", \"to\": \"Bo\", \"weight\": 2}]",
];
const NUMBERED: [&str; 17] = [
    "1 2 0.5\n2 3 2\n",
    "% sym posweighted\n% 2 3 3\n1 2 .5 1200000000\n2 3 2 1200000001\n",
    "# Directed graph\n\n# FromNodeId\tToNodeId\tWeight\n1\t2\t0.5\n2\t1\t0.5\n3\t2\t2\n3\t3\t1\n",
    "My network\n1 2 0.5\n2 3 2\n",
    "1.000e+00 2.000e+00 5.000e-01\n2.000e+00 3.000e+00 2.000e+00\n",
    "0 0.5 0\n0.5 0 2\n0 2 0\n",
    "3\n0 0.5 0\n0.5 0 2\n0 2 0\n",
    ",0.5,0\n0.5,,2\n0,2,\n",
    ",0,1,2\n0,1,2.0,0.5\n1,2,3.0,2.0\n",
    "time,user_a,user_b,minutes\n20,1,2,0.5\n40,2,3,2\n",
    "{\"directed\": false, \"nodes\": [{\"id\": 3}, {\"id\": 1}, {\"id\": 2}], \"edges\": [{\"source\": 1, \"target\": 2, \"weight\": 0.5}, {\"source\": 2, \"target\": 3, \"weight\": 2}]}",
    "[[0, 0.5, 0], [0.5, 0, 2], [0, 2, 0]]",
    ",1,2,3\n1,0,0.5,0\n2,0.5,0,2\n3,0,2,0\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 0.5\n3 2 2\n",
    "%%MatrixMarket matrix coordinate real general\n3 3 4\n2 1 0.5\n1 2 0.5\n3 2 2\n2 3 2\n",
    "%%MatrixMarket matrix array real symmetric\n3 3\n0\n0.5\n0\n0\n2\n0\n",
    "graph [ edge [ source 1 target 2 weight 0.5 ] edge [ source 2 target 3 weight 2 ] node [ id 1 ] node [ id 2 ] node [ id 3 ] ]",
];

#[test]
fn every_format_gives_the_same_network() {
    NAMED.iter().for_each(|file| assert_links(file, NAMED_LINKS));
    NUMBERED.iter().for_each(|file| assert_links(file, "1-2:0.5 2-3:2"));
}

#[test]
fn every_encoding_and_line_end_gives_the_same_network() {
    for file in NAMED {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let marked = format!("\u{feff}{file}");
        let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        zipped.write_all(file.as_bytes()).unwrap();
        for bytes in [
            file.replace('\n', "\r\n").into_bytes(),
            file.replace('\n', "\r").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(file, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(&file.replace("e\u{308}", "ë")).0.into_owned(),
            zipped.finish().unwrap(),
            marked.into_bytes(),
        ] {
            assert_links(bytes, NAMED_LINKS);
        }
    }
    let polish = load(
        b"\xa3ukasz,Ada\nAda,Bo\n",
        &with(|options| options.encoding = Some("windows-1250".into())),
    );
    assert_eq!(polish.network.name(0), "Łukasz");
}

#[test]
fn tables_that_look_like_something_else_are_read_as_they_are() {
    for (file, expected) in [
        ("1 2 1\n2 3 1\n1 3 1\n", "1-2:1 1-3:1 2-3:1"),
        ("1 2\n2 3\n", "1-2:1 2-3:1"),
        ("node1 node2\nnode2 node3\n", "node1-node2:1 node2-node3:1"),
        ("a b\nb u\nu v\n", "a-b:1 b-u:1 u-v:1"),
        ("Ann Lee\tBo Ek\nBo Ek\tCy\n", "Ann Lee-Bo Ek:1 Bo Ek-Cy:1"),
        ("Lee, Ann;Ek, Bo\nEk, Bo;Cy\n", "Cy-Ek, Bo:1 Ek, Bo-Lee, Ann:1"),
        ("source,target\n#a,#b\nc,#a\n", "#a-#b:1 #a-c:1"),
        ("a;b;1.250\nb;c;0,5\n", "a-b:1250 b-c:0.5"),
        ("a;b;1,250\nb;c;2\n", "a-b:1.25 b-c:2"),
        ("% bip unweighted\n1 1\n1 2\n", "L1-R1:1 L1-R2:1"),
        ("*Vertices 3\n*Edgeslist\n1 2 3\n", "1-2:1 1-3:1"),
        ("1 1 0\n1 1 1\n0 1 1\n", "1-2:1 2-3:1"),
        ("0 1 2\n1 2 3\n2 3 1\n", "0-1:2 1-2:3 2-3:1"),
        ("id 0 1 2 3\n0 0 1 0 0\n1 0 0 2 0\n2 0 0 0 3\n3 0 0 0 0\n", "0-1:1 1-2:2 2-3:3"),
        ("0 1 3\n0 2 1\n0 3 2\n", "0-1:3 0-2:1 0-3:2"),
        ("1 2 3\n2 3 1\n3 4 2\n4 5 1\n", "1-2:3 2-3:1 3-4:2 4-5:1"),
        ("U,V,W\n0,1,1\n1,0,0\n1,0,0\n", "U-V:1 U-W:1"),
        (",a,b\na,FALSE,TRUE\nb,TRUE,FALSE\n", "a-b:1"),
        ("a b friend\nb c foe\n", "a-b:1 b-c:1"),
        ("a\tlikes\tb\nb\tlikes\tc\n", "a-b:1 b-c:1"),
        ("a: b, c\nb: c\nc:\n", "a-b:1 a-c:1 b-c:1"),
        ("#a #b\n#b #c\n", "#a-#b:1 #b-#c:1"),
        ("source,target,weight\na,b,\nb,c,\n", "a-b:1 b-c:1"),
        ("0 0.25 0\n0.25000000000000006 0 1\n0 1 0\n", "1-2:0.25 2-3:1"),
        ("dl nr=2, nc=2\ndata:\n1 0\n2 3\n", "L1-R1:1 L2-R1:2 L2-R2:3"),
    ] {
        assert_links(file, expected);
    }
}

#[test]
fn what_is_dropped_gets_one_notice_with_counts() {
    let loaded =
        load("source,target,type\na,b,Directed\nb,a,Directed\nc,c,Directed\n", &Options::default());
    assert_eq!(loaded.network.node_count(), 3);
    assert_eq!(
        loaded.notices,
        ["1 self-link dropped, 2 arcs read as undirected, 1 duplicate link merged"]
    );
    assert!(load(NAMED[10], &Options::default()).notices.is_empty());
}

#[test]
fn what_is_assumed_gets_a_notice() {
    for (file, notice) in [
        ("who,whom\na,b\nb,c\n", "taken for a link; header"),
        ("0,1\n1,2\n2,3\n", "pandas writes such a header; header"),
        ("source,target,relation\na,b,x\nb,c,y\n", "read alike; relation"),
        ("a,b\nb,NA\n", "may stand for a missing one"),
        ("#tax vote\nvote rent\n", "skipped as comments"),
        ("source,target,years\na,b,3\n", "is ignored; weight"),
        ("Ann,Bo\nann,Bo\n", "look alike"),
        ("1 2 1200000000\n", "timestamps"),
        ("source,target\na,b\n#c,a\n", "skipped as comments"),
        ("% sym unweighted\n% 9 2 2\n1 2\n", "declares 9"),
        ("graph [ node [ id 1 label \"x\" ] node [ id 2 label \"x\" ] ]", "named by their ids"),
    ] {
        let with_field = |remark: &zealot_networks::read::Remark| match &remark.advice {
            Some(advice) => format!("{}; {}", remark.text, advice.settings[0].parts().0),
            None => remark.text.clone(),
        };
        let notices: Vec<String> =
            load(file, &Options::default()).remarks.iter().map(with_field).collect();
        assert!(notices.iter().any(|given| given.contains(notice)), "{file}: {notices:?}");
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    let twice = "a b 1\nb a 3\n";
    for (merge, weight) in [
        (Merge::Sum, 4),
        (Merge::Mean, 2),
        (Merge::Max, 3),
        (Merge::Min, 1),
        (Merge::First, 1),
        (Merge::Last, 3),
    ] {
        assert_eq!(
            links(&load(twice, &with(|options| options.merge = Some(merge)))),
            format!("a-b:{weight}")
        );
    }
    let columns = with(|options| {
        (options.columns, options.weight) = (Some(["y".into(), "3".into()]), Some("X".into()))
    });
    for (file, options, expected) in [
        (twice, with(|options| options.unweighted = true), "a-b:1"),
        ("a b 1,250\n", with(|options| options.decimal = Some('.')), "a-b:1250"),
        ("x,y,z\n7,a,b\n", columns, "a-b:7"),
        ("who,whom\na,b\n", with(|options| options.header = Some(true)), "a-b:1"),
        (
            "1 1 0\n1 1 1\n0 1 1\n",
            with(|options| options.format = Some(Format::Matrix)),
            "1-2:1 2-3:1",
        ),
        (
            "0 2\n2 0\n",
            with(|options| {
                (options.format, options.merge) = (Some(Format::Matrix), Some(Merge::Sum))
            }),
            "1-2:2",
        ),
    ] {
        assert_eq!(links(&load(file, &options)), expected);
    }
}

#[test]
fn bad_files_are_refused_with_line_and_cause() {
    let deep = format!("graph [ {}", "a [ ".repeat(500));
    for (file, message) in [
        ("", "the file is empty"),
        ("1 2 1\n2 3 -1\n", "line 2: expected a weight that is not negative"),
        ("1 2 nan\n", "line 1: expected a finite weight"),
        ("1 2 1e-999\n", "line 1: expected a weight within"),
        ("1 2 heavy\n2 3 1\n", "line 1: expected a weight"),
        ("1 2 1\n2 3\n", "line 2: expected a weight, got nothing"),
        ("1 2\n\n3\n", "line 3: expected two nodes"),
        ("a\t\t3\nb\tc\t1\n", "line 1: expected two nodes"),
        ("1 2 1\n2 1 3\n", "line 2: the pair \"1\", \"2\" has the weight 3 here and 1 on line 1"),
        ("source,target,weight\na,b,0,5\n", "line 2: this row has 4 fields"),
        ("from to weight\n1 5 6 2\n2 6 7 3\n", "line 2: this row has 4 fields"),
        ("source,target,weight,Weight\na,b,1,2\n", "two columns are named"),
        ("source,target,note\na,b,\"x\nb,c,y\n", "line 2: a quote is never closed"),
        ("a b 1,250\n", "line 1: the weight may be 1.25 or 1250"),
        ("1 0\n0 1\n1 1\n", "line 1: as a list of links, this would have no nodes but"),
        ("Id,Label\noak,oak\nelm,elm\n", "line 2: this seems to list nodes"),
        (
            "name,age,city\nAnn,23,Rome\nBo,31,Oslo\nCy,40,Rome\n",
            "line 2: this seems to list nodes",
        ),
        ("id,score,kind\n1,3,M\n2,1,F\n3,5,F\n4,1,M\n5,2,F\n", "line 2: this seems to list nodes"),
        ("Ann Lee Bo Ek\nBo Ek Cy Do\n", "line 1: these rows have more than two names"),
        ("Old Mill Quay 2\nQuay Oak 3\n", "line 1: this row has 4 fields"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "this is a METIS file"),
        ("c x\np edge 3 2\ne 1 2\ne 2 3\n", "this is a DIMACS file"),
        ("# a\nb 2\nc 1\n# b\nc 3\n", "this is an LGL file"),
        ("0 1\n1 {}\n1 0\n", "this is a multiline adjacency list"),
        ("1 2 2 3\n2 1 1\n3 2 1 4\n4 1 3\n", "this is a list of neighbours with their number"),
        ("[1, 2]\n[2, 3]\n", "this is a list of links in brackets"),
        ("dl n=2\ndata:\n0 1\n1\n", "the file ends inside the matrix"),
        ("{\"nodes\": [{\"id\": 1}],\n\"links\": [}", "line 2: the JSON is malformed"),
        (
            "{\"nodes\": [{\"id\": 1}], \"links\": [{\"source\": 1, \"target\": 2}]}",
            "link 1: no node has the id \"2\"",
        ),
        (
            "graph [ node [ id 1 ] edge [ source 1 target 1 weight 1 Weight 2 ] ]",
            "line 1: this edge has two weights",
        ),
        ("0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n", "line 1: these rows have 5 numbers"),
        (
            ",a,b,c\na,0,1,0\nb,1,0,1\n",
            "line 1: the matrix is not square: it has 2 rows, and the column \"c\"",
        ),
        (",a,b,c\na,0,n/a,0\nb,1,0,1\nc,0,1,0\n", "line 2: expected a weight, got \"n/a\""),
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "line 1: this may be a link"),
        (
            "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n",
            "line 2: this declares 2 entries",
        ),
        (
            "%%MatrixMarket matrix coordinate pattern general\n3 4 1\n2 1\n",
            "line 2: the matrix is not square",
        ),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: expected a node from 1 to 2"),
        (
            "*Vertices 99999999999999999999999\n",
            "line 1: \"99999999999999999999999\" nodes are past the limit",
        ),
        (
            "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]",
            "line 3: no node has the id \"2\"",
        ),
        ("graph [ node [ id 1 ]", "line 1: the file ends inside"),
        (&deep, "line 1: the nesting is past the limit"),
        ("<graphml><graph>\n<node id=\"a\"/>", "line 2: the file ends inside"),
        (
            "<!DOCTYPE x [<!ENTITY e \"x\">]><graphml><graph><node id=\"&e;\"/></graph></graphml>",
            "line 1: the XML is malformed",
        ),
        ("<?xml version=\"1.0\"?><svg/>", "this is XML whose root is \"svg\""),
        ("graph G {\na -- b\n}", "this is a Graphviz file"),
        ("PK\x03\x04", "the file is a zip archive"),
    ] {
        let error = read(file.as_bytes(), &Options::default())
            .map(|loaded| links(&loaded))
            .expect_err(file);
        assert!(error.to_string().starts_with(message), "{file}: {error}");
        assert!(!error.to_string().contains("--"), "the library knows no flags: {error}");
    }
}

fn with_all(settings: &[Setting]) -> Options {
    with(|options| settings.iter().for_each(|setting| options.set(setting)))
}

#[test]
fn the_first_advice_for_an_unclear_table_gives_its_network() {
    for (file, expected) in [
        ("0 5 6\n1 6 7\n2 7 5\n3 5 8\n", "5-6:1 5-7:1 5-8:1 6-7:1"),
        ("1,10,11,0.5\n2,11,12,2\n3,12,10,3\n4,10,13,4\n", "10-11:0.5 10-12:3 10-13:4 11-12:2"),
        (
            "1 1 2\n1 2 3\n1 3 4\n2 1 2\n2 2 4\n3 1 3\n3 3 4\n3 2 4\n",
            "1-2:1 1-3:1 2-3:1 2-4:1 3-4:1",
        ),
        ("0.5 1 2\n0.7 2 3\n1.5 1 3\n", "1-2:1 1-3:1 2-3:1"),
        ("1990 1 2\n1990 1 3\n1990 2 3\n", "1-2:1 1-3:1 2-3:1"),
        ("1254386420 1 2\n1254386440 1 3\n1254386460 1 4\n", "1-2:1 1-3:1 1-4:1"),
        ("node neighbours\na b c d\nb c\n", "a-b:1 a-c:1 a-d:1 b-c:1"),
        (
            "who,x,y,z\n11,1,0,0\n12,0,2,0\n13,0,0,3\n14,4,0,0\n15,0,5,0\n",
            "11-x:1 12-y:2 13-z:3 14-x:4 15-y:5",
        ),
        ("a,likes,b\nb,likes,c\n", "a-b:1 b-c:1"),
        ("a;b;c;d\nb;c\n", "a-b:1 a-c:1 a-d:1 b-c:1"),
        ("0,1\n5,6\n6,7\n", "5-6:1 6-7:1"),
        ("who,whom\na,b\nb,c\nc,d\nd,e\ne,a\n", "a-b:1 a-e:1 b-c:1 c-d:1 d-e:1"),
        ("4 4\n1 2 5\n2 3 1\n3 4 2\n1 3 7\n", "1-2:5 1-3:7 2-3:1 3-4:2"),
        ("name,x1,x2,x3\nAnn,2,0,1\nBo,0,0,3\n", "Ann-x1:2 Ann-x3:1 Bo-x3:3"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n2 3 4\n", "L2-R3:4"),
        ("a pp b c\nb pd c\n", "a-b:1 a-c:1"),
        ("dl n=2 nm=2\nmatrix labels:\nx y\ndata:\n0 3\n3 0\n0 1\n1 0\n", "1-2:3"),
        ("*Vertices 3\n*Arcs\n1: 1 2 3\n2: 2 3 x\n", "1-2:3"),
    ] {
        // Ignoring the weights must not hide the doubt.
        for options in [with_all(&[Setting::Unweighted]), Options::default()] {
            let error =
                read(file.as_bytes(), &options).map(|loaded| links(&loaded)).expect_err(file);
            assert!(
                error.advice.iter().all(|advice| advice.settings != [Setting::Unweighted]),
                "{file}: {error}"
            );
            if !options.unweighted {
                assert_eq!(
                    links(&load(file, &with_all(&error.advice[0].settings))),
                    expected,
                    "{file}"
                );
            }
        }
    }
}

#[test]
fn arcs_and_signs_are_kept_in_every_format() {
    let (arcs, both_ways) = ("1>2:-2 3>2:1", "1>2:-2 2>1:-2");
    let gml = |head: &str, more: &str| {
        format!(
            "graph [ {head} node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 weight -2 ] {more} ]"
        )
    };
    let xml = |root: &str, graph: &str, edges: &str| {
        format!(
            "<{root}><graph {graph}><nodes><node id='1'/><node id='2'/><node id='3'/></nodes><edges>{edges}</edges></graph></{root}>"
        )
    };
    let graphml = |graph: &str, edges: &str| {
        xml("graphml", graph, edges)
            .replace("<nodes>", "")
            .replace("</nodes><edges>", "")
            .replace("</edges>", "")
    };
    let (first, second) =
        ("<edge source='1' target='2' weight='-2'/>", "<edge source='3' target='2'/>");
    let json = |head: &str, more: &str| {
        format!(
            r#"{{{head} "nodes": [1, 2, 3], "links": [{{"source": 1, "target": 2, "weight": -2}}{more}]}}"#
        )
    };
    let files: [(&str, &str); 20] = [
        ("1 2 -2\n3 2 1\n", arcs),
        ("0 -2 0\n0 0 0\n0 1 0\n", arcs),
        ("% asym signed\n1 2 -2\n3 2 1\n", arcs),
        ("% sym signed\n1 2 -2\n", both_ways),
        ("Source,Target,Type,Weight\n1,2,Undirected,-2\n", both_ways),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 -2\n3 2 1\n", arcs),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 -2\n", both_ways),
        ("%%MatrixMarket matrix array real skew-symmetric\n2 2\n2\n", "1>2:-2 2>1:2"),
        ("*Vertices 3\n*Arcs\n1 2 -2\n3 2\n", arcs),
        ("*Vertices 2\n*Edges\n1 2 -2\n", both_ways),
        ("dl n=3\ndata:\n0 -2 0\n0 0 0\n0 1 0\n", arcs),
        ("dl n=2 format=upperhalf\ndata:\n0 -2\n0\n", both_ways),
        (&gml("directed 1", "edge [ source 3 target 2 ]"), arcs),
        (&gml("", ""), both_ways),
        (&graphml("edgedefault='directed'", &[first, second].concat()), arcs),
        (&graphml("edgedefault='undirected'", first), both_ways),
        (&xml("gexf", "defaultedgetype='directed'", &[first, second].concat()), arcs),
        (&xml("gexf", "", first), both_ways),
        (&json("", r#", {"source": 3, "target": 2}"#), arcs),
        (&json(r#""directed": false,"#, ""), both_ways),
    ];
    for (file, expected) in files {
        assert_eq!(
            links(&load(file, &with_all(&[Setting::Directed, Setting::Signed]))),
            expected,
            "{file}"
        );
        let error = read(file.as_bytes(), &with_all(&[Setting::Directed])).unwrap_err();
        assert_eq!(error.advice[0].settings, [Setting::Signed], "{file}");
    }
}

#[test]
fn an_option_that_finds_nothing_is_an_error() {
    for (file, setting) in [
        (",a,b\na,0,1\nb,1,0\n", Setting::Weight("w".into())),
        ("*Vertices 2\n*Edges\n1 2 3\n", Setting::Weight("w".into())),
        ("a b {'cap': 2}\n", Setting::Weight("w".into())),
        ("a b\n", Setting::Relation("1".into())),
        ("a b\n", Setting::Sheet("1".into())),
        ("a b\n", Setting::Variable("A".into())),
        ("graph [ node [ id 1 ] ]", Setting::TwoMode),
    ] {
        load(file, &Options::default());
        assert!(read(file.as_bytes(), &with_all(&[setting])).is_err(), "{file}");
    }
}

#[test]
fn padding_after_gzip_and_other_names_of_encodings_do_no_harm() {
    let zipped = |text: &str| {
        let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        zipped.write_all(text.as_bytes()).unwrap();
        zipped.finish().unwrap()
    };
    assert_links([zipped("a b\n"), zipped("b c\n"), vec![0; 500]].concat(), "a-b:1 b-c:1");
    for name in ["latin-1", "ISO_8859_1", "cp1252"] {
        assert_eq!(
            links(&load(b"Zo\xeb Bo\n", &with(|options| options.encoding = Some(name.into())))),
            "Bo-Zoë:1"
        );
    }
}

fn values(file: &[u8]) -> Result<String, String> {
    let values = read_values(file).map_err(|error| error.to_string())?;
    let rows = values.rows.iter().map(|row| format!("{}={}", row.node, row.value));
    Ok(rows.chain(values.notices).collect::<Vec<_>>().join(" "))
}

const VALUES: [&str; 11] = [
    "node,opinion\nOak,0.5\nElm,-1.125\n",
    "Oak 0.5\n# a comment\nElm -1.125",
    "Oak 0,5\nElm −1,125\n",
    "\u{feff}Opinion;Name\r\n0,5;Oak\r\n;\r\n-1,125;Elm\r\n",
    "0.5,Oak\n-1.125,Elm\n",
    ",0\nOak,0.5\nElm,-1.125\n",
    ",node,opinion\n0,Oak,0.5\n1,Elm,-1.125\n",
    "1,Oak,0.5\n2,Elm,-1.125\n",
    "\"x\"\n\"Oak\" 0.5\n\"Elm\" -1.125\n",
    "\"who\" \"what\"\n\"1\" \"Oak\" 0.5\n\"2\" \"Elm\" -1.125\n",
    "name,age,opinion\nOak,300,0.5\nElm,80,-1.125\n",
];

#[test]
fn tables_of_values_are_read_as_people_write_them() {
    let workbook = include_bytes!("../../../data/files/opinions.xlsx");
    for file in VALUES.map(str::as_bytes).into_iter().chain([&workbook[..]]) {
        assert_eq!(values(file).as_deref(), Ok("Oak=0.5 Elm=-1.125"), "{}", file.escape_ascii());
    }
    for (file, expected) in [
        ("0,1\n1,0.5\n", Ok("0=1 1=0.5")),
        ("opinion,node\n1,5\n2,6\n", Ok("5=1 6=2")),
        ("1.0e+00 5.0e-01\n2.0e+00 1.0\n", Ok("1=0.5 2=1")),
        ("Old Mill\t5\nOak\t1\n", Ok("Old Mill=5 Oak=1")),
        ("node,opinion\nOak,high\nElm,1\n", Err("line 2: expected a number, got \"high\"")),
        ("Node 1,5\nNode 2,3\n", Ok("Node 1=5 Node 2=3")),
        (
            "Survey 2024\nnode,value\nOak,1\n",
            Ok("Oak=1 \"Survey 2024\" on line 1 was taken for a header or title"),
        ),
        ("Oak,high\nElm,1\n", Ok("Elm=1 \"Oak high\" on line 1 was taken for a header or title")),
        ("", Err("the file is empty")),
        (
            "node,opinion\n",
            Err(
                "line 1: the table has no values: expected a node and a number, got \"node opinion\"",
            ),
        ),
        ("Oak,NA\nElm,1\n", Err("line 1: expected a number, got \"NA\"")),
        ("4,x\n5,1\n", Err("line 1: expected a number, got \"x\"")),
        ("Oak,1\nElm,inf\n", Err("line 2: expected a finite number, got \"inf\"")),
        ("Oak,1\nElm,1,5\n", Err("line 2: expected a node and its value, got \"Elm 1 5\"")),
    ] {
        assert_eq!(values(file.as_bytes()), expected.map(String::from).map_err(String::from));
    }
}

/// Fields that sway the choice of a layout. The first few are empty.
const FIELDS: &str = "    0 0 0 1 1 2 3 0.5 NA a b é: V1 V2 \"V1\" node weight from to i j {} # #a -9223372036854775808";

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_makes_a_reader_panic(
        file in prop::sample::select([&NAMED[..], &NUMBERED[..], &VALUES[..]].concat()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, prop::sample::select(b"\n\n\t  ,;\"[]<>{}():#%*-.01e\xc3\xff".to_vec())), 0..5),
        format in prop::option::of(prop::sample::select(Format::ALL)),
        header in any::<Option<bool>>(),
        two_mode in prop::bool::weighted(0.2),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + removed), [inserted]);
        }
        if let Ok(values) = read_values(&bytes[..]) {
            prop_assert!(!values.rows.is_empty() && values.rows.iter().all(|row| row.value.is_finite()));
        }
        match read(&bytes[..], &with(|options| (options.format, options.header, options.two_mode) = (format, header, two_mode))) {
            Ok(loaded) => prop_assert!(loaded.network.links().all(|(a, b, weight)| a != b && weight > 0.0 && weight.is_finite())),
            Err(error) => prop_assert!(!error.cause.is_empty()),
        }
    }

    #[test]
    fn no_table_makes_a_reader_panic(
        rows in prop::collection::vec(prop::collection::vec(prop::sample::select(FIELDS.split(' ').collect::<Vec<_>>()), 1..6), 1..6),
        delimiter in prop::sample::select(vec![",", " ", "\t"]),
        settings in prop::sample::subsequence(vec![
            Setting::Format(Format::Matrix),
            Setting::Header(true),
            Setting::TwoMode,
            Setting::Weight("3".into()),
            Setting::Columns(["2".into(), "3".into()]),
        ], 0..3),
    ) {
        let file: String = rows.iter().map(|row| row.join(delimiter) + "\n").collect();
        prop_assert!(read_values(file.as_bytes()).map_or(true, |values| !values.rows.is_empty()));
        prop_assert!(read(file.as_bytes(), &with_all(&settings)).map_or(true, |loaded| loaded.network.node_count() > 0));
    }
}
