"""Compares two builds of the library, as far as their public headers show them."""

from __future__ import annotations

import subprocess
from pathlib import Path
from xml.etree import ElementTree

# Lamina allocates and zeroes these, so an old plug-in does not notice members added at the end.
CALLBACK_TABLES = ("LaminaDiscOps", "LaminaMeshOps")


def describe(library: Path) -> ElementTree.Element:
    """abidw's description, in which every struct that no public header defines is opaque.

    Its own --headers-dir goes by file names alone, and so takes src/solver/solver.h for lamina/solver.h.
    """
    corpus = ElementTree.fromstring(subprocess.check_output(["abidw", "--exported-interfaces-only", library]))
    for struct in [*corpus.iter("class-decl"), *corpus.iter("union-decl")]:
        if not struct.get("filepath", "").rpartition("/")[0].endswith(("include", "include/lamina")) \
                or not struct.get("name", "").startswith(("Lamina", "__anonymous")):
            struct[:] = []
            struct.attrib.pop("size-in-bits", None)
            struct.set("is-declaration-only", "yes")
    return corpus


def find_definitions(corpus: ElementTree.Element, name: str) -> list[ElementTree.Element]:
    return [struct for struct in corpus.iter("class-decl") if struct.get("name") == name and len(struct)]


def drop_appended_callbacks(old: ElementTree.Element, new: ElementTree.Element) -> None:
    """abidiff's own rule for members at the end would also hide changes to the other members and their arguments."""
    for name in CALLBACK_TABLES:
        released = find_definitions(old, name)[0]
        for table in find_definitions(new, name):
            if len(table) > len(released):
                table[:] = table[:len(released)]
                table.set("size-in-bits", released.attrib["size-in-bits"])


def compare(old_library: Path, new_library: Path, folder: Path) -> str:
    """What has changed, or nothing. The two descriptions stay in the folder."""
    old, new = describe(old_library), describe(new_library)
    if not all(find_definitions(corpus, name) for corpus in (old, new) for name in CALLBACK_TABLES):
        return f"{' or '.join(CALLBACK_TABLES)} is gone, or a library lacks full debug information"
    drop_appended_callbacks(old, new)
    files = [folder / "old.abi", folder / "new.abi"]
    for file, corpus in zip(files, (old, new)):
        file.write_text(ElementTree.tostring(corpus, "unicode").replace('"', "'"), "utf-8")
    result = subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms", *files],
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    return f"{result.stdout}(exit code {result.returncode})" if result.returncode else ""
