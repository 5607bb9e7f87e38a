import json
import re
import socket
import threading
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlencode, urlsplit

HERE, MOVED, HIDDEN, DELETED = "here", "moved", "hidden", "deleted"


@dataclass
class Ticket:
    """An issue in no tracker's words."""

    id: int
    title: str
    created: datetime
    updated: datetime
    is_bug: bool = True
    is_open: bool = True
    critical: bool = False
    closed: datetime | None = None  # stays after reopening; each server shows it as its tracker does
    description: str = "Text."
    target: str | None = None
    assignee: str | None = None
    comments: tuple[str, ...] = ()
    place: str = HERE
    overrides: dict = field(default_factory=dict)  # members of the reply, in the tracker's own words
    recorded: dict | None = None  # served as it is


@dataclass
class Request:
    path: str
    lists: dict
    headers: dict
    body: object

    @property
    def query(self):
        return {name: values[0] for name, values in self.lists.items()}


@dataclass
class Answer:
    data: object = None  # bytes are sent as they are
    status: int = 200
    headers: dict = field(default_factory=dict)


def utc(moment):
    return moment and f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


class TrackerServer:
    """`routes` maps patterns of paths to the names of methods, which take the request and the groups."""

    token = "s3cret-token"
    max_page = 100
    base = ""

    def __init__(self, reference_data):
        self.folder = reference_data / "tracker-replies"
        self.tickets, self.requests, self._scripted = {}, [], []
        self.expired = False  # of the token
        self.clock_offset = timedelta()
        self.template = self.recorded_rows()[0]
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.tracker = self
        self.origin = f"http://127.0.0.1:{self._http.server_port}"
        self.url = self.origin + self.base

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._http.shutdown()
        self._http.server_close()

    @property
    def now(self):
        return datetime.now(UTC).replace(microsecond=0) + self.clock_offset

    def recording(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def key(self, ticket):
        return str(ticket.id)

    def add(self, title=None, *, created=None, **values):
        number, created = len(self.tickets) + 1, created or self.now
        ticket = self.tickets[number] = Ticket(number, title or f"Issue {number}", created, created, **values)
        ticket.closed = None if ticket.is_open else ticket.closed or created
        return ticket

    def generate(self, count, **values):
        """A minute apart, the last of them a day ago."""
        first = self.now - timedelta(days=1, minutes=count)
        return [self.add(created=first + timedelta(minutes=place), **values) for place in range(count)]

    def load_recorded(self):
        for row in self.recorded_rows():
            self.add(created=self.now - timedelta(days=1), recorded=row)

    def change(self, ticket, **values):
        vars(ticket).update({"updated": self.now, **values})
        if values.get("is_open") is False:
            ticket.closed = self.now

    def move(self, ticket):
        self.change(ticket, place=MOVED)

    def hide(self, ticket):
        ticket.place = HIDDEN

    def delete(self, ticket):
        ticket.place = DELETED

    def script(self, answer, *, path=None, after=0, times=1):
        """Answers so to requests for the issues, or for `path`, once `after` of them have passed.

        A function is called instead, and the request then gets its usual answer."""
        self._scripted.append((path or self.list_path, [None] * after + [answer] * times))

    def listed(self, since=None, after=0, places=(HERE,)):
        tickets = list(self.tickets.values())[after:]
        return [each for each in tickets if each.place in places and (not since or each.updated >= since)]

    def row(self, ticket):
        return ticket.recorded or self.render(ticket) | ticket.overrides

    def next_link(self, request, **place):
        return {"Link": f'<{self.origin}{request.path}?{urlencode(request.query | place)}>; rel="next"'}

    def answer(self, request):
        self.requests.append(request)
        for path, answers in self._scripted:
            if answers and re.search(path, request.path) and (answer := answers.pop(0)):
                if isinstance(answer, Answer):
                    return answer
                answer()
        for pattern, name in self.routes.items():
            if match := re.fullmatch(pattern, request.path):
                return self.handle(request, lambda: getattr(self, name)(request, *match.groups()))  # noqa: B023
        return self.not_found()

    def not_found(self):
        return Answer({"message": "Not Found"}, 404)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        tracker, url = self.server.tracker, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer = tracker.answer(
            Request(url.path, parse_qs(url.query), self.headers, body and json.loads(body))
        )
        answer = answer if isinstance(answer, Answer) else Answer(answer)
        content = answer.data if isinstance(answer.data, bytes) else json.dumps(answer.data).encode()
        self.send_response_only(answer.status)
        usual = {"Date": format_datetime(tracker.now, usegmt=True), "Content-Length": len(content)}
        for name, value in (usual | answer.headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_GET
