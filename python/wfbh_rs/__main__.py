"""`python -m wfbh_rs` is the `wfbh` command."""

from wfbh_rs._cli import main

if __name__ == "__main__":
    main()
