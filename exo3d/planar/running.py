"""Running a study by its name."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from exo3d.base.documents import overridden, validated
from exo3d.base.errors import InputError, suggest
from exo3d.base.progress import Progress, silent
from exo3d.parallel.cluster import Cluster
from exo3d.planar.registry import STUDIES
from exo3d.planar.settings import PlanarSettings, load_planar
from exo3d.planar.study import Context, Study


def run_study(
    name: str,
    file_or_settings: str | Path | PlanarSettings | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: Progress = silent,
) -> Study:
    """Run a planar study on a TOML file, on an earlier study's `settings`, or by default on the published case.

    `overrides` maps dotted keys to values. Finished jobs are kept in the folder `store`, and reused from it.
    """
    if name not in STUDIES:
        raise InputError(f"There is no planar study {name!r:.60}. {suggest(name, STUDIES)}")
    context = Context(progress, Cluster(workers, scheduler), None if store is None else Path(store))
    if isinstance(file_or_settings, PlanarSettings):
        table = overridden(file_or_settings.model_dump(mode="json", exclude_none=True), overrides or {})
        settings = validated(PlanarSettings, table, "settings")
    else:
        settings = load_planar(file_or_settings, overrides)
    warnings = []
    if settings.body_from is not None:
        from exo3d.planar.device_body import with_device_body  # the 3D model is slow to import

        file = None if "body_from" in (overrides or {}) else file_or_settings
        beside = Path(file).absolute().parent if isinstance(file, str | Path) else Path.cwd()
        settings, warning = with_device_body(settings, settings.body_from, beside)
        warnings.append(warning)
    study: Study = getattr(import_module(f"exo3d.planar.studies.{name}.study"), name)(settings, context)
    return replace(study, warnings=[*warnings, *study.warnings])
