#!/bin/sh
# Write OUTDIR/disyunta-VERSION.tar.gz, a package for Octave's `pkg install`.
set -eu

if [ $# -ne 1 ]; then
    echo "usage: $0 OUTDIR" >&2
    exit 2
fi
source=$(dirname -- "$0")
name=disyunta-$(sed -n 's/^Version: *//p' "$source/DESCRIPTION")
staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
package=$staging/$name

# The code must not reach the path before PKG_ADD has run (see that file). So it goes under
# private/, which `pkg` neither loads nor indexes, and PKG_ADD adds it.
mkdir -p "$package/inst/private/lib"
cp -R "$source/+disyunta" "$source/@char" "$package/inst/private/lib"
cp "$source/DESCRIPTION" "$source/INDEX" "$source/PKG_ADD" "$package"
cp "$source/../LICENSE" "$package/COPYING"
library="fullfile(fileparts(mfilename('fullpath')), 'private', 'lib')"
echo "addpath($library);" >> "$package/PKG_ADD"
echo "rmpath($library); warning('on', 'Octave:shadowed-function');" > "$package/PKG_DEL"

mkdir -p -- "$1"
tar -C "$staging" -czf - "$name" > "$1/$name.tar.gz"
echo "$1/$name.tar.gz"
