"""The way to show and to save each of the library's objects. What draws or works a solution is loaded only on use."""

from zbuslab import presenting
from zbuslab.faults.study import Fault
from zbuslab.files import PathLike
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import Step
from zbuslab.network.model import Network
from zbuslab.render import matrix_document, save
from zbuslab.render.document import Document


def _fragment(document: Document, form: str) -> str:
    from zbuslab.render import html, latex, text

    return {"text": text.render, "html": html.fragment, "latex": latex.fragment}[form](document).rstrip()


@presenting.shown.register
def _show_matrix(matrix: BusMatrix, form: str) -> str:
    return _fragment(matrix_document(matrix), form)


@presenting.shown.register
def _show_step(step: Step, form: str) -> str:
    from zbuslab.render.worked.zbus import step_document

    return _fragment(step_document(step), form)


@presenting.shown.register
def _show_fault(fault: Fault, form: str) -> str:
    from zbuslab.render.studies import fault_document

    return _fragment(fault_document(fault), form)


@presenting.shown.register
def _show_network(net: Network, _: str) -> str:
    from zbuslab.render.drawing import diagrams, svg

    return svg.render(diagrams.of_network(net))


@presenting.save.register
def _save_matrix(matrix: BusMatrix, path: PathLike) -> None:
    save(matrix_document(matrix), path)


@presenting.save.register
def _save_network(net: Network, path: PathLike) -> None:
    from zbuslab.render import networks

    networks.save(net, path)
