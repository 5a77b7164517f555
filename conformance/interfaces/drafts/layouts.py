"""Which inputs hold the branches, and which others are of the same network: each gets the pool that its rows are."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from conformance.interfaces.drafts import words
from conformance.interfaces.drafts.inputs import Port, Shape
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.spec import Way

MAX_TABLES = 3  # of branches, that are each tried as the network
BUS_TABLE = 3  # columns, beyond which a table with a row for every bus is no mere list of shunts

Layout = dict[Listing, str]  # the pool of each; the branches come first


def of(ports: Sequence[Port], every: Sequence[Listing]) -> Iterator[Layout]:
    """All that the code allows, in the order of habit."""
    joining = [each for each in every if len(each.ends) > 1 or each.in_cases or _has_a_menu(each)]
    yield from _by_rows(ports, every, joining)
    yield from _by_cells(every)
    squares = [Listing([port], port.fields) for port in ports if port.shape == Shape.SQUARE and not port.is_incidence]
    vectors = [each for each in every if not each.ends and each.amounts]
    graphs = [each for each in joining if not each.amounts]
    graphs += [Listing([port], []) for port in ports if port.is_incidence]
    for graph in graphs[:1]:  # the singular transformation: the graph comes apart from the impedances
        fitting = [each for each in vectors if each.length in (None, graph.length)]
        yield {graph: "branches"} | (dict.fromkeys(squares, "primitive") or dict.fromkeys(fitting[:1], "branches"))
    if shunts := [each for each in vectors if each.reaches_a_matrix and squares]:
        yield dict.fromkeys(squares, "cells") | dict.fromkeys(shunts, "buses")
    if squares:
        yield dict.fromkeys(squares, "cells")


def _by_rows(ports: Sequence[Port], every: Sequence[Listing], joining: Sequence[Listing]) -> Iterator[Layout]:
    sources = {each: "shunts" for each in joining if _all_shunts(each)}
    branches = [each for each in joining if each.amounts and each not in sources]
    branches = [each for each in branches if each.reaches_a_matrix] or branches
    mutuals = {each: "mutuals" for each in branches[1:] if _may_be_couplings(each, branches[0])}
    if mutuals:
        yield from _around(branches[0], every, joining, sources | mutuals)
    unseen = [each for each in branches if each.length is None and not each.asked]
    for lines, shunts in permutations(unseen) if len(unseen) == 2 else ():
        yield {lines: "lines", shunts: "shunts"}
    counts_links = any(port.shape == Shape.NUMBER and port.fields[0].label == "links" for port in ports)
    for main in [] if counts_links and len(branches) == 2 else branches[:MAX_TABLES]:
        yield from _around(main, every, joining, sources)
    if len(branches) == 2:
        yield {branches[0]: "tree", branches[1]: "links"} | sources


def _around(main: Listing, every: Sequence[Listing], joining: Sequence[Listing], known: Layout) -> Iterator[Layout]:
    """With all the other inputs that may be of its network, and then with only those that go with its rows."""
    beside = {each: pool for each in every if each not in joining and (pool := _pool(each, main))} | known
    grounded = any(each.sample is not None and 0 in each.sample for each in main.ends)
    apart = {"shunts", "buses"} & set(beside.values()) and not grounded
    yield {main: "lines" if apart else "branches"} | beside
    if any(pool == "shunts" and _may_list_every_bus(each) for each, pool in beside.items()):
        yield {main: "lines"} | {each: "buses" if pool == "shunts" else pool for each, pool in beside.items()}
    unsized = [each for each, pool in beside.items() if pool == "buses" and each.length is None and not each.asked]
    if unsized:  # a loop over the buses may pick the lines at each
        yield {main: "branches"} | beside | dict.fromkeys(unsized, "lines")
    if beside:
        yield {main: "branches"} | {each: pool for each, pool in beside.items() if pool in ("lines", "mutuals")}


def _by_cells(every: Sequence[Listing]) -> Iterator[Layout]:
    """Questions in two loops are for a pair of buses, and those in one for a bus."""
    asked = [each for each in every if each.asked and not each.ends]
    cells = [each for each in asked if each.amounts and len(each.ports[0].loops) > 1 and not _has_a_menu(each)]
    codes = [each for each in asked if each.codes]
    shunts = [each for each in asked if each not in cells + codes and each.reaches_a_matrix and _is_counted(each)]
    if cells:
        yield dict.fromkeys(cells + codes, "cells") | dict.fromkeys(shunts, "buses")


def _is_counted(listing: Listing) -> bool:
    return listing.ports[0].loops[-1].op == "for"


def _has_a_menu(listing: Listing) -> bool:
    choices = any(len(each.use.codes) > 1 for each in listing.codes)
    return listing.asked and bool(listing.amounts) and choices and not _is_counted(listing)


def _all_shunts(listing: Listing) -> bool:
    samples = [each.sample for each in listing.ends if each.sample is not None]
    return len(samples) == 2 and not (samples[0] * samples[1]).any()


def _may_be_couplings(listing: Listing, main: Listing) -> bool:
    """A coupling names two branches by their buses, or is put into a matrix just as it is."""
    stored = all("stored" in each.use.kinds for each in listing.amounts) and listing.loops != main.loops
    return len(listing.buses) > 3 or stored or words.says("mutuals", listing.said)


def _may_list_every_bus(listing: Listing) -> bool:
    """Whether its amount could be given for a bus with no shunt: it is a susceptance, or it is tested."""
    idle = any(each.tested or ("imaginary" in each.use.kinds and each.label != "x") for each in listing.amounts)
    return idle and listing.length is None and not listing.asked


def _pool(listing: Listing, main: Listing) -> str:
    """What the rows of an input with fewer than two buses are. `lines` means more columns of the branches."""
    if listing.asked and not (listing.reaches_a_matrix and _is_counted(listing)):
        return ""
    labels = {label for each in main.ends if each.sample is not None for label in each.sample.tolist()}
    one_a_bus = bool(labels) and listing.length in (len(labels), len(labels - {0}))
    unseen = listing.blind and bool(listing.amounts)
    if listing.ends:
        return _with_a_bus(listing, one_a_bus, listing.reaches_a_matrix or unseen)
    reaches = listing.reaches_a_matrix or (unseen and listing.ports[0].way == Way.FILES)
    together = bool(listing.loops & main.loops)
    if listing.length is None:
        if not (reaches and listing.loops | main.loops):
            return ""
        return "lines" if together or (not listing.loops and listing.ports[0].shape == Shape.VECTOR) else "buses"
    sizes = "measured" in listing.kinds and listing.fields[0].counts_rows
    if one_a_bus and (reaches or sizes) and not together:
        return "buses"
    return "lines" if reaches and listing.length == main.length else ""


def _with_a_bus(listing: Listing, one_a_bus: bool, reaches: bool) -> str:
    bus = listing.ends[0]
    subscript = "subscript" in bus.use.kinds
    if listing.length and not (listing.amounts or bus.counts_rows):
        return "bare" if subscript and len(listing.fields) == 1 else ""
    samples = [each.sample for each in listing.amounts if each.sample is not None]
    idle_row = bool(samples) and not np.any(samples, axis=0).all()  # which a list of shunts would leave out
    if one_a_bus and bus.counts_rows and (idle_row or not subscript or len(listing.fields) > BUS_TABLE):
        return "buses"
    return "shunts" if reaches else ""
