"""What a file leaves open, as the command line asks it."""

from collections.abc import Iterable

from musicgui.base.errors import InputError, first_few

QUESTIONS = {
    "k": (
        "No wavenumber: give --k, or --frequency with --speed, or add a k column, a frequency column with "
        "'# speed = …', or a line '# k = …'."
    ),
    "speed": (
        "No wave speed to go with the frequency: give --speed in m/s, or add a line '# speed = …' to a table, "
        "or '! speed = …' to a Touchstone file."
    ),
    "observation": "No observation directions for the matrix: give --observation circle, sphere or a file.",
    "incidence": "No incidence directions for the matrix: give --incidence circle, sphere or a file.",
    "imaginary": (
        "The values are real, and their imaginary part, im, is missing: give its file with --imaginary, "
        "or save complex numbers. A table with one row for each measurement needs a header."
    ),
}


class Question(str):
    """A question's sentence, with the answers that the import dialog offers in a list.

    The dialog shows the sentence at its option's field, and names fields where it names flags.
    """

    choices: tuple[str, ...]

    def __new__(cls, sentence: str, choices: Iterable[str] = ()) -> "Question":
        question = super().__new__(cls, sentence)
        question.choices = tuple(choices)
        return question


def trace_question(names: Iterable[str], what: str = "traces") -> dict[str, str]:
    names = tuple(names)
    return {"trace": Question(f"The file holds several {what}: {first_few(names)}. Pick one with --trace.", names)}


class Unanswered(InputError):
    """The file leaves things open. `questions` has a sentence for each option that would settle one."""

    def __init__(self, questions: dict[str, str]) -> None:
        sentences = list(questions.values())
        if "incidence_sense" in questions:
            sentences.append("Field solvers often use exp(+iwt); if this one does, add --time-convention 'exp(+iwt)'.")
        super().__init__(sentences[0] if len(sentences) == 1 else "More is needed.\n- " + "\n- ".join(sentences))
        self.questions = questions


def sense_question(what: str) -> dict[str, str]:
    question = f"{what}: the way the wave travels, or where its source stands? Give --incidence-sense travel or source."
    return {"incidence_sense": question}
