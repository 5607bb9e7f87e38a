"""Jira translates its headings into each user's language, and repeats one for each value of a list."""

import re

from apps.defects.importing.reading.tracker import Tracker

_KEY = """Issue key, Work item key, Vorgangsschlüssel, Clé de ticket, Clave de incidencia, Chave da item,
    Chave do item, Chiave ticket, Klucz zgłoszenia, Ключ проблемы, Ключ задачи, Ключ запроса, 課題キー,
    问题关键字, 事务密钥, 이슈 키"""
_ID = "Issue id, Vorgangs-ID, ID de ticket, ID de la incidencia, ID da item, Идентификатор проблемы"
_TYPE = """Issue Type, Work type, Vorgangstyp, Type de ticket, Tipo de Incidencia, Tipo de item, Tipo ticket,
    Typ zgłoszenia, Тип задачи, Тип запроса, Тип проблемы, 課題タイプ, 问题类型, 事务类型, 이슈 유형"""
_TITLE = (
    "Summary, Zusammenfassung, Résumé, Resumen, Resumo, Riepilogo, Podsumowanie, Тема, 要約, 概要, 摘要, 요약"
)

TRACKER = Tracker(
    slug="jira",
    name="Jira",
    how_to_export="In a search, choose Export, then CSV (all fields).",
    signs=(
        _KEY.replace(",", "|"),
        f"Key|Ключ|{_ID.replace(',', '|')}, {_TYPE.replace(',', '|')}",
        f"{_ID.replace(',', '|')}, {_TITLE.replace(',', '|')}",
    ),
    columns={
        "external_key": f"{_KEY}, Key, Ключ, {_ID}",
        "title": _TITLE,
        "issue_type": _TYPE,
        "description": "Description, Beschreibung, Descripción, Descrição, Descrizione, Opis, Описание, 説明, 描述",
        "status": "Status, État, Estado, Stato, Статус, ステータス, 状态, 상태",
        "status_category": """Status Category, Statuskategorie, Catégorie d'état, Categoría de estado,
            Categoria do status, Категория статуса""",
        "resolution": """Resolution, Lösung, Resolución, Resolução, Risoluzione, Rozwiązanie, Решение, 解決状況,
            解决结果""",
        "severity": """Custom field (Severity), Severity, Custom field (Bug Severity), Bug Severity,
            Custom field (Defect Severity), Defect Severity,
            Priority, Priorität, Priorité, Prioridad, Prioridade,
            Priorità, Priorytet, Приоритет, 優先度, 优先级, 우선 순위""",
        "found_at": """Created, Erstellt, Création, Creada, Creado, Criado, Creati, Utworzono, Создано, 作成日,
            创建日期, 已创建, 만듦""",
        "closed_at": """Resolved, resolutiondate, Erledigt, Résolu, Resuelta, Resolvido, Risolti, Rozwiązane,
            Дата решения, Решено, 解決日, 已解决, 해결됨""",
        "updated_at": "Updated, Aktualisiert, Mise à jour, Actualizada, Atualizado(a), Обновлено, 更新日",
        "component": """Component/s, Component, Komponente/n, Composants, Componentes, Компоненты,
            コンポーネント, 模块""",
        "release": """Affects Version/s, Affects Version, Affects versions, versions, Betrifft Version(en),
            Affecte la/les version(s), Versiones afectadas, Versões afetadas, Затронуты версии""",
        "target_release": """Fix Version/s, Fix Version, Fix Versions, Lösungsversion(en), Lösungsversionen,
            Version(s) corrigée(s), Versions corrigées, Versiones corregidas, Versões corrigidas,
            Исправить в версиях, 修正バージョン, 修复的版本, Custom field (Target Version/s), Target Version/s""",
        "assignee": """Assignee, Bearbeiter, Zugewiesene Person, Personne assignée, Persona asignada, Responsável,
            Исполнитель, 担当者, 经办人""",
        "reporter": "Reporter, Autor, Rapporteur, Informador, Relator, Автор, 報告者, 报告人",
        "fix_hours": "Time Spent, Benötigte Zeit, Temps consacré, Tiempo Trabajado, Tempo gasto, Затраченное время",
        "labels": "Labels, Stichwörter, Étiquettes, Etiquetas, Rótulos, Etichette, Etykiety, Метки, ラベル, 标签, 레이블",
        "comments": """Comment, Comments, Kommentar, Commentaire, Comentario, Comentar, Commento, Komentarz,
            Комментарий, コメント, 评论, 댓글""",
        "external_url": "Link",
        "duplicate_of": "Outward issue link (Duplicate)",
    },
    key_shapes={"issueid": re.compile(r"\d{3,}(\.0)?")},
    effort_in_seconds=True,
    labels_decide=False,
)
