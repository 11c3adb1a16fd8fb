#!/bin/sh
# Make sure that Chromium is on PATH, for the browser tests. Install Debian's if it is not.
command -v chromium >/dev/null || command -v chromium-browser >/dev/null && exit 0

give_up() {
    echo "The browser tests need Chromium, and it could not be installed: $1." >&2
    echo "Install it yourself, put it on PATH as 'chromium', and run 'make browser-test' again." >&2
    exit 1
}

command -v apt-get >/dev/null || give_up "this system has no apt-get"
as_root=
if [ "$(id -u)" != 0 ]; then
    sudo -n true 2>/dev/null || give_up "'apt-get install chromium' needs root"
    as_root="sudo -n"
fi
echo "Installing Chromium with apt-get ..."
$as_root apt-get update -qq || give_up "'apt-get update' failed"
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends chromium fonts-dejavu-core \
    >/dev/null || give_up "'apt-get install chromium' failed"
