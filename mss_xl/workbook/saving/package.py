"""The parts of a workbook file, their content types, and how they point at each other."""

import posixpath
from collections.abc import Iterator
from itertools import chain, count

from mss_xl.workbook.saving.archive import Archive, part_key
from mss_xl.workbook.saving.markup import (
    STRICT,
    TRANSITIONAL,
    Element,
    add,
    parse,
    remove,
    serialised,
)

CONTENT_TYPES = "[Content_Types].xml"
_RELATIONS = "http://schemas.openxmlformats.org/package/2006/relationships"
_NEW_PARTS = {
    "worksheet": ("worksheets/sheet{}.xml", "spreadsheetml.worksheet"),
    "styles": ("styles{}.xml", "spreadsheetml.styles"),
    "drawing": ("drawings/drawing{}.xml", "drawing"),
    "chart": ("charts/chart{}.xml", "drawingml.chart"),
}


class Package:
    """The parts of a workbook file.

    A part fetched with `xml` may be changed in place. `finish` stores those that were.
    """

    def __init__(self, data: bytes) -> None:
        self.archive = Archive(data)
        self._open: dict[str, tuple[str, Element, bytes]] = {}
        self.main_part = self.related("", "officeDocument")[0]
        is_strict = self.xml(self.main_part).tag.startswith(f"{{{STRICT.sheet}}}")
        self.dialect = STRICT if is_strict else TRANSITIONAL
        self.id_attribute = f"{{{self.dialect.relation}}}id"
        self._missing = {part for part in self._reachable([""]) if part not in self.archive}

    def xml(self, part: str) -> Element:
        if part_key(part) not in self._open:
            root = parse(self.archive.read(part))
            self._open[part_key(part)] = part, root, serialised(root)
        return self._open[part_key(part)][1]

    def related(self, part: str, kind: str) -> list[str]:
        """The parts of one kind that a part links to.

        Some programs leave links to parts that they never wrote. Those don't count.
        """
        return [
            to for link, to in self._targets(part) if _kind(link) == kind and to in self.archive
        ]

    def target(self, part: str, pointer: Element | None) -> str | None:
        """The part that an element with an r:id points at."""
        wanted = None if pointer is None else pointer.get(self.id_attribute)
        targets = (to for link, to in self._targets(part) if link.get("Id") == wanted)
        return next((to for to in targets if to in self.archive), None)

    def add_part(self, parent: str, kind: str, xml: str) -> tuple[str, str]:
        """Add a part, and return its name and the id by which its parent knows it."""
        pattern, content_type = _NEW_PARTS[kind]
        folder = posixpath.dirname(self.main_part)
        # Some readers look for the styles under their usual name only.
        numbers = chain([""] * (kind == "styles"), map(str, count(1)))
        names = (posixpath.join(folder, pattern.format(number)) for number in numbers)
        # A link to a missing part must not come to lead to the new one.
        unused = (n for n in names if n not in self.archive and part_key(n) not in self._missing)
        part = next(name for name in unused if _rels(name) not in self.archive)
        self.archive.write(part, serialised(parse(xml)))
        self._declare(part, f"application/vnd.openxmlformats-officedocument.{content_type}+xml")
        if _rels(parent) not in self.archive:
            self.archive.write(
                _rels(parent), serialised(parse(f'<Relationships xmlns="{_RELATIONS}"/>'))
            )
            if self.xml(CONTENT_TYPES).find("{*}Default[@Extension='rels']") is None:
                self._declare(
                    _rels(parent), "application/vnd.openxmlformats-package.relationships+xml"
                )
        taken = {link.get("Id") for link in self._links(parent)}
        link_id = next(name for number in count(1) if (name := f"rId{number}") not in taken)
        path = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(parent)}")
        kind = f"{self.dialect.relation}/{kind}"
        add(self.xml(_rels(parent)), "Relationship", Id=link_id, Type=kind, Target=path)
        return part, link_id

    def unlink(self, part: str, link_id: str | None) -> None:
        self._cut(part, [link for link in self._links(part) if link.get("Id") == link_id])

    def unlink_all(self, part: str, kind: str) -> None:
        self._cut(part, [link for link in self._links(part) if _kind(link) == kind])

    def finish(self) -> Archive:
        for part, root, before in self._open.values():
            if (after := serialised(root)) != before:
                self.archive.write(part, after)
        return self.archive

    def _cut(self, part: str, links: list[Element]) -> None:
        """Remove links, and the parts that nothing else leads to."""
        loose = self._reachable([to for link, to in self._targets(part) if link in links])
        remove(*links)
        for orphan in loose and loose - self._reachable([""]):
            for name in (orphan, _rels(orphan)):
                self.archive.remove(name)
                self._open.pop(name, None)
                self._undeclare(name)
            self._missing.discard(orphan)

    def _reachable(self, waiting: list[str]) -> set[str]:
        found = set()
        while waiting:
            if (part := part_key(waiting.pop())) not in found:
                found.add(part)
                waiting += (target for _, target in self._targets(part))
        return found

    def _links(self, part: str) -> list[Element]:
        exists = _rels(part) in self.archive
        return self.xml(_rels(part)).findall("{*}Relationship") if exists else []

    def _targets(self, part: str) -> Iterator[tuple[Element, str]]:
        for link in self._links(part):
            if link.get("TargetMode") != "External":
                path = link.get("Target", "").replace("\\", "/")
                path = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), path))
                yield link, path.lstrip("/")

    def _declare(self, part: str, content_type: str) -> None:
        self._undeclare(part)
        add(self.xml(CONTENT_TYPES), "Override", PartName=f"/{part}", ContentType=content_type)

    def _undeclare(self, part: str) -> None:
        entries = self.xml(CONTENT_TYPES).findall("{*}Override")
        remove(*(e for e in entries if part_key(e.get("PartName", "")) == part_key(part)))


def _rels(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _kind(link: Element) -> str:
    return posixpath.basename(link.get("Type", ""))
