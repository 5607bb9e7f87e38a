"""The names of the months. Jira writes them in each user's language, as in 05/août/25."""

import re

from apps.core.tables.sheet import plain_key

_ENGLISH = "january february march april may june july august september october november december"
_OTHER_LANGUAGES = [
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz april mai juni juli august september oktober november desember",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mrt april maj juni juli augusti september oktober november december",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "ledna února března dubna května čvn čvc srpna září října listopadu prosince",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "januari februari maret april mei juni juli agustus september oktober november desember",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "січня лютого березня квітня травня червня липня серпня вересня жовтня листопада грудня",
    "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
    " ".join(f"{number}月" for number in range(1, 13)),
    " ".join(f"{number}월" for number in range(1, 13)),
]
_WORD = re.compile(r"\d{1,2}[月월]|[^\W\d_]+\.?")
_FILLERS = ("de", "del", "г", "года", "р")  # "20 de junio de 2024", "20 июня 2024 г."


def _english_names() -> dict[str, str]:
    """By every name, and every abbreviation of three letters or more that can mean one month only."""
    meanings: dict[str, set[str]] = {}
    for language in (_ENGLISH, *_OTHER_LANGUAGES):
        for name, english in zip(map(plain_key, language.split()), _ENGLISH.split(), strict=True):
            for length in range(min(3, len(name)), len(name) + 1):
                meanings.setdefault(name[:length], set()).add(english)
    return {word: months.pop() for word, months in meanings.items() if len(months) == 1}


_TRANSLATIONS = _english_names() | dict.fromkeys(_FILLERS, "")


def in_english(day: str) -> str:
    return _WORD.sub(lambda word: _TRANSLATIONS.get(plain_key(word[0]), word[0]), day)
