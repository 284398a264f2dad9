"""How people spell the units of time."""

_SPELLINGS = {
    "seconds": "s sec secs second seconds sek sekunde sekunden secondes segundos seg "
    "secondi сек 초 秒",
    "minutes": "min mins minute minutes minuten minutos minuti mn мин минут минуты "
    "минутах 분 分 分钟",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur ч час часы "
    "часов часах 시간 小时 時間",
    "days": "d day days tag tage tagen jour jours días dias giorni дней дни",
    "weeks": "weeks wochen semaines semanas",
}
UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days", "weeks": "weeks"}
