#!/bin/sh
# Puts this bundle, where it now lies, into the desktop's menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/musicgui.desktop"
    printf 'Exec="%s/musicgui" %%f\nIcon=%s/musicgui.png\n' "$here" "$here"
} > "$menu/musicgui.desktop"
echo "Added $menu/musicgui.desktop"
