"""How much work a check has taken, in runs of a short script on a small network. About 18 make a start of Octave.

It is counted, so that every machine gives one answer. Only a slow run is timed.
"""

from conformance.running.transcript import Transcript
from conformance.source.script import Script

ENDLESS = "it goes round this loop without end"

FOR_LEARNING = 600  # an interface: most take under 100, and the hardest that are understood about 400
FOR_SLOW_RUNS = 1200  # after which no more are made: four that are stopped
FOR_MENDING = 1400  # of the whole check, after which no more edits are tried
FOR_A_CHECK = 2100  # after which no failure is shrunk or placed

# Each of these takes roughly as long as one such run.
NODES = 900  # of the script's trees
EVENTS = 15  # questions, and matrices shown
NOTES = 200  # of a trace
BRANCHES = 12  # of the network, and the time goes with the square of that
TURNS = {"matlab": 400, "python": 4000}  # of a loop that never ends, for each branch
WORKBOOK = 2  # runs, to write and to read a workbook or a DataFrame
TIMEOUT = 300  # runs, for one that takes all of its time
SLOW = 1 / 16  # of its time, from which a run is timed


class Effort:
    def __init__(self, script: Script, timeout: float) -> None:
        self.spent = self.slow = 0.0
        self._turns, self._timeout = TURNS[script.language], timeout
        tables = any(file.is_book for file in script.files.values()) or "pandas" in script.words
        self._each = max(1.0, len(script.nodes) / NODES) + (WORKBOOK if tables else 0)

    @property
    def left(self) -> float:
        return FOR_A_CHECK - self.spent

    def add(self, transcript: Transcript, branches: int, turns: int) -> None:
        counted = self._each * max(1.0, (branches / BRANCHES) ** 2 * 2)
        counted += (len(transcript.answers) + len(transcript.shown)) / EVENTS + len(transcript.notes) / NOTES
        if transcript.failure and transcript.failure.message == ENDLESS:
            counted += turns * branches / self._turns
        share = transcript.seconds / self._timeout
        timed = TIMEOUT * share if share > SLOW or transcript.stopped else 0
        self.slow += timed if branches <= BRANCHES else 0
        self.spent += max(counted, timed)
