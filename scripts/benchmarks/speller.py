"""Both speller decoders on the public recordings, trained and tested on separate files."""

from pathlib import Path
from typing import Any

import bci_rt


def measure(data: Path) -> dict[str, Any]:
    gtec, wadsworth, bci2000 = (data / name for name in ("p300-gtec", "p300-wadsworth", "p300-bci2000"))
    splits = {
        path.name[:2]: ([path], [gtec / path.name.replace("train", "test")])
        for path in sorted(gtec.glob("*-train*"))
    }
    splits["wadsworth"] = (sorted(wadsworth.glob("1[01]r*")), sorted(wadsworth.glob("12r*")))
    splits["bci2000"] = ([bci2000 / "eeg3_1.dat"], [bci2000 / "eeg3_2.dat"])
    rows = []
    for decoder in ("default", "fld"):
        for name, (train, test) in splits.items():
            result = bci_rt.evaluate("speller", train, test=test, settings={"decoder": decoder})
            curve = result.get("accuracy_by_repetition", [])
            needed = next((i + 1 for i in range(len(curve)) if min(curve[i:]) == 1), None)
            rows.append(
                {
                    "decoder": decoder,
                    "data": name,
                    "auc": result["auc"],
                    "text": result.get("text"),
                    "sequences": needed,
                }
            )
    return {"rows": rows}
