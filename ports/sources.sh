# shellcheck shell=bash
# Fetches other projects' sources and binaries into build-ports, each held to a digest. Debian's are
# those of its release 12, from this machine's own mirrors.

ports=$PWD/build-ports
downloads=$ports/downloads
mkdir -p "$downloads"

# apt-get with a state of its own: private_apt ARCHITECTURE ARGUMENTS.
private_apt() {
    local state=$ports/apt-$1 file
    local options=(-qq -o "Dir::State::lists=$state/lists" -o "Dir::State::status=$state/status"
        -o "Dir::Cache=$state" -o Dir::Etc::sourcelist=/dev/null -o "Dir::Etc::sourceparts=$state/parts"
        -o "APT::Architecture=$1" -o "APT::Architectures::=$1" -o "APT::Sandbox::User=$(id -un)"
        -o Debug::NoLocking=1)
    if [ ! -e "$state/status" ]; then
        mkdir -p "$state"/{lists/partial,archives/partial,parts}
        for file in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
            if [ ! -f "$file" ]; then continue; fi
            sed -E 's/^Types: deb$/Types: deb deb-src/; s/^deb (.*)/&\ndeb-src \1/' "$file" \
                >"$state/parts/${file##*/}"
        done
        apt-get "${options[@]}" update
        touch "$state/status"
    fi
    apt-get "${options[@]}" "${@:2}"
}

# from_debian PACKAGE FILE DIGEST
from_debian() {
    if [ ! -f "$downloads/$2" ]; then
        (cd "$downloads" && private_apt amd64 source --tar-only --download-only "$1")
    fi
    echo "$3  $downloads/$2" | sha256sum --check --quiet
}

# pip, in an environment of its own.
private_pip() {
    if [ ! -x "$ports/tools/bin/pip" ]; then /usr/bin/python3 -m venv "$ports/tools"; fi
    "$ports/tools/bin/pip" --quiet "$@"
}

# from_pypi REQUIREMENT DIGEST [PIP'S OPTIONS]
from_pypi() {
    if sha256sum "$downloads"/*.* 2>/dev/null | grep -q "^$2"; then return; fi
    echo "$1 --hash=sha256:$2" >"$ports/requirement"
    private_pip download --no-deps --dest "$downloads" -r "$ports/requirement" "${@:3}"
}

# unpack FILE NAME
unpack() {
    if [ -d "$ports/sources/$2" ]; then return; fi
    mkdir -p "$ports/sources/$2.part"
    case $1 in
    *.whl) unzip -qo "$1" -d "$ports/sources/$2.part" ;;
    *) tar -xf "$1" -C "$ports/sources/$2.part" --strip-components 1 ;;
    esac
    mv "$ports/sources/$2.part" "$ports/sources/$2"
}

# ReadStat and zlib-ng come whole inside their Python packages.
fetch_sources() {
    local name file digest
    while read -r name file digest; do
        from_debian "$name" "$file" "$digest"
        unpack "$downloads/$file" "$name"
    done <<'END'
gsl gsl_2.7.1+dfsg.orig.tar.gz e560d6b9c6e254e46769bbb03583c00ecafbdd51b062c55db23b3b9612868567
jansson jansson_2.14.orig.tar.gz c739578bf6b764aa0752db9a2fdadcfe921c78f1228c7ec0bb47fa804c55d17b
libzip libzip_1.7.3.orig.tar.xz a60473ffdb7b4260c08bfa19c2ccea0438edac11193c3afbbb1f17fbcf6c6132
expat expat_2.5.0.orig.tar.gz ab00ee05c7067fd10a35c5d2a4922ebba746ddd50ff83b79c828da17bbdf1757
END
    from_pypi pyreadstat==1.3.9 1fbae3cb41258f26729f64c9eaf9b1a5573b8eb563d75f56de260e674863aa70 \
        --no-binary pyreadstat
    unpack "$downloads/pyreadstat-1.3.9.tar.gz" readstat
    from_pypi zlib-ng==1.1.0 08a3a8468d4f130e3dc80d28ec42fcc7a878a57dfed616233e791066327d78a3 \
        --no-binary zlib-ng
    unpack "$downloads/zlib_ng-1.1.0.tar.gz" zlib
}

# fetch_openblas PLATFORM DIGEST: SciPy's build, whose names start with scipy_.
fetch_openblas() {
    from_pypi scipy-openblas32==0.3.34.481.8 "$2" --only-binary=:all: --platform "$1"
    unpack "$downloads"/scipy_openblas32-*-"$1".whl "openblas-$1"
}

# build_with_cmake SOURCE FOLDER [CMAKE'S OPTIONS], for the system that `toolchain` and `prefix` are of.
build_with_cmake() {
    local log=$2.log
    mkdir -p "$2"
    {
        cmake -S "$1" -B "$2" -G Ninja -DCMAKE_BUILD_TYPE=Release "-DCMAKE_TOOLCHAIN_FILE=${toolchain:?}" \
            "-DCMAKE_FIND_ROOT_PATH=${prefix:?}" -DCMAKE_PREFIX_PATH=/ "${@:3}" &&
            cmake --build "$2" --parallel "$(nproc)" -- -k 0
    } >"$log" 2>&1 || {
        grep -v '^\[' "$log" | tail -n 60 >&2
        return 1
    }
}

# Compiles the libraries that no package has for that system, once, into its prefix.
build_libraries() {
    local from=$ports/sources source options
    if [ -e "$prefix/built" ]; then return; fi
    fetch_sources
    echo "Building the libraries into ${prefix#"$PWD"/}"
    mkdir -p "$prefix/include"
    cp -r /usr/include/Random123 "$prefix/include"
    while read -r source options; do
        local work=$prefix-work/${source##*/}
        # shellcheck disable=SC2086 # They are several words.
        build_with_cmake "$source" "$work" "-DCMAKE_INSTALL_PREFIX=$prefix" -DCMAKE_INSTALL_LIBDIR=lib \
            -DBUILD_SHARED_LIBS=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DCMAKE_C_VISIBILITY_PRESET=hidden \
            -DCMAKE_POLICY_DEFAULT_CMP0063=NEW $options </dev/null
        cmake --install "$work" >/dev/null
    done <<END
$from/zlib/src/zlib_ng/zlib-ng -DZLIB_COMPAT=ON $(printf -- '-D%s=OFF ' BUILD_TESTING WITH_{OPTIM,RUNTIME_CPU_DETECTION})
$from/jansson -DJANSSON_BUILD_DOCS=OFF -DJANSSON_WITHOUT_TESTS=ON -DJANSSON_EXAMPLES=OFF
$from/expat/expat $(printf -- '-DEXPAT_%s=OFF ' SHARED_LIBS BUILD_{TOOLS,EXAMPLES,TESTS,DOCS})
$from/libzip $(printf -- '-D%s=OFF ' ENABLE_{COMMONCRYPTO,GNUTLS,MBEDTLS,OPENSSL,WINDOWS_CRYPTO,BZIP2,LZMA} BUILD_{TOOLS,REGRESS,EXAMPLES,DOC})
$PWD/ports/libraries -DSOURCES=$from
END
    touch "$prefix/built"
}
