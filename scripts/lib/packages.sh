# shellcheck shell=bash
# Installs missing Debian packages, or says how to.

# shellcheck disable=SC2034  # used by the scripts that source this file
build_packages=(gcc make libc6-dev bison flex perl patch bzip2 pkg-config
	libreadline-dev zlib1g-dev libicu-dev libssl-dev liblz4-dev libzstd-dev)

install_packages() {
	local elevate=()
	is_root || elevate=(sudo -n)
	# One unreachable source fails the update, yet the others may carry what we need.
	"${elevate[@]}" apt-get update || true
	"${elevate[@]}" env DEBIAN_FRONTEND=noninteractive \
		apt-get -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "$@"
}

need_packages() {
	local package missing=()
	# On other systems, configure names whatever is missing.
	command -v dpkg-query >/dev/null || return 0
	for package in "$@"; do
		[ -n "$(installed_version "$package")" ] || missing+=("$package")
	done
	[ "${#missing[@]}" != 0 ] || return 0
	is_root || sudo -n true 2>/dev/null ||
		die "some packages are missing. Install them, then try again:
    sudo apt-get update && sudo apt-get install ${missing[*]}"
	step "Installing ${missing[*]}" "$(cache_dir)/packages.log" install_packages "${missing[@]}"
}

# download_packages DIR PACKAGE...
download_packages() {
	(cd "$1" && shift && { apt-get download "$@" || { apt-get update || true; apt-get download "$@"; }; })
}

# Prints nothing if the package is not installed.
installed_version() {
	{ dpkg-query -W -f='${db:Status-Status} ${Version}\n' "$1" 2>/dev/null || true; } | sed -n 's/^installed //p'
}

# Prints a directory with a package's files. It is not installed, so no service of it starts.
unpacked_package() {
	local dir
	dir=$(cache_dir)/$1
	[ -d "$dir" ] || step "Unpacking $1" "$dir.log" unpack_package "$1" "$dir"
	echo "$dir"
}

unpack_package() {
	local work
	work=$(mktemp -d "$2.XXXXXX")
	download_packages "$work" "$1" &&
		dpkg-deb --extract "$work"/*.deb "$work/files" &&
		{ mv -T "$work/files" "$2" || [ -d "$2" ]; } &&
		rm -rf "$work"
}
