"""What a file leaves open, as the command line asks it."""

from collections.abc import Iterable, Sequence

from musicgui.base.errors import InputError, first_few
from musicgui.base.messages import Message, Option, Pointer, joined
from musicgui.io.choices.options import ROWS, SENSES


def layouts_of(side: str, verb: str) -> Option:
    return Option(side, verb, ("circle", "sphere"), separator=", ")


QUESTIONS: dict[str, str] = {
    "k": Message(
        "No wavenumber: ",
        Option("k", "give"),
        ", or ",
        Option("frequency"),
        " ",
        Option("speed", "with"),
        ", or add a k column, a frequency column with '# speed = …', or a line '# k = …'.",
    ),
    "speed": Message(
        "No wave speed to go with the frequency: ",
        Option("speed", "give"),
        " in m/s, or add a line '# speed = …' to a table, or '! speed = …' to a Touchstone file.",
    ),
    **{
        side: f"No {side} directions for the matrix: " + Message(layouts_of(side, "give"), " or a file.")
        for side in ROWS
    },
    "imaginary": Message(
        "The values are real, and their imaginary part, im, is missing: give its file ",
        Option("imaginary", "with"),
        ", or save complex numbers. A table with one row for each measurement needs a header.",
    ),
}


class Question(Message):
    """A question's sentence, with the answers that the import dialog offers in a list at its option's field."""

    choices: tuple[str, ...]

    def __new__(cls, *parts: object, choices: Iterable[str] = ()) -> "Question":
        question = super().__new__(cls, *parts)
        question.choices = tuple(choices)
        return question


def pick_one(option: str, cause: str, choices: Iterable[str]) -> Question:
    """Ask which of the things that a file holds is to be read."""
    return Question(cause, Pointer("Pick one ", Option(option, "with")), choices=choices)


def trace_question(names: Sequence[str], what: str = "traces") -> dict[str, str]:
    return {"trace": pick_one("trace", f"The file holds several {what}: {first_few(names)}.", names)}


class Unanswered(InputError):
    """The file leaves things open. `questions` has a sentence for each option that would settle one."""

    def __init__(self, questions: dict[str, str]) -> None:
        sentences = list(questions.values())
        if "incidence_sense" in questions:
            cure = Option("time_convention", "add", ("exp(+iwt)",))
            sentences.append(Message("Field solvers often use exp(+iwt); if this one does, ", cure, "."))
        super().__init__(sentences[0] if len(sentences) == 1 else joined("\n- ", ["More is needed.", *sentences]))
        self.questions = questions


def ask(option: str, *parts: object, choices: Iterable[str] = ()) -> Unanswered:
    """The error for a file that leaves one option open."""
    return Unanswered({option: Question(*parts, choices=choices)})


def ask_among(option: str, cause: str, values: tuple[str, ...]) -> Unanswered:
    return ask(option, cause, Pointer(Option(option, "Give", values)), choices=values)


def ask_variable(what: str) -> Unanswered:
    return ask("variable", f"Which {what}?", Pointer(Option("variable", "Give", placeholder="NAME")))


def sense_question(what: str) -> dict[str, str]:
    question = f"{what}: the way the wave travels, or where its source stands?"
    return {"incidence_sense": Message(question, Pointer(Option("incidence_sense", "Give", SENSES)))}
