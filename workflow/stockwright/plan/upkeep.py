"""Keeping the results folder truthful around a run.

Snakemake tells a changed setting only by its hidden metadata. So when a job of a stock is first
planned, that stock's outdated results are cleared, and Snakemake makes what is then missing.
Its `onstart` and `onerror` would not do: they are skipped under `module`, and with nothing to do.
"""

import atexit
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import chdir
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from stockwright.errors import in_words
from stockwright.plan.clearing import _KEPT_FIGURES, _clear, _is_on_disk, _paths, _rescue
from stockwright.plan.failures import _FAILED, _Logs
from stockwright.plan.outdated import _Audit, _Outdated, _outdated_product
from stockwright.plan.products import _INDEX, _INDEX_PAGE, _Products
from stockwright.plan.receipts import _read_receipt
from stockwright.plan.recovery import _is_locked
from stockwright.plan.warm_start import _load_ahead, _start_server

_PLANNING = "Planning the stock "
_RENAMED = "may hold your own work, so it was renamed to"
"""`stockwright run` finds these in the workflow's messages."""


class _Upkeep:
    """Of one run. `workflow` is the Snakefile's."""

    def __init__(self, products: _Products, workflow: Any) -> None:
        self._products, self._workflow = products, workflow
        self._flow, self._project = products.documents.flow, Path.cwd()
        self._seen: set[str] = set()
        self._causes: dict[str, str] = {}
        """Of each outdated file that has to stay for now."""
        self._logs: dict[str, _Logs] = {}
        self._cleared = self._had_page = False
        self._server: subprocess.Popen[bytes] | None = None

    def prepare(self, stock: str | None, output: str | None = None) -> list[str]:
        """Called before any job of a stock is planned, and without a stock for the index page.

        Where nothing may be cleared, as in a dry run, an outdated job gets one more input: a new
        temporary file, named for the cause, which has Snakemake plan that job.
        """
        if stock is None:
            self._prepare_index()
        elif (name := stock.partition("/")[0]) not in self._seen:
            self._prepare_stock(name)
        if (cause := self._causes.get(output or "")) is None:
            return []
        marker = Path(self._scratch.name, re.sub(r"\W+", "-", cause))
        marker.touch()
        return [marker.as_posix()]

    @cached_property
    def _scratch(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix="stockwright-")

    def _may_clear(self, path: str) -> bool:
        """Not in a dry run, a report or a listing, which Snakemake knows only after loading."""
        run = self._workflow
        return bool(run.executor_plugin) and not (run.dryrun or run.touch or _is_locked(path))

    def _prepare_stock(self, stock: str) -> None:
        self._seen.add(stock)
        audit = _Audit(self._products, stock)
        if not self._may_clear(f"results/{stock}/"):
            self._postpone(audit.found)
            return
        if not self._logs:
            self._had_page = Path(_INDEX_PAGE).exists()
            atexit.register(self._close)
            if self._workflow.executor_plugin.common_settings.local_exec:
                self._server = _start_server()
        if self._server and audit.found and (self._workflow.resource_settings.cores or 2) > 1:
            _load_ahead(self._server)
        print(f"{_PLANNING}{stock}", file=sys.stderr)
        self._logs[stock] = _Logs(self._flow.plan(stock))
        for path in audit.partial:
            path.unlink(missing_ok=True)
        if (failed := Path("results", stock, _FAILED)).is_file():
            self._remove_page()
            failed.unlink()
        for product in self._products.of(stock):
            _tell_renamed(_rescue(product))
        asked = self._workflow.dag_settings
        if asked.forceall or asked.forcerun or asked.forcetargets:
            shutil.rmtree(_KEPT_FIGURES / stock, ignore_errors=True)
        self._clear(stock, audit.found)

    def _prepare_index(self) -> None:
        for stock in self._flow.project.stocks:
            self.prepare(stock)
        if _INDEX_PAGE in self._seen:
            return
        self._seen.add(_INDEX_PAGE)
        if outdated := _outdated_product(self._products, _INDEX):
            if self._may_clear(_INDEX_PAGE):
                _tell_renamed(_clear([outdated]))
            else:
                self._postpone([outdated])

    def _postpone(self, found: Iterable[_Outdated]) -> None:
        self._causes |= {p: each.cause for each in filter(_is_on_disk, found) for p in _paths(each)}

    def _clear(self, stock: str, found: Iterable[_Outdated]) -> None:
        if not (present := list(filter(_is_on_disk, found))):
            return
        self._remove_page()
        _tell_renamed(_clear(present))
        by_cause: dict[str, list[str]] = {}
        for each in present:
            by_cause.setdefault(each.cause, []).append(each.name)
        for cause, names in by_cause.items():
            print(f"[{stock}] Cleared, as {cause}: {in_words(names, 4)}.", file=sys.stderr)

    def _remove_page(self) -> None:
        """It quotes and links what is about to go."""
        self._cleared = True
        if (receipt := _read_receipt(_INDEX.receipt)) and not _is_locked(_INDEX_PAGE):
            _tell_renamed(_clear([_Outdated("", "", _INDEX.receipt, receipt.outputs)]))

    def _close(self) -> None:
        """A job may have failed, or have been forced, after its followers were found current."""
        try:
            with chdir(self._project):
                ran = failed = False
                for stock, logs in self._logs.items():
                    if (jobs := logs.written()) and not _is_locked(f"results/{stock}/"):
                        self._clear(stock, _Audit(self._products, stock, False).found)
                        ran, failed = True, logs.record_failures(jobs) or failed
                if (ran or self._cleared) and (failed or self._had_page):
                    self._rewrite_page(failed)
        except OSError as error:
            print(f"The results folder could not be tidied: {error}", file=sys.stderr)

    def _rewrite_page(self, failed: bool) -> None:
        """The page's own job runs only if it is asked for and every stock has finished."""
        if _INDEX_PAGE in self._seen and not failed and Path(_INDEX_PAGE).exists():
            return
        self._remove_page()
        if Path(_INDEX_PAGE).exists():
            return
        files = {stock: self._products.documents.products(stock) for stock in self._logs}
        command = [sys.executable, "-P", "-m", "stockwright.documents.index_page"]
        done = subprocess.run(
            command, input=json.dumps(files), capture_output=True, text=True, check=False
        )
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2]
            print(f"{_INDEX_PAGE} could not be written: {cause}", file=sys.stderr)


def _tell_renamed(renamed: Iterable[Sequence[Path]]) -> None:
    for old, new in renamed:
        name = new.name if new.parent == old.parent else new
        print(f"{old} {_RENAMED} {name}.", file=sys.stderr)
