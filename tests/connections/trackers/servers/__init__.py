"""Servers on loopback that behave as the trackers' APIs do, faults included, built on recorded replies.

with JiraCloud(reference_data) as server:
    crash = server.add("Crash", critical=True)
    ...  # connect with server.slug, server.url, server.project and server.token
    server.change(crash, is_open=False)
"""

from tests.connections.trackers.servers.azure_devops import AzureDevOps
from tests.connections.trackers.servers.bugzilla import Bugzilla
from tests.connections.trackers.servers.github import GitHub
from tests.connections.trackers.servers.gitlab import GitLab
from tests.connections.trackers.servers.jira import JiraCloud, JiraDataCenter
from tests.connections.trackers.servers.redmine import Redmine

SERVERS = (JiraCloud, JiraDataCenter, GitHub, GitLab, AzureDevOps, Redmine, Bugzilla)
