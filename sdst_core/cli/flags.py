"""Flags that several commands share."""

import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sdst_core.support import files
from sdst_core.support.errors import InputError
from sdst_core.support.values import listed

Source = Annotated[
    str, Argument(help="A file, or a benchmark name such as SDST50_ta001.", show_default=False)
]
SetupMode = Annotated[
    str | None,
    Option(
        metavar="MODE",
        help="non-anticipatory if a setup must wait for its job to arrive, anticipatory if"
        " it need not. A list with commas gives each machine its own.",
    ),
]
Objective = Annotated[
    str,
    Option(
        metavar="NAME",
        help="What to minimise: makespan, flow-time, weighted-flow-time, tardiness, "
        "weighted-tardiness, max-tardiness, tardy-jobs, or setup-time[:cyclic=on].",
    ),
]
Then = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A second objective, which chooses among the schedules that tie in the first.",
    ),
]
Constraints = Annotated[
    list[str] | None,
    Option(
        metavar="NAME",
        help="A further rule for every line, such as cleaning:every=480,takes=30, buffer:size=2, "
        "campaign:most=3 or groups; may be repeated.",
    ),
]
Buffers = Annotated[
    str | None,
    Option(
        metavar="RULE",
        help="How jobs wait between machines: unlimited (freely), blocking (on the machine"
        " that they have finished) or no-wait (never).",
    ),
]
First = Annotated[
    list[str] | None,
    Option(
        metavar="A,B",
        help="Jobs that the sequence must begin with, by name or by index from 0. With "
        "several lines, name the line: 'North=A,B'.",
    ),
]
Last = Annotated[
    list[str] | None,
    Option(metavar="Y,Z", help="Jobs that the sequence must end with, written as for --first."),
]
Lines = Annotated[
    str | None,
    Option(
        metavar="N|columns|sheets|HEADER",
        help="Share the jobs among several lines: N identical ones, one for each column or"
        " sheet of times, or those that the column with this header names.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Plugin = Annotated[
    list[Path] | None, Option(metavar="FILE", help="A plugin file to load; may be repeated.")
]
DisablePlugin = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="An installed plugin to leave out; may be repeated."),
]
NodeLimit = Annotated[
    int | None,
    Option(metavar="N", help="Stop after branching on this many nodes of the search tree."),
]
Cluster = Annotated[
    str | None,
    Option(
        metavar="local|ADDRESS",
        help="Spread the work over a Dask cluster: one started on this machine, or that of"
        " the scheduler at this address.",
    ),
]
Out = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Write the timetable: .json, .csv or .xlsx; may be repeated."),
]
Gantt = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Draw the schedule: .png, .svg, .pdf or .html; may be repeated."),
]

TimeUnit = Annotated[
    str | None,
    Option(
        metavar="UNIT",
        help="The unit of the times that name none: seconds, minutes, hours, days or weeks.",
    ),
]
StartTime = Annotated[
    str | None, Option(metavar="DATE", help="When the plan begins, as in '2026-01-05 06:00'.")
]
TimeZone = Annotated[
    str | None,
    Option(
        metavar="ZONE",
        help="Whose wall clock the dates and shifts follow, as in Europe/Berlin. For a"
        " spreadsheet it is this computer's by default.",
    ),
]
Shifts = Annotated[
    list[str] | None,
    Option(
        metavar="HOURS",
        help="The weekly working hours, as in 'Mon-Fri 06:00-22:00'. Begin with 'Oven=' "
        "for one machine, or with '+' to add to the file's hours; may be repeated.",
    ),
]
Downtime = Annotated[
    list[str] | None,
    Option(
        metavar="PERIOD",
        help="A period with no work, as in '2026-12-24..2026-12-26'. Begin with 'Mill=' "
        "for one machine; may be repeated.",
    ),
]
Uninterrupted = Annotated[
    list[str] | None,
    Option(
        metavar="A,B",
        help="Machines on which a job cannot pause, so that it must fit between two breaks.",
    ),
]

_READING_FLAGS = {
    "format": Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The source's format, if it is not rightly recognised. `sdst plugins` lists "
            "the formats.",
        ),
    ],
    "setups": Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="A further spreadsheet, with the setup times or another table that the jobs "
            "refer to; may be repeated.",
        ),
    ],
    "rows": Annotated[
        str | None,
        Option(
            metavar="jobs|machines",
            help="Whether the table of processing times has a row for each job or for each "
            "machine.",
        ),
    ],
    "diagonal": Annotated[
        str,
        Option(
            metavar="ignore|initial",
            help="Ignore the setup from a job to itself, or read it as the setup that the job "
            "needs if it comes first.",
        ),
    ],
    "index": Annotated[
        int | None,
        Option(
            metavar="N", help="Which instance to read, counted from 1, if the file holds several."
        ),
    ],
    "encoding": Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The source's text encoding, such as cp1252. By default it is guessed.",
        ),
    ],
    "decimal": Annotated[
        str | None,
        Option(metavar=".|,", help="The source's decimal mark. By default it is guessed."),
    ],
    "machines": Annotated[
        str | None,
        Option(
            metavar="A,B,C",
            help="The spreadsheet's columns that are machines, in the order in which jobs pass"
            " them.",
        ),
    ],
    "lines": Lines,
    "time_unit": TimeUnit,
    "start_time": StartTime,
    "time_zone": TimeZone,
    "shifts": Shifts,
    "downtime": Downtime,
    "uninterrupted": Uninterrupted,
    "first_week": Annotated[
        str | None,
        Option(metavar="DATE", help="A day in the first of a spreadsheet's alternating weeks."),
    ],
    "current": Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="The product or order that the line made last, from which its first setup"
            " leads; none if it is clean. Begin with 'North=' for one line; may be repeated.",
        ),
    ],
    "leave_out": Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A sheet or file, a column of the jobs, or the rows with this name or status,"
            " to be left out; may be repeated.",
        ),
    ],
    "keep": Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="What a question about a spreadsheet names, to be read as it stands; may be"
            " repeated.",
        ),
    ],
    "previous": Annotated[
        str | None,
        Option(metavar="HEADER", help="The column of a list of setups that has the job before."),
    ],
    "predecessors": Annotated[
        list[str] | None,
        Option(
            metavar="HEADER",
            help="A column that names the jobs which must come before each row's; may be repeated.",
        ),
    ],
    "successors": Annotated[
        list[str] | None,
        Option(
            metavar="HEADER",
            help="A column that names the jobs which must come after each row's; may be repeated.",
        ),
    ],
    "waits": Annotated[
        list[str] | None,
        Option(
            metavar="HEADER",
            help="A column with each job's least wait between two machines. Begin with 'Paint=' "
            "if it comes after that machine; may be repeated.",
        ),
    ],
    "costs": Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="The file, sheet or column that has the changeovers' costs; may be repeated.",
        ),
    ],
    "date_order": Annotated[
        str | None,
        Option(
            metavar="dmy|mdy|ymd",
            help="The order of day, month and year in dates such as 05/01/26.",
        ),
    ],
    "hidden": Annotated[
        str | None,
        Option(
            metavar="use|skip", help="Whether to read a workbook's hidden sheets, rows and columns."
        ),
    ],
    "reading": Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A TOML file that says how to read the spreadsheet, so that nothing is "
            "guessed. `sdst inspect --save` writes one.",
        ),
    ],
    "strict": Annotated[
        bool,
        Option(
            "--strict", help="Refuse a spreadsheet that can be read only by assuming something."
        ),
    ],
}

READING = ("setup_mode", *_READING_FLAGS)
GOAL = ("objective", "then", "buffers", "first", "last", "constraint")
LOADING = ("plugin", "disable_plugin")


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's ``**options`` into the flags that say how to read its source."""
    *own, _ = inspect.signature(command).parameters.values()
    for name, flag in _READING_FLAGS.items():
        default = {"diagonal": "ignore", "strict": False}.get(name)
        own.append(
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=flag
            )
        )
    command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return command


def given(values: dict[str, Any], *names: str) -> dict[str, Any]:
    """The named flags that have a value, as keyword arguments."""
    found = {name: values[name] for name in names if values.get(name) is not None}
    return found | {name: _joined(found[name]) for name in ("first", "last") if name in found}


def for_reading(values: dict[str, Any]) -> dict[str, Any]:
    """A job that is pinned first may be under way, so the times of 0 that it begins with stand."""
    found = given(values, *READING, *LOADING)
    pinned = (name.strip() for one in values["first"] or () for name in re.split("[,;=]", one))
    return found | {"keep": [*found.get("keep", ()), *pinned]}


def _joined(pins: list[str]) -> str:
    """The flag is repeated for each line. Otherwise the last one counts, as with any other."""
    return ";".join(pins) if any("=" in one for one in pins) else "".join(pins[-1:])


def parse_seconds(text: str) -> float | None:
    try:
        return None if text.strip().lower() == "none" else float(text)
    except ValueError:
        raise InputError(f"the time limit is {text!r}: give seconds, or none") from None


def parse_order(texts: list[str], problem: Any, flag: str) -> Any:
    """On several lines, semicolons separate their sequences, or the flag is repeated."""
    from sdst_core.model.pins import by_line

    if _is_a_file(texts[-1]):
        return _parse_sequence(texts[-1], problem.job_names)
    parts = by_line(_joined(texts), problem, flag)
    return [_parse_sequence(part, problem.job_names) if part else [] for part in parts]


def _is_a_file(text: str) -> bool:
    return Path(text).suffix.lower() in (".json", ".csv", ".xlsx") or os.path.exists(text)  # noqa: PTH110


def _parse_sequence(text: str, job_names: tuple[str, ...]) -> list[int] | list[str] | Path:
    """Indices from 0, names, or the file of a saved result."""
    if re.fullmatch(r"[-\d,\s\[\]]+", text, re.ASCII) and len(text) < 100_000:
        return [int(word[:18]) for word in re.findall(r"-?\d+", text)]
    words = [word.strip() for word in text.split(",")]
    return Path(text) if not set(words) <= set(job_names) and _is_a_file(text) else words


def check_no_overwriting(values: dict[str, Any], *outputs: str) -> None:
    """Refuse `outputs` flags that name an input or one file twice, before anything is read."""
    inputs = (values["source"], *(values["setups"] or ()), *(values["plugin"] or ()))
    inputs += (*(values["costs"] or ()), *filter(None, [values["reading"]]))
    files.check_distinct(filter(os.path.exists, inputs), *paths_in(values, *outputs))


def paths_in(values: dict[str, Any], *names: str) -> list[Path]:
    """Of these flags. One that is repeated with the same path counts once."""
    return [path for name in names for path in dict.fromkeys(listed(values.get(name) or ()))]
