"""The words of tables of shifts, holidays and maintenance."""

import re

from sdst_core.calendars import CLOSED_WORDS
from sdst_tables.words import vocabulary
from sdst_tables.words.vocabulary import word_set

SHIFT = word_set(
    "shift shifts rota roster pattern schicht schichten schichtplan schichtmodell turno turnos",
    "équipe équipes ploeg смена 교대 班次 シフト",
)
HOURS = SHIFT | word_set(
    "hours time times working opening open arbeitszeit arbeitszeiten zeiten horaire horaires",
    "horario orario early late morning afternoon evening night früh spät nacht",
)
PAUSE = word_set("lunch break breaks pause pausen mittagspause meal descanso pausa")
CLOSED = word_set(
    "holiday holidays downtime downtimes maintenance shutdown shutdowns closure closures closed",
    "outage outages breakdown breakdowns stoppage stoppages unavailable unavailability feiertag",
    "feiertage wartung wartungen instandhaltung stillstand stillstände betriebsferien férié fériés",
    "congés arrêt arrêts entretien festivo festivos feriados mantenimiento manutenzione 휴일 정비",
)
REASON = CLOSED | vocabulary.DESCRIPTIVE | vocabulary.IDENTIFIER | word_set("reason grund")
WORKDAY = word_set("working workday work open available arbeitstag ouvré laborable")
BEGIN = word_set(
    "start starts begin begins from first opens open in von beginn anfang ab début de desde inicio"
)
END = word_set("end ends finish to until till last closes close stop out bis ende fin à hasta")
EDGE = BEGIN | END
LENGTH = word_set("duration length hours minutes days dauer durée duración min mins h hrs")
MACHINE = vocabulary.MACHINE | vocabulary.LINE | word_set("asset maschinen anlagen")
EVERY_MACHINE = word_set("* all alle any plant factory site default others tous toutes todas") | {
    "all machines",
    "whole plant",
    "all others",
}
# What a cell says of a day or a machine: that it is worked, or that it is not.
WORKS = vocabulary.YES | word_set("x × 1")
RESTS = (vocabulary.NO - vocabulary.FORBIDDEN) | {"0", *CLOSED_WORDS}
MARKS = WORKS | RESTS
PEOPLE = word_set(
    "staff employee employees person people operator operators worker workers driver carrier",
    "mitarbeiter personal employé empleado",
)
OVERTIME = word_set("overtime extra additional überstunden sonderschicht zusatzschicht")
CALENDAR = SHIFT | word_set(
    "calendar hours working opening availability capacity kalender arbeitszeit arbeitszeiten",
    "horaire horaires horario calendrier calendario",
)
WEEK = word_set("week weeks wk woche semaine semana settimana")
EVERY_WEEK = word_set("all every both any each") | {"every week", "all weeks"}
PARITIES = dict.fromkeys(("odd", "ungerade", "impaire", "impar"), 0)
PARITIES |= dict.fromkeys(("even", "gerade", "paire", "par"), 1)
ORDINALS = {
    word: place
    for series in (
        "first second third fourth fifth",
        "one two three four",
        "a b c d e f",
        "erste zweite dritte vierte",
    )
    for place, word in enumerate(series.split(), 1)
}
_WEEK = "|".join(sorted(WEEK))
ONE_WEEK = re.compile(
    rf"(?i)\b(?:(?:{_WEEK})[\s_]*(?:[a-f]|\d\d?)|(?:{'|'.join(PARITIES)}|[a-f])[\s_-]+(?:{_WEEK}))\b"
)
NOT_WEEKLY = re.compile(
    r"(?i)\b(every\s+(other|second|third|\d)|alternat|bi-?weekly|fortnight|rotat|monthly|quarterly"
    r"|(each|every|per|the|a)\smonth|yearly|annual|summer|winter|season|(odd|even)[\s_-]+week"
    r"|week[\s_]*[a-f]\b|(un)?gerade|monatlich|14-täg|sommer)"
)
STOPPED = word_set("down closed unavailable broken breakdown shutdown downtime maintenance")
STAFFING = word_set("capacity crew operators workers staff headcount people")
NAMING = word_set("name code")
REMARK = word_set("comment comments note notes remark remarks bemerkung kommentar")
# Beside a word for a closed time or for overtime, they leave its meaning as it is.
OF_ANY_KIND = word_set("planned scheduled preventive public bank national company plant day shift")
NO_PRODUCTION = CLOSED | OVERTIME | vocabulary.CLEANING - {"change"} | {"off", "idle", "training"}
NOT = word_set("non no not off nicht frei")
OF_NO_BEARING = REASON | PEOPLE | SHIFT | vocabulary.LOSSES | vocabulary.DATE - {"day"}
OF_NO_BEARING |= WEEK | word_set("crew team supervisor lead leader foreman headcount month weekday")
FROM_START = word_set("offset elapsed after since")
ACTIVE = word_set("active enabled used aktiv actif activo")
REPEATED = word_set("daily weekly monthly quarterly yearly every täglich wöchentlich monatlich")
REPETITION = word_set("repeat repeats recurrence recurring frequency interval every intervall")
