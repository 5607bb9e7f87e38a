"""What trackers' words for types, statuses, resolutions and severities mean in SRel."""

import re
from itertools import pairwise

from apps.core.tables import plain_key
from apps.defects.importing.reading.fields import word_key, word_keys

DEFECT, OTHER = "defect", "other"
OPEN_STATUSES = ("open", "in-progress")
STATUSES = (*OPEN_STATUSES, "resolved", "closed")
RESOLUTIONS = ("fixed", "wont-fix", "duplicate", "invalid", "not-reproducible")
NOT_COUNTED = RESOLUTIONS[2:]
LEVELS = ("critical", "major", "minor", "trivial")


def meanings(words_by_meaning: dict[str, str]) -> dict[str, str]:
    return {key: meaning for meaning, words in words_by_meaning.items() for key in word_keys(words)}


ISSUE_TYPE_WORDS = meanings(
    {
        DEFECT: """bug, bugs, bug report, bugfix, subbug, defect, defects, fault, failure, regression, crash,
            Fehler, bogue, anomalie, error, erro, errore, defecto, defeito, fallo, błąd, chyba, hata, fout,
            bugg, ошибка, баг, дефект, помилка, バグ, 不具合, 障害, 缺陷, 故障, 错误, 錯誤, 버그, 결함""",
        OTHER: """enhancement, enhancements, feature, features, feature request, new feature, improvement,
            task, subtask, story, user story, epic, question, support, documentation, docs, chore, proposal,
            discussion, suggestion, idea, wish, wishlist, refactor, refactoring, change request, requirement,
            test case, test plan, test suite, shared steps, product backlog item, spike, rfe, not a bug,
            Aufgabe, tâche, tarea, tarefa, historia, mejora, melhoria, задача, улучшение, 機能, 要望, タスク, 任务""",
    }
)
RESOLUTION_WORDS = meanings(
    {
        "fixed": """fixed, done, completed, complete, resolved, implemented, delivered, verified, solved,
            fixed and verified, work finished, errata, currentrelease, nextrelease, rawhide, behoben, erledigt,
            fertig, corrigé, terminé, résolu, resuelta, resuelto, listo, hecho, corregido, finalizada,
            corrigido, concluído, itens concluídos, исправлено, исправлена, исправленный, готово, решено,
            выполнено, 対応済み, 已解决, 修正済み, 完了, 已修复, 完成""",
        "wont-fix": """won't fix, will not be fixed, will not fix, won't do, not planned, later, remind,
            deferred, abandoned, obsolete, declined, expired, inactive, eol, cantfix, unmaintained, auto closed,
            information provided,
            out of date, workaround, moved, upstream, cancelled, canceled, wird nicht behoben, ne sera pas corrigé,
            no se hará, не будет исправлено, не будет исправляться, não será corrigido, 対応しない, 修正しない, 不修复""",
        "duplicate": """duplicate, duplicated, dup, dupe, Duplikat, doublon, duplicado, duplicada, duplicato,
            дубликат, дубль, 重複, 重复, 중복""",
        "invalid": """invalid, not a bug, not a defect, not a problem, not an issue, as designed, by design,
            works as designed, works as intended, working as intended, intentional, rejected, removed, spam,
            user error, not eclipse, not our bug, abgewiesen, abgelehnt, ungültig, rejeté,
            rechazada, rechazado, rejeitada, inválido, odrzucony, отклонена, отклонено, отказ, не ошибка, 却下, 無効,
            已拒绝, 거절""",
        "not-reproducible": """not reproducible, cannot reproduce, can't reproduce, could not reproduce,
            unable to reproduce, not reproduced, unreproducible, no repro, not repro, cannot repro, works for me,
            incomplete, insufficient data, nicht reproduzierbar, impossible à reproduire,
            no se puede reproducir, не воспроизводится, невозможно воспроизвести, incapaz de reproduzir,
            再現しない, 再現不可, 无法重现""",
    }
)
# A status such as Rejected also says how the defect ended, so its meaning is that resolution.
STATUS_WORDS = RESOLUTION_WORDS | meanings(
    {
        "open": """open, opened, new, to do, backlog, reopened, reopen, unconfirmed, confirmed, approved,
            proposed, triage, triaged, acknowledged, needinfo, needsinfo, feedback, on hold, blocked, pending,
            deferred, later, selected for development, offen, neu, zu erledigen, ouvert, nouveau, à faire,
            abierta, abierto, nueva, por hacer, tareas por hacer, aberto, nova, a fazer, tarefas pendentes,
            itens pendentes, nowy, do zrobienia, новая, новый, открыта, открыт, открыто, сделать,
            к выполнению, обратная связь, submitted, reported, not fixed, unfixed, not resolved, not started,
            postponed, retorno, admitido, confirmado, reaberto, aberta, novo, nuevo, pendiente, pendente,
            confirmada, aceptada, переоткрыт, новий, відкрито, 未対応, 未着手, 激活,
            新規, オープン, フィードバック, 新建, 待办, 신규""",
        "in-progress": """in progress, active, assigned, accepted, committed, doing, started, in review,
            code review, in development, in testing, testing, patch available, in Bearbeitung, in Arbeit,
            en cours, en curso, en progreso, em andamento, atribuído, asignada, affecté, zugewiesen, retest, ready for test,
            ready for retest, ready for qa, pending retest, in qa, under review, назначена, 対応中,
            w toku, в работе, 進行中, 进行中, 处理中, 진행""",
        "resolved": """resolved, fixed, solved, gelöst, résolu, resuelta, resuelto, resolvido, resolvida,
            rozwiązany, corrigido, corregido, исправлен, 処理済み, решена, решен, решено, 解決, 解決済み, 已解决, 해결""",
        "closed": """closed, done, verified, completed, complete, released, finished, geschlossen, erledigt,
            fertig, fermé, terminé, terminé(e), cerrada, cerrado, finalizada, listo, hecho, fechada, fechado,
            concluído, itens concluídos, zamknięty, gotowe, закрыта, закрыт, закрыто, готово, выполнено, 終了,
            完了, クローズ, 已关闭, 完成, 완료""",
    }
)
SEVERITY_WORDS = meanings(
    {
        "critical": """critical, blocker, blocking, showstopper, highest, urgent, immediate, fatal, crash, grave,
            catastrophic, very high, kritisch, dringend, sofort, critique, bloquant, immédiat, crítica, crítico,
            urgente, inmediata, imediata, блокирующий, блокер, критический, критическая, критичный, срочный,
            немедленный, наивысший, block, show stopper, bloqueante, bloqueador, bloqueo,
            travamento, obstáculo, imediato, muito alta, muy alta, sehr hoch, Absturz, krytyczny, kritik,
            блокирующая, критичная, неотложная, авария, блокуючий, критичний, критична, 치명적, 긴급,
            急いで, 今すぐ, 緊急, 紧急, 立刻, 致命""",
        "major": """major, high, serious, severe, important, regression, hoch, schwer, haut, haute, majeur,
            alta, alto, mayor, wysoki, высокий, высокая, серьезный, серьезная, важный, основной, significant, grande,
            maior, majeure, wysoka, yüksek, tinggi, cao, значительный, значительная, большая, високий, висока,
            значний, 높음, 高め, 高, 严重""",
        "minor": """minor, normal, medium, moderate, average, low, mittel, niedrig, gering, moyen, moyenne, bas,
            basse, mineur, media, medio, baja, baixa, menor, normalny, niski, нормальный, нормальная, обычный,
            средний, средняя, низкий, низкая, незначительный, незначительная, обычная, малая, середній, середня,
            низький, низька, незначний, med, pequeno, bajo, baixo, leve, moderada, mineure, faible, średni, orta,
            düşük, sedang, rendah, trung bình, thấp, 보통, 중간, 낮음, 轻微, 通常, 低め, 中, 低, 普通, 一般""",
        "trivial": """trivial, lowest, cosmetic, very low, tweak, text, texto, texte, mínimo, ajuste, cosmético,
            cosmétique, muito baixa, muy baja, sehr niedrig, тривиальный, тривиальная, тривіальний, самый низкий,
            最低""",
        OTHER: "enhancement, wishlist, feature, feature request, task, улучшение",
    }
)
HOW_FOUND_WORDS = meanings(
    {
        "inspection": "inspection, review, inspection or review, code review, peer review, walkthrough",
        "static-analysis": "static analysis, lint, linter",
        "test": "test, testing, qa, unit test, integration test, system test, manual test, automated test",
        "field": "field, use in the field, customer, production, user report",
        "other": "other",
    }
)
WORDS = {
    "issue_type": ISSUE_TYPE_WORDS,
    "status": STATUS_WORDS,
    "resolution": RESOLUTION_WORDS,
    "severity": SEVERITY_WORDS,
    "how_found": HOW_FOUND_WORDS,
}
NOTHING = {"", "-", "--", "---", "–", "—", "n/a", "#n/a", "na", "none", "null", "nan", "nat", "(none)"}
NOTHING |= {"unspecified", "unresolved", "unassigned", "undefined", "nobody", "nobody@mozilla.org"}
NOTHING |= {
    "not assigned",
    "не назначено",
    "не назначен",
    "не решен",
    "нет решения",
    "nicht zugewiesen",
    "nicht erledigt",
}
_RANK = re.compile(r"(?:p|s|sev|severity|prio|priority)? ?([0-5])(?: .*)?")
_NEGATIONS = {"not", "non", "no", "nicht", "nao", "не"}
_LABEL_SCOPE = re.compile(r"([^\W\d_]+)\s*(?:::|[:/=]|-| - )\s*(.+)")


def issue_type(text: str) -> str:
    """Teams coin types such as "Production Bug" and "Sub-defect", so one such word is enough."""
    if meaning := ISSUE_TYPE_WORDS.get(word_key(text)):
        return meaning
    return DEFECT if any(ISSUE_TYPE_WORDS.get(word) == DEFECT for word in plain_key(text).split()) else ""


def severity(text: str) -> str:
    """A level or OTHER. The word outranks the number, since scales run both ways: "1-Low", "1 - Critical"."""
    rank = _RANK.fullmatch(plain_key(text))
    return severity_in_words(text) or (LEVELS[min(max(int(rank[1]), 1), 4) - 1] if rank else "")


def severity_in_words(text: str) -> str:
    words = re.findall(r"[^\W\d_]+", plain_key(text))
    if _NEGATIONS.intersection(words):  # "Non-critical" says only what it is not
        return SEVERITY_WORDS.get("".join(words), "")
    phrases = ("".join(words), *map("".join, pairwise(words)), *words)
    return next((SEVERITY_WORDS[phrase] for phrase in phrases if phrase in SEVERITY_WORDS), "")


def status(text: str) -> str:
    """Also for a numbered one, as in "3 - Closed"."""
    return STATUS_WORDS.get(word_key(text).lstrip("0123456789"), "")


def label(text: str) -> tuple[str, str]:
    """The field that a label speaks of and what it says, as for "kind/bug", "severity::2" or "area: cli"."""
    text = re.sub(r"^(:\w+:|\W)+", "", text)  # many start with an emoji
    scoped = _LABEL_SCOPE.fullmatch(text)
    scope, rest = (word_key(scoped[1]), scoped[2]) if scoped else ("", text)
    if scope in ("area", "component", "comp", "module"):
        return "component", rest
    words = plain_key(text).split()
    ranked = {"severity", "sev", "priority", "prio"} & set(words) or re.fullmatch(
        r"[ps][0-5]", scope or word_key(text)
    )
    if (ranked or word_key(text) in ("critical", "blocker", *LEVELS)) and (
        level := severity(text) or severity(rest)
    ) in LEVELS:
        return "severity", level
    for key in (word_key(text), word_key(rest)):
        if RESOLUTION_WORDS.get(key) in NOT_COUNTED or key == "wontfix":
            return "resolution", RESOLUTION_WORDS[key]
    meaning = ISSUE_TYPE_WORDS.get(word_key(text)) or ISSUE_TYPE_WORDS.get(word_key(rest))
    meaning = meaning or (DEFECT if {"bug", "defect", "regression"} & set(words) else "")
    return ("issue_type", meaning) if meaning else ("", "")
