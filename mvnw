#!/bin/sh
# Runs an installed Maven of 3.8 or later, or else downloads a pinned one and checks its checksum.
# MVNW_REPOURL names a Maven repository to download from instead of Apache's archive.
set -eu

version=3.9.16
sha512=831a8591fe20c8243b1dbe7d71e3244f31d1665b0804b2e825e38cbbe5ce0cafb8338851f90780735568773e0a6cd07bbec107cda0b896b008b861075358b6f6

fail() {
  echo "mvnw: $1" >&2
  exit 1
}

cd "$(dirname "$0")"
if mvn -B --version 2>/dev/null | grep -Eq 'Apache Maven (3\.([89]|[1-9][0-9])|[4-9])\.'; then
  exec mvn "$@"
fi

wrapper="${MAVEN_USER_HOME:-$HOME/.m2}/wrapper"
maven="$wrapper/apache-maven-$version"
if [ ! -x "$maven/bin/mvn" ]; then
  archive="apache-maven-$version-bin.tar.gz"
  if [ -n "${MVNW_REPOURL:-}" ]; then
    url="${MVNW_REPOURL%/}/org/apache/maven/apache-maven/$version/$archive"
  else
    url="https://archive.apache.org/dist/maven/maven-3/$version/binaries/$archive"
  fi
  mkdir -p "$wrapper"
  scratch=$(mktemp -d "$wrapper/download.XXXXXX")
  trap 'rm -rf "$scratch"' EXIT
  echo "mvnw: downloading Maven $version" >&2
  if command -v curl >/dev/null 2>&1; then
    curl -fsSL -o "$scratch/$archive" "$url"
  else
    wget -q -O "$scratch/$archive" "$url"
  fi || fail "could not download $url; install Maven 3.8 or later, or set MVNW_REPOURL"
  found=$({ sha512sum "$scratch/$archive" 2>/dev/null || shasum -a 512 "$scratch/$archive"; } | cut -d' ' -f1)
  [ "$found" = "$sha512" ] || fail "$url has the wrong checksum"
  tar -xzf "$scratch/$archive" -C "$scratch"
  rm -rf "$maven"
  mv "$scratch/apache-maven-$version" "$maven"
  rm -rf "$scratch"
fi
exec "$maven/bin/mvn" "$@"
