"""The names of the days of the week, which add nothing to a date."""

import re

from apps.core.tables.sheet import plain_key

_NAMES = """
    monday tuesday wednesday thursday friday saturday sunday
    montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
    måndag tisdag tirsdag onsdag torsdag fredag lördag lørdag söndag søndag
    lundi mardi mercredi jeudi vendredi samedi dimanche
    lunes martes miércoles jueves viernes sábado domingo
    segunda terça quarta quinta sexta
    lunedì martedì mercoledì giovedì venerdì sabato domenica
    luni marți miercuri joi vineri sâmbătă duminică
    poniedziałek wtorek środa czwartek piątek pt sobota niedziela ndz
    pondělí úterý středa čtvrtek pátek neděle
    pazartesi pzt salı çarşamba perşembe cuma cumartesi cmt pazar
    понедельник вторник среда четверг пятница суббота воскресенье пн чт пт сб вс
    понеділок вівторок середа четвер пʼятниця субота неділя нд
"""
_BEGINNINGS = {name[:length] for name in map(plain_key, _NAMES.split()) for length in range(2, len(name) + 1)}
_FIRST_WORD = re.compile(r"([^\W\d_]+)(?:-feira)?[.,\s]+")
_EAST_ASIAN = re.compile(
    "(?:星期|周|週)[一二三四五六日天]|[月火水木金土日]曜日?"
    "|[월화수목금토일]요일|^[月火水木金土日월화수목금토일],"
)


def without_weekday(day: str) -> str:
    """What is left may be less than a date, since "Mar" is Tuesday in some languages."""
    day = day if day.isascii() else _EAST_ASIAN.sub("", day).strip(" ,")
    word = _FIRST_WORD.match(day)
    return day[word.end() :] if word and plain_key(word[1]) in _BEGINNINGS else day
