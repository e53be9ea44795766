#!/usr/bin/env bash
# Unpacks the nats-server of another Debian release into a folder, and prints its path. Nothing is installed: apt gets
# a private list of sources, which names the mirror that this machine uses.
set -euo pipefail
release=${1:?Give a Debian release, such as trixie, and a folder.}
mkdir -p "${2:?Give a folder.}"/{lists/partial,cache}
cd "$2"

mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Component: main' | sed -n 1p)
echo "deb ${mirror:?apt knows no Debian mirror. Run apt-get update.} $release main" > sources.list
private=(-qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=- -o "Dir::State::Lists=$PWD/lists"
  -o "Dir::Cache=$PWD/cache" -o Dir::State::Status=/dev/null)
apt-get "${private[@]}" update --error-on=any >&2
apt-get "${private[@]}" download nats-server >&2
dpkg-deb --extract nats-server_*.deb .
rm nats-server_*.deb
echo "$PWD/usr/sbin/nats-server"
