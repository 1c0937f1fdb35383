#!/bin/sh
# Starts Driftcurve from this folder, which may be moved and may be read-only. A link to this file works too.
self=$0
[ -L "$self" ] && self=$(readlink -f "$self")
case $self in */*) ;; *) self=./$self ;; esac
here=$(CDPATH= cd -- "${self%/*}" && pwd)

unset PYTHONHOME PYTHONPATH QT_PLUGIN_PATH QT_QPA_PLATFORM_PLUGIN_PATH
export DRIFTCURVE_OUTER_LIBRARIES="${LD_LIBRARY_PATH-}" LD_LIBRARY_PATH="$here/lib"
export FONTCONFIG_FILE="$here/fonts/fonts.conf"
exec "$here/python/bin/python3" -I "$here/start.py" "$@"
