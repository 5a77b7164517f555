"""A warm interpreter, and the process that it starts to run a script in."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from conformance.running import folders, meter, processes, sandbox
from conformance.running.channel import ENDS, Channel
from conformance.running.meter import Meter
from conformance.running.temporary import Temporary
from conformance.running.transcript import OVER, Limits, Responder, Transcript
from conformance.source.failure import Failure
from zbuslab.errors import ZbusError

STARTING = Limits(seconds=20)  # of a new process, which may have pandas to import from a cold disk
LEAVING = Limits(seconds=0.5)  # of a script that has been told to stop, and is killed if it does not
MAX_TEXT = 100_000  # characters that are kept of a run that was stopped


class Session(ABC):
    """`root` holds our stand-ins, and `scratch`: the script's `work` and `home` folders and the ends of its dialogue.

    The resident interpreter runs no script. It starts a guest, by fork or else as a new interpreter, which runs one
    job after another and cleans itself between them."""

    name: str
    root: Path
    _top: psutil.Process | None = None
    _channel: Channel | None = None  # to the guest, while there is one
    _own = 1  # processes that a guest is made of: Windows adds a console, and a launcher for Python

    @abstractmethod
    def _start(self) -> int:
        """Start the resident and return its process id. With fork, it then waits for lines on root/control."""

    @abstractmethod
    def _spawn(self) -> None:
        """Without fork: have the resident start a guest."""

    @abstractmethod
    def _stop(self) -> None:
        """Let go of the resident, which has been killed."""

    def _open(self) -> None:
        self.forks, self._control = sandbox.forks(), -1
        self._temporary = Temporary()
        self.root = self._temporary.path
        self.scratch = self.root / "scratch"
        self.work = self.scratch / "work"  # kept between runs, because changing folder is slow in Octave
        try:
            self._folders = {self.work: folders.made(self.work)}
            self._folders[self.scratch / "home"] = folders.made(self.scratch / "home")
            if self.forks:
                os.mkfifo(self.root / "control")
                self._control = os.open(self.root / "control", os.O_RDWR)
            self._top = psutil.Process(self._start())
        except BaseException:
            self._release()
            raise
        (self.root / "control").unlink(missing_ok=True)
        self._clear()
        self._residents = {self._top, *self._top.children(recursive=True)}
        self._temporary.used_by(self._residents)
        if sys.platform == "linux":  # inherited by every run; elsewhere the meter alone keeps these limits
            for process in self._residents:
                with suppress(psutil.Error):
                    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 2 * Limits().memory,) * 2)
                    process.rlimit(psutil.RLIMIT_FSIZE, (2 * Limits().files,) * 2)
                    process.rlimit(psutil.RLIMIT_CORE, (0, 0))

    def close(self) -> None:
        if self._top is not None:
            processes.kill([*self._guests(), *self._residents])
            if self._channel:
                self._channel.close()
            self._top = self._channel = None
            self._stop()
            self._release()

    def interrupt(self) -> None:
        """From another thread: end the script that is running, whose run then fails."""
        if self._channel:
            processes.kill(self._guests())

    def _release(self) -> None:
        if self._control >= 0:
            os.close(self._control)
        self._temporary.remove()

    def _guests(self) -> list[psutil.Process]:
        """The guest, with whatever it has started."""
        assert self._top
        return processes.living(processes.descendants(self._top.pid) - {process.pid for process in self._residents})

    def run(
        self, files: Mapping[str, bytes], respond: Responder, limits: Limits, foreseen: Sequence[str] = ()
    ) -> Transcript:
        """Runs share a guest until `settle`. `foreseen` answers are sent all at once, which is far quicker; the run
        ends as `misled` if `respond` would have said anything else."""
        try:
            channel = self._ready(files)
            channel.write(" ".join(name[:-2] for name in files if name.endswith(".m") and name[:-2].isidentifier()))
            transcript = self._converse(channel, respond, limits, foreseen)
        except BaseException:
            self.close()
            raise
        if transcript.stopped:
            self.settle()
        return transcript

    def settle(self) -> None:
        """End the guest, and the resident too if the script has harmed it or left more behind."""
        if self._channel is None:
            return
        guests = self._guests()
        processes.kill(guests)
        self._channel.close()
        self._channel = None
        harmed = {processes.status(each) for each in self._residents} & {psutil.STATUS_ZOMBIE, psutil.STATUS_STOPPED}
        if harmed or len(guests) > self._own or not self._clear():
            self.close()
        else:
            self._temporary.used_by(self._residents)

    def _ready(self, files: Mapping[str, bytes]) -> Channel:
        """The line to a guest that waits for its job, in a folder that holds these files and no others."""
        kept = self._channel
        if kept and self._awaits_a_job(kept, LEAVING) and self._clear(but=files.keys()):
            folders.fill(self.work, files)
            return kept
        self.settle()
        for _ in range(2):
            if self._top is None:
                self._open()
            folders.fill(self.work, files)
            channel = self._channel = Channel(self.scratch, self.forks)
            if self.forks:
                os.write(self._control, b"run\n")
            else:
                self._spawn()
            if self._awaits_a_job(channel, STARTING):
                self._own = len(guests := self._guests())
                self._temporary.used_by([*self._residents, *guests])
                return channel
            self.close()
        raise ZbusError(f"{self.name} started, but could not run anything. Run `zbuslab doctor`.")

    def _awaits_a_job(self, channel: Channel, limits: Limits) -> bool:
        """Wait for that. A script that was left at a question is told to stop."""
        events = self._events(channel, Meter(limits), starting=limits is STARTING)
        while channel.waiting != "next":
            if channel.waiting:
                channel.write(OVER)
            if isinstance(next(events), Failure):
                return False
        channel.rewind()
        return True

    def _clear(self, but: Collection[str] = ()) -> bool:
        """Remove what a run has left. While its guest stays, so do the ends of its dialogue."""
        with suppress(OSError):
            return (
                all(os.path.samestat(folder.lstat(), was) for folder, was in self._folders.items())
                and folders.empty(self.scratch, ("work", "home", *(ENDS if self._channel else ())))
                and folders.empty(self.scratch / "home")
                and folders.empty(self.work, but)
            )
        return False

    def _events(
        self, channel: Channel, gauge: Meter, starting: bool = False, ahead: Sequence[str] = ()
    ) -> Iterator[tuple[str, str, str] | Failure]:
        """What the guest says, until it breaks a limit or is gone. `ahead` is not empty while it has its answers."""
        while True:
            usage = meter.measured(self._guests(), self.scratch) if gauge.is_due else None
            gauge.received += (received := channel.read(unhurried=bool(ahead)))
            for text, kind, rest in channel.events():
                with suppress(ValueError):  # which can only be the script's own output
                    if kind == "busy":
                        gauge.resumed(float(rest))
                    elif kind == "end":
                        gauge.paused(float(rest))
                    elif kind == "ask" and " " in rest:
                        channel.waiting, clock = rest.split()
                        rest = channel.waiting
                        gauge.paused(float(clock))
                yield text, kind, rest
            if failure := gauge.flooded() or (usage and gauge.exceeded(usage)):
                yield failure
            elif usage and not (usage.processes or received or (starting and self._may_start())):
                yield Failure("error", f"{self.name} itself crashed or was killed while running it")

    def _may_start(self) -> bool:
        """Whether a guest that is not there may be still to come."""
        return self.forks and all(processes.status(each) != psutil.STATUS_ZOMBIE for each in self._residents)

    def _converse(self, channel: Channel, respond: Responder, limits: Limits, foreseen: Sequence[str]) -> Transcript:
        transcript, gauge, answered, ahead = Transcript(), Meter(limits), 0, list[str]()
        for event in self._events(channel, gauge, ahead=ahead):
            if isinstance(event, Failure):
                transcript.text = transcript.text[-MAX_TEXT:] + channel.pending[-MAX_TEXT:].decode(errors="replace")
                transcript.failure = event
                break
            text, kind, rest = event
            transcript.hear(text)
            if kind == "end":
                break
            if kind != "ask":
                transcript.record(kind, rest)
                continue
            if (answer := respond(transcript.text[answered:][-4000:], rest == "s", transcript.question)) is None:
                break
            turn = len(transcript.answers)
            transcript.answers.append(answer)
            transcript.misled = turn < len(foreseen) and foreseen[turn] != answer
            if transcript.misled:
                break
            ahead[:] = foreseen[turn + 1 :]
            if channel.waiting:
                channel.write("\x1f".join([answer, *ahead]))
            transcript.hear("\n")
            answered, transcript.question = len(transcript.text), None
        transcript.seconds = gauge.seconds
        return transcript
