import re

LOG = "/projects/apollo/defects/"


def listed(response):
    """The numbers of the defects on a page, in their order."""
    return list(map(int, re.findall(r'<(?:tr|li) data-defect="(\d+)"', response.text)))
