"""The words of tables of shifts, holidays and maintenance."""

from sdst_core.calendars import words
from sdst_tables.words import vocabulary


def _words(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


SHIFT = _words(
    "shift shifts rota roster pattern schicht schichten schichtplan schichtmodell turno turnos",
    "équipe équipes ploeg смена 교대 班次 シフト",
)
HOURS = SHIFT | _words(
    "hours time times working opening open arbeitszeit arbeitszeiten zeiten horaire horaires",
    "horario orario early late morning afternoon evening night früh spät nacht",
)
PAUSE = _words("lunch break breaks pause pausen mittagspause meal descanso pausa")
CLOSED = _words(
    "holiday holidays downtime downtimes maintenance shutdown shutdowns closure closures closed",
    "outage outages breakdown breakdowns stoppage stoppages unavailable unavailability feiertag",
    "feiertage wartung wartungen instandhaltung stillstand stillstände betriebsferien férié fériés",
    "congés arrêt arrêts entretien festivo festivos feriados mantenimiento manutenzione 휴일 정비",
)
WORKDAY = _words("working workday work open arbeitstag ouvré laborable")
BEGIN = _words(
    "start starts begin begins from first opens open in von beginn anfang ab début de desde inicio"
)
END = _words("end ends finish to until till last closes close stop out bis ende fin à hasta")
LENGTH = _words("duration length hours minutes days dauer durée duración min mins h hrs")
MACHINE = vocabulary.MACHINE | vocabulary.LINE | _words("asset maschinen anlagen")
EVERY_MACHINE = _words("* all alle any plant factory site default others tous toutes todas") | {
    "all machines",
    "whole plant",
    "all others",
}
WORKS = vocabulary.YES | _words("x × 1")
RESTS = (vocabulary.NO - vocabulary.FORBIDDEN) | {"0", *words.CLOSED}
PEOPLE = _words(
    "staff employee employees person people operator operators worker workers driver carrier",
    "mitarbeiter personal employé empleado",
)
OVERTIME = _words("overtime extra additional überstunden sonderschicht zusatzschicht")
CALENDAR = SHIFT | _words(
    "calendar hours working opening availability capacity kalender arbeitszeit arbeitszeiten",
    "horaire horaires horario calendrier calendario",
)
ACTIVE = _words("active enabled used aktiv actif activo")
REPEATED = _words("daily weekly monthly quarterly yearly every täglich wöchentlich monatlich")
REPETITION = _words("repeat repeats recurrence recurring frequency interval every intervall")
