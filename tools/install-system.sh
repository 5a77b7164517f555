#!/bin/sh
# Installs the programs that pip cannot, with the system's package manager, and says so first.
#   octave   Octave, and on Linux bubblewrap to confine scripts
#   tests    pdflatex and Chromium, which some tests use; elsewhere than on Debian and its kin those tests skip
set -eu
has() { command -v "$1" >/dev/null 2>&1; }

packages=""
has octave-cli || has octave || [ -n "${OCTAVE_EXECUTABLE:-}" ] || packages="octave"
[ "$(uname)" != Linux ] || has bwrap || packages="$packages bubblewrap"
if [ "${2:-}" = tests ] && has apt-get; then
    has pdflatex || packages="$packages texlive-latex-base"
    has chromium || [ -n "${CHROMIUM:-}" ] || grep -qi ubuntu /etc/os-release || packages="$packages chromium"
fi
[ -n "$packages" ] || exit 0

root=""
[ "$(id -u)" -eq 0 ] || root="sudo"
if has apt-get; then
    install="$root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends"
elif has dnf; then
    install="$root dnf install -y"
elif has pacman; then
    install="$root pacman -S --needed --noconfirm"
elif has brew; then
    install="brew install"
else
    echo "Please install these yourself, then run make again: $packages (https://octave.org/download)" >&2
    exit 2
fi
echo "Installing with the system's package manager: $install $packages"
! has apt-get || $root apt-get update -qq
$install $packages >/dev/null
