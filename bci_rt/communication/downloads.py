"""Where the language model and the voice come from: a path, the Hugging Face cache, or a download.

Run as a module, it downloads the default model and voice.
"""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_rt.communication.settings import AUTO, NONE, TextSettings, VoiceSettings
from bci_rt.core.errors import BciError
from bci_rt.framework.settings import Settings

MODELS_VARIABLE = "BCI_RT_MODELS"
"""If this environment variable is `off`, no model or voice is downloaded, or loaded by its name."""
DEFAULT_MODELS = {"en": "openai-community/gpt2"}
DEFAULT_VOICES = {"en": "en_US-ljspeech-medium"}
_MODEL_FILES = ("config.json", "tokenizer.json", "model.safetensors")
_VOICES = "rhasspy/piper-voices"
_MODEL_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_VOICE_NAME = re.compile(r"(([a-z]{2,3})_[A-Z]{2})-(\w+)-(\w+)")
_LARGE_BYTES = 10_000_000

Progress = Callable[[str, float], None]
"""Is told what is being downloaded, and the part that has arrived, from 0 to 1."""


@dataclass(frozen=True)
class ModelFiles:
    """The `files` of a model or voice, of which the last holds the weights.

    They are paths within the Hugging Face `repository`, or without one, on this computer.
    """

    name: str
    repository: str | None
    files: tuple[str, ...]

    def find(self) -> Path | None:
        """The file of weights, if all the files are on this computer. It never asks the network."""
        found: list[Any] = list(self.files)
        if self.repository:
            from huggingface_hub import try_to_load_from_cache

            found = [try_to_load_from_cache(self.repository, file) for file in self.files]
        return Path(found[-1]) if all(isinstance(f, str) and os.path.isfile(f) for f in found) else None

    def fetch(self, progress: Progress) -> Path:
        """The file of weights, after a download if one is needed."""
        if found := self.find():
            return found
        if not self.repository:
            absent = next(file for file in self.files if not os.path.isfile(file))
            raise BciError(f"there is no file {absent}")
        from huggingface_hub import hf_hub_download

        try:
            bar = _bar(lambda part: progress(self.name, part))
            paths = [hf_hub_download(self.repository, file, tqdm_class=bar) for file in self.files]
        except Exception as error:  # the hub, the HTTP client and the disk each have their own
            raise BciError(f"{self.name} could not be downloaded; check the network and the name") from error
        return Path(paths[-1])


def _bar(report: Callable[[float], None]) -> Any:
    """A class of progress bar that draws nothing, and reports on the large file alone."""
    from tqdm import tqdm

    class Bar(tqdm):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options | {"disable": True})

        def update(self, n: float | None = 1) -> None:
            self.n += n or 0
            if (self.total or 0) > _LARGE_BYTES:
                report(min(1.0, self.n / self.total))

    return Bar


def names_allowed() -> bool:
    return os.environ.get(MODELS_VARIABLE, "").lower() != "off"


def model_source(setting: str, language: str) -> ModelFiles | None:
    """What the setting `language_model` stands for; None where no model is to be used."""
    name = DEFAULT_MODELS.get(language, NONE) if setting == AUTO else setting
    path = os.path.expanduser(name)
    if name == NONE:
        return None
    if _MODEL_NAME.fullmatch(name) and not os.path.isdir(path):
        return ModelFiles(name, name, _MODEL_FILES) if names_allowed() else None
    return ModelFiles(name, None, tuple(os.path.join(path, file) for file in _MODEL_FILES))


def voice_source(setting: str, language: str) -> ModelFiles | None:
    """What the setting `voice` stands for; None for the system's synthesiser."""
    name = DEFAULT_VOICES.get(language, NONE) if setting == AUTO else setting
    if name == NONE:
        return None
    if parts := _VOICE_NAME.fullmatch(name):
        file = f"{parts[2]}/{parts[1]}/{parts[3]}/{parts[4]}/{name}.onnx"
        return ModelFiles(name, _VOICES, (f"{file}.json", file)) if names_allowed() else None
    path = os.path.expanduser(name)
    return ModelFiles(name, None, (f"{path}.json", path))


def _absent(settings: Settings | None) -> list[ModelFiles]:
    settings = settings or TextSettings(paradigm="")
    sources = []
    if isinstance(settings, TextSettings) and (settings.language_prior or settings.completions):
        sources.append(model_source(settings.language_model, settings.spoken_language()))
    if isinstance(settings, VoiceSettings):
        sources.append(voice_source(settings.voice, settings.spoken_language()))
    return [source for source in sources if source and source.repository and not source.find()]


def missing(settings: Settings | None = None) -> list[str]:
    """The names of the model and voice that `settings`, or else the defaults, have yet to download."""
    return [source.name for source in _absent(settings)]


def download(settings: Settings | None, progress: Progress) -> None:
    """Fetch what is `missing`, and return when it has arrived."""
    for source in _absent(settings):
        try:
            source.fetch(progress)
        except BciError as error:
            raise BciError(f"{error}. Until then, the word list and the system's voice stand in.") from error


def main() -> None:
    from rich.progress import Progress as Bars

    try:
        with Bars() as bars:
            tasks = {name: bars.add_task(name, total=1) for name in missing()}
            download(None, lambda name, part: bars.update(tasks[name], completed=part))
    except BciError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
