# shellcheck shell=bash
# Shared by the entry scripts: installs missing packages and builds. It writes only to stderr.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# shellcheck disable=SC2034
{
    library_packages=(gcc libc6-dev meson ninja-build pkg-config libhwloc-dev libsleef-dev
        libopenblas-openmp-dev)
    command_packages=(g++ libkissfft-dev libhdf5-dev libpng-dev libcairo2-dev zlib1g-dev
        fonts-dejavu-core)
    test_packages=(libcmocka-dev g++ gfortran cmake git xz-utils patchelf python3-dev python3-venv
        python3-pip python3-mesonpy python3-pytest python3-numpy python3-h5py python3-pil
        python3-xarray python3-dask python3-netcdf4 python3-h5netcdf python3-pandas python3-cftime
        python3-threadpoolctl locales-all libopenmpi-dev openmpi-bin libmpich-dev mpich)
    bench_packages=(g++ libbenchmark-dev python3-matplotlib)
    test_options=(-Dcommand=enabled -Ddense=enabled -Dmpi=enabled -Dfortran=enabled -Dtests=enabled)
}

say() {
    echo "ccdx: $*" >&2
}

# Runs a command beside no other that this script started, such as one of another MPI rank.
# NFS locks only what is open for writing, and some file systems have no locks at all.
in_turn() {
    local lock=$root/.setup.lock
    { : >>"$lock"; } 2>/dev/null || lock=/dev/null
    (
        if command -v flock >/dev/null && ! flock 9 2>/dev/null; then
            by_folder "$lock.d" "$@"
        else
            "$@"
        fi
    ) 9>>"$lock" </dev/null >&2
}

# Takes turns without locks: only one process can make a folder.
by_folder() {
    local folder=$1 waited=0 status=0
    shift
    until mkdir "$folder" 2>/dev/null || [[ ! -w ${folder%/*} ]]; do
        ((++waited != 10)) || say "waiting for another build; if there is none, remove $folder"
        sleep 0.5
    done
    # shellcheck disable=SC2064
    trap "rmdir $(printf %q "$folder") 2>/dev/null" EXIT
    trap 'exit 1' INT TERM HUP
    "$@" || status=$?
    return "$status"
}

install_missing() {
    local installed missing=() package as_root=()
    installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for package in $(printf '%s\n' "$@" | sort -u); do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "installing ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get -qq update || say "going on with the package lists at hand"
    if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y \
        --no-install-recommends -o Dpkg::Use-Pty=0 "${missing[@]}" >/dev/null; then
        say "could not install them. As root, run: apt-get install ${missing[*]}"
        return 1
    fi
}

# Elsewhere than on Debian and its kin, the build finds out what is missing.
install_packages() {
    needed=("$@")
    if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
        in_turn install_missing "$@"
    fi
}

# Debian's default OpenBLAS may be the pthreads one, whose threads would compete with ours.
prefer_openmp_blas() {
    local folder
    for folder in /usr/lib/"$(uname -m)"-*/openblas-openmp/pkgconfig; do
        [[ ! -d $folder ]] || export PKG_CONFIG_PATH=${PKG_CONFIG_PATH:+$PKG_CONFIG_PATH:}$folder
    done
}

# Starts afresh if the options changed, or the checkout moved.
configure() {
    local folder=$1 wanted="$root $*"
    shift
    [[ $(cat "$folder/configured" 2>/dev/null) != "$wanted" ]] || return 0
    say "building in $folder"
    rm -rf "$folder"
    mkdir -p "$folder"
    prefer_openmp_blas
    if ! meson setup "$folder" "$root" --buildtype=release --auto-features=disabled "$@" \
        >"$folder/setup.log" 2>&1; then
        tail -n 6 "$folder/setup.log" >&2
        say "the build needs these Debian packages, or their equivalents: ${needed[*]}"
        return 1
    fi
    echo "$wanted" >"$folder/configured"
}

compile() {
    local log
    configure "$@" || return 1
    if ! log=$(ninja -C "$1" 2>&1); then
        echo "$log" >&2
        say "the build failed"
        return 1
    fi
}

# build FOLDER OPTION...: incremental.
build() {
    in_turn compile "$@"
}
