"""Design problems as linear programs over link flows, for `sobb`, `soic`, `mkkt` and `rlt`."""
