"""The headers of the template's sheets, and the notes that explain them."""

import difflib

from sdst_core.for_formats import ATTRIBUTE_MARK
from sdst_tables.layout import template_sheets as sheets
from sdst_tables.readings import model
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says
from sdst_tables.words.line_names import heads_lines
from sdst_tables.words.meanings import Meaning, heads_wait, meaning_of
from sdst_tables.words.units import unit_in

ORDER, PRODUCT, FAMILY, LINE, MACHINE = "Order", "Product", "Family", "Line", "Machine"
PER, TO, WAIT, PREDECESSORS = "Per ", " \\ to", "Wait after ", "Predecessors"
OF_DATES = {"Release": model.RELEASE, "Due": model.DUE, "Weight": model.WEIGHT}
OF_ORDERS = {ORDER: model.JOB, FAMILY: model.FAMILY, **OF_DATES, PREDECESSORS: model.PREDECESSORS}
OF_OWNERS = {LINE: model.LINE, MACHINE: model.MACHINE}
OF_MACHINES = OF_OWNERS | {role.capitalize(): role for role in model.OF_MACHINES}
OF_CALENDAR = {"Kind": model.KIND, **OF_OWNERS}
OF_CALENDAR |= {
    role.capitalize(): role for role in (model.DAYS, model.WEEK, model.BEGIN, model.END)
}

_HARMLESS = (Meaning.ATTRIBUTE, Meaning.QUANTITY, Meaning.DOUBTFUL, Meaning.UNKNOWN)


def header_of_times(machine: str) -> str:
    return machine + " (machine)" * (key(machine) in map(key, (*OF_ORDERS, LINE)))


def may_mean_more(header: str, beside_times: bool) -> bool:
    """Whether a further column may be meant for the solver, unless its header is marked.

    It is `beside_times` if it holds numbers, on the sheet that has the machines' times.
    """
    meaning = meaning_of(header, bool(unit_in(header, ())))
    is_rule = says(header, vocabulary.STATE | vocabulary.PRECEDENCE | vocabulary.GATE)
    is_unknown = beside_times and meaning in (Meaning.UNKNOWN, Meaning.DOUBTFUL)
    is_rule |= bool(difflib.get_close_matches(header.title(), OF_DATES, 1, 0.8))
    is_suspect = is_rule or is_unknown or heads_lines(header) or heads_wait(header)
    return not header.endswith(ATTRIBUTE_MARK) and (is_suspect or meaning not in _HARMLESS)


MEANINGS = {
    sheets.START: "When the plan begins. Dates and shifts need it.",
    sheets.TIME_ZONE: "Such as Europe/Berlin. Empty: this computer's. none: clocks never change.",
    sheets.TIME_UNIT: "The unit of the machines' times, and of the results.",
    sheets.CHANGEOVER_UNIT: "The unit on the sheet Changeovers. Empty: the same as above.",
    sheets.FIRST_WEEK: "If weeks take turns on the sheet Calendar: a day in the first of them.",
    sheets.ZEROS: "keep: an order with a time of 0 still visits that machine, and is set up there.",
    sheets.SPACES: "keep: spaces at the ends of a name are part of it.",
}
TIME_NOTE = (
    "The time on this machine. Each row of the sheet Machines needs such a column. With several "
    "lines it is headed Line/Machine, and a line cannot take what has no times there."
)
PER_NOTE = "The times in this row are for so much of that column of the orders."
WAIT_NOTE = (
    "Optional. The least time between the end on this machine and the arrival at the next, such as "
    "for cooling. It holds no machine, and is not multiplied by the quantity."
)
CORNER_NOTES = {
    sheets.CHANGEOVERS: "Rows are what was made before, and columns what comes next. After From "
    "stands the column of Orders or Products that has these labels. The row start is for a clean "
    "machine. X forbids a pair. A further table may follow after an empty row, and its times are "
    "added.",
    sheets.COSTS: "Optional. What each changeover costs, for --objective setup-cost. The layout is "
    "that of the sheet Changeovers. Delete this sheet if you have no costs.",
}
NOTES = {
    sheets.ORDERS: {
        ORDER: "Each order's own name. Columns that you add are shown on the operators' lists.",
        PRODUCT: "A product of the sheet Products.",
        FAMILY: "Orders of one family have the same changeovers, and one colour in charts.",
        "Release": "Optional. The order cannot begin earlier.",
        "Due": "Optional. When the order should be done. A day alone means the end of that day.",
        "Weight": "Optional. How much it counts that this order is late. Empty is 1.",
        PREDECESSORS: "Optional. The orders that must come earlier than this one, with commas "
        "between them. It needs a single line.",
    },
    sheets.PRODUCTS: {
        PRODUCT: "What the orders call it. Products that no order needs may stay here.",
        FAMILY: "Products of one family have the same changeovers, and one colour in charts.",
    },
    sheets.MACHINES: {
        LINE: "Leave it empty if there is one line. Otherwise each order goes to one of the lines.",
        MACHINE: "Orders pass the machines from top to bottom.",
        "Current": "Optional. The product that it made last. Its first changeover leads from it.",
        "Available from": "Optional. It is busy until then.",
        "Setup mode": "anticipatory: a changeover may begin before the order has arrived.",
        "Buffers": "Whether orders may wait between the machines. It is the same for a whole line.",
        "Uninterrupted": "yes: an operation must fit between two breaks. no: it pauses over them.",
        "Known until": "Optional. The calendar ends here, and a longer plan is refused.",
    },
    sheets.CHANGEOVERS: {MACHINE: "A machine, or all."},
    sheets.COSTS: {MACHINE: "all: the cost is paid once for the line. A machine's own adds to it."},
    sheets.CALENDAR: {
        "Kind": "shift: working hours. overtime: more of them. closed: a holiday or a repair. "
        "With no shifts, work goes on day and night.",
        MACHINE: "A machine, or all. One that has shifts of its own works only those.",
        "Days": "Such as Mon-Fri, if the row holds every week. For one date leave it empty.",
        "Week": "Only if weeks take turns: odd or even, or 1 of 2 and 2 of 2.",
        "Start": "With Days, a time such as 06:00. Otherwise a date and time. If the shifts are "
        "listed by date, the plan must end within them.",
        "End": "Like Start. A night shift ends on the next day. A day alone counts whole.",
    },
}
