"""The words of dates and hours, in English and some other languages."""
# ruff: noqa: RUF001


def _numbered(first: int, *groups: str) -> dict[str, int]:
    return {word: number for number, group in enumerate(groups, first) for word in group.split()}


MONTHS = _numbered(
    1,
    "january jan januar jänner janvier janv enero ene",
    "february feb februar février févr febrero",
    "march mar märz mär mrz mars marzo",
    "april apr avril avr abril abr",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet juil julio",
    "august aug août agosto ago",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez décembre déc diciembre dic",
)
WEEKDAYS = _numbered(
    0,
    "monday mon mo montag lundi lun lunes lunedì maandag ma seg пн 월 월요일 月",
    "tuesday tue tues tu dienstag di mardi mar martes martedì dinsdag ter вт 화 화요일 火",
    "wednesday wed we mittwoch mi mercredi mer miércoles mié woensdag wo qua ср 수 수요일 水",
    "thursday thu thur thurs th donnerstag do jeudi jeu jueves jue giovedì gio qui чт 목 목요일 木",
    "friday fri fr freitag vendredi ven viernes vie venerdì vrijdag vr sex пт 금 금요일 金",
    "saturday sat sa samstag samedi sam sábado sáb sabato sab zaterdag za сб 토 토요일 土",
    "sunday sun su sonntag so dimanche dim domingo dom domenica zondag zo вс 일 일요일 日",
)
FILLERS = frozenset(_numbered(0, "at on by of the due um am bis ab den le à el de del ca"))

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY_GROUPS = {
    **dict.fromkeys(_numbered(0, "daily everyday all täglich diario 매일"), range(7)),
    **dict.fromkeys(_numbered(0, "weekdays weekday m-f l-v workdays wochentags 평일"), range(5)),
    **dict.fromkeys(_numbered(0, "weekend weekends wochenende 주말"), range(5, 7)),
}
FROM = tuple(_numbered(0, "from on every each von de jeden"))
UP_TO = tuple(_numbered(0, "to until till through thru bis à au a"))
AND = tuple(_numbered(0, "and und et y"))
PAUSE = frozenset(_numbered(0, "lunch break breaks pause except mittagspause with"))
CLOSED_WORDS = tuple(_numbered(0, "closed off none frei geschlossen fermé cerrado 휴무"))
