"""What a script gets in place of a screen, a keyboard and an older NumPy."""

import builtins
import dis
import os
import sys
import time
import types
from functools import partial
from importlib.machinery import ModuleSpec
from typing import Any

import numpy as np

from . import events

READERS = {"loadtxt": np.loadtxt, "genfromtxt": np.genfromtxt}
SCREEN = ("matplotlib", "mpl_toolkits", "seaborn", "plotly", "tkinter")  # with all that is in them
PANELS = 2  # that a loop over a figure's axes finds
NUMPY_1 = {
    **dict.fromkeys(("complex_", "cfloat"), "np.complex128"),
    **dict.fromkeys(("Inf", "Infinity", "infty", "PINF"), "np.inf"),
    **{"complex": "complex", "float": "float", "int": "int", "object": "object", "float_": "np.float64"},
    **{"NaN": "np.nan", "mat": "np.asmatrix", "round_": "np.round", "row_stack": "np.vstack", "in1d": "np.isin"},
    **{"product": "np.prod", "alltrue": "np.all", "sometrue": "np.any", "math": "__import__('math')"},
}


class Anything(types.ModuleType):
    """Stands in for what needs a screen: every use of it does nothing."""

    __path__: list[str] = []  # noqa: RUF012

    def __getattr__(self, name: str) -> "Anything":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __call__(self, *_: Any, **__: Any) -> "Anything":
        return self

    def __iter__(self) -> Any:
        """As many as the caller is unpacking it into, as in `figure, (top, middle, bottom) = plt.subplots(3)`."""
        caller = sys._getframe(1)
        operation, count = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        return iter([self] * (count if operation == dis.opmap["UNPACK_SEQUENCE"] else PANELS))

    def __getitem__(self, _: Any) -> "Anything":
        return self

    def __setitem__(self, *_: Any) -> None:
        pass

    __enter__ = __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __call__

    def __exit__(self, *_: Any) -> None:
        pass

    def __format__(self, _: str) -> str:
        return ""


class Struct(dict[str, Any]):
    """A MATLAB struct as an argument, whether the function takes its fields for keys or for attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


class Screen:
    """Finds and loads `Anything` for each module of SCREEN."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name.partition(".")[0] in SCREEN else None

    def create_module(self, spec: ModuleSpec) -> Anything:
        return Anything(spec.name)

    def exec_module(self, module: Anything) -> None:
        pass


def read_table(reader: Any, tables: list[str], file: Any, *rest: Any, **options: Any) -> Any:
    """NumPy takes a file of one row for a vector, which the script's author has had no cause to think of."""
    if os.path.basename(str(file)) in tables and not options.get("names"):
        options.setdefault("ndmin", 1 if isinstance(options.get("usecols"), int) else 2)
    return reader(file, *rest, **options)


def install() -> None:
    sys.meta_path.insert(0, Screen())
    vars(os).update(chdir=lambda _: None, system=lambda _: 0)  # to the author's folder; to clear the screen
    vars(np).update({old: eval(new) for old, new in NUMPY_1.items() if old not in vars(np)})
    np.sctypeDict.update(complex_=np.complex128, float_=np.float64)
    vars(builtins).update(input=events.ask, print=events.show, display=events.show, zbl_chosen=str)
    vars(builtins).update(zbl_caught=(Exception, SystemExit, KeyboardInterrupt))  # for a bare `except`
    vars(time).update(sleep=lambda seconds, sleep=time.sleep: sleep(min(seconds, 0.001)))


def blind_pandas() -> None:
    if pandas := sys.modules.get("pandas"):
        pandas.DataFrame.plot = pandas.Series.plot = pandas.DataFrame.hist = pandas.Series.hist = Anything("screen")


def know_tables(tables: list[str]) -> None:
    vars(np).update({name: partial(read_table, reader, tables) for name, reader in READERS.items()})
