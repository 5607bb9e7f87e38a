"""MantisBT translates headings and values. It has no types: a wish has the severity "feature"."""

from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.vocabulary import OTHER, meanings

_SUBMITTED = """Date Submitted, Data de Envio, Data de Submissão, Fecha de envío, Date de soumission,
    Meldungsdatum, Data di invio, Data zgłoszenia, Создана, Создан, 登録日, 报告日期"""
_CATEGORY = "Category, Categoria, Catégorie, Kategorie, Kategoria, Категория, カテゴリ, 分类"
_PROJECT = "Project, Projeto, Proyecto, Projet, Projekt, Progetto, Проект, プロジェクト, 项目"

TRACKER = Tracker(
    slug="mantis",
    name="MantisBT",
    how_to_export="Under View Issues, with no status hidden, choose CSV Export or Excel Export.",
    signs=(", ".join(headings.replace(",", "|") for headings in (_SUBMITTED, _CATEGORY, _PROJECT)),),
    columns={
        "external_key": "Id, Núm, Identifiant, Номер, 编号",
        "title": "Summary, Resumo, Resumen, Résumé, Zusammenfassung, Sommario, Temat, Тема, Суть, 要約, 摘要",
        "description": "Description, Descrição, Descripción, Beschreibung, Descrizione, Opis, Описание, 詳細, 描述",
        "details": """Steps To Reproduce, Additional Information, Passos para Reproduzir, Informações Adicionais,
            Pasos para reproducir, Información Adicional, Étapes pour reproduire, Шаги по воспроизведению""",
        "labels": "Tags, Marcadores, Etiquetas, Balises, Теги",
        "comments": "Notes, Anotações, Notas, Notizen, Комментарии",
        "status": "Status, Estado, État, Statut, Stato, Состояние, Статус, ステータス, 状态",
        "resolution": "Resolution, Resolução, Resolución, Lösung, Risoluzione, Rozwiązanie, Решение, 解決状況, 处理状况",
        "severity": """Severity, Gravidade, Severidad, Sévérité, Impact, Auswirkung, Gravità, Ważność, Серьезность,
            Влияние, 重要度, 严重性, Priority, Prioridade, Prioridad, Priorité, Priorität, Приоритет""",
        "found_at": _SUBMITTED,
        "updated_at": "Updated, Last Update, Atualizado, Actualizada, Mis à jour, Aktualisiert, Изменена, 更新日",
        "component": _CATEGORY,
        "release": """Product Version, Versão do Produto, Versión del producto, Version du produit, Produktversion,
            Версия продукта""",
        "target_release": """Fixed in Version, Corrigido na Versão, Resuelto en versión, Résolue dans la version,
            Behoben in Version, Target Version, Previsto para a Versão, Version ciblée, Zielversion""",
        "assignee": "Assigned To, Atribuído a, Asignada a, Assigné à, Bearbeitung durch, Ответственный",
        "reporter": "Reporter, Relator, Informador, Rapporteur, Инициатор",
    },
    words={
        "severity": meanings(
            {OTHER: "recurso, funcionalidad, fonctionnalité, Feature-Wunsch, нововведение, 新功能"}
        ),
        "resolution": meanings(
            {
                "": """open, reopened, aberto, reaberto, abierta, reabierta, ouvert, réouvert, offen,
                    wiedereröffnet, открыта""",
                "wont-fix": "not fixable, suspended, não corrigível, suspenso, no es corregible, suspendida, suspendu",
                "invalid": "no change required, não é uma tarefa, não é um caso, no se requieren cambios",
            }
        ),
    },
    labels_decide=False,
)
