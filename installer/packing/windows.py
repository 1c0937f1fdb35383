"""The Windows installer, built on Linux from Python's embeddable zip, the wheels for Windows, and NSIS."""

from __future__ import annotations

import hashlib
import re
import shutil
import struct
import sys
import urllib.request
import zipfile
from pathlib import Path

from system_packages import SetupError, apt_install

from . import payload
from .payload import HERE, ROOT, VERSION

PYTHON = "3.11"
PYTHON_URL = "https://www.python.org/ftp/python/3.11.9/python-3.11.9-embed-amd64.zip"
PYTHON_SHA256 = "009d6bf7e3b2ddca3d784fa09f90fe54336d5b60f0e0f305c37f400bf83cfd3b"
_OF_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|authz|bcrypt|bcryptprimitives|cabinet|comctl32|comdlg32|crypt32|d2d1|d3d9|d3d11|d3d12|"
    r"dbghelp|dnsapi|dwmapi|dwrite|dxgi|gdi32|icuuc|imm32|iphlpapi|kernel32|mpr|msi|ncrypt|netapi32|normaliz|ntdll|"
    r"ole32|oleaut32|opengl32|propsys|psapi|rpcrt4|secur32|setupapi|shcore|shell32|shlwapi|uiautomationcore|user32|"
    r"userenv|uxtheme|version|winhttp|wininet|winmm|wldap32|ws2_32|wtsapi32|"
    r"d3dcompiler_47|mscms|webservices|wsock32)\.dll|winspool\.drv"
)
_ICON_SIZES = (16, 24, 32, 48, 256)


def build(scratch: Path, out: Path, python_zip: Path | None, *, trial: bool) -> Path:
    """A `trial` takes any embeddable zip, is packed less tightly to save minutes, and says so in its name."""
    if not shutil.which("makensis"):
        apt_install(["nsis"])
    if not shutil.which("makensis"):
        raise SetupError("The Windows installer needs makensis. On Debian or Ubuntu: sudo apt-get install nsis")
    folder = scratch / "Driftcurve"
    python = unpack_python(python_zip or _downloaded(scratch), folder / "python", trial=trial)
    payload.fill(folder, payload.for_platform(["win_amd64"], PYTHON))
    payload.remove(folder.glob("packages/numba/np/ufunc/[to]*pool.*.pyd"))  # no kernel is parallel
    payload.add_licence(folder / "licences", "Python", f"{PYTHON}, with Microsoft's runtime", [python / "LICENSE.txt"])
    add_runtime(folder / "packages", python)
    if unmet := unmet_imports(folder):
        raise SetupError("Neither the installer nor Windows has these:\n" + "\n".join(unmet))
    (folder / "driftcurve.cmd").write_bytes(b'@"%~dp0python\\python.exe" -I "%~dp0start.py" %*\r\n')
    (folder / "driftcurve.ico").write_bytes(icon())
    if sys.version.startswith(f"{PYTHON}."):
        payload.compile_all(folder / "packages")
    size_kb = sum(each.stat().st_size for each in folder.rglob("*")) // 1024
    target = out / f"driftcurve-{VERSION}-windows-x64{'-trial' * trial}-setup.exe"
    values = {"VERSION": VERSION, "FOLDER": folder, "OUT": target.resolve(), "SIZE_KB": size_kb}
    values["COMPRESSOR"] = "zlib" if trial else "lzma"
    payload.run("makensis", "-V2", "-WX", *(f"-D{name}={value}" for name, value in values.items()), HERE / "setup.nsi")
    return target


def _downloaded(scratch: Path) -> Path:
    try:
        return Path(urllib.request.urlretrieve(PYTHON_URL, scratch / "python.zip")[0])
    except OSError as error:
        raise SetupError(f"{PYTHON_URL} could not be fetched ({error}). Fetch it, and give --python-zip.") from error


def unpack_python(archive: Path, folder: Path, *, trial: bool) -> Path:
    try:
        if not trial and hashlib.sha256(archive.read_bytes()).hexdigest() != PYTHON_SHA256:
            raise SetupError(f"{archive} is not {PYTHON_URL}: its SHA-256 differs. Only --trial takes another.")
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(folder)
    except (OSError, zipfile.BadZipFile) as error:
        raise SetupError(f"{archive} cannot be unpacked: {error}.") from error
    if not (folder / f"python{PYTHON.replace('.', '')}.dll").exists():
        raise SetupError(f"{archive} is no embeddable Python {PYTHON}.")
    return folder


def add_runtime(packages: Path, python: Path) -> None:
    """numba needs the C++ runtime, which Python does not bring."""
    for pattern in ("msvcp140*.dll", "vcruntime140*.dll"):
        for path in packages.glob(f"shiboken6/{pattern}"):
            shutil.copy(path, python)


def unmet_imports(folder: Path) -> list[str]:
    """Each library that a binary links to, and that is neither Windows's own, nor Python's, nor in its package."""
    import pefile

    def package(path: Path) -> str:
        parts = path.relative_to(folder).parts
        return parts[1].removesuffix(".libs").replace("shiboken6", "PySide6") if parts[0] == "packages" else "python"

    binaries = [each for each in folder.rglob("*") if each.suffix.lower() in (".dll", ".pyd", ".exe")]
    known, unmet = {(package(each), each.name.lower()) for each in binaries}, []
    for path in binaries:
        with pefile.PE(path, fast_load=True) as binary:
            binary.parse_data_directories(
                [pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]], import_dllnames_only=True
            )
            for name in (each.dll.decode().lower() for each in getattr(binary, "DIRECTORY_ENTRY_IMPORT", ())):
                if not (_OF_WINDOWS.fullmatch(name) or {(package(path), name), ("python", name)} & known):
                    unmet.append(f"{name}, for {path.relative_to(folder)}")
    return unmet


def icon() -> bytes:
    """The program's icon as an .ico file, which is a list of PNG pictures."""
    from PySide6.QtCore import QBuffer, QSize
    from PySide6.QtGui import QImageReader

    pictures = []
    for size in _ICON_SIZES:
        reader, buffer = QImageReader(str(ROOT / "resources" / "icons" / "driftcurve.svg")), QBuffer()
        reader.setScaledSize(QSize(size, size))
        reader.read().save(buffer, "PNG")  # type: ignore[call-overload]
        pictures.append(bytes(buffer.data().data()))
    head, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, picture in zip(_ICON_SIZES, pictures, strict=True):
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    return head + b"".join(pictures)
