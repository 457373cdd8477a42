"""Words the parts of a message for the window: an option becomes its field, and a role its entry in the Role row."""

from musicgui.base.messages import Assignment, FormPhrase, Message, Option, Phrase, Pointer, Role
from musicgui.notices.fields import FIELDS, role_title


def _assignment(part: Assignment) -> str:
    verb = part.verb.lower()
    choices = " and ".join(
        f"{f'column {column}' if column else 'its column'} to “{role_title(role)}”"
        for column, role in part.roles.items()
        if role
    )
    if not choices:
        return {"": "", "with": "in "}.get(verb, "set ") + "the table's Role row"
    return {"": "setting ", "with": "by setting "}.get(verb, "set ") + choices


def _option(part: Option) -> str:
    if part.name == "columns":
        return _assignment(Assignment({}, part.verb))
    field, verb = FIELDS.get(part.name), part.verb.lower()
    label = field.label.partition(" [")[0] if field else part.name.replace("_", " ").capitalize()
    titles = field.titles if field else {}
    values = part.separator.join(f"“{titles[value]}”" if value in titles else value for value in part.values)
    if verb == "leave out":
        return f"clear “{label}”"
    if verb in ("", "with"):
        return f"{verb} “{label}”".lstrip() + f" set to {values}" * bool(values)
    return f"set “{label}”" + f" to {values}" * bool(values)


def _worded(part: object, field: str) -> str:
    match part:
        case Option() | Assignment():
            words = _option(part) if isinstance(part, Option) else _assignment(part)
            return words[0].upper() + words[1:] if part.verb[:1].isupper() else words
        case Role():
            return f"“{role_title(part.name)}”"
        case Phrase():
            return part.window
        case FormPhrase():
            return in_window(part.text)
        case Pointer():
            return "" if field in fields_named(part.text) else in_window(part.text)
    return str(part)


def in_window(message: object, field: str = "") -> str:
    """Word a message or an error for the window. `field` is the option at whose row it stands, if any."""
    return "".join(_worded(part, field) for part in Message(message).parts)


def fields_named(message: object) -> set[str]:
    """The options that a message or an error refers to."""
    parts = Message(message).parts
    nested = [fields_named(part.text) for part in parts if isinstance(part, Pointer | FormPhrase)]
    return {part.name for part in parts if isinstance(part, Option)}.union(*nested)
