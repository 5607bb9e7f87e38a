from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.generic import TemplateView

from apps.accounts.models import signed_in
from apps.defects.triage.forms import SearchForm
from apps.defects.triage.searching import MAX_RESULTS, DefectSearch
from apps.projects.models import Project

RESULTS_ON_A_PAGE = 30


class SearchView(TemplateView):
    template_name = "triage/search.html"
    title = "Search"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form, projects = SearchForm(request.GET), list(Project.objects.for_user(signed_in(request)))
        context = self.get_context_data(form=form, projects=projects)
        if form.is_valid() and (text := form.cleaned_data["q"]):
            slug = form.cleaned_data["project"]
            search = DefectSearch([project for project in projects if slug in ("", project.slug)], text)
            if defect := search.jump(request.GET.get("from", "")):
                return redirect(defect)
            context |= self.results(search)
        return self.render_to_response(context)

    def results(self, search: DefectSearch) -> dict[str, Any]:
        ranked, marked = search.ranked(), search.highlighter.marked
        page = Paginator(ranked[:MAX_RESULTS], RESULTS_ON_A_PAGE).get_page(self.request.GET.get("page"))
        hits = [(hit, marked(hit.defect.title), marked(hit.excerpt)) for hit in search.hits(list(page))]
        return {"page": page, "hits": hits, "has_more": len(ranked) > MAX_RESULTS}
