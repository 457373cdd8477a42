"""The errors that a user is meant to read, and the checks that raise them."""

import difflib
from collections.abc import Collection, Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base.arrays import Array
from musicgui.base.messages import Message


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the cure.

    Parameters
    ----------
    *parts
        The message. `str(error)` joins the parts, and names options by their flags: `--angle-unit` is the keyword
        `angle_unit`.

    Examples
    --------
    >>> import musicgui
    >>> try:
    ...     musicgui.read_far_field("data.csv", angle_unit="degs")
    ... except musicgui.InputError as error:
    ...     print(error)
    Unknown angle_unit 'degs'. Did you mean 'deg'?
    """

    def __init__(self, *parts: object) -> None:
        super().__init__(Message(*parts))

    def __reduce__(self) -> tuple[object, ...]:
        """Unpickled without `__init__`, which in a subclass takes other things than the message."""
        return type(self).__new__, (type(self), *self.args), self.__dict__


class UnusableCalibration(InputError):
    """A calibration does not suit the data, which may themselves be sound."""


def shorten(text: object, most: int = 40) -> str:
    """Quote a user's text for a message, cut to a readable length."""
    text = str(text)
    return repr(text if len(text) <= most else text[:most] + "…")


def first_few(items: Sequence[object], most: int = 12) -> str:
    """A list for a message, cut to a readable length."""
    return ", ".join(map(str, items[:most])) + ", …" * (len(items) > most)


def one_of(value: object, allowed: Collection[str], name: object) -> None:
    """Refuse a word that is not allowed, and name the nearest one that is."""
    if isinstance(value, str) and value in allowed:
        return
    typed = str(value)[:100].lower()
    close = difflib.get_close_matches(typed, list(allowed), cutoff=0.5)
    nearest = [word for word in close if word.startswith(typed)] or close
    cure = f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(allowed)}."
    raise InputError("Unknown ", name, f" {shorten(value)}. {cure}")


def numbers(value: ArrayLike, name: object, dtype: type = float, *, gaps: bool = False) -> Array:
    """Copy `value` to an array of finite numbers. With `gaps`, NaN is allowed too."""
    try:
        if dtype is float and np.iscomplexobj(value):
            raise TypeError
        array: Array = np.array(value, dtype=dtype)
    except (TypeError, ValueError, OverflowError):
        kind = "real numbers" if dtype is float else "numbers"
        raise InputError(name, f" must hold {kind}, in rows of equal length; got {shorten(value)}.") from None
    if gaps and np.isinf(array).any():
        raise InputError(name, " holds an infinite value. Mark what was not measured with NaN.")
    if not gaps and not np.isfinite(array).all():
        raise InputError(name, " must be finite, but holds NaN or infinity.")
    return array


def positive(value: ArrayLike, name: object) -> float:
    """One positive number, within a range whose squares and products cannot overflow."""
    array = numbers(value, name)
    if array.size != 1 or not array.item() > 0:
        raise InputError(name, f" must be one positive number; got {shorten(value)}.")
    if not 1e-30 <= array.item() <= 1e30:
        raise InputError(name, f" = {array.item():g} is past the limit of 1e-30 to 1e30. Use another unit.")
    return float(array.item())


def whole(value: object, name: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(name, f" must be a whole number, {least} or more; got {shorten(value)}.")
    return int(value)


def points(value: ArrayLike, name: object) -> Array:
    """Rows of x, y, z. Rows of x, y lie in the plane z = 0."""
    array = numbers(value, name)
    if array.size == 0:
        return np.empty((0, 3))
    array = np.atleast_2d(array)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(name, f" must have one row of x, y, z for each; got shape {array.shape}.")
    if np.abs(array).max() > 1e30:
        raise InputError(name, " is past the limit of 1e30. Use another unit.")
    return np.pad(array, ((0, 0), (0, 1))) if array.shape[1] == 2 else array
