"""Redmine writes headings, dates, decimals and even the encoding in the way of the user's language."""

from apps.defects.importing.reading.tracker import Tracker

_TYPE = "Tracker, Tipo, Typ zagadnienia, Трекер, トラッカー, 跟踪, 追蹤標籤, 유형"
_TITLE = "Subject, Thema, Sujet, Asunto, Título, Oggetto, Temat, Onderwerp, Тема, 題名, 主题, 主旨, 제목"

TRACKER = Tracker(
    slug="redmine",
    name="Redmine",
    how_to_export="Under the list of issues, with every status shown, choose CSV and All Columns.",
    signs=(f"#, {_TYPE.replace(',', '|')}", f"Tracker|Трекер|トラッカー, {_TITLE.replace(',', '|')}"),
    columns={
        "external_key": "#, id, №",
        "title": _TITLE,
        "issue_type": _TYPE,
        "description": "Description, Beschreibung, Descripción, Descrição, Descrizione, Opis, Описание, 説明, 描述",
        "status": "Status, Statut, Estado, Situação, Stato, Статус, ステータス, 状态, 狀態, 상태",
        "status_category": "Status Category",
        "resolution": "Resolution",
        "severity": """Severity, Priority, Priorität, Priorité, Prioridad, Prioridade, Priorità, Priorytet,
            Приоритет, 優先度, 优先级, 우선순위""",
        "found_at": """Created, created_on, Angelegt, Créé, Creado, Criado em, Creato, Data utworzenia,
            Aangemaakt, Создано, 作成日, 创建于, 建立日期, 등록""",
        "closed_at": """Closed, closed_on, Geschlossen am, Fermé, Cerrada, Concluído, Chiuso, Data zamknięcia,
            Закрыта, Закрыто, 終了日, 结束日期""",
        "updated_at": "Updated, updated_on, Aktualisiert, Mis-à-jour, Actualizado, Alterado em, Обновлено, 更新日",
        "component": "Category, Kategorie, Catégorie, Categoría, Kategoria, Категория, カテゴリ, 类别, 범주",
        "release": "Affected version, Affected versions, Found in version",
        "target_release": """Target version, fixed_version, Zielversion, Version cible,
            Versión prevista, Versão, Версия, 対象バージョン, 目标版本""",
        "assignee": """Assignee, Assigned to, Zugewiesen an, Assigné à, Asignado a, Atribuído para, Назначена,
            担当者, 指派给""",
        "reporter": "Author, Autor, Auteur, Автор, 作成者, 作者",
        "labels": "Tags",
        "comments": """Last notes, journals, Letzte Kommentare, Dernières notes, Últimas notas,
            Последние примечания, 最新のコメント, 最近批注""",
        "external_url": "Link to issue",
        "fix_hours": "Spent time, spent_hours, Aufgewendete Zeit, Temps passé, Tiempo dedicado, Трудозатраты, 作業時間",
    },
)
