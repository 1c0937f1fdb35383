"""Gives a Wine 8 prefix the few functions that the wheels for Windows link to and Wine lacks. No wheel is changed."""

from __future__ import annotations

import struct
import tempfile
from collections.abc import Collection
from pathlib import Path

from packing.payload import run
from system_packages import SetupError

COMPILER = "x86_64-w64-mingw32-gcc"
OVERRIDDEN = ("ucrtbase", "mscms")
_BUILT_IN = Path("/usr/lib/x86_64-linux-gnu/wine/x86_64-windows")
_BUILT_IN_MARK = slice(64, 80)  # with it, Wine would load its own library in place of the copy

# MinGW has the complex functions, which numpy and scipy need. Microsoft's long double is a double.
_COMPLEX = ["cabs", "carg", "catan", "cexp", "cimag", "clog", "cpow", "creal", "csqrt"]
_COMPLEX += ["ccos", "ccosh", "csin", "csinh", "ctan", "ctanh"]
_RUNTIME_EXPORTS = [
    *(export for name in _COMPLEX for export in (name, f"{name}f", f"{name}l={name}")),
    *("_FCbuild", "_LCbuild", "feholdexcept=hold"),
]
_RUNTIME = """
#include <windows.h>
float _Complex _FCbuild(float a, float b) { return __builtin_complex(a, b); }
double _Complex _LCbuild(double a, double b) { return __builtin_complex(a, b); }
int hold(void *env) {
    HMODULE crt = GetModuleHandleA("ucrtbase.dll");
    ((int (*)(void *))GetProcAddress(crt, "fegetenv"))(env);
    return ((int (*)(int))GetProcAddress(crt, "feclearexcept"))(0x1f);
}"""
# Random numbers, for the wheels written in Rust.
_RANDOM = """
unsigned char SystemFunction036(void *, unsigned long);
int ProcessPrng(void *p, unsigned long long n) { return SystemFunction036(p, n); }"""
# Qt links to ICU's converters and to a maker of colour profiles. Driftcurve uses neither, so these only fail.
_ICU_EXPORTS = [
    *(f"UCNV_{way}_U_CALLBACK_SUBSTITUTE" for way in ("FROM", "TO")),
    *(f"ucnv_{verb}{way}UCallBack" for verb in ("get", "set") for way in ("From", "To")),
    *(f"ucnv_{way}{what}" for way in ("from", "to") for what in ("UCountPending", "Unicode")),
    *(f"ucnv_get{what}" for what in ("AvailableName", "MaxCharSize", "Name", "StandardName")),
    *("ucnv_cbFromUWriteUChars", "ucnv_cbToUWriteUChars", "ucnv_close", "ucnv_countAvailable", "ucnv_reset"),
]
_ICU = """
void *nothing(void) { return 0; }
void *ucnv_open(const char *name, int *error) { *error = 4; return 0; }"""
_COLOURS = "void *WcsCreateIccProfile(void) { return 0; }"


def add(system: Path) -> None:
    """Into a prefix's system32. Wine must then be told to prefer the copies of OVERRIDDEN."""
    _compile(system / "rigcrt.dll", _RUNTIME, _RUNTIME_EXPORTS)
    _forward(system / "ucrtbase.dll", {each.partition("=")[0] for each in _RUNTIME_EXPORTS}, "rigcrt")
    _compile(system / "bcryptprimitives.dll", _RANDOM, ["ProcessPrng"])
    _compile(system / "icuuc.dll", _ICU, ["ucnv_open", *(f"{name}=nothing" for name in _ICU_EXPORTS)])
    _compile(system / "rigcms.dll", _COLOURS, ["WcsCreateIccProfile"])
    _forward(system / "mscms.dll", {"WcsCreateIccProfile"}, "rigcms")


def _compile(target: Path, source: str, exports: list[str]) -> None:
    target.unlink(missing_ok=True)  # it may be a link to Wine's own
    with tempfile.TemporaryDirectory() as name:
        (code := Path(name, "a.c")).write_text(source)
        (listing := Path(name, "a.def")).write_text("\n".join(["EXPORTS", *exports, ""]))
        run(COMPILER, "-O1", "-shared", "-static-libgcc", "-s", "-o", target, code, listing, "-ladvapi32")


def _forward(target: Path, functions: Collection[str], library: str) -> None:
    """Write a copy of Wine's library of this name, whose `functions` are those of another library."""
    import pefile

    content = bytearray((_BUILT_IN / target.name).read_bytes())
    binary = pefile.PE(data=bytes(content), fast_load=True)
    binary.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_EXPORT"]])
    table = binary.OPTIONAL_HEADER.DATA_DIRECTORY[0]
    section, end = binary.get_section_by_rva(table.VirtualAddress), table.VirtualAddress + table.Size
    for each in binary.DIRECTORY_ENTRY_EXPORT.symbols:
        if each.name and each.name.decode() in functions:  # an address inside the table is read as a forwarder's name
            text, at = library.encode() + b"." + each.name + b"\0", binary.get_offset_from_rva(end)
            content[at : at + len(text)] = text
            struct.pack_into("<I", content, each.address_offset, end)
            end += len(text)
    if end - section.VirtualAddress > section.SizeOfRawData:
        raise SetupError(f"This Wine's {target.name} has no room for the shims, which are made for Debian 12's Wine 8.")
    struct.pack_into("<I", content, table.get_file_offset() + 4, end - table.VirtualAddress)
    struct.pack_into("<I", content, section.get_file_offset() + 8, end - section.VirtualAddress)
    content[_BUILT_IN_MARK] = bytes(16)
    target.unlink(missing_ok=True)
    target.write_bytes(content)
