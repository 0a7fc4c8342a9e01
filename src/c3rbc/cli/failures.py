"""How a command ends when it cannot finish: a plain message and an exit status, never a traceback."""

import errno
import os
from typing import Any

import typer
from typer.core import TyperGroup

from c3rbc.cli.terminal import print_findings, print_json, say
from c3rbc.schemas.findings import InputError

INPUT_AT_FAULT = 2
ANYTHING_ELSE = 1


class Commands(TyperGroup):
    """Runs a command and reports whatever stops it."""

    def invoke(self, ctx: Any) -> Any:
        as_json = "--json" in ctx.args  # Looked for here, since the options may never be parsed.
        try:
            return super().invoke(ctx)
        except InputError as error:
            faults = [finding for finding in error.findings if finding.severity == "error"]
            print_findings(faults)
            message = f"{len(faults):,} fault{'' if len(faults) == 1 else 's'} in the input."
            status, findings = INPUT_AT_FAULT, error.findings
        except typer.TyperException as error:
            if as_json:
                print_json({"error": error.format_message(), "findings": []})
            raise
        except (typer.Exit, typer.Abort, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("C3RBC_DEBUG"):
                raise
            message, status, findings = _explain(error), ANYTHING_ELSE, []
        say(f"Stopped: {message}", err=True)
        if as_json:
            print_json({"error": message, "findings": findings})
        raise typer.Exit(status)


def _explain(error: BaseException) -> str:
    notes = "".join(f" {note}" for note in getattr(error, "__notes__", []))
    if isinstance(error, KeyboardInterrupt):
        return f"interrupted.{notes}"
    if isinstance(error, MemoryError):
        return f"out of memory.{notes}"
    if _disk_is_full(error):
        return f"the disk is full.{notes}"
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"{error.filename}: {error.strerror}.{notes}"
    if isinstance(error, OSError | RuntimeError):
        return f"{str(error).rstrip('.')}.{notes}"
    return f"{type(error).__name__}: {error}. This is a fault in c3rbc; C3RBC_DEBUG=1 shows where.{notes}"


def _disk_is_full(error: BaseException | None) -> bool:
    """Libraries wrap the system's error in their own, or pass on only its words."""
    if error is None:
        return False
    said = any(words in str(error) for words in ("No space left on device", "not enough space on the disk"))
    return said or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or _disk_is_full(error.__context__)
