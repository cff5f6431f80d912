"""A job's output in its results folder: its receipt, its saved progress, and its replaced versions."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from localbranch.errors import InputError
from localbranch.experiment.stages.freshness.digests import file_digest
from localbranch.experiment.stages.freshness.receipts import Receipt, Recipe

INSTANCE_RULES = ("generate", "generate_with_ecole", "download")
# These rules only gather what others made. Each has the further files that it writes beside its first.
GATHERING_RULES = {
    "collect": ("traces.parquet", "iterations.parquet", "dropped.parquet"),
    "collect_training": ("probes.parquet", "labels.parquet"),
    "collect_instances": (),
    "collect_labels": (),
    "conclude": ("summary.txt", "gain.parquet", "gain.png"),
    "write_report": ("summary.txt", "config.yaml", "tables", "figures"),
}
MOST_REPLACED_BYTES = 10**9


@dataclass(frozen=True)
class Output:
    root: Path  # results/<name>
    name: str  # the rest of its path
    rule: str

    @property
    def path(self) -> Path:
        return self.root / self.name

    @property
    def paths(self) -> list[Path]:
        return [self.path, *map(self.path.with_name, GATHERING_RULES.get(self.rule, ()))]

    @property
    def receipt_path(self) -> Path:
        return self.root / "receipts" / f"{self.name}.json"

    @property
    def progress(self) -> Path:
        return self.root / "progress" / self.name

    @property
    def costly(self) -> bool:
        """Whether it takes solving or training to make it again. Its rule marks such an output `update`."""
        return self.rule not in (*INSTANCE_RULES, *GATHERING_RULES)

    @property
    def _held(self) -> Path:
        return self.root / "progress" / "held" / self.name

    def hold(self) -> None:
        """Give it a second name. Snakemake deletes the output of a cluster job that fails even to start."""
        if self.costly and self.path.exists():
            self._held.parent.mkdir(parents=True, exist_ok=True)
            self._held.unlink(missing_ok=True)
            try:
                self._held.hardlink_to(self.path)
            except OSError:  # a file system without hard links
                shutil.copy2(self.path, self._held)

    def release(self) -> None:
        """Drop the second name, or put the output back from it."""
        if self._held.exists() and not self.path.exists():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._held.replace(self.path)
        self._held.unlink(missing_ok=True)

    def fits(self, recipe: Recipe) -> bool:
        receipt = Receipt.read(self.receipt_path)
        return self.path.exists() and receipt is not None and receipt.recipe == recipe

    def write_receipt(self, recipe: Recipe, origin: str) -> None:
        files = [file for folder in filter(Path.is_dir, self.paths) for file in folder.glob("[!.]*")]
        Receipt(recipe, origin, [str(file.relative_to(self.root)) for file in files]).write(self.receipt_path)

    def set_aside(self, for_good: bool) -> None:
        """Move a costly output and its receipt to replaced/. Unless `for_good`, it can be taken back."""
        if self.costly and self.path.exists():
            kept = self.root / "replaced" / self.name / f"{file_digest(self.path)[:12]}{self.path.suffix}"
            kept.parent.mkdir(parents=True, exist_ok=True)
            self.path.replace(kept)
            if self.receipt_path.exists():
                self.receipt_path.replace(kept.with_suffix(".forced" if for_good else ".json"))
            print(f"the earlier result is kept as {kept}")
        self.receipt_path.unlink(missing_ok=True)

    def begin_afresh(self, run: str) -> None:
        """Drop the saved progress, but only once in this run of Snakemake: a retry goes on."""
        if not (begun := self.progress / run).exists():
            shutil.rmtree(self.progress, ignore_errors=True)
            begun.mkdir(parents=True)

    def take_back(self, recipe: Recipe) -> bool:
        """Put back the replaced version that has this recipe, if there is one."""
        for path in (self.root / "replaced" / self.name).glob("[!.]*.json"):
            receipt, kept = Receipt.read(path), path.with_suffix(self.path.suffix)
            if receipt and receipt.recipe == recipe and kept.exists():
                kept.replace(self.path)
                path.replace(self.receipt_path)
                return True
        return False


def require_room_to_replace(root: Path) -> None:
    """Only the user deletes what was solved. So at its limit, the folder stops the run and grows no more."""
    size = sum(file.stat().st_size for file in (root / "replaced").rglob("*") if file.is_file())
    if size > MOST_REPLACED_BYTES:
        raise InputError(
            f"{root / 'replaced'} holds {size / 1e9:.1f} GB of earlier results, and this run would add to "
            "them. Delete that folder, or move it away"
        )
