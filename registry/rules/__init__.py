"""The dealing rules as pure functions: no Django, no clock, no I/O. docs/rules.md states them in words."""
