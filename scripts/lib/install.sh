# shellcheck shell=bash
# Puts a patched PostgreSQL and bpreplace together in one directory.
# shellcheck disable=SC2154  # common.sh sets $cores and $project_root

compile_extension() {
	local base=$1 dir=$2 work
	work=$(mktemp -d "$dir.XXXXXX")
	copy_project "$work/source" &&
		make -C "$work/source" -j "$cores" PG_CONFIG="$base/bin/pg_config" DESTDIR="$work/stage" install || return
	# A concurrent run may have finished first, with the same result.
	mv -T "$work/stage$base" "$dir" || [ -d "$dir" ] || return
	rm -rf "$work"
}

# install_server release|assert PREFIX
install_server() {
	local flavour=$1 prefix=$2 base extension
	base=$("$project_root/scripts/build-postgres" "$flavour" patched)
	extension=$base-bpreplace-$(cd "$project_root" && project_files | xargs -d '\n' sha256sum | digest)
	if [ ! -d "$extension" ]; then
		find "$(dirname "$base")" -maxdepth 1 -name '*-bpreplace-*' -mtime +0 -exec rm -rf {} +
		step "Compiling bpreplace" "$base.log" compile_extension "$base" "$extension"
	fi
	mkdir -p "$prefix"
	# Files are replaced, not rewritten, which a server running from them survives.
	cp -RP --remove-destination "$base/." "$extension/." "$prefix"
}
