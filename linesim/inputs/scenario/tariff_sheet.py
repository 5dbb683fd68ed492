"""The key `tariff.file`: a tariff's sheet, whose values stand under the other keys of `[tariff]`."""

from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linesim.errors import InputError
from linesim.inputs.findings import Findings

if TYPE_CHECKING:
    from linesim.inputs.scenario.layers import Layers


def with_tariff_sheet(layers: "Layers", findings: Findings) -> dict[str, Any]:
    """A copy of the scenario's keys, with the sheet's values in place of `tariff.file`."""
    document = deepcopy(layers.document)
    tariff = document.get("tariff")
    if not isinstance(tariff, dict) or "file" not in tariff:
        return document
    from linesim.inputs.tariff_sheet.sheet import read_tariff_sheet  # imported late, for a quicker start

    file = tariff.pop("file")
    with findings.caught():
        if not isinstance(file, str) or "\0" in file:
            raise InputError(f"{layers.place('tariff.file')}: it should be the path of a tariff's sheet")
        sheet = read_tariff_sheet(Path(file), findings)
        layers.origins |= {("tariff", key): sheet.places.get(key, file) for key in sheet.keys if key not in tariff}
        document["tariff"] = sheet.keys | tariff
    return document
