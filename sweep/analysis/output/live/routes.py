"""The live page's Flask routes. All are read-only, and those under /api answer in JSON."""

from pathlib import Path
from typing import Any

from flask import Flask, Response, request, send_file

from sweep.analysis.output.live import activity
from sweep.analysis.output.live.refresh import LiveSweep
from sweep.errors import InputError, RunError

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_MAX_ARGUMENT_LENGTH = 1_000

Json = dict[str, Any]


def application(live_sweep: LiveSweep) -> Flask:
    app = Flask(__name__)
    # Another site can point its own name at 127.0.0.1, and its scripts could then read the answers.
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(InputError)
    @app.errorhandler(RunError)
    def error_message(error: Exception) -> Json:
        return {"message": str(error)}

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("page.html")

    @app.get("/report.css")
    def shared_style() -> Response:
        return send_file(Path(__file__).parents[1] / "reporting" / "report.css")

    @app.get("/api/progress")
    def progress() -> Json:
        return live_sweep.progress()

    @app.get("/api/leaders")
    def leaders() -> Json:
        with live_sweep.tables() as snapshot:
            return snapshot.leaders

    @app.get("/api/settings")
    def settings() -> Json:
        with live_sweep.tables() as snapshot:
            return snapshot.settings(
                _argument("filter"), _argument("sort"), bool(_argument("descending")), _page()
            )

    @app.get("/api/figure")
    def figure() -> Json:
        with live_sweep.figures() as snapshot:
            return snapshot.figure(*map(_argument, ["kind", "function", "x", "y"]))

    @app.get("/api/trials")
    def trials() -> Json:
        with live_sweep.lock:
            return activity.trials(live_sweep.results, _argument("config"))

    @app.get("/api/trial")
    def trial() -> Json:
        with live_sweep.lock:
            return activity.trial(live_sweep.results, _argument("id"))

    return app


def _argument(name: str) -> str:
    if len(text := request.args.get(name, "")) > _MAX_ARGUMENT_LENGTH:
        raise InputError(f"the {name} is longer than {_MAX_ARGUMENT_LENGTH:,} characters")
    return text


def _page() -> int:
    return request.args.get("page", 0, type=int)
