"""Making the runs of one check: each only once, and no more of them than it can afford."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from conformance.interfaces.effort import ENDLESS, FOR_SLOW_RUNS, Effort
from conformance.interfaces.feeding.answers import Answerer
from conformance.interfaces.feeding.elements import Unsupported
from conformance.running.session import Session
from conformance.running.transcript import Limits, Transcript
from conformance.source.script import Script

NOT_RUN = "it was not run, because the runs before it took all the time that a check may take"
SMALL = 10  # buses of a network that no script needs long for
HURRY = 16  # such a run gets this part of the time, once one endless loop has had all of it
LEEWAY = 5  # but at least this many times as long as the slowest run that ended

Files = dict[str, bytes]


class Settings(NamedTuple):
    tolerance: float = 1e-6
    timeout: float = 2.0


class _Exchange(NamedTuple):
    text: str
    words: bool
    which: int | None
    answer: str | None


class Runner:
    def __init__(self, script: Script, session: Session, settings: Settings) -> None:
        self.session, self.settings, self.effort = session, settings, Effort(script, settings.timeout)
        self._slowest, self._waited = 0.0, False
        self._past: dict[int, list[tuple[list[_Exchange], Transcript]]] = {}

    def plain(self, script: Script, files: Files, answerer: Callable[[], Answerer]) -> tuple[Answerer, Transcript]:
        """Run the script, unless an earlier run had the same files and would have got the same answers."""
        past = self._past.setdefault(hash(tuple(files.items())), [])
        for dialogue, transcript in past:
            again = answerer()
            if all(again(each.text, each.words, each.which) == each.answer for each in dialogue):
                return again, transcript
        answers, dialogue = answerer(), []

        def respond(text: str, words: bool, which: int | None) -> str | None:
            dialogue.append(_Exchange(text, words, which, answers(text, words, which)))
            return dialogue[-1].answer

        transcript = self._noted(script, self.session.run(files, respond, self._limits(answers)))
        past.append((dialogue, transcript))
        return answers, transcript

    def watched(
        self, script: Script, files: Files, answerer: Callable[[], Answerer], foreseen: Sequence[str]
    ) -> tuple[Answerer, Transcript]:
        """With the answers that this network was given before, which is far quicker than a dialogue."""
        answers = answerer()
        transcript = self.session.run(files, answers, self._limits(answers), foreseen)
        if transcript.misled:
            return self.watched(script, files, answerer, ())
        return answers, self._noted(script, transcript)

    def _limits(self, answers: Answerer) -> Limits:
        if self.effort.slow >= FOR_SLOW_RUNS:
            raise Unsupported(NOT_RUN)
        seconds = self.settings.timeout
        if self._waited and answers.values.size <= SMALL:
            seconds = min(seconds, max(seconds / HURRY, LEEWAY * self._slowest))
        return Limits(seconds)

    def _noted(self, script: Script, transcript: Transcript) -> Transcript:
        """With its failure in terms of the user's files."""
        if transcript.stopped:
            self._waited = True
        elif not transcript.failure:
            self._slowest = max(self._slowest, transcript.seconds)
        if failure := transcript.failure:
            transcript.failure = script.explain(failure)
            if failure.message.endswith("zbl_turn"):
                transcript.failure = transcript.failure._replace(kind="timeout", message=ENDLESS)
        return transcript
