"""Histories of NAVs, money-market incomes and index levels, from files as vendors and managers write them."""

from funds.files.headers import Role
from funds.files.layout import Unclear
from funds.files.reading import read_history
from funds.files.records import ROLES, Content, History, Record

__all__ = ["ROLES", "Content", "History", "Record", "Role", "Unclear", "read_history"]
