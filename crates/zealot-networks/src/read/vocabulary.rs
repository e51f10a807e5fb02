//! What the names of columns and attributes say of their contents.

/// The names of weights, the likeliest first.
const WEIGHTS: &str = "weight weights edgeweight edgeweights combinedscore value w wt strength count \
    gewicht poids peso";
const TIMES: &str = "time timestamp date datetime t ts year day hour step onset";
const RELATIONS: &str = "relation relationship layer interaction predicate";
const NODES: &str = "node nodes name names nodename label id nodeid vertex agent actor person user";
const TOTALS: &str = "total totals all sum grandtotal rowtotal rowsum summe gesamt mean average degree \
    strength";
/// What a table of nodes tells of each.
const TRAITS: &str = "label name opinion degree community cluster group class type category age \
    sex gender size x lat latitude lon longitude color colour";
/// Words that name the two ends, alone or as in "Source ID".
const ENDS: &str = "source/target from/to src/dst src/dest src/tgt source/destination \
    origin/destination sender/receiver ego/alter quelle/ziel";
/// The same, but nodes may well be called so.
const LIKELY_ENDS: &str = "node1/node2 nodea/nodeb vertex1/vertex2 id1/id2 u/v i/j";
/// Other words that may head the two ends.
const ROLES: &str = "row/col row/column parent/child subject/object follower/followee \
    follower/followed sender/recipient citing/cited von/nach source/dest start/end head/tail \
    node/neighbor node/neighbors node/neighbour node/neighbours name/friends id/friends \
    person/friends student/friends ego/alters";
/// What tells twin names apart, at their start or their end.
const TWIN_MARKS: &str = "1/2 0/1 a/b i/j x/y from/to source/target";

/// A name in lower case, with only its letters and digits.
pub(super) fn plain_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The position of the name that comes first among the `words`.
pub(super) fn first_of(words: &str, names: &[String]) -> Option<usize> {
    let names: Vec<String> = names.iter().map(|name| plain_name(name)).collect();
    words.split(' ').find_map(|word| names.iter().position(|name| name == word))
}

/// The position of the name that is most likely that of the weights.
pub(super) fn weight_among(names: &[String]) -> Option<usize> {
    let is_longer =
        |name: &String| plain_name(name).starts_with("weight") || name.ends_with(".weight");
    first_of(WEIGHTS, names).or_else(|| names.iter().position(is_longer))
}

pub(super) fn relation_among(names: &[String]) -> Option<usize> {
    first_of(RELATIONS, names)
}

pub(super) fn node_among(names: &[String]) -> Option<usize> {
    first_of(NODES, names)
}

/// Whether a header starts as that of a table of nodes does, as in "Id,Label".
pub(super) fn describes_nodes(names: &[String]) -> bool {
    names.len() > 1 && node_among(&names[..1]).is_some() && first_of(TRAITS, &names[1..2]).is_some()
}

pub(super) fn is_total(name: &str) -> bool {
    first_of(TOTALS, &[name.into()]).is_some()
}

/// Whether it is what a table of nodes tells of each.
pub(super) fn is_trait(name: &str) -> bool {
    first_of(TRAITS, &[name.strip_suffix('s').unwrap_or(name).into()]).is_some()
}

/// Whether it tells links apart, and so holds no weights even if it is numbers.
pub(super) fn is_link_label(name: &str) -> bool {
    ["id", "key", "label"].contains(&plain_name(name).as_str())
}

pub(super) fn is_time(name: &str) -> bool {
    first_of(TIMES, &[name.into()]).is_some()
}

/// Whether pandas or R gives this name to the column of row numbers.
pub(super) fn is_row_index(name: &str) -> bool {
    name.is_empty()
        || name == "...1"
        || ["unnamed0", "index", "rownames"].contains(&&*plain_name(name))
}

/// Whether the names are only numbers that a program gave: 0, 1, … or V1, V2, … or X1, X2, ….
pub(super) fn are_placeholders<S: AsRef<str>>(names: &[S]) -> bool {
    let counts = |(prefix, first): (&str, usize)| {
        (first..).zip(names).all(|(number, name)| name.as_ref() == format!("{prefix}{number}"))
    };
    [("", 0), ("", 1), ("V", 1), ("X", 0), ("X", 1), ("Column", 1)].into_iter().any(counts)
}

fn pair_among(pairs: &str, names: &[String]) -> Option<[usize; 2]> {
    let names: Vec<String> = names.iter().map(|name| plain_name(name)).collect();
    let find = |word: &str| {
        let with = |suffix| names.iter().position(|name| name.strip_prefix(word) == Some(suffix));
        ["", "id", "node", "nodeid", "name", "label"].into_iter().find_map(with)
    };
    let mut pairs = pairs.split(' ').filter_map(|pair| pair.split_once('/'));
    pairs.find_map(|(from, to)| Some([find(from)?, find(to)?]))
}

/// The positions of names such as "source" and "target".
pub(super) fn ends_among(names: &[String]) -> Option<[usize; 2]> {
    pair_among(ENDS, names)
}

/// The positions of names such as "u" and "v", which nodes may have too.
pub(super) fn likely_ends_among(names: &[String]) -> Option<[usize; 2]> {
    pair_among(LIKELY_ENDS, names)
}

/// The first run of names that count from 1, such as "friend1" and "friend2".
pub(super) fn series_among(names: &[String]) -> Option<std::ops::Range<usize>> {
    let names: Vec<String> = names.iter().map(|name| plain_name(name)).collect();
    (0..names.len()).find_map(|first| {
        let stem =
            names[first].strip_suffix('1').filter(|stem| stem.ends_with(char::is_alphabetic))?;
        let run = (1..)
            .zip(&names[first..])
            .take_while(|(number, name)| **name == format!("{stem}{number}"));
        Some(first..first + run.count()).filter(|run| run.len() > 1)
    })
}

/// The position of the first of two names that go together: roles such as "parent" and "child", or
/// twins such as "gene1" and "gene2".
pub(super) fn couple_among(names: &[String]) -> Option<usize> {
    let are_twins = |pair: &[String]| {
        let (a, b) = (plain_name(&pair[0]), plain_name(&pair[1]));
        TWIN_MARKS.split(' ').filter_map(|marks| marks.split_once('/')).any(|(first, second)| {
            let stems = [
                (a.strip_suffix(first), b.strip_suffix(second)),
                (a.strip_prefix(first), b.strip_prefix(second)),
            ];
            // Without a digit or a gap before their marks, "Julia" and "Julib" are only names.
            let is_marked = first.len() > 1
                || !pair[0].chars().all(char::is_alphabetic)
                || pair[0].ends_with(char::is_uppercase);
            is_marked
                && stems.iter().any(|(a, b)| {
                    a == b && a.is_some_and(|stem| stem.contains(char::is_alphabetic))
                })
        })
    };
    pair_among(ROLES, names).map(|[a, b]| a.min(b)).or_else(|| names.windows(2).position(are_twins))
}
