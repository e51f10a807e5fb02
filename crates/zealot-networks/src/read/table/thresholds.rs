//! The numbers by which a table's layout is judged.

/// A numerator and a denominator.
#[derive(Clone, Copy)]
pub(in crate::read) struct Share(usize, usize);

impl Share {
    pub(in crate::read) fn is_met(self, part: usize, whole: usize) -> bool {
        self.1 * part >= self.0 * whole
    }

    pub(in crate::read) fn is_passed(self, part: usize, whole: usize) -> bool {
        self.1 * part > self.0 * whole
    }

    /// By more than rounding, for numbers of any size.
    pub(super) fn is_far_passed(self, part: i64, whole: i64) -> bool {
        part / self.0 as i64 > whole / self.1 as i64
    }
}

/// The rows that suggest a layout, which the whole file must then bear out.
pub(super) const SAMPLE: usize = 200;
/// The rows among which a header may stand, under titles.
pub(super) const HEADER_ROWS: usize = 20;
/// The rows of a long file that are surveyed, unless they leave a doubt.
pub(super) const SURVEYED_ROWS: usize = 5000;
/// The links whose attributes are searched for the name of the weights, which not all need have.
pub(super) const SEARCHED_LINKS: usize = 1000;
/// Enough for an index, a time, two ends, a weight and one column too many.
pub(super) const SURVEYED_COLUMNS: usize = 6;

pub(in crate::read) const HALF: Share = Share(1, 2);
/// Of a matrix's names and entries, this many are in order even with totals and misspellings.
pub(super) const NEARLY_ALL: Share = Share(3, 4);
/// The two ends of links have this many of their names in common, as only leaves stand on one side.
pub(super) const SHARED_BY_ENDS: Share = Share(1, 3);
/// With no more in common, two columns of numbers meet only by chance.
pub(super) const SHARED_BY_CHANCE: Share = Share(1, 5);
/// Self-links are rare in a list of links. A header that explains the columns excuses more.
pub(super) const SELF_LINKS: Share = Share(1, 20);
pub(super) const HEADED_SELF_LINKS: Share = Share(1, 10);
/// A sparse matrix read as links has this many rows with a self-link or a 0, or fewer if it has both.
pub(super) const ODD_ROWS: Share = Share(1, 3);
pub(super) const ODD_ROWS_OF_BOTH_KINDS: Share = Share(1, 6);
/// And its zeros put more links than this at the node 0, which no hub has.
pub(super) const AT_NODE_0: Share = Share(2, 3);
/// A time or an index runs this far past the ids of the nodes.
pub(super) const PAST_THE_IDS: Share = Share(3, 2);
/// Weights seldom take so many different values as ids do among the surveyed rows.
pub(super) const MANY_IDS: Share = Share(1, 10);
/// The greatest ids of two ends differ by less than this factor, even among the first rows.
pub(super) const ID_RANGE_FACTOR: i64 = 2;
/// Up to so many rows show a pattern by chance, and up to so many the lack of one.
pub(super) const FEW_ROWS: usize = 3;
pub(super) const FEW_ROWS_FOR_A_LACK: usize = 4;
/// Two ends and a weight, and those with a time. More columns of numbers are no edge list.
pub(super) const WEIGHTED_COLUMNS: usize = 3;
pub(super) const LINK_COLUMNS: usize = 4;
/// A header with more names is more likely a matrix's, even with "I" and "J" in it.
pub(super) const LINK_HEADER_NAMES: usize = 8;
/// Weights would equal the second node now and then. Where none does, chance must have called for
/// so many such rows, or for fewer if the first two columns would have one or two self-links.
pub(super) const MISSING_MATCHES: [usize; 3] = [7, 2, 1];
/// With fewer rows or columns, a matrix is symmetric and its first numbers count up by chance.
pub(super) const LEAST_SQUARE: usize = 3;
/// A square of numbers up to this size may as well be a few links.
pub(super) const SMALL_SQUARE: usize = 4;
/// Surveys code "no one" so, or with a number that is not positive.
pub(super) const CODES_FOR_NO_ONE: [i64; 2] = [99, 999];
/// A name as short as "x" or "x0" is too vague to put the values before their nodes.
pub(super) const VAGUE_NAME_LENGTH: usize = 2;
/// A badly spelt number has a digit within so many characters, after at most a sign or a currency.
pub(super) const NUMBER_LEAD: usize = 2;
/// Unix time from 1985 to 2065.
pub(super) const TIMESTAMPS: std::ops::Range<i64> = 500_000_000..3_000_000_000;
/// A person types no more characters for a weight, and no link takes more bytes.
pub(super) const TYPED_LENGTH: usize = 8;
pub(super) const LINK_BYTES: usize = 200;
