"""A job's form, and what the user has typed in it.

An option reaches the public function only through `JobRequest.option`, which also notes its flag.
So the command that the page shows cannot differ from the call that it made.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ...assembly import Assembly, from_file
from ...coil import Coil
from ...errors import InputError, shown
from ...files.coil_file import read_checked
from ...files.memory import MemoryFile
from ..request import PageRequest, coil_file_of, text_of, upload_of

_SPACED = re.compile(r"(?i)((?:^|[=:,])[-+\d.]+) (?=[kmunpµ]?(?:hz|deg|[mhfwv%])(?:$|[:,]))")
"""A number that a space parts from its unit. Without the space, no shell needs it quoted."""
_BARE = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?|(?:\d+[ -])?\d+/\d+) *((?:@|±|\+/?-.*%).*)?")
"""A number with no unit, and perhaps a reading's accuracy or conditions.
static/jobs-form.js has the same pattern."""
_HINTED = re.compile(r"(?:e\.g\. )?[\d.]+ (\S+)")
_FLAG = re.compile(r"`[^`]*`|(?<!\S)(--[a-z][a-z\d-]*|-f)\b( -?\d(?:[\w.,:-]*\w)?)?")
"""A flag, and any value that starts with a number. A whole command, in backticks, is skipped."""


class JobHeading(NamedTuple):
    """How a job presents itself."""

    command: str
    title: str
    button: str
    about: str


class JobInput(NamedTuple):
    """One field of a job's form."""

    name: str
    """The public function's keyword, where the field has a `flag`."""
    label: str
    flag: str = ""
    hint: str = ""
    """Shown while the field is empty: its default, or an example that starts with "e.g."."""
    kind: Literal["text", "frequency", "check", "file", "hidden"] = "text"
    """An empty "frequency" is the page's own. A "hidden" one is set by a button of the result."""
    choices: Sequence[tuple[str, str]] = ()
    """The value and the label of each. The first is the default."""
    when: tuple[str, Sequence[object]] | None = None
    """Another field's name, and those of its values with which this one applies."""
    more: bool = False
    """Whether it is folded away at first."""
    needed: bool = False
    part_of: str = ""
    """The argument that it helps to make up, and by which an error names it."""
    unit: str = ""
    """That of a bare number, where the hint has none."""

    @property
    def shown_unit(self) -> str:
        """The unit that stands in the field."""
        hinted = _HINTED.fullmatch(self.hint)
        return "MHz" if self.kind == "frequency" else hinted[1] if hinted else self.unit


TRIM = JobInput("trim", "Trimming range", "--trim", kind="check")


class JobRequest:
    """The coil file of a request, checked but not solved, and the values of a job's fields."""

    def __init__(self, request: PageRequest) -> None:
        self._request = request
        self.file = coil_file_of(request)
        self.checked = read_checked(self.file, {})
        self.narrow = bool(request.get("narrow"))
        """Whether a drawing is to be laid out for a phone."""
        self._inputs: dict[str, JobInput] = {}
        self._values: dict[str, Any] = {}
        self._files = [self.file.name]
        self._words: list[str] = []
        self.lacking: dict[str, bytes] = {}
        """The files that the command reads and the user does not have, at least by that name."""

    def read(self, inputs: Iterable[JobInput]) -> None:
        """Take the values of those `inputs` that apply."""
        given = self._request.get("inputs", {})
        if not isinstance(given, Mapping):
            raise InputError("inputs: must be an object")
        for each in inputs:
            if not each.when or self._values.get(each.when[0]) in each.when[1]:
                self._inputs[each.name], self._values[each.name] = each, _value(each, given)

    def __getitem__(self, name: str) -> Any:
        """A field's text, tick or file. It is empty if the field does not apply."""
        return self._values.get(name, "")

    def option(self, keyword: str, flag: str, value: str | bool) -> dict[str, Any]:
        """One keyword argument, or none if `value` is empty."""
        if value:
            self.flag(flag, value)
        return {keyword: value} if value else {}

    def options(self, *names: str) -> dict[str, Any]:
        """The keyword arguments of those of these fields that are filled in."""
        found: dict[str, Any] = {}
        for name in filter(self._inputs.__contains__, names):
            found |= self.option(name, self._inputs[name].flag, self[name])
        return found

    def flag(self, flag: str, value: str | bool = True) -> None:
        """Add an option to the command."""
        if not isinstance(value, str):
            self._words.append(flag)
        else:
            value = value if flag in ("--trace", "--port") else _SPACED.sub(r"\1", value)
            self._words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]

    def named(self, file: MemoryFile) -> MemoryFile:
        """`file`, which the command names after the coil's."""
        self._files.append(file.name)
        uploads = (x for x in self._request.get("inputs", {}).values() if isinstance(x, Mapping))
        if file != self.file and file.name not in (each.get("name") for each in uploads):
            self.lacking[file.name] = file.data
        return file

    def ends(self, low: str, high: str) -> str:
        """Two fields as the range LOW:HIGH, or as one value if only one is filled in."""
        return ":".join(filter(None, (self[low], self[high])))

    def worded(self, text: str) -> str:
        """A message of the command's, with the page's fields named in place of their flags."""
        return _FLAG.sub(self._field_for, text)

    def _field_for(self, found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        flag, rest = found[1], found[2] or ""
        name, value = flag.removeprefix("--"), rest.strip()
        fields = [x for x in self._inputs.values() if flag in (x.flag, f"--{x.part_of}")]
        choice = value if fields else name  # a flag such as --gamma is itself a choice
        for field in fields or self._inputs.values():
            if choice and (words := dict(field.choices).get(choice)):
                return f"“{field.label}” set to “{words}”" + rest * (not fields)
        if len(ends := value.split(":")) == len(fields) == 2:
            return " and ".join(f"{x} in “{y.label}”" for x, y in zip(ends, fields, strict=True))
        return f"“{fields[0].label}”{rest}" if fields else found[0]

    def command(self, name: str) -> list[str]:
        """The words that follow `coil2rf`."""
        return [name, *self._files, *self._words]

    @property
    def ports(self) -> list[str]:
        """The names of the file's ports."""
        return [port.name for port in self.checked.design.port_list]

    def port_input(self) -> list[JobInput]:
        """For a file with several ports, the field that chooses one. The page's own comes first."""
        names = sorted(self.ports, key=text_of(self._request, "port").__ne__)
        field = JobInput(
            "port", "Port (the others open)", "--port", choices=[(x, x) for x in names]
        )
        return [field] * (len(names) > 1)

    def require_one_port(self, job: str, cure: str) -> None:
        """Refuse a file with several ports."""
        if len(self.ports) > 1:
            raise InputError(
                f"{job} needs one port, and this file has {len(self.ports)}: "
                f"{', '.join(self.ports)}. {cure}"
            )

    @cached_property
    def subject(self) -> Coil | Assembly:
        """The file's coil or assembly, or the port of it that was chosen."""
        whole, port = from_file(self.checked), self.options("port")
        return whole.port(**port) if port and isinstance(whole, Assembly) else whole

    @property
    def coil(self) -> Coil:
        """The same, for a job whose form has chosen a port or has refused several."""
        assert isinstance(self.subject, Coil)
        return self.subject


def _value(field: JobInput, given: Mapping[str, Any]) -> str | bool | MemoryFile:
    if field.kind == "check":
        return given.get(field.name) is True
    if field.kind == "file":
        if not isinstance(file := given.get(field.name), Mapping):
            raise InputError(f"{field.name}: choose a file")
        return upload_of(file)
    text, values = text_of(given, field.name).strip(), [value for value, _ in field.choices]
    if values and text and text not in values:
        raise InputError(f"{field.name}: {shown(text)} is none of the choices")
    if field.needed and not text:
        example = field.hint.replace("e.g.", ", such as", 1) * field.hint.startswith("e.g.")
        raise InputError(f"{field.name}: give a value{example}")
    if field.shown_unit not in ("", "Ω") and (bare := _BARE.fullmatch(text)):  # ohms need none
        text = f"{bare[1]} {field.shown_unit.replace('µ', 'u')}{bare[2] or ''}"
    return text or next(iter(values), "")
