"""A DataFrame as arrays of links. It holds a matrix, a link on each row, or lists of neighbours."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from ._arrays import Array, Places, frame
from ._errors import ArgumentError, assumption, notice
from ._labels import aligned, have_same_names, is_counting, name_of
from ._links import (
    Links,
    announce,
    as_weight,
    bad_weight,
    categories,
    chosen,
    has_numbers,
    of_matrix,
)
from ._report import Record

# A table of links usually has no more.
LINK_COLUMNS = 3
SAMPLE = 5000
# As for files: a matrix of small counts has this share of rows with a 0 or two equal ends, or
# half as many if it has both, and its zeros put more links at the node 0 than any hub has.
ODD_ROWS = 1 / 3
AT_NODE_0 = 2 / 3


def of_frame(table: Any, options: dict[str, Any]) -> Links:  # noqa: ANN401
    if "lines" in options:
        raise ArgumentError("lines: a DataFrame has no lines; take its rows with `iloc`")
    table, layout = (
        with_header(table, options.get("header")).infer_objects(),
        options.get("input_format"),
    )
    if layout in ("adjlist", "sif"):
        table = links_of_lists(table, layout == "sif")
    elif "columns" not in options and layout in (None, "matrix"):
        find = two_mode_matrix if options.get("two_mode") else square_matrix
        if (matrix := find(with_row_names(table), layout == "matrix")) is not None:
            if not options.get("two_mode"):
                # An empty diagonal is no self-link.
                matrix = matrix.mask(np.eye(len(matrix), dtype=bool) & matrix.isna().to_numpy(), 0)
            return of_matrix(matrix, options, (matrix.index.tolist(), matrix.columns.tolist()))
    # A named index holds data, as after `groupby`.
    if table.index.nlevels > 1 or table.index.name is not None or table.shape[1] < 2:
        table = table.reset_index(allow_duplicates=True)
    elif table.index.dtype.kind not in "iu" and (
        "columns" in options or has_sources_as_index(table)
    ):
        table = table.reset_index(names="", allow_duplicates=True)
    return of_links(table, options)


def with_header(table: Any, header: object) -> Any:  # noqa: ANN401
    """Undoes what `read_csv` made of the first row, if `header` says otherwise."""
    has_names = not is_counting(table.columns.tolist())
    if header in (True, "yes") and not has_names and len(table):
        return table.iloc[1:].set_axis(table.iloc[0].tolist(), axis=1)
    if header in (False, "no") and has_names:
        return frame([table.columns.tolist(), *table.to_numpy(object).tolist()])
    return table


def sampled_names(values: Any) -> set[str]:  # noqa: ANN401
    return set(map(name_of, values[:SAMPLE].tolist()))


def has_sources_as_index(table: Any) -> bool:  # noqa: ANN401
    """Whether an index of text holds nodes, and does not only name the rows."""
    index, first, second = (
        sampled_names(one) for one in (table.index, *table.iloc[:SAMPLE, :2].to_numpy().T)
    )
    return not names_its_ends(table) and (bool(index & first) or first.isdisjoint(second))


def links_of_lists(table: Any, has_relations: bool) -> Any:  # noqa: ANN401
    rows = [row.dropna().tolist() for _, row in table.astype(object).iterrows()]
    first = 1 + has_relations
    links = [(row[0], other, *row[1:first]) for row in rows for other in row[first:]]
    # A node with no link at all stays as a self-link.
    linked = {end for link in links for end in link[:2]}
    links += [(row[0], row[0]) for row in rows if row and row[0] not in linked]
    return frame(links, columns=["source", "target", "relation"][: first + 1])


def is_numeric(table: Any) -> list[bool]:  # noqa: ANN401
    return [
        kind.kind in "biuf" or has_numbers(table.iloc[:SAMPLE, at].dropna().tolist())
        for at, kind in enumerate(table.dtypes)
    ]


def is_unique(column: Any) -> bool:  # noqa: ANN401
    """In its first rows, which tell most long tables."""
    return bool(column.iloc[:SAMPLE].astype(str).is_unique)


def choice_in(table: Any, options: dict[str, Any]) -> Record:  # noqa: ANN401
    labels = table.columns.tolist()
    names = [""] * len(labels) if is_counting(labels) else list(map(name_of, labels))
    # Only a first column is ever passed over as an index.
    are_unique = [at == 0 and is_unique(table.iloc[:, 0]) for at in range(len(labels))]
    return chosen(list(zip(names, is_numeric(table), are_unique, strict=True)), False, options)


def names_its_ends(table: Any) -> bool:  # noqa: ANN401
    """In a matrix, two nodes may pass for them by name, as I and J or Child1 and Child2 do."""
    if table.shape[1] <= 1 or not (choice := choice_in(table, {})).is_likely:
        return False
    if table.shape[1] <= LINK_COLUMNS + 1 or not all(is_numeric(table)[1:]):
        return True
    ends = table.iloc[:SAMPLE, list(choice.ends)]
    return not ((ends.isna() | ends.isin([0])).mean() > 1 / 2).all()


def is_hollow(table: Any) -> bool:  # noqa: ANN401
    """Whether it is a square of numbers with nothing on its diagonal."""
    is_square = len(table) == table.shape[1] and all(is_numeric(table))
    return is_square and not any(table.fillna(0).to_numpy().diagonal())


def are_r_names(columns: list[Hashable], rows: list[Hashable]) -> bool:
    """Whether R would head the columns so, where the rows have these names, or 1 to N."""
    titles = [re.sub(r"[^\w.]", ".", name_of(row)) for row in rows]
    return not have_same_names(rows, columns) and all(
        name_of(column) in (title, f"X{title}", f"V{title}")
        for column, title in zip(columns, titles, strict=True)
    )


def with_row_names(table: Any) -> Any:  # noqa: ANN401
    """A first column that names the rows of a matrix is the index, and one of entries is not."""
    if table.index.name is not None and len(table) == table.shape[1] + 1 > LINK_COLUMNS:
        whole = table.reset_index(allow_duplicates=True)
        table = whole if is_hollow(whole) else table
    are_numeric = is_numeric(table)
    # The first ends of a few links may happen to be the numbers of the other columns.
    may_be_links = table.shape[1] <= LINK_COLUMNS + 1 and is_counting(table.columns.tolist())
    if (
        table.shape[1] < LINK_COLUMNS
        or not all(are_numeric[1:])
        or (may_be_links and are_numeric[0])
    ):
        return table
    first, others = table.iloc[:, 0], table.columns[1:].tolist()
    if len(first) == len(others) and are_r_names(others, first.tolist()):
        return table.iloc[:, 1:].set_axis(first.tolist()).set_axis(first.tolist(), axis=1)
    is_square = len(first) == len(others) and have_same_names(first.tolist(), others)
    if is_square or (not are_numeric[0] and is_unique(first) and not names_its_ends(table)):
        return table.iloc[:, 1:].set_axis(first.tolist())
    return table


def is_full_of_zeros(numbers: Array) -> bool:
    """Whether as links it has too many self-links and weights of 0."""
    (height, width), ends = numbers.shape, numbers[:, :2]
    is_loop, is_zero = ends[:, 0] == ends[:, 1], numbers[:, 2] == 0
    odd = (is_loop | is_zero).sum()
    share = ODD_ROWS / 2 if is_loop.any() and is_zero.any() else ODD_ROWS
    # A list of all pairs has those too, but no pair twice and few at the node 0.
    is_no_list = len(np.unique(ends, axis=0)) < height or (
        is_loop.any() and (height == width or (ends == 0).any(axis=1).mean() > AT_NODE_0)
    )
    return bool(odd > 1 and odd >= share * height and is_no_list)


def has_fractions_as_nodes(numbers: Array) -> bool:
    """Names such as 1.1 and 1.2 would stand in both columns, and never in one row."""
    sources, targets = ends = numbers.T[:2]
    are_names = (
        numbers.shape[1] <= LINK_COLUMNS
        and (ends % 1).any(axis=1).all()
        and ends.all()
        and (sources != targets).all()
        and np.isin(sources, targets).any()
    )
    return bool((ends % 1).any() and not are_names)


def has_rows_of_nodes(table: Any) -> bool:  # noqa: ANN401
    """For a narrow table of numbers, which could be a two-mode matrix or links. A guess is told."""
    rows = table.iloc[:SAMPLE].to_numpy(object).tolist()
    numbers = np.nan_to_num([[as_weight(value, {}) for value in row] for row in rows])
    ends, has_weights = numbers[:, :2], table.shape[1] >= LINK_COLUMNS
    if np.isin(ends, [0, 1]).all() and sum(numbers.shape) > LINK_COLUMNS + 1:
        return True
    is_matrix = table.shape[1] > 1 and has_fractions_as_nodes(numbers)
    is_matrix = is_matrix or (has_weights and is_full_of_zeros(numbers))
    if has_weights or (ends % 1).any():
        assumption(
            f"each row of numbers was read as a {'node' if is_matrix else 'link'}; `columns` reads "
            'a link on each row, and input_format="matrix" a node'
        )
    return is_matrix


def two_mode_matrix(table: Any, is_stated: bool) -> Any:  # noqa: ANN401
    """The table, unless it lists links. In a pivot table the columns have a name."""
    width, is_pivot = table.shape[1], table.columns.name is not None
    has_labels = table.index.dtype.kind not in "iu"
    may_be_matrix = (
        table.size > 0
        and table.index.nlevels == 1
        and all(is_numeric(table))
        and not names_its_ends(table)
    )
    if not (is_stated or is_pivot or (has_labels and is_hollow(table))):
        is_plain = has_labels or width > LINK_COLUMNS + 1
        if not (may_be_matrix and (is_plain or has_rows_of_nodes(table))):
            return None
    if width <= LINK_COLUMNS and not is_pivot and is_counting(table.index.tolist()):
        # In so narrow a table default labels are none, and nodes count from 1 as in an array.
        table = table.rename(index=lambda at: str(at + 1))
        if is_counting(table.columns.tolist()):
            table = table.rename(columns=lambda at: str(at + 1))
    return table.fillna(0)


def square_matrix(table: Any, is_stated: bool) -> Any:  # noqa: ANN401
    """The table with the same labels on both axes, unless it lists links."""
    is_square, is_pivot = len(table) == table.shape[1], table.columns.name is not None
    if not (is_square or is_pivot or is_stated):
        return None
    rows, columns = table.index.tolist(), table.columns.tolist()
    if is_square and have_same_names(rows, columns):
        may_be_links = is_counting(columns) and len(rows) <= LINK_COLUMNS + 1 and not is_stated
        if may_be_links and not all(is_numeric(table)):
            return None
        return aligned("network", table, rows, rows)
    is_from_r = is_square and are_r_names(columns, rows) and all(is_numeric(table))
    if not (is_pivot or is_stated or is_from_r):
        # A few links may happen to be as many as the columns.
        signs = [len(rows) > LINK_COLUMNS + 1 and all(is_numeric(table)), is_hollow(table)]
        if not (all(signs) or (any(signs) and not names_its_ends(table))):
            return None
    are_numbered = is_counting(rows) or rows == list(range(1, len(rows) + 1))
    if is_square and not is_pivot and (is_from_r or are_numbered or is_counting(columns)):
        keys = columns if are_numbered and not is_counting(columns) else rows
        return table.set_axis(keys).set_axis(keys, axis=1)
    raise ArgumentError(
        "network: expected the same nodes as the rows and as the columns; reindex both with all "
        "the nodes, or for two sets of nodes give two_mode=True, or for links `columns`"
    )


def of_links(table: Any, options: dict[str, Any]) -> Links:  # noqa: ANN401
    choice, is_two_mode = choice_in(table, options), bool(options.get("two_mode"))
    ends = [table.iloc[:, at] for at in choice.ends]
    for end in ends:
        is_blank = end.dtype.kind not in "biuf" and end.isin([""])
        if (is_missing := (end.isna() | is_blank).to_numpy()).any():
            raise ArgumentError(f"network: expected a node {place(end, is_missing.argmax())}")
    if not choice.is_sure and (doubt := doubt_about(table, choice, is_two_mode)):
        raise ArgumentError(
            f"network: {doubt}; `columns` names the two ends, if each row is a link"
        )
    keys, names, sides, places = nodes_of(ends, is_two_mode)
    weights = np.ones(len(table))
    if choice.weight is not None:
        weights = weights_of(table.iloc[:, choice.weight], options)
    relations, directions = (
        None if at is None else categories(table.iloc[:, at])
        for at in (choice.relation, choice.direction)
    )
    announce(choice)
    if not (is_two_mode or options.keys() & {"directed", "reversed"}):
        assumption(
            "a table does not say whether its links have a direction, and they were read as "
            "undirected; directed=True keeps arcs, as those of a DiGraph, and directed=False "
            "says that there are none"
        )
    return Links(
        "DataFrame",
        keys,
        names,
        places[0::2],
        places[1::2],
        weights,
        sides=sides,
        relations=relations,
        directions=directions,
        layout=choice.layout,
    )


def doubt_about(table: Any, choice: Record, is_two_mode: bool) -> str | None:  # noqa: ANN401
    """Why the columns that were guessed can hardly be the ends of links."""
    first, sources, targets = (table.iloc[:SAMPLE, at] for at in (0, *choice.ends))
    people, left, right = (sampled_names(end.to_numpy()) for end in (first, sources, targets))
    if "weight" in (name_of(end.name).lower() for end in (sources, targets)):
        return "expected two columns of nodes beside the weights"
    has_fractions = any(end.dtype.kind == "f" and (end % 1).any() for end in (sources, targets))
    if has_fractions and left.isdisjoint(right):
        return "expected nodes, got fractions"
    if not choice.is_likely and table.shape[1] > LINK_COLUMNS + 1 and all(is_numeric(table)):
        return "so many columns of numbers are more likely a matrix, for two_mode=True"
    if len(sources) > 2 and left | right <= {"0", "1"}:
        return "so many rows of 0 and 1 are more likely a matrix, for two_mode=True"
    has_row_names = choice.ends[0] > 0 or table.index.dtype.kind not in "iu"
    are_entries = sources.dtype.kind in "iuf" and sources.eq(targets).any()
    if has_row_names and are_entries and not choice.is_likely:
        return "named rows of numbers are more likely a matrix, for two_mode=True"
    is_skipped = choice.ends[0] > 0 and len(people) == len(first) > LINK_COLUMNS
    if (
        is_skipped
        and left | right <= people
        and len(left | right) > len(people) / 2
        and choice.is_likely
    ):
        return f'each row may list whom its {first.name!r} names, for input_format="adjlist"'
    if (
        len(left) == len(sources) > 2
        and len(right) > 1
        and left.isdisjoint(right)
        and not is_two_mode
    ):
        doubt = f"this seems to list nodes, as the column {sources.name!r} has each once"
        if len(set(is_numeric(table.iloc[:, list(choice.ends)]))) > 1:
            return doubt
        assumption(f"{doubt}, but was read as links; `columns` says that it has those")
    return None


def place(column: Any, row: int) -> str:  # noqa: ANN401
    name = column.name.item() if isinstance(column.name, np.generic) else column.name
    return f"in the column {name!r} of the row {column.index[row : row + 1].tolist()[0]!r}"


def weights_of(column: Any, options: dict[str, Any]) -> Array:  # noqa: ANN401
    weights: Array
    if len(column) and column.isna().all():
        notice(f"the column {column.name!r} is empty, so every link has the weight 1")
        return np.ones(len(column))
    if column.dtype.kind in "biuf":
        weights = column.to_numpy(np.float64, na_value=np.nan)
    else:
        weights = np.array([as_weight(value, options) for value in column.tolist()], np.float64)
    if not (is_finite := np.isfinite(weights)).all():
        row = int(is_finite.argmin())
        raise bad_weight(column.iloc[row : row + 1].tolist()[0], place(column, row))
    return weights


def nodes_of(
    ends: list[Any], is_two_mode: bool
) -> tuple[list[Hashable], list[str], list[bool] | None, Places]:
    """Their keys, names and sides, and the places of each link's two ends in turn.

    As in a file, whole numbers are in their own order, and other nodes in that of their first link.
    """
    import pandas

    codes = np.empty(2 * len(ends[0]), np.intp)
    spellings: list[Any] = []
    for side, end in enumerate(ends):
        try:
            own, distinct = pandas.factorize(end)
        except TypeError:
            raise ArgumentError(
                f"network: expected one node in each cell of {end.name!r}"
            ) from None
        codes[side::2] = own + len(spellings)
        spellings += distinct.tolist()
    first_target = len(spellings) - len(distinct)
    if not is_two_mode and all(end.dtype.kind == "i" for end in ends):
        numbers, ranks = np.unique(np.array(spellings, np.int64), return_inverse=True)
        keys = numbers.tolist()
        return keys, list(map(str, keys)), None, ranks.astype(np.uintp)[codes]
    # Each column is typed on its own, so 1, 1.0 and "1" are one node.
    titles = [
        (name_of(key) or repr(key), is_two_mode and at >= first_target)
        for at, key in enumerate(spellings)
    ]
    nodes: dict[tuple[str, bool], Hashable] = {}
    merged = None
    for at in pandas.unique(codes).tolist():
        if (key := nodes.setdefault(titles[at], spellings[at])) != spellings[at]:
            merged = key, spellings[at]
    if merged:
        assumption("{!r} and {!r} were taken for one node".format(*merged))
    order = list(nodes)
    if not is_two_mode and all(name.removeprefix("-").isdecimal() for name, _ in order):
        order.sort(key=lambda title: int(title[0]))
    index = {title: place for place, title in enumerate(order)}
    sides = [side for _, side in order] if is_two_mode else None
    places = np.array([index[title] for title in titles], np.uintp)
    return [nodes[title] for title in order], [name for name, _ in order], sides, places[codes]
