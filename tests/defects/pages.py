"""Reading a page's form as a browser would, so that tests send what the page really holds."""

from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name = attributes.get("name")
        if tag == "input" and name and attributes.get("type") not in ("file", "checkbox"):
            self.values[name] = attributes.get("value", "")
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in attributes or self.select not in self.values):
            self.values[self.select] = attributes["value"]
        elif tag == "textarea":
            self.textarea = name

    def handle_data(self, text):
        if self.textarea:
            self.values[self.textarea], self.textarea = text.removeprefix("\n"), None


def fields_of(response):
    parser = _Fields()
    parser.feed(response.text)
    return {name: value.replace("\r\n", "\n").replace("\n", "\r\n") for name, value in parser.values.items()}


def words_of(response):
    return " ".join(response.text.split())
