"""Writes a study file from sections, and reads the little of one that Python needs to know."""

import hashlib
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ._errors import InputError
from ._flags import text_of

Sections = dict[str, dict[str, str]]

_STAMP = "# Written by boed.Study, which will not replace it once it is edited. "


def _stamped(body: str) -> str:
    return f"{_STAMP}{hashlib.sha256(body.encode()).hexdigest()[:12]}\n{body}"


def _line(section: str, key: str, value: object) -> str:
    text = ", ".join(map(text_of, value)) if isinstance(value, list | tuple) else text_of(value)
    if not re.fullmatch(r"[^=\[#;\r\n][^=\r\n]*", key) or re.search(r"[\r\n]", text):
        raise InputError(f"{key!r}: {value!r} cannot be one line of [{section}]")
    return f"{key} = {text}\n"


def _text(path: Path) -> str:
    content = path.read_bytes()
    is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    return content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def _parse(text: str) -> Sections:
    sections: Sections = {}
    lines: dict[str, str] = {}
    for line in map(str.strip, text.splitlines()):
        if heading := re.match(r"\[(.*?)\]", line):
            lines = sections.setdefault(heading[1].strip().lower(), {})
        elif "=" in line and line[0] not in "#;":
            key, _, value = line.partition("=")
            lines[key.strip()] = re.sub(r"\s[#;]\s.*", "", value).strip()
    return {name: lines for name, lines in sections.items() if lines}


def read_sections(path: Path) -> Sections:
    """Only the program checks them."""
    try:
        return _parse(_text(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read the study file: {error.strerror}") from None


def _in_order(sections: Sections) -> dict[str, list[tuple[str, str]]]:
    return {name: list(lines.items()) for name, lines in sections.items()}


def write_sections(path: Path, sections: Mapping[str, Mapping[str, object]]) -> None:
    """Replaces only a file that this function wrote, and that nobody has edited since."""
    body = "\n".join(
        f"[{name}]\n" + "".join(_line(name, key, value) for key, value in lines.items())
        for name, lines in sections.items()
    )
    if path.exists():
        old = _text(path)
        if _in_order(_parse(old)) == _in_order(_parse(body)):
            return
        if old != _stamped(old.partition("\n")[2]):
            raise InputError(
                f"{path} holds a different study, written or edited by hand. To open it, give no "
                "sections; to start another, choose another name."
            )
    target = path.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".boed-") as folder:
            draft = Path(folder, "study")
            draft.write_text(_stamped(body), encoding="utf-8")
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
