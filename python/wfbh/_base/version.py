"""The version, whose one source is Cargo.toml."""


def version() -> str:
    from importlib import metadata

    try:
        return metadata.version("wfbh")
    except metadata.PackageNotFoundError:
        return "unknown"
