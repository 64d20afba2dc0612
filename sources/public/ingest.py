"""Put files, and what a case lists under `[sources]`, into a store."""

import glob
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ...schemas.case import Draft
from ...schemas.problems import BadInput, Problem, suggest
from ...schemas.public_data import OBSERVATIONS, Download, Load, PublicStore
from . import layouts
from .archives import is_hidden, members
from .declared import firm_files, read_sources


@dataclass(frozen=True)
class Found:
    path: Path
    name: str
    is_named: bool  # else a pattern or a folder swept it up, and it may be anything


def ingest_case(draft: Draft, store: PublicStore, stored: PublicStore | None = None) -> None:
    """Adds what is wrong to the draft. API series that `stored` holds are not asked for."""
    sources, file = read_sources(draft, draft.problems), draft.file_of["settings"]
    for found in case_files(draft, draft.problems):
        ingest_file(found, store, draft.problems)
    wanted = dict.fromkeys(series.upper() for series in sources.bls_series)
    if stored is not None and wanted:
        wanted = {s: None for s in wanted if stored.newest(OBSERVATIONS, series_id=s).is_empty()}
    if wanted:
        from .refresh import refresh  # httpx is slow to import

        try:
            draft.problems += refresh(list(wanted), sources.bls_years, store, file)
        except BadInput as error:
            draft.problems += error.problems


def case_files(draft: Draft, problems: list[Problem]) -> list[Found]:
    """The files under `[sources]` in order, without those that are the firm's own tables."""
    own = {(draft.folder / name).resolve() for name in firm_files(draft)}
    files: list[Found] = []
    for pattern in read_sources(draft, []).files:
        try:
            files += find(pattern.replace("\\", "/"), draft.folder)
        except BadInput as error:
            file, (missing,) = draft.file_of["settings"], error.problems
            problems.append(replace(missing, file=file, column="sources.files", value=pattern))
    return [found for found in files if found.path.resolve() not in own]


def find(pattern: str, folder: Path) -> list[Found]:
    """A file, every file below a folder, or the matches of a pattern such as `data/*.csv`."""
    path = folder / Path(pattern).expanduser()
    if path.is_file():
        return [Found(path, pattern, is_named=True)]
    search = str(Path(pattern).expanduser())
    search = f"{glob.escape(search)}/**" if path.is_dir() else search
    names = sorted(glob.glob(search, root_dir=folder, recursive=True))  # noqa: PTH207
    paths = {name: folder / name for name in names}
    found = [Found(p, name, False) for name, p in paths.items() if p.is_file() and not is_hidden(p)]
    if not found:
        near = suggest(path.name, (other.name for other in path.parent.glob("*") if other != path))
        raise BadInput([Problem(pattern, "There is no such file.", near or "Check the path.")])
    return found


def ingest_file(found: Found, store: PublicStore, problems: list[Problem]) -> list[Load]:
    """Each member is stored whole or not at all. What is wrong goes into `problems`."""
    loads: list[Load] = []
    known = len(problems)
    for download, is_named in _downloads(found, problems):
        try:
            loads.append(replace(store.add(download), source=download.source))
        except layouts.Unrecognised as error:
            if is_named and not isinstance(error, layouts.CodeList):
                problems += error.problems
            else:
                problems += [replace(p, cure="Skipped.", is_warning=True) for p in error.problems]
        except BadInput as error:
            problems += error.problems
    is_archive = not any(problem.file == found.name for problem in problems[known:])
    if found.is_named and is_archive and not loads and all(p.is_warning for p in problems[known:]):
        problems.append(Problem(found.name, "The archive holds no public data.", "Check the file."))
    return loads


def _downloads(found: Found, problems: list[Problem]) -> Iterator[tuple[Download, bool]]:
    try:
        for member in members(found.path, found.name):
            batches = partial(layouts.read, member, problems)
            is_named = found.is_named and not member.in_archive
            yield Download(member.name, member.sha256(), batches), is_named
    except BadInput as error:
        problems += error.problems
