"""Comparing labels, and the few words that have a meaning of their own."""

import functools
import re
import unicodedata

_UNITS = {
    "seconds": "s sec secs second seconds sek",
    "minutes": "min mins minute minutes minuten minutos мин 분 分",
    "hours": "h hr hrs hour hours std stunden heures horas ч 시간 小时 時間",
    "days": "d day days tage jours días",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}

JOB = "job jobs order orders product products item part batch lot task auftrag produkt produit "
JOB += "commande trabajo pedido producto заказ работа изделие 작업 제품 作业 工件 订单 ジョブ 製品"
MACHINE = "machine machines stage station resource maschine máquina maquina macchina станок "
MACHINE += "машина 기계 설비 机器 设备 機械"
FAMILY = "family families group type class familie gruppe famille familia семейство группа 제품군"
FROM = "from previous prev predecessor before von vorher de desde da из от с 이전 从 前"  # noqa: RUF001
TO = "to next successor after nach nachher à vers a hasta para в на до 다음 到 后 次"
START = "start initial begin first none idle anfang début inicio inizio "
START += "старт начало 시작 초기 开始 開始"
TOTAL = "total totals sum summe gesamt итого всего 합계 合计 合計"
ATTRIBUTES = {
    "release_dates": "release released arrival",
    "due_dates": "due deadline",
    "weights": "weight",
}
NOT_A_TIME = "due deadline quantity qty priority weight price cost id release"

_SUFFIX = re.compile(r"\s*[(\[]\s*(\w+)\.?\s*[)\]]$")
_PUNCTUATION = str.maketrans("‘’“”–—−", "''\"\"---")  # noqa: RUF001


@functools.lru_cache(maxsize=100_000)
def key(label: str) -> str:
    """Equal for labels that differ only in case, spacing, width or a unit in brackets."""
    text = unicodedata.normalize("NFKC", split_unit(label)[0]).casefold().translate(_PUNCTUATION)
    text = " ".join(re.sub("[\u200b\ufeff]", "", text).split())
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


def split_unit(label: str) -> tuple[str, str | None]:
    """``Lathe (min)`` is the label ``Lathe`` with times in minutes."""
    match = _SUFFIX.search(plain := unicodedata.normalize("NFKC", label))
    # One letter in brackets is as likely to be a size or a variant.
    if match and (word := match[1].casefold()) in UNIT_OF and (len(word) > 1 or match[1] in "hs"):
        return plain[: match.start()], UNIT_OF[word]
    return label, None


def words_of(label: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)))


def says(label: str, vocabulary: str) -> bool:
    return not set(words_of(label)).isdisjoint(vocabulary.split())


def first_said(label: str, one: str, other: str) -> str | None:
    """Which of two vocabularies a label uses first."""
    for word in words_of(label):
        for vocabulary in (one, other):
            if word in vocabulary.split():
                return vocabulary
    return None
