from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views import generic

from apps.accounts.models import signed_in
from apps.core.registry import LINKS, Section
from apps.projects import forms, services, tables
from apps.projects.access import projects_with_role
from apps.projects.models import Component, Membership, Phase, Project, Release, ReleasePhase, Role
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectFormView,
    ProjectListView,
    ProjectPage,
    ProjectView,
)


class HomeView(generic.TemplateView):
    template_name = "projects/home.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(projects=projects_with_role(signed_in(self.request)), **kwargs)


class ProjectsView(generic.View):
    """The user's projects: a page, the switcher's menu, or the question of where a shortcut is to lead."""

    def get(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        projects = projects_with_role(user)
        if "current" in request.GET:
            return render(request, "projects/frame/projects.html", {"projects": projects})
        shortcuts = {link.route: link for link in LINKS if link.section is Section.SHORTCUT}
        if shortcut := shortcuts.get(request.GET.get("then", "")):
            projects = projects_with_role(user, Role.MEMBER)
            if len(projects) == 1:
                return redirect(shortcut.route, projects[0].slug)
        route = shortcut.route if shortcut else "projects:overview"
        return render(
            request, "projects/projects.html", {"projects": projects, "shortcut": shortcut, "route": route}
        )


class NewProjectView(generic.FormView[forms.NewProjectForm]):
    form_class = forms.NewProjectForm
    template_name = "core/form.html"
    extra_context = {"title": "New project", "submit_label": "Create project"}

    def form_valid(self, form: forms.NewProjectForm) -> HttpResponse:
        return redirect(services.create_project(form.instance, signed_in(self.request)))


class OverviewView(ProjectPage):
    template_name = "projects/overview.html"


class DismissChecklistView(ProjectView):
    write_role = Role.MANAGER

    def post(self, request: HttpRequest) -> HttpResponse:
        services.close_checklist(self.project)
        return redirect(self.project)


class SettingsView(ProjectEditView):
    model = Project
    form_class = forms.ProjectForm
    write_role = Role.MANAGER
    title = "General"
    delete_label = "Delete the project"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": Project.objects.get(pk=self.project.pk)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"delete_url": self.url("projects:delete")}


class DeleteProjectView(ProjectFormView):
    form_class = forms.DeleteProjectForm
    write_role = Role.MANAGER
    title = "Delete this project"
    introduction = "Everything in the project is deleted for everyone. This cannot be undone."
    submit_label = "Delete the project"
    destroys = True

    def save(self, form: forms.DeleteProjectForm) -> str:
        services.delete_project(self.project)
        messages.success(self.request, f"“{self.project}” is deleted.")
        return reverse("projects:home")


class MemberListView(ProjectListView):
    model = Membership
    table_class = tables.MembershipTable
    template_name = "projects/members.html"
    title = "Members"
    introduction = "Only members, and this installation's administrators, can open the project."
    add_route, add_label, add_role = "projects:member_add", "Add a member", Role.MANAGER

    def get_queryset(self) -> QuerySet[Membership]:
        return super().get_queryset().select_related("user")


class MemberEditView(ProjectEditView):
    model = Membership
    form_class = forms.MembershipForm
    write_role = Role.MANAGER
    list_route, delete_route = "projects:members", "projects:member_delete"
    delete_label = "Remove"

    def store(self, instance: Membership) -> None:
        services.save_membership(instance)


class MemberDeleteView(ProjectDeleteView):
    model = Membership
    write_role = Role.MANAGER
    list_route = "projects:members"
    verb, outcome = "Remove", "removed"
    consequence = "They lose access to the project. What they logged stays."

    def remove(self, instance: Membership) -> None:
        services.remove_membership(instance)

    def next_url(self) -> str:
        still_in = projects_with_role(self.user).filter(pk=self.project.pk).exists()
        return super().next_url() if still_in else reverse("projects:home")


class ReleaseListView(ProjectListView):
    model = Release
    table_class = tables.ReleaseTable
    template_name = "projects/releases.html"
    title = "Releases"
    empty_text = "No releases yet. A release is a version of the product that you test and ship."
    add_route, add_label, add_role = "projects:release_add", "New release", Role.MANAGER

    def get_queryset(self) -> QuerySet[Release]:
        return super().get_queryset().select_related("project")


class ReleaseView(ProjectDetailView[Release]):
    model = Release
    template_name = "projects/release.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(schedule=self.object.schedule.select_related("phase"), **kwargs)


class ReleaseEditView(ProjectEditView):
    model = Release
    form_class = forms.ReleaseForm
    write_role = Role.MANAGER
    list_route, delete_route = "projects:releases", "projects:release_delete"

    def store(self, instance: Release) -> None:
        services.save_release(instance)


class ReleaseDeleteView(ProjectDeleteView):
    model = Release
    write_role = Role.MANAGER
    list_route = "projects:releases"
    consequence = "What was logged against it stays, without a release. This cannot be undone."

    def remove(self, instance: Release) -> None:
        services.delete_release(instance)


class ShippingDatesView(ProjectFormView):
    form_class = forms.ShippingDatesForm
    write_role = Role.MANAGER
    template_name = "projects/shipping_dates.html"
    title = "Mark releases as shipped"

    def save(self, form: forms.ShippingDatesForm) -> str:
        services.mark_shipped(form.dates())
        return self.url("projects:releases")


class ScheduleView(ProjectDetailView[Release]):
    model = Release
    read_role = write_role = Role.MANAGER
    template_name = "projects/schedule.html"

    def phase_forms(self, data: Any = None) -> list[forms.ReleasePhaseForm]:
        saved = {row.phase_id: row for row in self.object.schedule.select_related("phase")}
        return [
            forms.ReleasePhaseForm(
                data,
                prefix=str(phase.pk),
                project=self.project,
                instance=saved.get(phase.pk) or ReleasePhase(release=self.object, phase=phase),
            )
            for phase in self.project.phases.all()
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(forms=kwargs.get("forms") or self.phase_forms())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.object = self.get_object()
        phase_forms = self.phase_forms(request.POST)
        if any(form.errors for form in phase_forms):
            return self.render_to_response(self.get_context_data(forms=phase_forms))
        with transaction.atomic():
            for form in phase_forms:
                if any(form.cleaned_data.values()):
                    services.save_row(form.instance)
                elif form.instance.pk:
                    services.delete_row(form.instance)
        return redirect(self.object)


class ComponentListView(ProjectListView):
    model = Component
    table_class = tables.ComponentTable
    title = "Components"
    empty_text = (
        "No components yet. Components are the parts of the product, such as its services or modules."
    )
    add_route, add_label, add_role = "projects:component_add", "New component", Role.MANAGER


class ComponentEditView(ProjectEditView):
    model = Component
    form_class = forms.ComponentForm
    write_role = Role.MANAGER
    list_route, delete_route = "projects:components", "projects:component_delete"


class ComponentDeleteView(ProjectDeleteView):
    model = Component
    write_role = Role.MANAGER
    list_route = "projects:components"
    consequence = "What was logged against it stays, without a component."


class PhaseListView(ProjectListView):
    model = Phase
    table_class = tables.PhaseTable
    title = "Life-cycle phases"
    introduction = "The steps that a release goes through. Their dates and sizes are on each release's page."
    empty_text = "No phases yet."
    add_route, add_label, add_role = "projects:phase_add", "New phase", Role.MANAGER


class PhaseEditView(ProjectEditView):
    model = Phase
    form_class = forms.PhaseForm
    write_role = Role.MANAGER
    list_route, delete_route = "projects:phases", "projects:phase_delete"


class PhaseDeleteView(ProjectDeleteView):
    model = Phase
    write_role = Role.MANAGER
    list_route = "projects:phases"
    consequence = "Its dates go from every release. What was logged in it stays, without a phase."
