"""JSON: the product's own network file, a list of rows or records, or three sequence networks."""

import json
from dataclasses import replace
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted, raise_all
from zbuslab.files import check_format
from zbuslab.network.model import Branch, Network, label
from zbuslab.numbers import to_complex, to_real
from zbuslab.readers.options import Options
from zbuslab.sequences.sequence import SequenceNetworks

_COMMON = {"format", "title", "source", "reference", "base_mva", "base_kv"}


def parse(text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key, last in zip(keys, [*record, None], strict=False) if key != last)
            raise ZbusError(f"the name {quoted(twice)} appears twice in one object. Rename or remove one.")
        return record

    try:
        return json.loads(text, object_pairs_hook=unique, parse_constant=str)
    except json.JSONDecodeError as error:
        raise ZbusError(f"line {error.lineno}, column {error.colno}: {error.msg}. Correct the JSON there.") from None
    except (RecursionError, ValueError):
        raise ZbusError("its JSON is nested too deeply, or has an enormous number. Keep only the data.") from None


def read(text: str, options: Options) -> Network | SequenceNetworks:
    document = parse(text)
    if isinstance(document, list):
        return _as_a_table(document, options)
    if not isinstance(document, dict) or "positive" not in document:
        return network(document, options)
    _only(document, {"positive", "negative", "zero", "angles"})
    shared = {key: document[key] for key in _COMMON & document.keys()}
    nets = {}
    for name in ("positive", "negative", "zero"):
        if (part := document.get(name)) is not None:
            try:
                nets[name] = network(shared | (part if isinstance(part, dict) else {"branches": part}), options)
            except ZbusError as error:
                raise ZbusError(f"{name} sequence: {error}") from None
    if "positive" not in nets:
        raise ZbusError("its positive-sequence network is empty. List its branches.")
    angles = {label(bus): to_real(angle) for bus, angle in _part(document, "angles", dict).items()}
    return SequenceNetworks(nets["positive"], nets.get("negative"), nets.get("zero"), angles=angles)


def _only(document: dict[str, Any], keys: set[str]) -> None:
    check_format(document)
    if unknown := document.keys() - keys - _COMMON:
        raise ZbusError(f"{listed(map(quoted, sorted(unknown)))} has no meaning here. Use {listed(sorted(keys))}.")


def _part(document: dict[str, Any], key: str, kind: type) -> Any:
    if not isinstance(value := document.get(key) or kind(), kind):
        raise ZbusError(f'"{key}" must be {"a list" if kind is list else "an object"}. Correct it.')
    return value


def network(document: Any, options: Options) -> Network:
    if not isinstance(document, dict):
        document = {"branches": document}
    if "branches" not in document:
        raise ZbusError('it has no "branches". Write {"branches": [{"from": 0, "to": 1, "r": 0, "x": 0.2}]}.')
    _only(document, {"branches", "mutuals", "buses"})
    rows = _part(document, "branches", list)
    reference = document.get("reference") if options.reference is None else options.reference
    if "format" in document and all(isinstance(row, dict) and {"from", "to"} <= row.keys() <= _KEYS for row in rows):
        options.refuse("a list of branches, which has no generators", "gen_x")
        net = Network(_own(rows), 0 if reference is None else reference)
        if options.reference is not None and not any(net.reference in branch.ends for branch in net.branches):
            raise ZbusError(f"there is no bus {net.reference} to be the reference. The buses are {listed(net.buses)}.")
    else:
        found = _as_a_table(rows, replace(options, reference=reference))
        if (
            found.zero
            or found._origin.devices
            or found.negative.branches != SequenceNetworks(found.positive).negative.branches
        ):
            raise ZbusError('in JSON the sequences are lists of their own. Put them under "positive" and "zero".')
        net = found.positive
    return net.replace(
        mutuals=[*net.mutuals, *_part(document, "mutuals", list)],
        buses=_part(document, "buses", list),
        base_mva=document.get("base_mva"),
        base_kv=_part(document, "base_kv", dict),
    )


_KEYS = {"from", "to", "r", "x", "b", "tap", "shift", "name"}


def _own(records: list[dict[str, Any]]) -> list[Branch]:
    """The product's own records, where a label is taken exactly as written."""
    branches, problems = [], []
    for number, record in enumerate(records, 1):
        more = {key: record[key] for key in ("b", "tap", "shift", "name") if key in record}
        try:
            if not record.keys() & {"r", "x"}:
                raise ZbusError('it has no impedance. Give "r", "x" or both.')
            z = complex(to_real(record.get("r", 0)), to_real(record.get("x", 0)))
            branches.append(Branch(record["from"], record["to"], z, **more))
        except ZbusError as error:
            problems.append(f"branch {number}: {error}")
    raise_all(problems)
    return branches


def _as_a_table(rows: list[Any], options: Options) -> SequenceNetworks:
    from zbuslab.readers import table

    return table.read(_grid(rows), options)


def _grid(rows: list[Any]) -> list[tuple[int, list[Any]]]:
    from zbuslab.readers.layout import MAX_COLUMNS

    def cell(value: Any) -> Any:
        if isinstance(value, dict) and value.keys() == {"real", "imag"}:
            return to_complex(value["real"]) + 1j * to_complex(value["imag"])
        return quoted(value) if isinstance(value, dict | list) else value

    if all(isinstance(row, list) for row in rows):
        return [(number, [cell(value) for value in row]) for number, row in enumerate(rows, 1)]
    if not all(isinstance(row, dict) for row in rows):
        raise ZbusError("its branches must be all lists, like [0, 1, 0, 0.2], or all objects. Correct the others.")
    keys = list({key: None for row in rows for key in row})[: MAX_COLUMNS + 1]
    return [(0, list(keys)), *((number, [cell(row.get(key)) for key in keys]) for number, row in enumerate(rows, 1))]
