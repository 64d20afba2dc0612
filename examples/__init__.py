"""The example cases that ship with Capwright, one a folder."""
